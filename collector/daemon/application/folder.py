"""The folder of jobs: one file a job, with `archive` and `backups` within it, and geoid grids beside the jobs."""

import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from collector.daemon.application.names import checked_name, folded, free_name
from collector.errors import Conflict, NotFound, UserError
from collector.geodesy.geoid import Geoid
from collector.geodesy.text_geoid import opens_with_nodes
from collector.job.store.backup import back_up, sync_folder
from collector.job.store.file_access import lock_name
from collector.job.store.glance import Glance, glance_at
from collector.job.store.inbox import ENDINGS as INBOX_ENDINGS
from collector.job.store.journal import SIDE_FILES, Journal
from collector.job.store.restore import restore
from collector.job.store.stray_logs import MARK, beside
from collector.messages import message
from collector.notation import printable
from collector.reports.results.jobs import BackupSummary
from collector.reports.results.unknowns import without_unknowns
from collector.text_files import file_errors, replacing

ENDING = ".job"
GRID_ENDINGS = (".tif", ".tiff", ".gtx", ".byn", ".isg")
TEXT_GRID_ENDINGS = (".txt", ".xyz", ".dat", ".csv")
_SPOILT = ("store.not_a_job", "store.backup_damaged", "store.cannot_read", "store.cannot_open")
_PARTS = ("-wal", "-journal", MARK, "")  # of a job that was not closed. The file goes last, as in a restore


