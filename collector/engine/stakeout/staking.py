"""What the operator does while staking: choose a target, step along it, and store or keep a reading."""

from collections import ChainMap
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from collector.design.surfaces.target import SurfaceTarget
from collector.engine.corrections import correct, edit_shots
from collector.engine.engine import Engine
from collector.engine.stakeout.guiding import (
    STALE_AFTER,
    current_design,
    last_pole,
    oriented_station,
    trials_since,
)
from collector.engine.stakeout.job_targets import design_of
from collector.engine.stakeout.stake_list import StakeList, is_staked, label, progress
from collector.engine.views.units import units
from collector.errors import Changed, Conflict, NeedsForce, UserError
from collector.job.actions import kinds as actions
from collector.job.state.job_state import JobState
from collector.messages import Length, Listed, Message, message, remedy, words
from collector.notation import expand_names, following_name
from collector.survey.observations.readings import Role
from collector.survey.points.named_points import find_point
from collector.survey.stakeout.guidance import Design, Move
from collector.survey.stakeout.request import StakeoutSpec

Step = Literal["next", "previous", "nearest", "offset"]


class SeenStake(NamedTuple):
    """The guidance's `target` and `shot` as the user saw them. What is None is not compared."""

    target: str | None = None
    shot: int | None = None


UNSEEN = SeenStake()


def _length_unit(engine: Engine) -> str:
    return units(engine)["length"]


def start(engine: Engine, spec: StakeoutSpec, *, force: bool = False) -> None:
    """Begin a stakeout. A list begins at its first point that is not staked yet."""
    engine.store()
    state = engine.state
    if spec.alignment and "plan_only" not in spec.model_fields_set:
        spec = spec.changed(plan_only=True)  # a grade stake stands on the ground, marked with its cut or fill
    names = _listed_names(state, spec.target) if spec.target else ()
    if names:
        spec = spec.changed(target=names[0])
        stakes = StakeList(state, spec, names)
        spec = spec.changed(target=next((name for name in names if not stakes.is_set(name)), names[0]))
    elif spec.interval and spec.chainage is None:
        stakes = StakeList(state, spec, names)
        spec = stakes.road.stake_at(spec, 0.0) if stakes.road else spec.changed(chainage=0.0)
    design = design_of(state, spec)
    StakeList(state, spec, names).stops()  # refuses an interval that makes too many
    design.position()
    setup = state.survey.current
    if setup.station is None:
        raise Conflict(message("stakeout.not_ready", "cannot stake yet. {problem}", problem=setup.concerns[-1].message))
    if not force and not spec.alignment:
        _check_chainage(design)
    engine.apply(actions.Stake(design=spec, names=names))


def _listed_names(state: JobState, text: str) -> tuple[str, ...]:
    """Expand a list such as `3-10,15`. A point that it names twice is staked once."""
    try:
        known: list[Any] = [state.points, state.readings.ids, state.survey.sent_points]
        names = tuple(dict.fromkeys(expand_names(text, ChainMap(*known))))
    except ValueError as error:
        raise UserError(error.args[0]) from error
    if not names:
        raise UserError(message("stakeout.empty_list", "{text!r} names no point", text=text))
    for name in names:
        find_point(state.survey, name)
    return names


def _check_chainage(design: Design) -> None:
    """Stakes are often set a little beyond a line's ends, so only a chainage that is far beyond them is asked about."""
    spec, length = design.spec, design.length
    if length and spec.chainage is not None and not -0.5 <= spec.chainage / length <= 1.5:
        chainage, path = Length(spec.chainage), "-".join(spec.line or spec.arc or ())
        insist = remedy(
            "stakeout.correct_or_force",
            "Correct it, or stake it anyway.",
            terminal="Correct it, or stake it anyway with --force.",
        )
        raise NeedsForce(
            message(
                "stakeout.chainage_off_line",
                "chainage {chainage} is far off the ends of {path}, which is {length} long.",
                chainage=chainage,
                path=path,
                length=Length(length),
                remedy=insist,
            )
        )


