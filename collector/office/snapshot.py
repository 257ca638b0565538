"""A job as it stood at one moment, for office work to compute on while capture goes on."""

from contextlib import closing
from pathlib import Path

from collector.engine.engine import Engine
from collector.job.store.journal import Journal, is_job
from collector.text_files import file_errors


def names_a_job(file: Path) -> bool:
    """Tell a job's store from a list or a network. A name that ends in .job counts even if it is damaged."""
    with file_errors(file, "read"):
        return file.suffix.lower() == ".job" or is_job(file)


def snapshot_of(job: Path) -> Engine:
    """Read a stored job into an engine that has no journal, so that nothing done to it is stored."""
    with closing(Journal(job)) as journal:
        engine = Engine(journal)
    engine.journal = None
    return engine
