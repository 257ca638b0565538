"""The stakeout loop: choose a target, be guided, store."""

import math
from collections import ChainMap
from typing import Any, Literal, NamedTuple

import numpy as np

from collector.engine.corrections import Json, correct, edit_shots
from collector.engine.engine import Engine
from collector.errors import Conflict, NeedsForce, UserError
from collector.job import actions
from collector.job.state import JobState
from collector.notation import expand_names, following_name
from collector.survey import plane
from collector.survey.flags import Flag, flag_names
from collector.survey.points import find_point
from collector.survey.position import HeightKind, Position, horizontal_miss
from collector.survey.readings import Role
from collector.survey.stakeout import Aim, Design, Move, aim_at, turn_to
from collector.survey.stakeout_spec import StakeoutSpec
from collector.survey.table import locate, shot_table

Step = Literal["next", "previous", "nearest"]
LOOK_BACK = 1000  # shots searched for the pole's last place
BOTH_KINDS = {HeightKind.ELEVATION, HeightKind.ELLIPSOIDAL}


class Heights(NamedTuple):
    instrument: float
    target: float


def start(engine: Engine, spec: StakeoutSpec) -> None:
    engine.store()
    state = engine.state
    setup = state.survey.current
    names: tuple[str, ...] = ()
    if spec.target:
        state.readings.index()
        try:
            known: list[Any] = [state.points, state.readings.ids, state.survey.sent_points]
            names = tuple(expand_names(spec.target, ChainMap(*known)))
        except ValueError as error:
            raise UserError(str(error)) from error
        if not names:
            raise UserError(f"{spec.target!r} names no point")
        for name in names:
            find_point(state.survey, name)
        done = staked_labels(state)
        spec = _with(spec, target=next((name for name in names if name not in done), names[0]))
    elif spec.interval and spec.chainage is None:
        spec = _with(spec, chainage=0.0)
    _stops(state, spec, names)
    if setup.station is None:
        raise Conflict(f"cannot stake yet. {setup.concerns[-1].message}")
    _stake(engine, spec, names)


def _with(spec: StakeoutSpec, **changes: Any) -> StakeoutSpec:
    return StakeoutSpec.model_validate(spec.given() | changes)


def _stake(engine: Engine, spec: StakeoutSpec, names: tuple[str, ...], *, keep_reading: bool = False) -> None:
    Design(engine.state.survey, spec).position()
    engine.apply(actions.Stake(design=spec, names=names, keep_reading=keep_reading))


def stop(engine: Engine) -> None:
    if engine.state.staking.design:
        engine.apply(actions.Stake())


def _current(state: JobState) -> StakeoutSpec:
    if state.staking.design is None:
        raise Conflict("nothing is being staked: choose a target first")
    return state.staking.design


def set_height(engine: Engine, h: float | None, elevation: float | None) -> None:
    """A design height typed while staking. The last reading still counts."""
    spec = _current(engine.state).model_copy(update={"h": h, "elevation": None if h is not None else elevation})
    _stake(engine, _with(spec), engine.state.staking.names, keep_reading=True)


def _stops(state: JobState, spec: StakeoutSpec, names: tuple[str, ...]) -> list[StakeoutSpec]:
    """Every stake of the list, or of the line."""
    if spec.target:
        return [spec if name == spec.target else StakeoutSpec(target=name) for name in names]
    path = Design(state.survey, spec).path
    if path is None or not spec.interval:
        return [spec]
    return [spec.model_copy(update={"chainage": float(c)}) for c in plane.chainages(path.length, spec.interval)]


def step(engine: Engine, to: Step) -> None:
    """`next` and `nearest` pass over what is staked already."""
    state = engine.state
    spec, names = _current(state), state.staking.names
    stops, done = _stops(state, spec, names), staked_labels(state)
    if spec.target:
        place = [stop.target for stop in stops].index(spec.target)
        before, after = stops[:place], stops[place + 1 :]
    else:
        before = [stop for stop in stops if (stop.chainage or 0.0) < (spec.chainage or 0.0)]
        after = [stop for stop in stops if (stop.chainage or 0.0) > (spec.chainage or 0.0)]
    choices = before[::-1] if to == "previous" else [s for s in after + before if label(s) not in done]
    if to == "nearest":
        pole = _last_pole(state, 0)[1] or state.survey.current.mark
        choices += [] if label(spec) in done else [spec]
        choices.sort(key=lambda stop: _distance(state, stop, pole) if pole else 0.0)
    if not choices:
        raise Conflict("this is the first of the list" if to == "previous" else "no other point is left to stake")
    _stake(engine, _with(choices[0]), names)


def _distance(state: JobState, spec: StakeoutSpec, pole: Position) -> float:
    at = Design(state.survey, spec).position(pole)
    return math.hypot(*horizontal_miss(state.survey.control.ellipsoid, at.lat, at.lon, pole.lat, pole.lon, pole.height))


def label(spec: StakeoutSpec) -> str:
    """P7, or A-B+20.000R1.500."""
    if spec.target:
        return spec.target
    chainage = "" if spec.chainage is None else f"{spec.chainage:+.3f}"
    side = f"{'R' if spec.offset > 0 else 'L'}{abs(spec.offset):.3f}" if spec.offset else ""
    return "-".join(spec.line or spec.arc or ()) + chainage + side


def staked_labels(state: JobState) -> set[str]:
    return {label(spec) for shot, spec in state.stakings.stored.items() if is_staked(state, shot)}


