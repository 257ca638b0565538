"""The stakeout loop: choose a target, be guided, store."""

import math
from collections import ChainMap
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from collector.engine.corrections import Json, correct, edit_shots
from collector.engine.engine import Engine
from collector.engine.stakeout.stake_list import StakeList, label, progress
from collector.engine.stakeout.stake_list import is_staked as is_staked
from collector.errors import Changed, Conflict, NeedsForce, UserError
from collector.job.actions import kinds as actions
from collector.job.state.job_state import JobState
from collector.notation import expand_names, following_name, format_length
from collector.survey.flags import Flag, flag_names
from collector.survey.observations.readings import Role
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.points.named_points import find_point
from collector.survey.points.point_table import locate, shot_table
from collector.survey.stakeout.guidance import Aim, Design, Move, aim_at, turn_to
from collector.survey.stakeout.request import StakeoutSpec

Step = Literal["next", "previous", "nearest"]
LOOK_BACK = 1000  # shots searched for the pole's last place
STALE_AFTER = 60.0  # seconds, after which the pole may no longer be where a reading found it
BOTH_KINDS = {HeightKind.ELEVATION, HeightKind.ELLIPSOIDAL}


class HeightsInForce(NamedTuple):
    instrument: float
    target: float


class Seen(NamedTuple):
    """The guidance's `target` and `shot` as the user saw them. What is None is not compared."""

    target: str | None = None
    shot: int | None = None


UNSEEN = Seen()


def _length_unit(engine: Engine) -> str:
    from collector.engine.views.status import units  # which imports this module

    return str(units(engine)["length"])


def start(engine: Engine, spec: StakeoutSpec, *, force: bool = False) -> None:
    """Begin a stakeout. A list begins at its first point that is not staked yet."""
    engine.store()
    state = engine.state
    names = _listed_names(state, spec.target) if spec.target else ()
    if names:
        spec = spec.changed(target=names[0])
        stakes = StakeList(state, spec, names)
        spec = spec.changed(target=next((name for name in names if not stakes.is_set(name)), names[0]))
    elif spec.interval and spec.chainage is None:
        spec = spec.changed(chainage=0.0)
    design = Design(state.survey, spec)
    StakeList(state, spec, names).stops()  # refuses an interval that makes too many
    design.position()
    setup = state.survey.current
    if setup.station is None:
        raise Conflict(f"cannot stake yet. {setup.concerns[-1].message}")
    if not force:
        _check_chainage(engine, design)
    engine.apply(actions.Stake(design=spec, names=names))


def _listed_names(state: JobState, text: str) -> tuple[str, ...]:
    """Expand a list such as `3-10,15`. A point that it names twice is staked once."""
    state.readings.index()
    try:
        known: list[Any] = [state.points, state.readings.ids, state.survey.sent_points]
        names = tuple(dict.fromkeys(expand_names(text, ChainMap(*known))))
    except ValueError as error:
        raise UserError(str(error)) from error
    if not names:
        raise UserError(f"{text!r} names no point")
    for name in names:
        find_point(state.survey, name)
    return names


def _check_chainage(engine: Engine, design: Design) -> None:
    """Stakes are often set a little beyond a line's ends, so only a chainage that is far beyond them is asked about."""
    spec = design.spec
    if design.path and spec.chainage is not None and not -0.5 <= spec.chainage / design.path.length <= 1.5:
        chainage, length = (format_length(value, _length_unit(engine)) for value in (spec.chainage, design.path.length))
        raise NeedsForce(
            f"chainage {chainage} is {'before the start' if spec.chainage < 0 else 'beyond the end'} of "
            f"{'-'.join(spec.line or spec.arc or ())}, which is {length} long: correct it, or stake it anyway"
        )


def stop(engine: Engine) -> None:
    if engine.state.staking.design:
        engine.apply(actions.Stake())


def _current(state: JobState) -> StakeoutSpec:
    if state.staking.design is None:
        raise Conflict("nothing is being staked: choose a target first")
    return state.staking.design


def _target_as_seen(engine: Engine, seen: Seen) -> StakeoutSpec:
    """Give the target, unless it is no longer the one that the user saw."""
    engine.store()
    state = engine.state
    if seen != UNSEEN and state.staking.design is None:
        raise Changed("the stakeout has been ended meanwhile, so nothing was done: choose a target again")
    spec = _current(state)
    if seen.target is not None and seen.target != (now := label(state, spec, _length_unit(engine))):
        raise Changed(f"the target is now {now}, not {seen.target}, so nothing was done: look at the guidance again")
    return spec


def amend(
    engine: Engine, height: Mapping[str, float | None] | None, plan_only: bool | None = None, seen: Seen = UNSEEN
) -> None:
    """Type or clear this stake's design height, or change how the stakeout is judged. The last reading still counts."""
    spec = _target_as_seen(engine, seen)
    if height is not None:
        spec = spec.at_height(height or engine.state.stakings.level)
    if plan_only is not None:
        spec = spec.changed(plan_only=plan_only)
    Design(engine.state.survey, spec).position()
    engine.apply(actions.Stake(design=spec, same_list=True, keep_reading=True))


