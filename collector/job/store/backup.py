"""A copy of a job as one file, made while capture goes on."""

import os
from contextlib import closing, suppress
from pathlib import Path

from collector.errors import UserError
from collector.job.store.journal import SIDE_FILES, Journal, is_job
from collector.job.store.soundness import file_damage
from collector.text_files import file_errors, replacing


def back_up(job: Path, target: Path) -> int:
    """Whole or not at all. Gives the number of shots in the copy."""
    with closing(Journal(job)) as journal:
        with file_errors(target, "write"):
            _refuse_to_destroy(journal, target)
        target = target.resolve()
        with replacing(target) as scratch:
            journal.copy_to(scratch, named=target)
            with closing(Journal(scratch)) as copy:
                if damage := file_damage(copy):
                    raise UserError(f"{job} is damaged ({damage[0]}), so no copy was made. Keep your earlier ones.")
                shots = copy.shot_count()
    sync_folder(target.parent)
    return shots


def _refuse_to_destroy(journal: Journal, target: Path) -> None:
    """Only an earlier copy of the same job may be replaced."""
    problem = None
    if target.exists() and target.samefile(journal.path):
        problem = "it is the job itself"
    elif target.resolve().name.lower().endswith(SIDE_FILES):
        problem = "such names are for the files beside a job"
    elif any(Path(f"{target.resolve()}{ending}").exists() for ending in ("-wal", "-journal")):
        problem = "a job of that name is open, or was not closed"
    elif target.exists() and not is_job(target):
        problem = "it exists, and is not a job"
    elif target.exists():
        with closing(Journal(target)) as earlier:
            last = earlier.last_position()
            if earlier.row_at(last) != journal.row_at(last):
                problem = "it holds work that this job does not"
    if problem:
        raise UserError(f"cannot write {target}: {problem}. Choose another name.")


def sync_folder(folder: Path) -> None:
    """So that the name is on a memory stick too, before it is pulled out. Windows cannot, and need not."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
