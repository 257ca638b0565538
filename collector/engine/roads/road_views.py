"""Answers about a job's roads: their list, places on them, and how they lie on the map."""

from collections.abc import Sequence
from contextlib import suppress
from typing import cast

import numpy as np

from collector.design.alignments.chainages import ROUNDING
from collector.design.alignments.road import OnGrid, Road
from collector.design.alignments.sections import SIGN_OF
from collector.design.alignments.tracing import edge, trace
from collector.engine.views.map_layers import to_map
from collector.errors import NotFound, UserError
from collector.job.state.job_roads import find_road
from collector.job.state.job_state import JobState
from collector.messages import Length, message
from collector.reports.results.roads import (
    AlignmentDetail,
    AlignmentLocation,
    AlignmentPoint,
    AlignmentRow,
    CurvePoint,
    DrawnRoad,
    GradeRow,
    IntersectionRow,
    Pair,
    SectionValues,
)
from collector.survey.flags import flag_names

MAP_SAG, MAP_STEP = 0.02, 20.0  # metres between a chord and the curve, and between points where the edges are drawn


def alignment_rows(state: JobState) -> list[AlignmentRow]:
    """List the job's alignments. One whose line has gone is listed with that problem."""
    rows = []
    for name, spec in state.designs.alignments.items():
        try:
            rows.append(_row(find_road(state, name)))
        except UserError as error:
            lacking = {"regions": 1, "has_profile": False, "has_slopes": False, "flags": []}
            own = {"name": name, "start_chainage": spec.start_chainage, "problems": [error.message]}
            rows.append(cast(AlignmentRow, own | lacking))
    return rows


def _row(road: Road) -> AlignmentRow:
    geometry, section = road.geometry, road.sections.at(0.0)
    row = AlignmentRow(
        name=road.name,
        start_chainage=geometry.chainages.at(0.0),
        end_chainage=geometry.chainages.at(geometry.length),
        length=geometry.length,
        regions=len(geometry.chainages.regions),
        has_profile=bool(geometry.profile.curves),
        has_slopes=bool(section.cut_slope and section.fill_slope),
        problems=list(geometry.problems()),
        flags=list(flag_names(int(road.flags))),
    )
    if geometry.spec.line:
        row["line"] = geometry.spec.line
    return row


def detail(state: JobState, road: Road) -> AlignmentDetail:
    """Describe a road, with its tables if it was made from them and they are still in the job's coordinates."""
    spec, unit = road.geometry.spec, state.survey.control.grid.metres_per_unit
    sections = [cast(SectionValues, one.model_dump(mode="json", exclude_none=True)) for one in road.given_sections]
    found = cast(AlignmentDetail, _row(road))
    found |= {
        "height": road.height_name,
        "sections": sections,
        "remarks": list(road.geometry.remarks()),
    }
    if spec.intersections and road.is_on_job_grid:
        found["intersections"] = [
            cast(
                IntersectionRow,
                row.model_dump(exclude_defaults=True) | {"east": row.east / unit, "north": row.north / unit},
            )
            for row in spec.intersections
        ]
    given = state.designs.alignments.get(road.name, spec)  # a line's own heights are no typed profile
    if not spec.elements and given.profile:
        found["profile"] = [
            cast(
                GradeRow,
                row.model_dump(exclude_defaults=True, exclude={"length_in"})
                | {"elevation": row.elevation + road.datum_shift},
            )
            for row in spec.profile
        ]
    if drawn := drawn_road(state, road):
        found["drawn"] = drawn
    return found


def point_on(state: JobState, name: str, chainage: float, offset: float, region: int | None) -> AlignmentPoint:
    """Give the coordinates of a chainage and an offset, with the height if the design gives one there."""
    road, unit = find_road(state, name), state.survey.control.grid.metres_per_unit
    along = road.geometry.chainages.along(chainage, region)
    place = road.to_job_grid(road.geometry.tangent(along).beside(offset)) / unit
    found = AlignmentPoint(east=place.imag, north=place.real)
    if road.sections.at(along).covers(offset) and (level := road.level(along, offset)) is not None:
        found[road.height_name] = level + road.datum_shift
    return found


def location_of(state: JobState, name: str, east: float, north: float) -> AlignmentLocation:
    """Give the chainage and the offset of some coordinates, or refuse those beyond the road's ends."""
    road, unit = find_road(state, name), state.survey.control.grid.metres_per_unit
    along, offset = road.geometry.locate(road.from_job_grid(complex(north, east) * unit))
    if (beyond := max(-along, along - road.geometry.length)) > 5 * ROUNDING:
        raise NotFound(
            message(
                "roads.beyond_end",
                "That place is {beyond} beyond an end of {road}, so it has no chainage.",
                beyond=Length(beyond),
                road=name,
            )
        )
    chainage, region = road.geometry.chainages.named(along)
    found = AlignmentLocation(chainage=chainage, offset=offset)
    if region:
        found["region"] = region
    return found


def drawn_roads(state: JobState) -> list[DrawnRoad]:
    """Give every road that can be put on the map."""
    found = []
    for name in state.designs.alignments:
        with suppress(UserError):  # the list of alignments says why
            found.append(drawn_road(state, find_road(state, name)))
    return [road for road in found if road]


def drawn_road(state: JobState, road: Road) -> DrawnRoad | None:
    """Give a road in the map's x and y, or None while the map has no origin."""
    geometry, has_edges = road.geometry, bool(road.given_sections)
    traces = list(trace(road, MAP_SAG, MAP_STEP if has_edges else 10 * MAP_STEP))
    marks = _on_map(state, road, [geometry.centreline.tangent(along).place for along, _ in geometry.key_points])
    if np.isnan(marks).any():
        return None
    return DrawnRoad(
        name=road.name,
        runs=[_on_map(state, road, [tangent.place for _, tangent in run]) for run in traces],
        edges=[_on_map(state, road, edge(road, run, side)) for run in traces for side in SIGN_OF if has_edges],
        points=[
            CurvePoint(chainage=geometry.chainages.at(along), kind=kind, at=at)
            for (along, kind), at in zip(geometry.key_points, marks, strict=True)
        ],
    )


def _on_map(state: JobState, road: Road, places: Sequence[complex]) -> list[Pair]:
    if isinstance(road.plane, OnGrid):
        flat = np.array(places)
        lat, lon = road.plane.grid.unproject(flat.imag.copy(), flat.real.copy())
    else:
        lat, lon = np.array([(fix.lat, fix.lon) for fix in map(road.plane.position, places)]).T
    x, y = to_map(state, lat, lon)
    return list(zip(x.round(3).tolist(), y.round(3).tolist(), strict=True))
