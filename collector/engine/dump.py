"""A memory dump: which of its shots the job has already, and how the others join it."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from collector.engine.corrections import Json
from collector.engine.engine import Engine
from collector.engine.rows import known
from collector.errors import Conflict
from collector.job.actions import Action, BeginDump, EndDump, JoinDump, Run
from collector.job.history import CHUNK
from collector.job.state import JobState
from drivers.dump import decode_dump
from drivers.records import Backsight, Computed, Located, Point, Record, Rejected, Shot, Station

# A dump may be in another format than the live lines, and rounded otherwise.
SAME_ANGLE = math.radians(1.1 / 3600)
SAME_DISTANCE = 0.0011
SHOWN = 20
TELLING_RUN = 4  # so many points in a row, each read again to the last digit, were not measured again
LOOK_BACK = 2000


class Dumped(NamedTuple):
    shot: Shot
    station: Station | None
    backsight: Backsight | None
    stationing: int  # counts the dump's stations and orientations
    located: Located | None = None  # the shot with its span, if it comes from the job's own stream


def begin(engine: Engine) -> None:
    """From now on the instrument's bytes go to the dump, however long it pauses."""
    if engine.state.dumps.since is None:
        engine.apply(BeginDump())


def add_file(engine: Engine, data: bytes) -> None:
    if engine.state.dumps.since is not None:
        raise Conflict("a dump is open already: join or discard it first")
    begin(engine)
    engine.add_to_dump(data + b"\r\n")


def discard(engine: Engine) -> None:
    """Its bytes stay in the journal."""
    if engine.state.dumps.since is not None:
        engine.apply(EndDump())


def advice(state: JobState) -> list[str]:
    """Of a dump that was sent with none open, and so taken for new shots."""
    readings, count = state.readings, len(state.readings)
    shots = np.arange(max(0, count - LOOK_BACK), count)
    shots = shots[(readings.name_id[shots] != shots) & readings.counted(shots)]
    for column in (readings.hz, readings.zenith, readings.slope_distance) if len(shots) else ():
        shots = shots[column[shots] == column[readings.name_id[shots]]]
    firsts, step = readings.name_id[shots], TELLING_RUN - 1
    runs = np.flatnonzero((shots[step:] - shots[:-step] == step) & (firsts[step:] - firsts[:-step] == step))
    if not len(runs):
        return []
    return [
        f"From shot {shots[runs[0]] + 1} on, readings repeat earlier ones exactly, as a memory dump does. "
        "Leave out all that it sent with `collector edit shot`, and use `collector dump` next time."
    ]


def _records(engine: Engine) -> list[Located]:
    engine.store()
    since = engine.state.dumps.since
    if since is None or engine.journal is None:
        raise Conflict("no dump is open: start one with `collector dump`")
    return decode_dump(engine.journal.dumped(since), engine.state.instrument.conventions)


def shots_of(records: Sequence[Record]) -> list[Dumped]:
    shots: list[Dumped] = []
    station, backsight, stationing = None, None, 0
    for record in records:
        if isinstance(record, Shot):
            shots.append(Dumped(record, station, backsight, stationing))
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
    return shots


def match(engine: Engine, shots: Sequence[Shot]) -> list[int | None]:
    """For each, the index of the stored shot that is the same reading. None is matched twice."""
    assert engine.journal
    stored, after = [], 0
    while rows := engine.journal.shots(after, engine.position + 1, CHUNK):  # as sent, before any correction
        stored += [row[4:7] for row in rows]
        after = rows[-1][0]
    hz, zenith, slope = np.array(stored, float).reshape(-1, 3).T
    order = np.argsort(zenith)
    ascending, is_free = zenith[order], np.ones(len(order), np.bool_)
    found: list[int | None] = []
    last = -1
    for shot in shots:
        near = order[slice(*np.searchsorted(ascending, [shot.zenith - SAME_ANGLE, shot.zenith + SAME_ANGLE]))]
        near = near[is_free[near] & (np.abs((hz[near] - shot.hz + math.pi) % math.tau - math.pi) < SAME_ANGLE)]
        distance = shot.slope_distance
        near = near[np.isnan(slope[near]) if distance is None else np.abs(slope[near] - distance) < SAME_DISTANCE]
        if len(near):
            last = int(near[near > last].min() if (near > last).any() else near.min())
            is_free[last] = False
        found.append(last if len(near) else None)
    return found


