"""Loads a stored job: its own journal, and the crews that it has merged."""

import heapq
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from pydantic import ValidationError

from collector.job.state.job_state import JobState
from collector.job.store.crew_loading import load_crews
from collector.job.store.database import WrittenByNewer
from collector.job.store.inbox import inbox_of
from collector.job.store.journal import END, Journal
from collector.job.store.replaying import CHUNK, replay
from collector.job.store.stored_forms import KIND_OF, RECORDS, Unknown, record_from_stored, unknown_key
from drivers.records import Located, Shot

__all__ = ["CHUNK", "KIND_OF", "load", "stored_records"]


def load(journal: Journal, also_undone: Collection[int] = (), until: int = END) -> JobState:
    """Replay a journal into the job's state, up to and including the position `until`.

    What opening the journal could not know to be a newer collector's is refused here. A later re-decoding of the
    bytes holds whatever `until` is.
    """
    with _refusing_newer(journal):
        state = JobState(journal.folder, journal.format_1_until, crew=journal.crew)
        replay(state, journal, also_undone, until)
    state.inbox = inbox_of(journal)
    load_crews(state, journal)
    return state


@contextmanager
def _refusing_newer(journal: Journal) -> Iterator[None]:
    try:
        yield
    except Unknown as unknown:
        raise WrittenByNewer.holding(journal.path, unknown.args[0]) from None
    except ValidationError as error:  # from the changes that an action holds as plain keys, once they are applied
        first = error.errors()[0]
        if first["type"] != "unknown_key":
            raise
        raise WrittenByNewer.holding(journal.path, unknown_key(first["ctx"]["key"])) from None


def stored_records(journal: Journal) -> Iterator[Located]:
    """Yield what was decoded from the instrument's bytes, in order."""
    entries = journal.entries(list(RECORDS))
    others = ((e.position, Located(record_from_stored(e.kind, e.body), *e.span)) for e in entries)  # type: ignore[arg-type]
    shots = ((row[0], Located(Shot(*row[4:]), *row[1:4])) for row in journal.decoded_shots())
    with _refusing_newer(journal):
        for _, located in heapq.merge(others, shots):
            yield located
