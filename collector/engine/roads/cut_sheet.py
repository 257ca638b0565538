"""The cut sheet: each stored stake, held against its design as both now stand."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from collector.design.alignments.target import RoadTarget
from collector.engine.stakeout.guiding import staked_rows
from collector.engine.stakeout.job_targets import design_of
from collector.engine.stakeout.others_stakes import in_project, standing_stakes
from collector.engine.stakeout.road_guidance import level_source, slope_figures
from collector.errors import UserError
from collector.job.state.crews import Crew
from collector.job.state.job_roads import find_road
from collector.job.state.job_state import JobState
from collector.messages import message
from collector.reports.results.roads import CutRow
from collector.reports.results.stakeout import StakedRow
from collector.survey.flags import flag_names
from collector.survey.points.fix import Fix, horizontal_miss
from collector.survey.points.point_table import locate, shot_table
from collector.survey.stakeout.request import StakeKey, StakeoutSpec

REMARK = 0.005  # metres: cuts are written to the centimetre, so a greater change alters what a stake says


class _Stake(NamedTuple):
    row: CutRow
    along: float
    key: tuple[StakeKey, str]  # with its crew, if it goes by a shot of that crew's
    time: float


def cut_rows(state: JobState, name: str | None = None) -> list[CutRow]:
    """List every crew's stakes of one road, or of all, in order of chainage."""
    crews: list[Crew | None] = [None, *state.crews]
    stakes = [stake for crew in crews for stake in _stakes(state, crew, name)]
    if name and not stakes:
        find_road(state, name)  # refuses a name that is none of the job's
    _judge(state, stakes)
    return [stake.row for stake in sorted(stakes, key=_order)]


def point_cut_rows(state: JobState) -> list[CutRow]:
    """List every crew's stakes that are on no road, such as a building's corners, in the order stored."""
    stakes = [_point_stake(state, row) for row in staked_rows(state) if "alignment" not in row]
    _judge(state, stakes)
    return [stake.row for stake in stakes]


def _point_stake(project: JobState, staked: StakedRow) -> _Stake:
    crew = next((crew for crew in project.crews if crew.name == staked.get("crew")), None)
    state = crew.state if crew else project
    shot = state.readings.index_of(staked["shot"])
    flags = list(dict.fromkeys([*staked["flags"], *staked.get("design_flags", [])]))
    row = CutRow(kind="grade", shot=staked["shot"], name=staked["name"], flags=flags)
    row["target"] = staked.get("target", staked["name"])
    if crew:
        row["crew"] = crew.name
    if "problem" in staked:
        row["problem"] = staked["problem"]
    if "distance" in staked:
        row["miss"] = staked["distance"]
    numbers = shot_table(state.survey, np.array([shot], np.intp)).numbers
    level, h = float(numbers["elevation"][0]), float(numbers["h"][0])
    if math.isnan(level) and not math.isnan(h):
        level, row["is_ellipsoidal"] = h, True
    if not math.isnan(level):
        row["stake_level"] = level
    if (up := staked.get("up")) is not None:
        row["up"] = up
        if "stake_level" in row:
            row["design_level"] = level + up
    if (marked := state.stakings.marked.get(staked["shot"])) is not None:
        row["marked_up"] = marked
    spec = state.stakings.stored[shot]
    key = (in_project(crew, spec) if crew else spec).key
    return _Stake(row, 0.0, (key, crew.name if crew and spec.shot else ""), float(state.readings.time[shot]))


def _judge(state: JobState, stakes: list[_Stake]) -> None:
    """Give each its status."""
    # Within a crew the order of its shots decides, since clocks jump. Between crews there is only the time.
    latest: dict[tuple[StakeKey, str], _Stake] = {}
    for stake in {(stake.key, stake.row.get("crew")): stake for stake in stakes}.values():
        latest[stake.key] = max(stake, latest.get(stake.key, stake), key=lambda each: each.time)
    for stake in stakes:
        key = stake.key[0]
        has_one_place = key.chainage is not None or bool(key.target or key.shot)
        is_replaced = has_one_place and latest[stake.key] is not stake
        stake.row["status"] = "replaced" if is_replaced else _status(state, stake.row)