def repeats_the_job(engine: Engine, records: Sequence[Record]) -> bool:
    """A new day's backsight can read just as yesterday's did, so a few alike among many do not make a dump."""
    matches = match(engine, [record for record in records if isinstance(record, Shot)])
    in_a_row = any(
        a is not None and (b, c) == (a + 1, a + 2) for a, b, c in zip(matches, matches[1:], matches[2:], strict=False)
    )
    return in_a_row or 2 * sum(same is not None for same in matches) > len(matches)


def _new_points(state: JobState, records: Sequence[Record]) -> list[Point]:
    sent = {point for _, point in state.sent_points}
    return [record for record in dict.fromkeys(records) if isinstance(record, Point) and record not in sent]


def preview(engine: Engine, *, then_join: bool = False) -> Json:
    located = _records(engine)
    records = [at.record for at in located]
    shots = shots_of(records)
    matches = match(engine, [dumped.shot for dumped in shots])
    new = [dumped.shot for dumped, same in zip(shots, matches, strict=True) if same is None]
    rejected = [{"line": at.line, "reason": at.record.reason} for at in located if isinstance(at.record, Rejected)]
    report = {
        "shots": len(shots),
        "already_in_job": len(shots) - len(new),
        "new": len(new),
        "new_names": [shot.name for shot in new[:SHOWN]],
        "points": len(_new_points(engine.state, records)),
        "stations": list(dict.fromkeys(record.name for record in records if isinstance(record, Station))),
        "rejected": len(rejected),
        "first_rejected": rejected[:SHOWN],
    }
    if then_join:
        join(engine, records, shots, matches)
    return report


def accept(engine: Engine) -> Json:
    return preview(engine, then_join=True)


def join(
    engine: Engine,
    records: Sequence[Record],
    shots: Sequence[Dumped],
    matches: Sequence[int | None],
    then: Sequence[Action] = (),
) -> None:
    """Add the shots that match none, and `then` in one transaction. The live setup and the guidance stay."""
    state = engine.state
    if not len(state.readings):
        engine.store_together([*records, EndDump(), *then])
        return
    new = [dumped.located or dumped.shot for dumped, same in zip(shots, matches, strict=True) if same is None]
    items: list[Located | Record | Action] = [*_new_points(state, records), JoinDump(), *new]
    engine.store_together([*items, EndDump(runs=tuple(_runs(state, shots, matches))), *then])


def _runs(state: JobState, shots: Sequence[Dumped], matches: Sequence[int | None]) -> list[Run]:
    """A new shot belongs to the setup of its neighbours that the job has; with none, to the dump's own station."""
    survey = state.survey

    def neighbours(order: Sequence[int]) -> dict[int, int]:
        found, last = {}, None
        for place in order:
            if (same := matches[place]) is not None:
                is_set_up = survey.plans[survey.place_of(same)].source != "none" or shots[place].station is None
                last = (shots[place].stationing, same) if is_set_up else None
            elif last and last[0] == shots[place].stationing:
                found[place] = last[1]
        return found

    before, after = neighbours(range(len(shots))), neighbours(range(len(shots))[::-1])
    runs: list[Run] = []
    number, previous = len(state.readings), None
    for place, dumped in enumerate(shots):
        if matches[place] is not None:
            continue
        number += 1
        beside = [side[place] for side in (before, after) if place in side]
        values: dict[str, Any] = {"beside": beside[0] + 1} if beside else _own_station(dumped)
        # With a neighbour on one side only, the tripod may have moved, unless the dump records its stations.
        homes = {plan.resumes or plan.id for plan in (survey.plans[survey.place_of(shot)] for shot in beside)}
        if len(homes) > 1 or (len(beside) == 1 and dumped.station is None):
            values["in_doubt"] = True
        if values != previous:
            runs.append(Run(first_shot=number, **values))
        previous = values
    return runs


def _own_station(dumped: Dumped) -> Json:
    return known(
        {key: part and part._asdict() for key, part in (("station", dumped.station), ("backsight", dumped.backsight))}
    )
