"""Lays out a centreline from a table of intersection points, with their radii and spiral lengths."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from collector.design.alignments.centreline import GAP, element_from, tangent_on
from collector.design.alignments.spec import ElementSpec, IntersectionSpec
from collector.errors import UserError
from collector.messages import Angle, Length, message

_SHORTEST = 1e-4  # metres; less is no element
_STRAIGHT = 1e-7  # radians


class _Bend(NamedTuple):
    """The curve at one intersection: how far along each straight it reaches, and its elements' figures."""

    tangent_in: float = 0.0
    tangent_out: float = 0.0
    parts: Sequence[tuple[float, ...]] = ()  # a length, and one or two curvatures


def lay_out(rows: Sequence[IntersectionSpec]) -> list[ElementSpec]:
    """Give the lines, clothoids and arcs of a table, or refuse curves that do not fit."""
    if len(rows) < 2:
        raise UserError(message("roads.too_few_points", "an alignment needs at least two points: its start and end"))
    if any(row.radius or row.spiral_in or row.spiral_out for row in (rows[0], rows[-1])):
        raise UserError(
            message("roads.curve_at_end", "the first and the last point cannot have a curve: add a point beyond it")
        )
    places = [complex(row.north, row.east) for row in rows]
    legs = [end - start for start, end in pairwise(places)]
    for number, leg in enumerate(legs, 1):
        if abs(leg) < 0.001:
            raise UserError(
                message(
                    "roads.same_place",
                    "points {first} and {second} are in the same place: remove one",
                    first=number,
                    second=number + 1,
                )
            )
    turns = (cmath.phase(after / before) for before, after in pairwise(legs))
    bends = [_Bend(), *(_bend(number, rows[number - 1], turn) for number, turn in enumerate(turns, 2)), _Bend()]
    elements = []
    for index, leg in enumerate(legs):
        heading, behind, ahead = leg / abs(leg), bends[index], bends[index + 1]
        straight = abs(leg) - behind.tangent_out - ahead.tangent_in
        if straight < -GAP:
            raise UserError(
                message(
                    "roads.curves_overlap",
                    "the curves need {lacking} more than there is between points {first} and {second}: "
                    "give smaller radii or shorter spirals",
                    lacking=Length(-straight),
                    first=index + 1,
                    second=index + 2,
                )
            )
        if straight > _SHORTEST:
            elements.append(element_from(places[index] + behind.tangent_out * heading, heading, straight))
        place = places[index + 1] - ahead.tangent_in * heading
        for length, *curvatures in ahead.parts:
            elements.append(element_from(place, heading, length, *curvatures))
            place, heading = tangent_on(elements[-1], length)
    return elements


def _bend(number: int, row: IntersectionSpec, turn: float) -> _Bend:
    spirals = row.spiral_in + row.spiral_out
    if not row.radius and spirals:
        raise UserError(
            message("roads.spiral_needs_radius", "point {number} has a spiral but no radius: give one", number=number)
        )
    if not row.radius or (abs(turn) < _STRAIGHT and not spirals):
        return _Bend()
    arc = abs(turn) * row.radius - spirals / 2
    if arc < -GAP or not _STRAIGHT < abs(turn) < math.pi - _STRAIGHT:
        raise UserError(
            message(
                "roads.curve_does_not_fit",
                "the curve at point {number} does not fit its turn of {turn}: check the points, or shorten the spirals",
                number=number,
                turn=Angle(math.degrees(abs(turn))),
            )
        )
    curvature = math.copysign(1 / row.radius, turn)
    every = ((row.spiral_in, 0.0, curvature), (arc, curvature), (row.spiral_out, curvature, 0.0))
    parts = [part for part in every if part[0] > _SHORTEST]
    # Run the curve from the origin. Its chord is then the two tangent lengths, one along each straight.
    place, heading = 0j, 1 + 0j
    for length, *curvatures in parts:
        place, heading = tangent_on(element_from(place, heading, length, *curvatures), length)
    tangent_out = place.imag / math.sin(turn)
    return _Bend(place.real - tangent_out * math.cos(turn), tangent_out, parts)