def step(engine: Engine, to: Step, seen: Seen = UNSEEN) -> None:
    """Go to another stake of the list or line. `next` and `nearest` pass over those that are set."""
    _target_as_seen(engine, seen)
    state = engine.state
    stakes = progress(state)
    before, here, after = stakes.around(_current(state))
    if to == "previous":
        choices = before[-1:]
    else:
        choices = [stop for stop in after + before + ([here] if to == "nearest" else []) if not stakes.is_set(stop)]
    if not choices:
        raise Conflict("this is the first of the list" if to == "previous" else "no other point is left to stake")
    pole = _last_pole(state, 0)[1] or state.survey.current.mark if to == "nearest" else None
    chosen = stakes.nearest(choices, pole) if pole else choices[0]
    engine.apply(actions.Stake(design=stakes.stake_at(chosen), same_list=True))


def _trials(state: JobState, since: int) -> np.ndarray:
    """The latest readings of the current setup from `since` on, but for checks and those left out."""
    readings = state.readings
    shots = np.arange(max(since, state.survey.current.declaration.began), len(readings))
    shots = shots[~readings.joined[shots]][-LOOK_BACK:]
    role = readings.role[shots]
    return np.asarray(shots[~readings.left_out[shots] & (role != Role.CHECK) & (role != Role.BACKSIGHT)])


def _last_pole(state: JobState, since: int) -> tuple[int | None, Fix | None]:
    shots = _trials(state, since)
    shots = shots[np.isfinite(state.readings.slope_distance[shots])][-1:]
    if not len(shots):
        return None, None
    return int(shots[0]), locate(state.survey, shots, mean_faces=False, sigmas=False).position(0)


def heights_in_force(state: JobState) -> HeightsInForce:
    """For the next reading. NaN when nobody has given one."""
    declaration, sent = state.survey.current.declaration, state.sent_heights
    stream_holds = sent.target_height is not None and (
        declaration.target_height is None or state.height_stated_at >= declaration.began
    )
    target = (state.next_shot.values.target_height, sent.target_height if stream_holds else declaration.target_height)
    instrument = (declaration.instrument_height, sent.instrument_height)
    return HeightsInForce(*(next((h for h in heights if h is not None), math.nan) for heights in (instrument, target)))


def aim(state: JobState) -> Aim:
    setup = state.survey.current
    if setup.station is None:
        raise Conflict(setup.concerns[-1].message)
    pole = _last_pole(state, state.staking.since)[1]
    design = Design(state.survey, _current(state)).position(pole)
    return aim_at(setup.station, design, pole, *heights_in_force(state))


def guidance(engine: Engine) -> Json:
    """Empty while nothing is being staked."""
    state = engine.state
    spec, survey = state.staking.design, state.survey
    if spec is None:
        return {}
    limits, setup = survey.settings.tolerances, survey.current
    report = _design_report(spec) | progress(state).report(spec)
    report |= {
        "target": label(state, spec, _length_unit(engine)),
        "tolerances": {"horizontal": limits.horizontal, "vertical": limits.vertical},
        "stale_after": STALE_AFTER,
    }
    try:
        design, to = Design(survey, spec), aim(state)
    except UserError as error:
        return report | {"problem": str(error), "flags": [], "design_flags": []}
    report["aim"] = to._asdict() | {key: math.degrees(getattr(to, key)) for key in ("azimuth", "hz", "zenith")}
    if design.path:
        report["length"] = design.path.length
    if setup.station and {design.position().kind, setup.station.height_kind} == BOTH_KINDS:
        report["needs_geoid"] = True
    doubts = _design_doubts(state, design)
    flags = doubts | int(setup.flags_of(np.array([len(state.readings)]))[0])
    if engine.clock() - state.last_active > limits.resume_hours * 3600:
        flags |= Flag.SETUP_UNCONFIRMED
    trials = _trials(state, state.staking.since)
    if len(trials) and setup.station:
        latest, (measured, pole) = int(trials[-1]), _last_pole(state, state.staking.since)
        turn = turn_to(to, state.readings.hz[latest], state.readings.zenith[latest])
        move = {"turn": math.degrees(turn), "stale": measured != latest}
        if pole:
            move |= move_report(design.move(setup.station, pole))
            if on_line := design.on_line(setup.station, pole):
                report["pole"] = {key: value for key, value in on_line._asdict().items() if value is not None}
        if move["stale"]:
            move["within_tolerance"] = False
        flags |= int(shot_table(survey, trials[-1:]).flags[0]) & ~Flag.TRIAL
        report |= {"move": move, "shot": state.readings.number_of(latest), "time": float(state.readings.time[latest])}
    return report | {"flags": list(flag_names(int(flags))), "design_flags": list(flag_names(doubts))}


