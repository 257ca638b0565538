"""An alignment in plan: from a distance along it to a place, and back.

A place is the complex number north + east·i, so that an azimuth is a phase and multiplying by i turns right.
"""

import cmath
import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.design.alignments.spec import ElementSpec

GAP = 0.005  # metres between elements; CAD programs' rounding leaves up to 1 mm
_SAMPLE_LENGTH, _SAMPLE_TURN = 10.0, 0.1  # metres and radians between the samples that a search starts from


class Tangent(NamedTuple):
    """A place on the centreline, and the unit direction of travel there."""

    place: complex
    heading: complex

    def beside(self, offset: float) -> complex:
        """Give the place that is so far to the right."""
        return self.place + 1j * offset * self.heading


class Foot(NamedTuple):
    """Where a place lies along the centreline. Off either end, `along` runs on along the tangent."""

    along: float
    offset: float


def curvature_rate(element: ElementSpec) -> float:
    """Give the change of an element's curvature over one metre."""
    return 0.0 if element.end_curvature is None else (element.end_curvature - element.curvature) / element.length


@cache
def _quadrature() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Give Gauss and Legendre's nodes and weights for an integral from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    return (nodes + 1) / 2, weights / 2


def tangent_on(element: ElementSpec, along: float) -> Tangent:
    """Give the place and the direction at a distance from an element's start."""
    rate, turn = curvature_rate(element), element.curvature * along
    if rate:
        nodes, weights = _quadrature()
        steps = along * nodes
        chord = along * complex(np.exp(1j * steps * (element.curvature + rate / 2 * steps)) @ weights)
    else:
        chord = cmath.rect(2 * math.sin(turn / 2) / element.curvature if turn else along, turn / 2)
    place = complex(element.north, element.east) + chord * cmath.rect(1, element.azimuth)
    return Tangent(place, cmath.rect(1, element.azimuth + turn + rate * along * along / 2))


def sharpest(element: ElementSpec) -> float:
    """Give an element's greatest curvature, without its sign."""
    return max(abs(element.curvature), abs(element.end_curvature or 0.0))


def element_from(start: complex, heading: complex, length: float, *curvatures: float) -> ElementSpec:
    """Make a line, or with one curvature an arc, or with two a clothoid."""
    values = {"east": start.imag, "north": start.real, "azimuth": cmath.phase(heading), "length": length}
    return ElementSpec.model_validate(values | dict(zip(("curvature", "end_curvature"), curvatures, strict=False)))


class Centreline:
    """Elements in order. Each runs from its own start, so that rounding never adds up along the road."""

    def __init__(self, elements: Sequence[ElementSpec]) -> None:
        self.elements = elements
        *self.starts, self.length = accumulate((element.length for element in elements), initial=0.0)

    def index_at(self, along: float) -> int:
        """Give the index of the element that holds a distance."""
        return max(0, bisect_right(self.starts, along) - 1)

    def tangent(self, along: float) -> Tangent:
        """Give the place and the direction at a distance from the start, going straight on beyond the ends."""
        within = min(max(along, 0.0), self.length)
        index = self.index_at(within)
        place, heading = tangent_on(self.elements[index], within - self.starts[index])
        return Tangent(place + (along - within) * heading, heading)

    def gaps(self) -> Iterator[tuple[float, float]]:
        """Yield the distance along and the size of each gap between elements."""
        for along, (before, after) in zip(self.starts[1:], pairwise(self.elements), strict=True):
            size = abs(tangent_on(before, before.length).place - complex(after.north, after.east))
            if size > GAP and not before.unusable:
                yield along, size

    @cached_property
    def _samples(self) -> tuple[NDArray[np.complex128], list[tuple[int, float]]]:
        """Places along the road, each with its element and its distance along that."""
        where = []
        for index, element in enumerate(self.elements):
            steps = math.ceil(element.length * max(1 / _SAMPLE_LENGTH, sharpest(element) / _SAMPLE_TURN))
            where += [(index, element.length * (step + 0.5) / steps) for step in range(steps)]
        return np.array([tangent_on(self.elements[index], along).place for index, along in where]), where

    def locate(self, place: complex) -> Foot:
        """Find the nearest point of the centreline."""
        places, where = self._samples
        distances = np.abs(places - place)
        near = np.flatnonzero(distances <= distances.min() + _SAMPLE_LENGTH / 2)
        # The nearest sample of each element is enough, but for a loop whose two ends meet.
        starts: dict[tuple[int, bool], float] = {}
        for sample in near[np.argsort(distances[near])].tolist():
            index, along = where[sample]
            element = self.elements[index]
            starts.setdefault((index, sharpest(element) * element.length > 3 and along > element.length / 2), along)
        feet = [(index, *_foot_on(self.elements[index], place, along)) for (index, _), along in starts.items()]
        index, along, seen = min(feet, key=lambda foot: abs(foot[2]))
        along += self.starts[index]
        if along <= 0 or along >= self.length:
            return Foot(along + seen.real, seen.imag)
        # Outside an angle point the nearest point is the corner itself.
        return Foot(along, math.copysign(abs(seen), seen.imag))


def _foot_on(element: ElementSpec, place: complex, along: float) -> tuple[float, complex]:
    """Give the nearest distance along one element, and the place as seen from there: ahead + right·i."""
    rate = curvature_rate(element)
    for _ in range(30):
        on, heading = tangent_on(element, along)
        seen, curvature = (place - on) / heading, element.curvature + rate * along
        # This step is exact on a circle, and a clothoid is near its own circle of curvature.
        step = math.atan2(seen.real * curvature, 1 - seen.imag * curvature) / curvature if curvature else seen.real
        following = min(max(along + step, 0.0), element.length)
        if abs(following - along) < 1e-7:
            break
        along = following
    return along, seen
