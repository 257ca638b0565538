"""A copy of a job as one file, made while capture goes on."""

import os
from contextlib import closing, suppress
from pathlib import Path

from collector.errors import UserError
from collector.job.store.journal import SIDE_FILES, Journal, is_job
from collector.job.store.soundness import file_damage
from collector.messages import Message, message
from collector.text_files import file_errors, replacing

SIDE_FILE_NAME = message("store.side_file_name", "such names are for the files beside a job")
NOT_A_JOB = message("store.is_no_job", "it exists, and is not a job")


def back_up(job: Path, target: Path) -> int:
    """Copy a job, whole or not at all, and return the number of shots in the copy."""
    with closing(Journal(job)) as journal:
        with file_errors(target, "write"):
            _refuse_to_destroy(journal, target)
        target = target.resolve()
        with replacing(target) as scratch:
            journal.copy_to(scratch, named=target)
            with closing(Journal(scratch)) as copy:
                if damage := file_damage(copy):
                    raise UserError(
                        message(
                            "store.not_copied",
                            "{job} is damaged ({damage}), so no copy was made. Keep your earlier ones.",
                            job=job,
                            damage=damage[0],
                        )
                    )
                shots = copy.shot_count()
    sync_folder(target.parent)
    return shots


def _refuse_to_destroy(journal: Journal, target: Path) -> None:
    """Refuse to replace anything but an earlier copy of the same job."""
    problem: Message | None = None
    if target.exists() and target.samefile(journal.path):
        problem = message("store.is_the_job", "it is the job itself")
    elif target.resolve().name.lower().endswith(SIDE_FILES):
        problem = SIDE_FILE_NAME
    elif any(Path(f"{target.resolve()}{ending}").exists() for ending in ("-wal", "-journal")):
        problem = message("store.is_open", "a job of that name is open, or was not closed")
    elif target.exists() and not is_job(target):
        problem = NOT_A_JOB
    elif target.exists():
        with closing(Journal(target)) as earlier:
            last = earlier.last_position()
            if earlier.row_at(last) != journal.row_at(last):
                problem = message("store.has_other_work", "it holds work that this job does not")
    if problem:
        raise UserError(
            message(
                "store.bad_target", "cannot write {path}: {problem}. Choose another name.", path=target, problem=problem
            )
        )


def sync_folder(folder: Path) -> None:
    """Put a folder's names on the disk, before a memory stick is pulled out. Windows cannot, and need not."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
