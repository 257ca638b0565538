"""The guidance to the target that is being staked, and how each stored stake stands against its design."""

import math
from typing import NamedTuple, cast

import numpy as np

from collector.design.alignments.target import RoadTarget
from collector.design.surfaces.target import SurfaceTarget
from collector.engine.engine import Engine
from collector.engine.stakeout.job_targets import design_of
from collector.engine.stakeout.others_stakes import in_project, standing_stakes
from collector.engine.stakeout.road_guidance import road_guidance
from collector.engine.stakeout.stake_list import label, progress
from collector.engine.views.units import units
from collector.errors import Conflict, UserError
from collector.job.state.job_state import JobState
from collector.messages import message
from collector.reports.results.stakeout import (
    AimValues,
    AsStaked,
    DesignValues,
    Guidance,
    GuidedMove,
    MoveValues,
    PoleOnLine,
    StakedRow,
    StakeTolerances,
)
from collector.reports.results.unknowns import without_unknowns
from collector.survey.flags import Flag, flag_names
from collector.survey.observations.readings import Indices, Role
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.points.point_table import locate, shot_table
from collector.survey.setups.oriented_instrument import OrientedInstrument
from collector.survey.stakeout.guidance import Aim, Design, Move, aim_at, turn_to
from collector.survey.stakeout.request import StakeoutSpec

LOOK_BACK = 1000  # shots searched for the pole's last place
GROUND_READINGS = 8  # of the pole on its way to a catch point, which tell how the ground slopes
STALE_AFTER = 60.0  # seconds, after which the pole may no longer be where a reading found it
_NAMES = ("target", "line", "arc")  # the keys of a design that name points
BOTH_KINDS = {HeightKind.ELEVATION, HeightKind.ELLIPSOIDAL}


class HeightsInForce(NamedTuple):
    """The heights that the next reading will take. NaN where nobody has given one."""

    instrument: float
    target: float


def current_design(state: JobState) -> StakeoutSpec:
    """Give what is being staked, or refuse if nothing is."""
    if state.staking.design is None:
        raise Conflict(message("stakeout.nothing_staked", "nothing is being staked: choose a target first"))
    return state.staking.design


def oriented_station(state: JobState) -> OrientedInstrument:
    """Give the current setup's instrument, or refuse with the reason why it is not oriented."""
    setup = state.survey.current
    if setup.station is None:
        raise Conflict(setup.concerns[-1].message)
    return setup.station


def trials_since(state: JobState, since: int) -> Indices:
    """List the latest readings of the current setup from `since` on, but for checks and those left out."""
    readings = state.readings
    shots = np.arange(max(since, state.survey.current.declaration.began), len(readings))
    shots = shots[~readings.joined[shots]][-LOOK_BACK:]
    role = readings.role[shots]
    return np.asarray(shots[~readings.left_out[shots] & (role != Role.CHECK) & (role != Role.BACKSIGHT)])


def last_pole(state: JobState, since: int) -> tuple[int | None, Fix | None]:
    """Find the latest of those readings that has a distance, and where it puts the pole."""
    shots = trials_since(state, since)
    shots = shots[np.isfinite(state.readings.slope_distance[shots])][-1:]
    if not len(shots):
        return None, None
    return int(shots[0]), locate(state.survey, shots, mean_faces=False, sigmas=False).position(0)


def heights_in_force(state: JobState) -> HeightsInForce:
    """Find the instrument height and the target height that the next reading will take."""
    setup, sent = state.survey.current.declaration, state.sent_heights
    stream_holds = sent.target_height is not None and (
        setup.target_height is None or state.height_stated_at >= setup.began
    )
    target = (state.next_shot.values.target_height, sent.target_height if stream_holds else setup.target_height)
    instrument = (setup.instrument_height, sent.instrument_height)
    return HeightsInForce(*(next((h for h in heights if h is not None), math.nan) for heights in (instrument, target)))


def guided_design(state: JobState, spec: StakeoutSpec) -> Design:
    """Give the design of the stake under way. A catch point's depends on where the pole has found the ground."""
    if not spec.slope or spec.catch_shot:
        return design_of(state, spec)
    shots = trials_since(state, state.staking.since)
    shots = shots[np.isfinite(state.readings.slope_distance[shots])][-GROUND_READINGS:-1]
    fixes = locate(state.survey, shots, mean_faces=False, sigmas=False)
    return design_of(state, spec, [fix for row in range(len(shots)) if (fix := fixes.position(row))])


def aim(state: JobState) -> Aim:
    """Work out what the instrument must read for the prism on the target."""
    station, pole = oriented_station(state), last_pole(state, state.staking.since)[1]
    design = guided_design(state, current_design(state)).position(pole)
    return aim_at(station, design, pole, *heights_in_force(state))


def guidance(engine: Engine) -> Guidance:
    """Give the way to the target. It is empty while nothing is being staked."""
    state = engine.state
    spec, survey = state.staking.design, state.survey
    if spec is None:
        return Guidance()
    limits = survey.settings.tolerances
    report = cast(Guidance, {**design_values(state, spec, units(engine)["length"]), **progress(state).report(spec)})
    report["tolerances"] = StakeTolerances(horizontal=limits.horizontal, vertical=limits.vertical)
    report["stale_after"] = STALE_AFTER
    try:
        return report | _way_to(engine, guided_design(state, spec))
    except UserError as error:
        return report | {"problem": error.message, "problem_code": error.message.code, "flags": [], "design_flags": []}


