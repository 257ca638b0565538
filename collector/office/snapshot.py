"""A job as it stood at one moment, for office work to compute on while capture goes on."""

from contextlib import closing
from pathlib import Path

from collector.engine.engine import Engine
from collector.job.store.journal import Journal


def snapshot_of(job: Path) -> Engine:
    """Read a stored job into an engine that has no journal, so that nothing done to it is stored."""
    with closing(Journal(job)) as journal:
        engine = Engine(journal)
    engine.journal = None
    return engine