def stop(engine: Engine) -> None:
    """End the stakeout, so that readings are shots again."""
    if engine.state.staking.design:
        engine.apply(actions.Stake())


def _target_as_seen(engine: Engine, seen: SeenStake) -> StakeoutSpec:
    """Give the target, unless it is no longer the one that the user saw."""
    engine.store()
    state = engine.state
    if seen != UNSEEN and state.staking.design is None:
        raise Changed(
            message(
                "stakeout.ended", "the stakeout has been ended meanwhile, so nothing was done: choose a target again"
            )
        )
    spec = current_design(state)
    if seen.target is not None and seen.target != (now := label(state, spec, _length_unit(engine))):
        raise Changed(
            message(
                "stakeout.target_changed",
                "the target is now {target}, not {seen}, so nothing was done: look at the guidance again",
                target=now,
                seen=seen.target,
            )
        )
    return spec


def amend(
    engine: Engine, height: Mapping[str, float | None] | None, plan_only: bool | None = None, seen: SeenStake = UNSEEN
) -> None:
    """Type or clear this stake's design height, or change how the stakeout is judged. The last reading still counts."""
    spec = _target_as_seen(engine, seen)
    if height is not None:
        spec = spec.at_height(height or engine.state.stakings.level)
    if plan_only is not None:
        spec = spec.changed(plan_only=plan_only)
    design_of(engine.state, spec).position()
    engine.apply(actions.Stake(design=spec, same_list=True, keep_reading=True))


def step(engine: Engine, to: Step, seen: SeenStake = UNSEEN) -> None:
    """Go to another stake of the list or line. `next` and `nearest` pass over those that are set."""
    _target_as_seen(engine, seen)
    state = engine.state
    if to == "offset":
        engine.apply(actions.Stake(design=_offset_stake(state), same_list=True))
        return
    stakes = progress(state)
    before, here, after = stakes.around(current_design(state))
    if to == "previous":
        choices = before[-1:]
    else:
        choices = [stop for stop in after + before + ([here] if to == "nearest" else []) if not stakes.is_set(stop)]
    if not choices:
        raise Conflict(
            message("stakeout.first_of_list", "this is the first of the list")
            if to == "previous"
            else message("stakeout.none_left", "no other point is left to stake")
        )
    pole = last_pole(state, 0)[1] or state.survey.current.mark if to == "nearest" else None
    chosen = stakes.nearest(choices, pole) if pole else choices[0]
    engine.apply(actions.Stake(design=stakes.stake_at(chosen), same_list=True))


def _offset_stake(state: JobState) -> StakeoutSpec:
    """Give the offset stake of the catch point that has just been stored."""
    spec, stored = current_design(state), state.stakings.stored
    shots = [shot for shot in stored if stored[shot].key == spec.key and is_staked(state, shot)]
    if not (spec.slope and spec.construction_offset and shots) or spec.catch_shot:
        raise Conflict(
            message("roads.no_catch_point", "stake a slope with a construction offset, and store its catch point first")
        )
    spec = spec.changed(catch_shot=state.readings.number_of(shots[-1]))
    design_of(state, spec).position()
    return spec


def _latest_trial(engine: Engine, seen: SeenStake) -> int:
    """Give the index of the reading to store or keep, unless it is no longer the one that the user saw."""
    _target_as_seen(engine, seen)
    readings = engine.state.readings
    trials = trials_since(engine.state, engine.state.staking.since)
    latest = int(trials[-1]) if len(trials) and readings.role[trials[-1]] == Role.TRIAL else None
    if seen.shot is not None and (latest is None or readings.number_of(latest) != seen.shot):
        raise Changed(
            message(
                "stakeout.reading_changed",
                "shot {shot} is no longer the latest trial, so nothing was stored: look again, or measure",
                shot=seen.shot,
            )
        )
    if latest is None:
        raise Conflict(message("stakeout.measure_first", "there is no new reading to store: measure first"))
    return latest


