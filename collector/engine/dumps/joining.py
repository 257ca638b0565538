"""A memory dump: which of its shots the job has already, and how the others join it."""

from collections.abc import Sequence

import numpy as np

from collector.engine.dumps.matching import match
from collector.engine.dumps.ordering import Dumped as Dumped
from collector.engine.dumps.ordering import place_dump
from collector.engine.engine import Engine
from collector.errors import Changed, Conflict, UserError
from collector.job.actions.kinds import Action, BeginDump, EndDump, JoinDump
from collector.job.state.instrument_stream import HEIGHTS
from collector.job.state.job_state import JobState
from collector.job.store.tables import SQLITE_OPENING
from collector.messages import Listed, Message, message, plural, remedies, remedy
from collector.reports.results.dump import DumpPreview
from collector.reports.results.rejected import rejected_line
from drivers.dump import decode_dump
from drivers.records import Backsight, Computed, Doubt, Located, Point, Record, Rejected, Setting, Shot, Station

SHOWN = 20
TELLING_RUN = 4  # so many points in a row, each read again to the last digit, were not measured again
LOOK_BACK = 2000
_ALREADY_OPEN = message("dumps.already_open", "a dump is open already.", remedy=remedies.END_DUMP)
# Files that hold an instrument's lines among other things, by how they open.
_NOT_STREAMS = {
    SQLITE_OPENING: message("dumps.a_job", "a job"),
    b"PK\3\4": message("dumps.an_archive", "an archive or a workbook"),
    b"%PDF-": message("dumps.a_pdf", "a PDF"),
}


def begin(engine: Engine) -> None:
    """Send the instrument's bytes to a dump from now on, however long it pauses."""
    dumps = engine.state.dumps
    if dumps.since is None:
        engine.apply(BeginDump())
    elif dumps.is_from_file:
        raise Conflict(_ALREADY_OPEN)


def add_file(engine: Engine, data: bytes) -> None:
    """Open a dump with an instrument's file. The cable goes on bringing live shots meanwhile."""
    if engine.state.dumps.since is not None:
        raise Conflict(_ALREADY_OPEN)
    if kind := next((kind for opening, kind in _NOT_STREAMS.items() if data.startswith(opening)), None):
        raise UserError(
            message(
                "dumps.not_a_stream",
                "this file is {kind}, not what an instrument sent: choose the instrument's own file",
                kind=kind,
            )
        )
    engine.apply(BeginDump(from_file=True))
    engine.add_to_dump(data + b"\r\n")


def reopen(engine: Engine) -> None:
    """Open again the dump that was discarded with readings that the job lacks."""
    discarded = engine.state.dumps.discarded
    if discarded is None:
        raise Conflict(message("dumps.none_discarded", "no discarded dump holds readings that the job lacks"))
    if engine.state.dumps.since is not None:
        raise Conflict(_ALREADY_OPEN)
    pieces = _pieces(engine, discarded.since, discarded.until)
    engine.apply(BeginDump(from_file=True, reopens=True))
    for piece in pieces:
        engine.add_to_dump(piece)


def discard(engine: Engine) -> int:
    """Close the dump, and count the readings of the cable's that this leaves out. Its bytes stay in the journal."""
    dumps = engine.state.dumps
    if dumps.since is None:
        return 0
    left_out = _missed(engine, _records(engine)) if dumps.takes_the_cable else 0
    engine.apply(EndDump(left_out=left_out) if left_out else EndDump())
    return left_out


def _missed(engine: Engine, located: Sequence[Located]) -> int:
    return match(engine, [at.record for at in located if isinstance(at.record, Shot)]).count(None)


def missed_before(state: JobState) -> list[int]:
    """List the numbers of the shots before which the instrument's own addresses jump."""
    readings = state.readings
    if readings.doubts.is_unused:
        return []
    shots = np.flatnonzero(readings.doubts[:] & int(Doubt.AFTER_GAP))
    return sorted(readings.number_of(shots[~readings.joined[shots]]).tolist())[-SHOWN:]


def link_advice(state: JobState) -> list[Message]:
    """Tell of readings that the instrument took, and that the job lacks."""
    notes = []
    if numbers := missed_before(state):
        notes.append(
            message(
                "dumps.addresses_jump",
                "The instrument's addresses jump before shot {shots}, so it holds records that never arrived.",
                shots=Listed(numbers),
                remedy=remedies.FETCH_MEMORY,
            )
        )
    if count := state.dumps.readings_at_risk:
        notes.append(
            plural(
                "dumps.discarded_readings",
                "A discarded dump holds {count} reading that the job lacks.",
                "A discarded dump holds {count:,} readings that the job lacks.",
                count=count,
                remedy=remedies.REOPEN_DUMP,
            )
        )
    return notes


def advice(state: JobState) -> list[Message]:
    """Tell of a dump that was sent with none open, and so taken for new shots."""
    readings, count = state.readings, len(state.readings)
    shots = np.arange(max(0, count - LOOK_BACK), count)
    shots = shots[(readings.name_id[shots] != shots) & readings.counted(shots)]
    for column in (readings.hz, readings.zenith, readings.slope_distance) if len(shots) else ():
        shots = shots[column[shots] == column[readings.name_id[shots]]]
    firsts, step = readings.name_id[shots], TELLING_RUN - 1
    runs = np.flatnonzero((shots[step:] - shots[:-step] == step) & (firsts[step:] - firsts[:-step] == step))
    if not len(runs):
        return []
    first = readings.number_of(int(shots[runs[0]]))
    return [
        message(
            "dumps.sent_unannounced",
            "From shot {shot} on, readings repeat earlier ones exactly, as a memory dump does.",
            shot=first,
            remedy=remedy(
                "dumps.leave_out",
                "Leave out all that it sent, and next time open a dump before sending.",
                terminal="Leave out all that it sent with `collector edit shot`, and use `collector dump` next time.",
            ),
        )
    ]