class JobFolder:
    """Finds, moves and copies the files of jobs. A name is only ever looked up among those that are there."""

    def __init__(self, path: Path) -> None:
        self.path, self.archive, self._backups = path, path / "archive", path / "backups"
        self._glances: dict[Path, tuple[object, Glance | None]] = {}

    def jobs(self, *, archived: bool = False) -> list[Path]:
        """List the jobs' files."""
        return _files_in(self.archive if archived else self.path, ENDING)

    def find(self, name: str) -> Path:
        """Find a job by its name, also in the archive."""
        jobs = [*self.jobs(), *self.jobs(archived=True)]
        found = [job for job in jobs if job.stem == name] or [job for job in jobs if folded(job.stem) == folded(name)]
        if not found:
            shown = printable(name.encode(errors="replace").decode())
            raise NotFound(message("jobs.not_found", "There is no job “{name}”. Choose one of the list.", name=shown))
        return found[0]

    def place_for(self, typed: str, *, instead_of: Path | None = None) -> Path:
        """Give the file for a new name, which no other job may have."""
        name = checked_name(typed)
        for job in (*self.jobs(), *self.jobs(archived=True)):
            if job != instead_of and folded(job.stem) == folded(name):
                if job.parent == self.archive:
                    said = message(
                        "jobs.name_archived", "The archive has a job “{name}”. Choose another name.", name=job.stem
                    )
                else:
                    said = message(
                        "jobs.name_taken", "There is a job “{name}” already. Choose another name.", name=job.stem
                    )
                raise Conflict(said)
        return self.path / f"{name}{ENDING}"

    def free_name(self, wanted: str) -> str:
        """Give a name like the one wanted, which no job has."""
        return free_name(wanted, (job.stem for job in (*self.jobs(), *self.jobs(archived=True))))

    def glance(self, job: Path) -> Glance | None:
        """Give a job's summary, which is read again only if its files have changed."""
        stamp = _stamp(job), _stamp(beside(job, "-wal"))
        known = self._glances.get(job)
        if known is None or known[0] != stamp or known[1] is None:
            known = self._glances[job] = stamp, glance_at(job)
        return known[1]

    def move(self, job: Path, target: Path) -> None:
        """Rename a closed job, or move it into the archive or out of it. Its backups and its office's feed follow."""
        with file_errors(target, "write"):
            moves = [(beside(job, part), beside(target, part)) for part in (*INBOX_ENDINGS.values(), *_PARTS)]
            if job.stem != target.stem and self._backups_of(job).is_dir():
                self._set_aside_backups(target, unless_of=job)
                moves.insert(0, (self._backups_of(job), self._backups_of(target)))
            target.parent.mkdir(exist_ok=True)
            with ExitStack() as undoing, ExitStack() as held:
                held.callback(lock_name(job).release)
                beside(job, "-shm").unlink(missing_ok=True)
                for source, moved in moves:
                    if source.exists():
                        source.rename(moved)
                        undoing.callback(moved.rename, source)
                undoing.pop_all()
        _remove(job, (".lock", ".daemon"))
        sync_folder(target.parent)

    def _set_aside_backups(self, job: Path, unless_of: Path) -> None:
        """Keep what a job that was deleted by hand has left under this name, out of the way."""
        left = self._backups_of(job)
        if left.exists() and not left.samefile(self._backups_of(unless_of)):
            left.rename(left.with_name(f"{left.name} {time.strftime('%Y%m%d-%H%M%S')}"))

    def discard(self, job: Path) -> None:
        """Remove a job that was just made and could not be opened."""
        _remove(job, ("", *SIDE_FILES))

    def _backups_of(self, job: Path) -> Path:
        return self._backups / job.stem

    def _backup_place(self, job: Path) -> Path:
        folder = self._backups_of(job)
        with file_errors(folder, "write"):
            folder.mkdir(parents=True, exist_ok=True)
        taken = (backup.stem for backup in _files_in(folder, ENDING))
        return folder / f"{free_name(time.strftime('%Y%m%d-%H%M%S'), taken)}{ENDING}"

    def backups(self, job: Path) -> list[BackupSummary]:
        """List a job's backups, the latest first."""
        found = map(self._describe, _files_in(self._backups_of(job), ENDING))
        return sorted(found, key=lambda backup: (backup["time"], backup["backup"]), reverse=True)

    def _describe(self, backup: Path) -> BackupSummary:
        seen = self.glance(backup)
        summary = BackupSummary(backup=backup.stem, time=changed_at(backup), shots=seen.shots if seen else None)
        summary["crew_shots"] = (seen and seen.crew_shots) or None
        return without_unknowns(summary)

    def back_up(self, job: Path) -> BackupSummary:
        """Make a checked copy of a job, which may be open."""
        target = self._backup_place(job)
        back_up(job, target)
        return self._describe(target)

    def find_backup(self, job: Path, name: str) -> Path:
        """Find one of a job's backups."""
        for backup in _files_in(self._backups_of(job), ENDING):
            if backup.stem == name:
                return backup
        raise NotFound(message("jobs.no_backup", "“{name}” has no such backup. Choose one of its list.", name=job.stem))

    def restore(self, job: Path, backup: Path) -> None:
        """Put a backup in a closed job's place. What was there becomes a backup, so this can be taken back."""
        if kept := restore(job, backup).kept:
            with suppress(UserError, OSError):  # it then stays in the list of jobs
                target = self._backup_place(job)
                for part in _PARTS:
                    if beside(kept, part).exists():
                        beside(kept, part).rename(beside(target, part))

    def bring_in(self, filename: str, content: bytes) -> Path:
        """Check a job's file and keep it, under a name that is free. It replaces nothing."""
        job = self.path / f"{self.free_name(filename)}{ENDING}"
        with file_errors(job, "write"), tempfile.TemporaryDirectory(prefix=".collector-", dir=self.path) as scratch:
            brought = Path(scratch) / job.name
            brought.write_bytes(content)
            try:
                with refusing_spoilt(printable(filename)):
                    with closing(Journal(brought)):
                        pass
                    restore(job, brought)
            except UserError:
                _remove(job, (".lock",))
                raise
        return job

    def grids(self) -> list[str]:
        """Name the geoid grids that are beside the jobs."""
        texts = filter(opens_with_nodes, _files_in(self.path, *TEXT_GRID_ENDINGS))
        return sorted(grid.name for grid in (*_files_in(self.path, *GRID_ENDINGS), *texts))

    def add_grid(self, filename: str, content: bytes) -> str:
        """Keep a geoid grid beside the jobs, and return its name. None is replaced, since heights rest on it."""
        name = checked_name(re.sub(r"[,;#@+]", "-", filename))  # these mean something to PROJ
        unreadable = UserError(
            message(
                "jobs.not_a_grid",
                "{file} is not a geoid grid. Choose a GeoTIFF or GTX file, or a text with the latitude, the longitude "
                "and the undulation on each line.",
                file=name,
            )
        )
        if not name.lower().endswith(GRID_ENDINGS + TEXT_GRID_ENDINGS):
            raise unreadable
        there = _files_in(self.path, *GRID_ENDINGS, *TEXT_GRID_ENDINGS)
        if kept := next((file.name for file in there if folded(file.name) == folded(name)), None):
            with file_errors(self.path / kept, "read"):
                if (self.path / kept).read_bytes() == content:
                    return kept
            raise Conflict(
                message(
                    "jobs.grid_taken",
                    "Another grid is named {file}, and jobs may rest on it. Rename your file, and choose it again.",
                    file=kept,
                )
            )
        with replacing(self.path / name) as scratch:
            scratch.write_bytes(content)
            try:
                Geoid(str(scratch)).undulation(0.0, 0.0)
            except UserError as error:
                if not opens_with_nodes(scratch):
                    raise unreadable from error
                raise  # it names the line
        return name


@contextmanager
def refusing_spoilt(filename: str) -> Iterator[None]:
    """Say of a job that was sent, and cannot be read, what its sender can do. Its place here would mean nothing."""
    try:
        yield
    except UserError as error:
        if error.message.code not in _SPOILT:
            raise
        raise UserError(
            message(
                "jobs.not_a_job_file",
                "{file} is not a whole job of the collector. Download it again from the collector that has it.",
                file=filename,
            )
        ) from error


def changed_at(job: Path) -> float:
    """Give the time at which a job's file was last written, or 0 if it has just gone."""
    stamp = _stamp(job)
    return stamp[1] / 1e9 if stamp else 0.0


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        about = path.stat()
    except OSError:
        return None
    return about.st_size, about.st_mtime_ns, about.st_ino


def _files_in(folder: Path, *endings: str) -> list[Path]:
    if not folder.is_dir():
        return []
    with file_errors(folder, "read"):
        named = (path for path in folder.iterdir() if path.suffix.lower() in endings and not path.name.startswith("."))
        return sorted(path for path in named if path.is_file())


def _remove(job: Path, endings: tuple[str, ...]) -> None:
    for ending in endings:
        with suppress(OSError):
            beside(job, ending).unlink()
