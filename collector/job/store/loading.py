"""Replays a journal's rows into the state of its job."""

import heapq
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

from pydantic import ValidationError

from collector.job.actions.kinds import ACTIONS, Action, Undo
from collector.job.state.job_state import ActionEntry, JobState, RecordEntry
from collector.job.state.shot_columns import ShotBatch
from collector.job.store.database import WrittenByNewer
from collector.job.store.inbox import inbox_of
from collector.job.store.journal import END, Journal
from collector.job.store.stored_forms import KIND_OF, RECORDS, Unknown, from_stored, record_from_stored, unknown_key
from drivers.records import Located, Shot

__all__ = ["CHUNK", "KIND_OF", "load", "stored_records"]

CHUNK = 2_000  # more would be no quicker, and their rows would leave holes in memory among the names that stay

_RECORDS = [kind for kind in RECORDS if kind not in ("shot", "note", "reply")]  # those that change the state


def load(journal: Journal, also_undone: Collection[int] = (), until: int = END) -> JobState:
    """Replay a journal into the job's state, up to and including the position `until`.

    What opening the journal could not know to be a newer collector's is refused here. A later re-decoding of the
    bytes holds whatever `until` is.
    """
    with _refusing_newer(journal):
        state = _replay(journal, also_undone, until)
    state.inbox = inbox_of(journal)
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


def _replay(journal: Journal, also_undone: Collection[int], until: int) -> JobState:
    state = JobState(journal.folder, journal.format_1_until)
    undos = journal.entries([Undo.kind])
    state.undone = {entry.body["entry"]: entry.position for entry in undos if entry.position <= until}
    state.undone |= dict.fromkeys(also_undone, END)
    heard: list[RecordEntry] = []
    reached = 0
    for entry in journal.entries([*_RECORDS, *ACTIONS]):
        if entry.position > until:
            continue
        if entry.kind in _RECORDS:
            record = record_from_stored(entry.kind, entry.body)
            heard.append(RecordEntry(entry.position, entry.shots_before, entry.span[0], record))
            continue
        _catch_up(state, journal, reached, entry.position, heard, entry.shots_before)
        heard, reached = [], entry.position
        action: Action = from_stored(ACTIONS[entry.kind], entry.body)
        done = ActionEntry(entry.position, entry.time, action)
        if entry.position in state.undone:
            state.pass_over(done)
        else:
            state.apply(done)
    _catch_up(state, journal, reached, until + 1, heard, END)
    return state


def _catch_up(
    state: JobState, journal: Journal, after: int, before: int, heard: Sequence[RecordEntry], shots: int
) -> None:
    """Add what lies between two positions, up to that many shots in all, a chunk at a time."""
    while len(state.readings) < shots and (rows := journal.shots(after, before, CHUNK)):
        after = rows[-1][0]
        among = sum(1 for record in heard if record.position < after)
        state.add(
            ShotBatch([row[0] for row in rows], [row[1] for row in rows], [row[2:] for row in rows]),
            heard[:among],
        )
        heard = heard[among:]
    if heard:
        state.add(ShotBatch(), heard)


def stored_records(journal: Journal) -> Iterator[Located]:
    """Yield what was decoded from the instrument's bytes, in order."""
    entries = journal.entries(list(RECORDS))
    others = ((e.position, Located(record_from_stored(e.kind, e.body), *e.span)) for e in entries)  # type: ignore[arg-type]
    shots = ((row[0], Located(Shot(*row[4:]), *row[1:4])) for row in journal.decoded_shots())
    with _refusing_newer(journal):
        for _, located in heapq.merge(others, shots):
            yield located
