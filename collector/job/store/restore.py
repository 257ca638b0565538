"""Puts a backup in a job's place, and keeps what was there."""

from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import NamedTuple

from collector.errors import NeedsForce, UserError
from collector.job.store.backup import NOT_A_JOB, SIDE_FILE_NAME, sync_folder
from collector.job.store.database import WrittenByNewer
from collector.job.store.file_access import FileUse, lock_name
from collector.job.store.journal import SIDE_FILES, Journal, is_job
from collector.job.store.soundness import find_damage
from collector.job.store.stray_logs import MARK, beside, unused_name
from collector.messages import Message, message, remedy
from collector.text_files import file_errors, replacing

# What belongs to the file that is replaced goes with it. The file itself goes last, so no log is left without it.
_PARTS = ("-wal", "-journal", MARK, "")


class Restored(NamedTuple):
    """What a restored job holds, and where the file that it replaced has gone."""

    shots: int
    kept: Path | None  # what was replaced, under its new name
    kept_shots: int | None  # None if it cannot be read


def restore(job: Path, backup: Path, *, force: bool = False) -> Restored:
    """Replace a job by its backup, once a copy of that is made and checked. `force` allows another job's."""
    with closing(Journal(backup)) as source, file_errors(job, "write"), ExitStack() as stack:
        _refuse_wrong_target(job, backup)
        stack.callback(lock_name(job).release)
        target = job.resolve()
        if target.exists():
            with closing(FileUse(target)) as use, suppress(PermissionError):  # a read-only file has no writer
                use.claim()
        with replacing(target) as scratch:
            source.copy_to(scratch, named=job)
            with closing(Journal(scratch)) as copy:
                if damage := find_damage(copy):
                    raise UserError(
                        message(
                            "store.backup_damaged",
                            "{backup} is damaged ({damage}), so {job} stays as it is. Choose another copy.",
                            backup=backup,
                            damage=damage[0],
                            job=job,
                        )
                    )
                shots = copy.shot_count()
            kept_shots = _shots_in_job(job, source, force)
            kept = _put_aside(target)
    sync_folder(target.parent)
    return Restored(shots, kept, kept_shots)


def _refuse_wrong_target(job: Path, backup: Path) -> None:
    problem: Message | None = None
    if job.is_dir():
        problem = message("store.is_folder", "it is a folder")
    elif not job.parent.is_dir():
        problem = message("store.folder_missing", "the folder {folder} does not exist", folder=job.parent)
    elif job.exists() and job.samefile(backup):
        problem = message("store.is_the_backup", "it is the backup itself")
    elif job.resolve().name.lower().endswith(SIDE_FILES):
        problem = SIDE_FILE_NAME
    elif job.exists() and job.suffix.lower() != ".job" and not is_job(job):
        problem = NOT_A_JOB
    if problem:
        raise UserError(
            message(
                "store.cannot_restore",
                "cannot restore {job}: {problem}. Name the job's own file.",
                job=job,
                problem=problem,
            )
        )


def _shots_in_job(job: Path, backup: Journal, force: bool) -> int | None:
    """Count the job's shots, and refuse another job's backup. A damaged or missing job is no obstacle."""
    try:
        with closing(Journal(job)) as journal:
            job_id, shots = journal.id, journal.shot_count()
    except WrittenByNewer:
        raise
    except (UserError, ValueError, LookupError):
        return None
    if job_id != backup.id and not force:
        check = remedy("store.check_names", "Check both names.", terminal="Check both names, or add --force.")
        raise NeedsForce(
            message(
                "store.other_job",
                "{backup} is a copy of another job than {job}.",
                backup=backup.path,
                job=job,
                remedy=check,
            )
        )
    return shots


def _put_aside(job: Path) -> Path | None:
    """Rename all of a job's files or none. Return their new name, unless there was no job."""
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
        raise UserError(
            message(
                "store.cannot_move",
                "cannot move {job} aside: {cause}. Close any program that has it open.",
                job=job,
                cause=error.strerror,
            )
        ) from error
    return kept if "" in moved else None