def _way_to(engine: Engine, design: Design) -> Guidance:
    state, report = engine.state, Guidance()
    survey, setup = state.survey, state.survey.current
    station, (measured, pole) = oriented_station(state), last_pole(state, state.staking.since)
    position = design.position(pole)
    to = aim_at(station, position, pole, *heights_in_force(state))
    if isinstance(design.target, RoadTarget):
        report["road"] = road_guidance(design, design.target, pole)
    if pole and isinstance(design.target, SurfaceTarget) and (problem := design.target.problem_at(pole)):
        report |= {"problem": problem, "problem_code": problem.code}
    azimuth, hz, zenith = map(math.degrees, to[:3])
    report["aim"] = AimValues(
        azimuth=azimuth,
        hz=hz,
        zenith=zenith,
        slope_distance=to.slope_distance,
        horizontal_distance=to.horizontal_distance,
    )
    if design.length is not None:
        report["length"] = design.length
    if {position.kind, station.height_kind} == BOTH_KINDS:
        report["needs_geoid"] = True
    doubts = _design_doubts(state, design)
    flags = doubts | int(setup.flags_of(np.array([len(state.readings)]))[0])
    if state.is_overdue(engine.clock()):
        flags |= Flag.SETUP_UNCONFIRMED
    if len(trials := trials_since(state, state.staking.since)):
        report |= _after_reading(state, design, station, to, int(trials[-1]), (measured, pole))
        flags |= int(shot_table(survey, trials[-1:]).flags[0]) & ~Flag.TRIAL
    return report | {"flags": list(flag_names(int(flags))), "design_flags": list(flag_names(doubts))}


def _after_reading(
    state: JobState,
    design: Design,
    station: OrientedInstrument,
    to: Aim,
    latest: int,
    last: tuple[int | None, Fix | None],
) -> Guidance:
    readings, (measured, pole) = state.readings, last
    turn = math.degrees(turn_to(to, readings.hz[latest], readings.zenith[latest]))
    values = _move_values(design.move(station, pole)) if pole else MoveValues()
    move: GuidedMove = {**values, "turn": turn, "stale": measured != latest}
    if measured != latest:
        move["within_tolerance"] = False
    elif pole and design.spec.slope:  # once stored, a catch point is judged without the readings that led to it
        move["within_tolerance"] &= design_of(state, design.spec).move(station, pole).within_tolerance
    report = Guidance(move=move, shot=readings.number_of(latest), time=float(readings.time[latest]))
    if pole and (on_line := design.on_line(station, pole)):
        report["pole"] = without_unknowns(
            PoleOnLine(chainage=on_line.chainage, offset=on_line.offset, along_sight=on_line.along_sight)
        )
    return report


def design_values(state: JobState, spec: StakeoutSpec, unit: str) -> DesignValues:
    """Give a design's own keys. Its shot goes under another, since `shot` is the reading of the pole."""
    given = {"design_shot" if key == "shot" else key: value for key, value in spec.given().items() if value is not None}
    return cast(DesignValues, given) | {"plan_only": spec.plan_only, "target": label(state, spec, unit)}


def _design_doubts(state: JobState, design: Design) -> int:
    spec, of_divisions = design.spec, state.divisions.doubts(state.survey)
    doubts = int(design.doubts)
    for name in spec.line or spec.arc or (spec.target or "",):
        doubts |= of_divisions.get(name, 0)
    return int(doubts)


def _move_values(move: Move) -> MoveValues:
    east, north, distance, out, right, up, is_within = move
    return without_unknowns(
        MoveValues(east=east, north=north, distance=distance, out=out, right=right, up=up, within_tolerance=is_within)
    )


def as_staked(state: JobState, shot: int) -> AsStaked:
    """Give the move from a stored stake to its design, as both now stand."""
    survey, spec = state.survey, state.stakings.stored[shot]
    station = survey.setups[survey.setup_index_of(shot)].station
    pole = locate(survey, np.array([shot]), mean_faces=False, sigmas=False).position(0)
    number = state.readings.number_of(shot)
    unit = state.settings.units.length or state.stakings.length_units[number]
    # The design's height is left out: beside a shot's number and name, it would be taken for the shot's.
    values = design_values(state, spec.changed(h=None, elevation=None, interval=None), unit)
    move = MoveValues()
    try:
        design = design_of(state, spec)
        values["design_flags"] = list(flag_names(_design_doubts(state, design)))
        move = _move_values(design.move(station, pole)) if station and pole else move
    except UserError as error:
        values |= {"problem": error.message, "problem_code": error.message.code}
    return {**values, **move, "shot": number, "name": state.readings.names[shot]}


def staked_rows(state: JobState) -> list[StakedRow]:
    """List the stored stakes, each with its shot's flags: the job's own, and then every crew's."""
    rows = _staked_rows(state, standing_stakes(state))
    for crew in state.crews:
        shots, own = standing_stakes(state, crew), crew.state
        for shot, row in zip(shots.tolist(), _staked_rows(own, shots), strict=True):
            design = in_project(crew, own.stakings.stored[shot])
            unit = state.settings.units.length or own.stakings.length_units[row["shot"]]
            named = {key: value for key, value in design_values(own, design, unit).items() if key in _NAMES}
            rows.append(cast(StakedRow, {**row, **named, "name": crew.project_name(row["name"]), "crew": crew.name}))
    return rows


def _staked_rows(state: JobState, shots: Indices) -> list[StakedRow]:
    flags = zip(shots.tolist(), shot_table(state.survey, shots).flags.tolist(), strict=True)
    return [cast(StakedRow, {**as_staked(state, shot), "flags": list(flag_names(bits))}) for shot, bits in flags]