def _design_report(spec: StakeoutSpec) -> Json:
    """Give a design's own keys. Its shot goes under another, since `shot` is the reading of the pole."""
    given = {"design_shot" if key == "shot" else key: value for key, value in spec.given().items() if value is not None}
    return given | {"plan_only": spec.plan_only}


def _design_doubts(state: JobState, design: Design) -> int:
    spec = design.spec
    is_out_of_date = state.divisions.out_of_date(state.survey).intersection(spec.line or spec.arc or (spec.target,))
    return int(design.doubts | Flag.DIVISION_OUT_OF_DATE if is_out_of_date else design.doubts)


def move_report(move: Move) -> Json:
    return {key: value for key, value in move._asdict().items() if value is not None}


def as_staked(state: JobState, shot: int) -> Json:
    """From the stored point to its design, as both now stand."""
    survey, spec = state.survey, state.stakings.stored[shot]
    station = survey.setups[survey.setup_index_of(shot)].station
    pole = locate(survey, np.array([shot]), mean_faces=False, sigmas=False).position(0)
    number = state.readings.number_of(shot)
    unit = state.settings.units.length or state.stakings.length_units[number]
    # The design's height is left out: beside a shot's number and name, it would be taken for the shot's.
    report = _design_report(spec.changed(h=None, elevation=None, interval=None))
    report |= {"shot": number, "name": state.readings.names[shot], "target": label(state, spec, unit)}
    try:
        design = Design(survey, spec)
        report["design_flags"] = list(flag_names(_design_doubts(state, design)))
        return report | move_report(design.move(station, pole)) if station and pole else report
    except UserError as error:
        return report | {"problem": str(error)}


def _latest_trial(engine: Engine, seen: Seen) -> int:
    """Give the index of the reading to store or keep, unless it is no longer the one that the user saw."""
    _target_as_seen(engine, seen)
    readings = engine.state.readings
    trials = _trials(engine.state, engine.state.staking.since)
    latest = int(trials[-1]) if len(trials) and readings.role[trials[-1]] == Role.TRIAL else None
    if seen.shot is not None and (latest is None or readings.number_of(latest) != seen.shot):
        raise Changed(f"shot {seen.shot} is no longer the latest trial, so nothing was stored: look again, or measure")
    if latest is None:
        raise Conflict("there is no new reading to store: measure first")
    return latest


def _check_storable(report: Json, age: float, unit: str) -> None:
    """Refuse a reading that misses or is old. Both are told at once, since one `force` overrides both."""
    move, faults = report["move"], []
    if not move["within_tolerance"]:
        in_height = "up" in move and not report["plan_only"]
        height = f" and {format_length(abs(move['up']), unit)} in height" if in_height else ""
        faults.append(f"out of tolerance by {format_length(move['distance'], unit)}{height}")
    if age > STALE_AFTER:
        faults.append(f"the reading is {age:.0f} s old" if age < 120 else f"the reading is {age / 60:.0f} min old")
    if faults:
        remedy = "measure again" if move["within_tolerance"] else "move the pole"
        raise NeedsForce(f"{', and '.join(faults)}: {remedy}, or store anyway")


def store(engine: Engine, name: str | None = None, *, force: bool = False, seen: Seen = UNSEEN) -> int:
    """Make the latest reading the as-staked point, and give its number."""
    shot = _latest_trial(engine, seen)
    state, report, unit = engine.state, guidance(engine), _length_unit(engine)
    readings, move = state.readings, report.get("move")
    if move is None or move["stale"]:
        raise Conflict(report.get("problem", "the last reading has no distance: measure again"))
    if not force:
        # A released request, which names no shot, may store a reading of any age.
        _check_storable(report, engine.clock() - report["time"] if seen.shot else 0.0, unit)
    readings.index()
    if name and (name in state.points or name in readings.ids):
        raise Conflict(f"the job has a point {name} already: choose another name")
    design_shot = _current(state).shot
    stem = readings.names[readings.index_of(design_shot)] if design_shot else report["target"]
    name = name or f"{stem[:180]}-staked"
    while name in state.points or name in readings.ids:
        name = following_name(name if name[-1].isdigit() else f"{name}1")
    number = readings.number_of(shot)
    values = {"shot": number, "name": name} | ({} if unit == "metres" else {"length_unit": unit})
    correct(engine, actions.StoreStaked.model_validate(values))
    return number


def keep(engine: Engine, name: str | None = None, seen: Seen = UNSEEN) -> int:
    """Make the latest reading an ordinary shot, and give its number."""
    shot, state = _latest_trial(engine, seen), engine.state
    state.readings.index()
    own, number = state.readings.names[shot], state.readings.number_of(shot)
    if not name and (not own or own in state.points or state.readings.first_fix_of(own) is not None):
        name = state.next_shot.name_for(shot)
    changes = {"role": "shot"} | ({"name": name} if name else {})
    edit_shots(engine, number, number, actions.ShotChanges.model_validate(changes))
    return number
