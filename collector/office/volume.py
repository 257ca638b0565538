"""The cut and fill between a surface and a level, its own base or another surface."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from collector.design.surfaces.building import area_within
from collector.design.surfaces.surface import Surface
from collector.design.surfaces.tin import Tin
from collector.design.surfaces.triangulation import base_of, clipped
from collector.design.surfaces.volumes import Earthwork, earthwork
from collector.engine.engine import Engine
from collector.engine.views.surfaces import ground_scale
from collector.engine.views.units import units
from collector.errors import UserError
from collector.job.state.job_state import JobState
from collector.job.state.job_surfaces import surface_of
from collector.job.state.surface_ground import surface_grid
from collector.job.state.surface_lines import closed_line
from collector.messages import Area, Key, Length, Listed, Message, message
from collector.office.outcome import Outcome
from collector.office.volume_request import VolumeRequest
from collector.reports.plans.cut_fill_map import cut_fill_map
from collector.reports.results.surfaces import VolumeReport
from collector.reports.results.unknowns import without_unknowns
from collector.reports.sheets.volumes import volume_sheet
from collector.survey.flags import flag_names

NOT_COVERED = 1e-4  # of an area; less than this is rounding along its edge
FAR_LEVEL = 50.0  # metres beyond a surface's heights, where a level or another surface is probably a slip
BOTH_SIDES = 0.05  # of the greater of cut and fill; more of the other is no unevenness along a toe
MOST_WARNINGS = 12  # of one surface


def measure_volume(engine: Engine, title: str, request: VolumeRequest) -> Outcome[VolumeReport]:
    """Compute the volumes that a request asks for, on the ground."""
    state = engine.state
    grid, surface = surface_grid(state), surface_of(state, request.name)
    other = surface_of(state, request.against) if request.against else None
    ring = closed_line(state, grid, request.boundary) if request.boundary else None
    region = area_within(ring) if ring else None
    upper = clipped(surface.tin, region) if region else surface.tin
    # A pile's base runs through its toe. The edge of all the ground that was shot round it says nothing of that.
    lower = _reference(state, surface, other, request.level, upper if len(upper.faces) else surface.tin)
    scale = ground_scale(grid, state.survey.control.geoid, surface)
    found = earthwork(upper, lower, scale) if len(upper.faces) else None
    if found is None or found.grid_area < 1e-6:
        names = Listed(name for name in (request.name, request.against, request.boundary) if name)
        raise UserError(
            message(
                "volumes.no_common_ground",
                "these have no ground in common, so there is no volume: {names}. Check that they are of one site, in "
                "one coordinate system.",
                names=names,
            )
        )
    lacking = max(0.0, (region.area if region else float(upper.areas.sum())) - found.grid_area)
    uncovered = lacking * found.area / found.grid_area if lacking > 1e-7 * found.grid_area else 0.0
    surfaces = [surface, other] if other and other is not surface else [surface]
    flags = surface.flags | (other.flags if other else 0) | (ring.flags if ring else 0)
    warnings = [
        *_coverage(request, found.area, uncovered, _short_of(region, surfaces)),
        *_far_apart(surface, lower),
        *_no_pile(request, found),
        *(warning for one in surfaces for warning in _problems(one)),
    ]
    if ring and ring.flags:
        said = Listed(map(Key, flag_names(ring.flags)), 4)
        warnings.append(
            message("volumes.flagged_boundary", "The boundary rests on points with flags: {flags}.", flags=said)
        )
    report = without_unknowns(
        VolumeReport(
            surface=surface.name,
            method="base" if request.base else "against" if other else "level",
            level=request.level,
            against=request.against,
            boundary=request.boundary,
            height=surface.height,
            cut=found.cut,
            fill=found.fill,
            net=found.cut - found.fill,
            area=found.area,
            cut_area=found.cut_area,
            fill_area=found.fill_area,
            grid_area=found.grid_area,
            boundary_area=found.area + uncovered if ring else None,
            uncovered_area=uncovered,
            deepest_cut=found.deepest_cut,
            deepest_fill=found.deepest_fill,
            solution=state.solution,
            flags=list(flag_names(flags)),
            warnings=warnings,
        )
    )
    deepest = max(found.deepest_cut, found.deepest_fill)
    return Outcome(
        report,
        sheet=lambda: volume_sheet(title, report, surfaces),
        figure=lambda: cut_fill_map(upper, lower, ring.vertices if ring else None, deepest, grid.metres_per_unit),
        units=units(engine),
    )


def _reference(
    state: JobState, surface: Surface, other: Surface | None, level: float | None, measured: Tin
) -> Tin | float:
    """Give what the surface is held against, in its own kind of height."""
    if other is None:
        return base_of(measured) if level is None else level
    if other.height == surface.height:
        return other.tin
    east, north, height = other.tin.vertices.T.copy()
    geoid = state.survey.control.geoid
    undulation = geoid.undulation(*surface_grid(state).unproject(east, north)) if geoid else np.nan
    height = height + (undulation if surface.height == "h" else -undulation)
    if np.isnan(height).any():
        raise UserError(
            message(
                "volumes.mixed_heights",
                "surface {name} has {kind} and surface {other} has {other_kind}: set a {geoid} that covers them",
                name=surface.name,
                kind=Key(surface.height),
                other=other.name,
                other_kind=Key(other.height),
                geoid=Key("geoid"),
            )
        )
    return Tin(np.column_stack([east, north, height]), other.tin.faces)


def _short_of(region: shapely.Polygon | None, surfaces: Sequence[Surface]) -> list[str]:
    """Name the surfaces that leave a part of the boundary uncovered."""
    if region is None:
        return []
    covered = {surface.name: clipped(surface.tin, region).areas.sum() for surface in surfaces}
    return [name for name, area in covered.items() if area < region.area * (1 - NOT_COVERED / 2)]


def _coverage(request: VolumeRequest, area: float, uncovered: float, short: Sequence[str]) -> Iterator[Message]:
    share = 100 * uncovered / (area + uncovered)
    if share > 100 * NOT_COVERED and request.boundary:
        yield message(
            "volumes.boundary_uncovered",
            "{area} of boundary {boundary} ({share:.2f} %) is not covered by {surfaces}, and is in no volume.",
            area=Area(uncovered),
            boundary=request.boundary,
            share=share,
            surfaces=Listed(short),
        )
    elif share > 100 * NOT_COVERED:
        yield message(
            "volumes.surface_uncovered",
            "{area} of surface {name} ({share:.2f} %) is not covered by {other}, and is in no volume.",
            area=Area(uncovered),
            name=request.name,
            share=share,
            other=request.against or request.name,
        )


def _far_apart(surface: Surface, lower: Tin | float) -> Iterator[Message]:
    (low, high), (other_low, other_high) = (
        surface.tin.height_range,
        (lower.height_range if isinstance(lower, Tin) else (lower, lower)),
    )
    if (gap := max(low - other_high, other_low - high)) > FAR_LEVEL:
        yield message(
            "volumes.far_apart",
            "Surface {name} is everywhere {gap:,.1f} or more from what it is held against: check heights and units.",
            name=surface.name,
            gap=Length(gap),
        )


def _no_pile(request: VolumeRequest, found: Earthwork) -> Iterator[Message]:
    if request.base and min(found.cut, found.fill) > BOTH_SIDES * max(found.cut, found.fill):
        yield message(
            "volumes.no_pile",
            "The ground lies both above and below this base, so it is not just a pile or a pit. For a stockpile, "
            "choose the closed line round its toe.",
        )


def _problems(surface: Surface) -> Iterator[Message]:
    """Pass on the problems that may make a volume wrong, the flags first."""
    doubts = [problem for problem in surface.problems if problem.kind not in ("not_ground", "unused")]
    doubts.sort(key=lambda problem: problem.kind != "flagged")
    for problem in doubts[:MOST_WARNINGS]:
        yield message("surfaces.problem_of", "Surface {name}: {problem}", name=surface.name, problem=problem.said)
    if more := len(doubts[MOST_WARNINGS:]):
        yield message("surfaces.more_problems", "Further problems of {name}: {count:,}.", name=surface.name, count=more)
