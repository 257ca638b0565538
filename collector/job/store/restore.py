"""Puts a backup in a job's place, and keeps what was there."""

from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import NamedTuple

from collector.errors import NeedsForce, UserError
from collector.job.store.backup import sync_folder
from collector.job.store.database import WrittenByNewer
from collector.job.store.file_access import FileUse, lock_name
from collector.job.store.journal import SIDE_FILES, Journal, is_job
from collector.job.store.soundness import find_damage
from collector.job.store.stray_logs import MARK, beside, unused_name
from collector.text_files import file_errors, replacing

# What belongs to the file that is replaced goes with it. The file itself goes last, so no log is left without it.
_PARTS = ("-wal", "-journal", MARK, "")


class Restored(NamedTuple):
    shots: int
    kept: Path | None  # what was replaced, under its new name
    kept_shots: int | None  # None if it cannot be read


def restore(job: Path, backup: Path, *, force: bool = False) -> Restored:
    """`force` allows a backup of another job. Until the copy is made and checked, the job is not touched."""
    with closing(Journal(backup)) as source, file_errors(job, "write"), ExitStack() as stack:
        _refuse_wrong_place(job, backup)
        stack.callback(lock_name(job).release)
        target = job.resolve()
        if target.exists():
            with closing(FileUse(target)) as use, suppress(PermissionError):  # a read-only file has no writer
                use.claim()
        with replacing(target) as scratch:
            source.copy_to(scratch, named=job)
            with closing(Journal(scratch)) as copy:
                if damage := find_damage(copy):
                    raise UserError(f"{backup} is damaged ({damage[0]}), so {job} stays as it is. Choose another copy.")
                shots = copy.shot_count()
            kept_shots = _look_at_job(job, source, force)
            kept = _put_aside(target)
    sync_folder(target.parent)
    return Restored(shots, kept, kept_shots)


def _refuse_wrong_place(job: Path, backup: Path) -> None:
    problem = None
    if job.is_dir():
        problem = "it is a folder"
    elif not job.parent.is_dir():
        problem = f"the folder {job.parent} does not exist"
    elif job.exists() and job.samefile(backup):
        problem = "it is the backup itself"
    elif job.resolve().name.lower().endswith(SIDE_FILES):
        problem = "such names are for the files beside a job"
    elif job.exists() and job.suffix.lower() != ".job" and not is_job(job):
        problem = "it exists, and is not a job"
    if problem:
        raise UserError(f"cannot restore {job}: {problem}. Name the job's own file.")


def _look_at_job(job: Path, backup: Journal, force: bool) -> int | None:
    """How many shots it holds. A damaged or missing job is the usual reason for restoring, so that is no obstacle."""
    try:
        with closing(Journal(job)) as journal:
            job_id, shots = journal.id, journal.shot_count()
    except WrittenByNewer:
        raise
    except (UserError, ValueError, LookupError):
        return None
    if job_id != backup.id and not force:
        raise NeedsForce(f"{backup.path} is a copy of another job than {job}. Check both names, or add --force.")
    return shots


def _put_aside(job: Path) -> Path | None:
    """All of its parts or none. Gives their new name, unless there was no job."""
    kept, moved = unused_name(job, "replaced"), []
    try:
        beside(job, "-shm").unlink(missing_ok=True)  # only an index of the log
        for ending in _PARTS:
            if beside(job, ending).exists():
                beside(job, ending).rename(beside(kept, ending))
                moved.append(ending)
    except OSError as error:
        for ending in moved:
            beside(kept, ending).rename(beside(job, ending))
        raise UserError(f"cannot move {job} aside: {error.strerror}. Close any program that has it open.") from error
    return kept if "" in moved else None
