"""Between the journal's rows and the state: stores what happens, and replays what was stored."""

import heapq
from collections.abc import Collection, Iterator, Sequence
from typing import Any, get_args

from collector.job.actions import ACTIONS, Action, Undo
from collector.job.journal import END, Journal
from collector.job.shots import ShotBatch
from collector.job.state import Done, Heard, JobState
from drivers.records import Located, Record, Shot

CHUNK = 2_000  # more would be no quicker, and their rows would leave holes in memory among the names that stay

# The keys are stored in jobs.
KIND_OF: dict[type, str] = {record: record.__name__.lower() for record in get_args(Record)}
_RECORDS: dict[str, Any] = {kind: record for record, kind in KIND_OF.items() if kind not in ("shot", "note", "reply")}


def load(journal: Journal, also_undone: Collection[int] = ()) -> JobState:
    state = JobState(journal.path.parent, journal.format_1_until)
    state.undone = {entry.body["entry"]: entry.position for entry in journal.entries([Undo.kind])}
    state.undone |= dict.fromkeys(also_undone, END)
    heard: list[Heard] = []
    reached = 0
    for entry in journal.entries([*_RECORDS, *ACTIONS]):
        if entry.kind in _RECORDS:
            heard.append(Heard(entry.position, entry.shots_before, entry.span[0], _RECORDS[entry.kind](**entry.body)))
            continue
        _catch_up(state, journal, reached, entry.position, heard, entry.shots_before)
        heard, reached = [], entry.position
        action: Action = ACTIONS[entry.kind].model_validate(entry.body)
        done = Done(entry.position, entry.time, action)
        if entry.position in state.undone:
            state.pass_over(done)
        else:
            state.apply(done)
    _catch_up(state, journal, reached, END, heard, END)
    return state


def _catch_up(state: JobState, journal: Journal, after: int, before: int, heard: Sequence[Heard], shots: int) -> None:
    """Adds what lies between two positions, up to that many shots in all, a chunk at a time."""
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
    """What was decoded from the instrument's bytes, in order."""
    kinds: dict[str, Any] = {kind: record for record, kind in KIND_OF.items()}
    others = ((e.position, Located(kinds[e.kind](**e.body), *e.span)) for e in journal.entries(list(kinds)))  # type: ignore[arg-type]
    shots = ((row[0], Located(Shot(*row[4:]), *row[1:4])) for row in journal.decoded_shots())
    for _, located in heapq.merge(others, shots):
        yield located