def is_staked(state: JobState, shot: int) -> bool:
    return bool(state.readings.role[shot] == Role.STAKED and not state.readings.left_out[shot])


def _trials(state: JobState, since: int) -> np.ndarray:
    """The latest readings of the current setup from `since` on, but for checks and those left out."""
    readings = state.readings
    shots = np.arange(max(since, state.survey.current.plan.began), len(readings))
    shots = shots[~readings.joined[shots]][-LOOK_BACK:]
    role = readings.role[shots]
    return np.asarray(shots[~readings.left_out[shots] & (role != Role.CHECK) & (role != Role.BACKSIGHT)])


def _last_pole(state: JobState, since: int) -> tuple[int | None, Position | None]:
    shots = _trials(state, since)
    shots = shots[np.isfinite(state.readings.slope_distance[shots])][-1:]
    if not len(shots):
        return None, None
    return int(shots[0]), locate(state.survey, shots, mean_faces=False, sigmas=False).position(0)


def heights_in_force(state: JobState) -> Heights:
    """For the next reading. NaN when nobody has given one."""
    plan, sent = state.survey.current.plan, state.sent_heights
    stream_holds = sent.target_height is not None and (
        plan.target_height is None or state.height_stated_at >= plan.began
    )
    target = (state.coming.values.target_height, sent.target_height if stream_holds else plan.target_height)
    instrument = (plan.instrument_height, sent.instrument_height)
    return Heights(*(next((h for h in heights if h is not None), math.nan) for heights in (instrument, target)))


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
    done, limits, setup = staked_labels(state), survey.settings.tolerances, survey.current
    report: Json = {key: value for key, value in spec.given().items() if value is not None}
    report |= {
        "target": label(spec),
        "list": [{"name": name, "staked": name in done} for name in state.staking.names],
        "staked": label(spec) in done,
        "tolerances": {"horizontal": limits.horizontal, "vertical": limits.vertical},
    }
    try:
        design, to = Design(survey, spec), aim(state)
    except UserError as error:
        return report | {"problem": str(error), "flags": []}
    report["aim"] = to._asdict() | {key: math.degrees(getattr(to, key)) for key in ("azimuth", "hz", "zenith")}
    if design.path:
        report["length"] = design.path.length
    if setup.station and {design.position().kind, setup.station.height_kind} == BOTH_KINDS:
        report["needs_geoid"] = True
    flags = int(setup.flags_of(np.array([len(state.readings)]))[0])
    if engine.clock() - state.last_active > limits.resume_hours * 3600:
        flags |= Flag.SETUP_UNCONFIRMED
    if state.divisions.out_of_date(survey).intersection(spec.line or spec.arc or (spec.target,)):
        flags |= Flag.DIVISION_OUT_OF_DATE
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
        report |= {"move": move, "shot": latest + 1, "time": float(state.readings.time[latest])}
    return report | {"flags": list(flag_names(int(flags)))}


def move_report(move: Move) -> Json:
    return {key: value for key, value in move._asdict().items() if value is not None}


def as_staked(state: JobState, shot: int) -> Json:
    """From the stored point to its design, as both now stand."""
    survey, spec = state.survey, state.stakings.stored[shot]
    station = survey.setups[survey.place_of(shot)].station
    pole = locate(survey, np.array([shot]), mean_faces=False, sigmas=False).position(0)
    report: Json = {"shot": shot + 1, "name": state.readings.names[shot], "target": label(spec)}
    try:
        return report | move_report(Design(survey, spec).move(station, pole)) if station and pole else report
    except UserError as error:
        return report | {"problem": str(error)}


def _latest_trial(engine: Engine) -> int:
    engine.store()
    _current(engine.state)
    trials = _trials(engine.state, engine.state.staking.since)
    if not len(trials) or engine.state.readings.role[trials[-1]] != Role.TRIAL:
        raise Conflict("there is no new reading to store: measure first")
    return int(trials[-1])


def store(engine: Engine, name: str | None = None, *, force: bool = False) -> int:
    """The latest reading becomes the as-staked point. Gives its shot number."""
    shot = _latest_trial(engine)
    state, report = engine.state, guidance(engine)
    move = report.get("move")
    if move is None or move["stale"]:
        raise Conflict(report.get("problem", "the last reading has no distance: measure again"))
    if not move["within_tolerance"] and not force:
        height = f" and {abs(move['up']):.3f} m in height" if "up" in move else ""
        raise NeedsForce(f"out of tolerance by {move['distance']:.3f} m{height}: move the pole, or store anyway")
    state.readings.index()
    if name and (name in state.points or name in state.readings.ids):
        raise Conflict(f"the job has a point {name} already: choose another name")
    name = name or f"{report['target'][:180]}-staked"
    while name in state.points or name in state.readings.ids:
        name = following_name(name if name[-1].isdigit() else f"{name}1")
    correct(engine, actions.StoreStaked(shot=shot + 1, name=name))
    return shot + 1


def keep(engine: Engine, name: str | None = None) -> int:
    """The latest reading becomes an ordinary shot."""
    shot, state = _latest_trial(engine), engine.state
    state.readings.index()
    own = state.readings.names[shot]
    if not name and (not own or own in state.points or state.readings.first_fix_of(own) is not None):
        name = state.coming.name_for(shot)
    changes = {"role": "shot"} | ({"name": name} if name else {})
    edit_shots(engine, shot + 1, shot + 1, actions.ShotChanges.model_validate(changes))
    return shot + 1
