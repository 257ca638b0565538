"""Replays a journal's rows into a state."""

from collections.abc import Collection, Sequence

from collector.job.actions.kinds import ACTIONS, Action, Rebuilt, Undo
from collector.job.state.job_state import ActionEntry, JobState, RecordEntry
from collector.job.state.shot_columns import ShotBatch
from collector.job.store.journal_reader import END, JournalReader
from collector.job.store.stored_forms import RECORDS, from_stored, record_from_stored

CHUNK = 1_000  # more would be little quicker, and the memory that their rows take is not given back

_RECORDS = [kind for kind in RECORDS if kind not in ("shot", "note", "reply")]  # those that change the state


def replay(state: JobState, journal: JournalReader, also_undone: Collection[int] = (), until: int = END) -> None:
    """Give a new state the journal's rows, up to and including the position `until`."""
    undos = journal.entries([Undo.kind])
    state.undone = {entry.body["entry"]: entry.position for entry in undos if entry.position <= until}
    state.undone |= dict.fromkeys(also_undone, END)
    if any(journal.entries([Rebuilt.kind])):
        state.note_rebuilt()
    state.readings.expect(journal.shot_count())
    carry_on(state, journal, 0, until)


def carry_on(state: JobState, journal: JournalReader, reached: int, until: int) -> None:
    """Give a state the rows after those that it has reached. None of them may change what came before."""
    heard: list[RecordEntry] = []
    for entry in journal.entries([*_RECORDS, *ACTIONS], reached):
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


def _catch_up(
    state: JobState, journal: JournalReader, after: int, before: int, heard: Sequence[RecordEntry], shots: int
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
