"""Measures a part of a divided parcel so that it agrees with its division and with the parts beside it."""

from collections.abc import Sequence
from dataclasses import replace

import shapely

from collector.messages import Listed, message
from collector.survey.parcels.parcel import Parcel, measure, side_lines
from collector.survey.parcels.vertex import Vertex, geodetic

_OF_STAND_INS = ("parcels.given_height_used", "parcels.mean_height_used")


def measure_part(whole: Parcel, vertices: Sequence[Vertex]) -> Parcel:
    """Measure a part. A vertex with no height is computed at that of the whole's boundary beside it.

    With each part's own mean height instead, two parts would give their common side two lengths.
    """
    part = measure(whole.grid, vertices, height=whole.origin.height)
    lacking = [vertex.name for vertex in part.vertices if not vertex.position.kind]
    if not (lacking and whole.grid.on_earth):
        return part
    sides = side_lines(whole.flat)

    def on_boundary(vertex: Vertex) -> Vertex:
        place = shapely.Point(whole.flatten(*geodetic([vertex]))[0])
        side = int(shapely.distance(sides, place).argmin())
        height = whole.along(side, sides[side].project(place, normalized=True)).height
        return replace(vertex, position=replace(vertex.position, height=height))

    said = message(
        "papers.heights_of_whole",
        "No height for {names}: computed with that of the whole parcel's boundary there.",
        names=Listed(lacking),
    )
    return replace(
        part,
        vertices=tuple(vertex if vertex.position.kind else on_boundary(vertex) for vertex in part.vertices),
        warnings=tuple(said if warning.code in _OF_STAND_INS else warning for warning in part.warnings),
    )