def _order(stake: _Stake) -> tuple[str, float, float, int]:
    return stake.row["alignment"], round(stake.along, 3), stake.row.get("staked_offset", 0.0), stake.row["shot"]


def _stakes(project: JobState, crew: Crew | None, name: str | None) -> Iterator[_Stake]:
    state = crew.state if crew else project
    stored, readings = state.stakings.stored, state.readings
    shots = sorted(standing_stakes(project, crew).tolist())
    shots = [shot for shot in shots if stored[shot].alignment and name in (None, stored[shot].alignment)]
    indices = np.array(shots, np.intp)
    poles = locate(state.survey, indices, mean_faces=False, sigmas=False)
    flags = shot_table(state.survey, indices).flags
    for index, shot in enumerate(shots):
        spec, number = stored[shot], readings.number_of(shot)
        row, along, doubts = _as_given(spec) | {"shot": number, "name": readings.names[shot]}, math.inf, 0
        if crew:
            row |= {"crew": crew.name, "name": crew.project_name(row["name"])}
        try:
            along, doubts, figures = _against_design(state, spec, poles.position(index))
            row |= figures
        except UserError as error:
            row["problem"] = error.message
        if (marked := state.stakings.marked.get(number)) is not None and row["kind"] != "catch":
            row["marked_up"] = marked
        row["flags"] = list(flag_names(int(flags[index]) | doubts))
        yield _Stake(row, along, (spec.key, crew.name if crew and spec.catch_shot else ""), float(readings.time[shot]))


def _as_given(spec: StakeoutSpec) -> CutRow:
    row = CutRow(
        alignment=spec.alignment or "", kind="offset" if spec.catch_shot else "catch" if spec.slope else "grade"
    )
    if spec.chainage is not None:
        row["chainage"] = spec.chainage
    if spec.region:
        row["region"] = spec.region
    if not spec.slope:
        row["offset"] = spec.offset
    if spec.construction_offset and row["kind"] != "catch":
        row["construction_offset"] = spec.construction_offset
    if spec.construction_height:
        row["construction_height"] = spec.construction_height
    return row


def _against_design(state: JobState, spec: StakeoutSpec, pole: Fix | None) -> tuple[float, int, CutRow]:
    """Give a stake's distance along its road, its design's doubts, and its figures."""
    design = design_of(state, spec)
    target = design.target
    assert isinstance(target, RoadTarget)
    if pole is None:
        raise UserError(message("roads.stake_unplaced", "its shot has no position: see its flags"))
    road, stake, here, position = target.road, target.place(spec, pole), target.place_of(pole), design.position(pole)
    miss = horizontal_miss(state.survey.control.ellipsoid, position.lat, position.lon, pole.lat, pole.lon, pole.height)
    chainages = road.geometry.chainages
    row = CutRow(staked_chainage=chainages.at(here.along), staked_offset=here.offset, miss=math.hypot(*miss))
    row["chainage"] = chainages.at(stake.along) if spec.chainage is None else spec.chainage
    if kind := road.geometry.key_point_at(stake.along):
        row["curve_point"] = kind
    if here.level is not None:
        row["stake_level"] = here.level + road.datum_shift
    if (level := road.level_of(position)) is not None:
        row["design_level"] = level + road.datum_shift
        if here.level is not None:
            row["up"] = level - here.level
        if not (spec.slope or spec.height) and (source := level_source(road, stake.along, spec.offset)):
            row["level_from"] = source
    if spec.slope:
        row["slope"] = slope_figures(target, spec, target.catch_point(spec, stake.along, target.catch or pole))
        row["offset"] = row["slope"]["catch_offset"]
    return stake.along, int(design.doubts), row


def _status(state: JobState, row: CutRow) -> Literal["holds", "misses", "remark", "no_design"]:
    if "miss" not in row:
        return "no_design"
    if row["miss"] > state.settings.tolerances.horizontal:
        return "misses"
    return "remark" if "marked_up" in row and abs(row.get("up", math.inf) - row["marked_up"]) > REMARK else "holds"