def _records(engine: Engine) -> list[Located]:
    engine.store()
    since = engine.state.dumps.since
    if since is None or engine.journal is None:
        raise Conflict(
            message(
                "dumps.none_open",
                "no dump is open.",
                remedy=remedy("dumps.start_one", "", terminal="Start one with `collector dump`."),
            )
        )
    return decode_dump(engine.journal.dumped(since), engine.state.instrument.conventions)


def _pieces(engine: Engine, since: int, until: int) -> list[bytes]:
    assert engine.journal
    pieces = list(engine.journal.dumped(since))
    return pieces[: len(pieces) - sum(1 for _ in engine.journal.dumped(until))]


def shots_of(records: Sequence[Record]) -> list[Dumped]:
    """Give each shot of a stream the station, the backsight and the additions that other records give it."""
    shots: list[Dumped] = []
    station, backsight, stationing, stated = None, None, 0, frozenset[str]()
    for record in records:
        if isinstance(record, Shot):
            is_stated = record.states_target_height or "target_height" in stated
            shots.append(
                Dumped(record._replace(states_target_height=is_stated), station, backsight, stationing, stated)
            )
            stated = frozenset()
        elif isinstance(record, Computed) and shots:
            own = {
                key: getattr(record, key) for key in ("east", "north", "elevation") if getattr(record, key) is not None
            }
            shots[-1] = shots[-1]._replace(
                shot=shots[-1].shot._replace(**own, doubts=shots[-1].shot.doubts | record.doubts)
            )
        elif isinstance(record, Station) and record != station:
            station, backsight, stationing = record, None, stationing + 1
        elif isinstance(record, Backsight):
            backsight, stationing = record, stationing + 1
        if isinstance(record, Setting | Station):
            stated |= {key for key in HEIGHTS if getattr(record, key, None) is not None}
    return shots


def repeats_the_job(engine: Engine, records: Sequence[Record]) -> bool:
    """Say whether a file repeats the job's readings, as a dump does.

    A new day's backsight can read just as yesterday's did, so a few alike among many are not enough.
    """
    matches = match(engine, [record for record in records if isinstance(record, Shot)])
    in_a_row = any(
        a is not None and (b, c) == (a + 1, a + 2) for a, b, c in zip(matches, matches[1:], matches[2:], strict=False)
    )
    return in_a_row or 2 * sum(same is not None for same in matches) > len(matches)


def _new_points(state: JobState, records: Sequence[Record]) -> list[Point]:
    sent = {point for _, point in state.sent_points}
    return [record for record in dict.fromkeys(records) if isinstance(record, Point) and record not in sent]


def preview(engine: Engine, *, then_join: bool = False, new_seen: int | None = None) -> DumpPreview:
    """Say what the open dump holds, and how much of it is new to the job."""
    located = _records(engine)
    records = [at.record for at in located]
    shots = shots_of(records)
    matches = match(engine, [dumped.shot for dumped in shots])
    new = [dumped.shot for dumped, same in zip(shots, matches, strict=True) if same is None]
    rejected = [rejected_line(at.line, at.record.reason) for at in located if isinstance(at.record, Rejected)]
    report: DumpPreview = {
        "shots": len(shots),
        "already_in_job": len(shots) - len(new),
        "new": len(new),
        "new_names": [shot.name for shot in new[:SHOWN]],
        "points": len(_new_points(engine.state, records)),
        "stations": list(dict.fromkeys(record.name for record in records if isinstance(record, Station))),
        "rejected": len(rejected),
        "first_rejected": rejected[:SHOWN],
    }
    if new_seen not in (None, len(new)):
        raise Changed(
            plural(
                "dumps.changed",
                "the dump now has {count} new shot, not {seen}: look at it again",
                "the dump now has {count:,} new shots, not {seen}: look at it again",
                count=len(new),
                seen=new_seen,
            )
        )
    if then_join:
        join(engine, records, shots, matches)
    return report


def accept(engine: Engine, new_seen: int | None = None) -> DumpPreview:
    """Join the open dump, unless it no longer has the number of new shots that the user saw."""
    return preview(engine, then_join=True, new_seen=new_seen)


def join(
    engine: Engine,
    records: Sequence[Record],
    shots: Sequence[Dumped],
    matches: Sequence[int | None],
    then: Sequence[Action] = (),
) -> None:
    """Add the shots that match none of the job's, each where it was taken, and `then`, in one transaction."""
    state = engine.state
    if not len(state.readings) and sum(declaration.source == "operator" for declaration in state.setups.standing()) < 2:
        engine.store_together([*records, EndDump(), *then])
        return
    placed = place_dump(state, shots, matches)
    if discarded := state.dumps.discarded:
        lacking = decode_dump(_pieces(engine, discarded.since, discarded.until), state.instrument.conventions)
        readings = [at.record for at in lacking if isinstance(at.record, Shot)]
        held = {dumped.shot[2:5] for dumped in shots}
        is_held = (
            same is not None or shot[2:5] in held for shot, same in zip(readings, match(engine, readings), strict=True)
        )
        placed = placed.model_copy(update={"restores_discarded": all(is_held)})
    new = [dumped.located or dumped.shot for dumped, same in zip(shots, matches, strict=True) if same is None]
    engine.store_together([*_new_points(state, records), JoinDump(), *new, placed, *then])
