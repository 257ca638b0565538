"""What a road adds to the guidance: the pole in the road's own terms, a slope's figures, and two small drawings."""

import math
from itertools import groupby
from typing import Literal

from collector.design.alignments.road import Road
from collector.design.alignments.target import RoadPlace, RoadTarget
from collector.reports.results.roads import Pair, RoadGuidance, SlopeFigures
from collector.survey.points.fix import Fix
from collector.survey.stakeout.guidance import Design
from collector.survey.stakeout.request import StakeoutSpec

PROFILE_REACH, PROFILE_STEPS = 50.0, 15  # metres drawn on each side of the stake, at least, and in how many steps


def road_guidance(design: Design, target: RoadTarget, pole: Fix | None) -> RoadGuidance:
    """Describe the stake and the pole on a road."""
    road, spec, geometry = target.road, design.spec, target.road.geometry
    stake, here = target.place(spec, pole), target.place_of(pole) if pole else None
    report = RoadGuidance(stake_chainage=geometry.chainages.at(stake.along), stake_offset=stake.offset)
    if (level := road.level_of(design.position(pole))) is not None:
        report["stake_level"] = level + road.datum_shift
        if not (spec.slope or spec.height) and (source := level_source(road, stake.along, spec.offset)):
            report["level_from"] = source
    if kind := geometry.key_point_at(stake.along):
        report["curve_point"] = kind
    if spec.slope and (ground := target.catch or pole):
        report["slope"] = slope_figures(target, spec, target.catch_point(spec, stake.along, ground))
    if pole and here:
        tangent = geometry.tangent(stake.along)
        move = (tangent.beside(stake.offset) - road.plane.flatten(pole)) / tangent.heading
        report |= {"forward": move.real, "across": move.imag, "pole_along": here.along - stake.along}
        report |= _at_pole(road, here)
    report["profile"] = _profile(road, stake.along, max(PROFILE_REACH, 1.2 * abs(report.get("pole_along", 0.0))))
    report["section"] = _section(road, (here or stake).along)
    return report


def level_source(road: Road, along: float, offset: float) -> Literal["centreline", "edge"] | None:
    """Say where a level is taken from, if the design has none at that offset."""
    section = road.sections.at(along)
    if section.covers(offset):
        return None
    return "edge" if section.hinge("left" if offset < 0 else "right")[0] else "centreline"


def _at_pole(road: Road, here: RoadPlace) -> RoadGuidance:
    report = RoadGuidance()
    if here.level is not None:
        report["pole_level"] = here.level + road.datum_shift
    if not -0.05 <= here.along <= road.geometry.length + 0.05:
        return report | {"off_end": True}
    level = road.level(min(max(here.along, 0.0), road.geometry.length), here.offset)
    if level is not None and here.level is not None:
        report["pole_up"] = level - here.level
        if source := level_source(road, here.along, here.offset):
            report["pole_level_from"] = source
    return report


def slope_figures(target: RoadTarget, spec: StakeoutSpec, catch: RoadPlace) -> SlopeFigures:
    """Give what is written on a slope stake: the steps from the catch point to the hinge and the centreline."""
    (hinge, cut, fill), road = target.side_slope(spec, catch.along), target.road
    centre = road.level(catch.along, 0.0)
    assert hinge.level is not None and catch.level is not None and centre is not None
    across, up = abs(catch.offset - hinge.offset), hinge.level - catch.level
    return SlopeFigures(
        kind="cut" if up < 0 else "fill",
        ratio=cut if up < 0 else fill,
        catch_offset=catch.offset,
        catch_level=catch.level + road.datum_shift,
        hinge_offset=hinge.offset,
        hinge_level=hinge.level + road.datum_shift,
        to_hinge=across,
        to_hinge_up=up,
        slope_length=math.hypot(across, up),
        to_centreline_up=centre + spec.construction_height - catch.level,
    )


def _profile(road: Road, along: float, reach: float) -> list[list[Pair]]:
    geometry = road.geometry
    wanted = (along + reach * step / PROFILE_STEPS for step in range(-PROFILE_STEPS, PROFILE_STEPS + 1))
    levels = [(at, geometry.profile.height(at)) for at in sorted({min(max(at, 0.0), geometry.length) for at in wanted})]
    runs = (
        [(round(at - along, 3), round(level + road.datum_shift, 3)) for at, level in run if level is not None]
        for _, run in groupby(levels, lambda pair: pair[1] is None)
    )
    return [run for run in runs if run]


def _section(road: Road, along: float) -> list[Pair]:
    centre, section = road.geometry.profile.height(along), road.sections.at(along)
    if centre is None:
        return []
    corners = zip(section.offsets, section.rises, strict=True)
    return [(round(offset, 3), round(centre + rise + road.datum_shift, 3)) for offset, rise in corners]
