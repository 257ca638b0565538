"""The plan of a parcel or of its division, in the plane that its area is reckoned in."""

from collections.abc import Mapping, Sequence

import shapely

from collector.messages import audience, message, words
from collector.messages.values import METRES_PER
from collector.reports.plans.svg_plan import Plan, PlanLine, PlanMark, Symbol, draw_plan
from collector.survey.parcels.division import Division
from collector.survey.parcels.parcel import Parcel
from collector.survey.parcels.vertex import Vertex, geodetic


def parcel_plan(parcel: Parcel, *, north: str = "N", decimal: str | None = None) -> Plan:
    """Draw a parcel in the job's unit. `north` labels the arrow, and `decimal` replaces the language's mark."""
    marks, lines = _outline(parcel)
    return draw_plan(marks, lines, north=north, decimal=decimal or audience().figures("."))


def division_plan(division: Division) -> Plan:
    """Draw a parcel with its dividing lines, its new vertices and the numbers of its parts."""
    parcel = division.parcel
    marks, lines = _outline(parcel)
    marks += _marks(parcel, [point.vertex for point in division.points], "design")
    if division.pivot and division.pivot.name not in parcel.names:
        marks += _marks(parcel, [division.pivot], "control")
    lines += [PlanLine(_flat(parcel, (line.start, line.end)), "traverse") for line in division.lines]
    for number, part in enumerate(division.parts, 1):
        for piece in part.pieces:
            within = shapely.Polygon(_flat(parcel, piece.vertices)).point_on_surface()
            marks.append(
                PlanMark(
                    words(message("divisions.part_number", "Part {part}", part=number)), within.x, within.y, "text"
                )
            )
    legend: Mapping[Symbol, str] = {
        "point": words(message("divisions.legend_vertex", "vertex")),
        "design": words(message("divisions.legend_new", "new vertex")),
        "control": words(message("divisions.legend_given", "given point")),
    }
    return draw_plan(marks, lines, legend=legend, decimal=audience().figures("."))


def _outline(parcel: Parcel) -> tuple[list[PlanMark], list[PlanLine]]:
    rings = [ring.vertices for ring in (parcel, *parcel.holes)]
    marks = [mark for ring in rings for mark in _marks(parcel, ring, "point")]
    return marks, [PlanLine(_flat(parcel, ring), "boundary" if parcel.closed else "traverse") for ring in rings]


def _marks(parcel: Parcel, vertices: Sequence[Vertex], symbol: Symbol) -> list[PlanMark]:
    return [PlanMark(vertex.code, *at, symbol) for vertex, at in zip(vertices, _flat(parcel, vertices), strict=True)]


def _flat(parcel: Parcel, vertices: Sequence[Vertex]) -> list[tuple[float, float]]:
    flat = (parcel.flatten(*geodetic(vertices)) / METRES_PER[audience().length_unit]).tolist() if vertices else []
    return [(east, north) for east, north in flat]