def _check_storable(move: Move, age: float, *, plan_only: bool) -> None:
    """Refuse a reading that misses or is old. Both are told at once, since one `force` overrides both."""
    faults: list[Message] = []
    if not move.within_tolerance and (move.up is None or plan_only):
        faults.append(message("stakeout.misses", "out of tolerance by {distance}", distance=Length(move.distance)))
    elif not move.within_tolerance:
        faults.append(
            message(
                "stakeout.misses_with_height",
                "out of tolerance by {distance} and {up} in height",
                distance=Length(move.distance),
                up=Length(abs(move.up or 0.0)),
            )
        )
    if age > STALE_AFTER:
        faults.append(message("stakeout.old_reading", "the reading is {seconds:,.0f} s old", seconds=age))
    if faults and move.within_tolerance:
        raise NeedsForce(
            message("stakeout.measure_or_force", "{faults}: measure again, or store anyway", faults=Listed(faults))
        )
    if faults:
        raise NeedsForce(
            message("stakeout.move_or_force", "{faults}: move the pole, or store anyway", faults=Listed(faults))
        )


def store(engine: Engine, name: str | None = None, *, force: bool = False, seen: SeenStake = UNSEEN) -> int:
    """Make the latest reading the as-staked point, and give its number."""
    shot, state, unit = _latest_trial(engine, seen), engine.state, _length_unit(engine)
    readings, spec, (measured, pole) = state.readings, current_design(state), last_pole(state, state.staking.since)
    try:
        station, design = oriented_station(state), design_of(state, spec)
    except UserError as error:
        raise Conflict(error.message) from error
    if pole is None or measured != shot:
        raise Conflict(message("stakeout.no_distance", "the last reading has no distance: measure again"))
    if isinstance(design.target, SurfaceTarget) and (problem := design.target.problem_at(pole)):
        raise Conflict(problem)
    if not force:
        # A released request, which names no shot, may store a reading of any age.
        age = engine.clock() - float(readings.time[shot]) if seen.shot else 0.0
        move = design.move(station, pole)
        if spec.surface:  # a grade stake stands on the ground, and is marked with its cut or fill
            move = move._replace(within_tolerance=True)
        _check_storable(move, age, plan_only=spec.plan_only)
    if name and (name in state.points or name in readings.ids):
        raise Conflict(
            message("stakeout.name_taken", "the job has a point {name} already: choose another name", name=name)
        )
    stem = readings.names[readings.index_of(spec.shot)] if spec.shot else label(state, spec, unit)
    name = name or words(message("stakeout.staked_name", "{name}-staked", name=stem[:180]))
    while name in state.points or name in readings.ids:
        name = following_name(name if name[-1].isdigit() else f"{name}1")
    number = readings.number_of(shot)
    values = {"shot": number, "name": name} | ({} if unit == "metres" else {"length_unit": unit})
    if (spec.alignment or spec.surface or spec.plan_only) and (up := design.move(station, pole).up) is not None:
        values["marked_up"] = round(up, 4)
    correct(engine, actions.StoreStaked.model_validate(values))
    return number


def keep(engine: Engine, name: str | None = None, seen: SeenStake = UNSEEN) -> int:
    """Make the latest reading an ordinary shot, and give its number."""
    shot, state = _latest_trial(engine, seen), engine.state
    own, number = state.readings.names[shot], state.readings.number_of(shot)
    if not name and (not own or own in state.points or state.readings.first_fix_of(own) is not None):
        name = state.next_shot.name_for(shot)
    changes = {"role": "shot"} | ({"name": name} if name else {})
    edit_shots(engine, number, number, actions.ShotChanges.model_validate(changes))
    return number
