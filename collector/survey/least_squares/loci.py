"""Where a point may lie in plan, by one reading to points that are placed; and where several such places cross.

Places are complex numbers, north + i·east, so that an argument is an azimuth.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

_GLANCING = math.sin(math.radians(0.5))  # lines that cross at less than this give no place worth starting from
_MOST_CROSSED = 8


class LineLocus(NamedTuple):
    """A straight line on which a point lies."""

    through: complex
    along: complex  # of length one


class Circle(NamedTuple):
    """A circle on which a point lies."""

    centre: complex
    radius: float


class Ray(NamedTuple):
    """A known azimuth from a placed point."""

    origin: complex
    azimuth: float

    def shape(self) -> LineLocus | Circle:
        """Return the line or the circle on which the point lies."""
        return LineLocus(self.origin, cmath.rect(1, self.azimuth))

    def miss(self, place: complex) -> float:
        """Return how far a position is from agreeing with it."""
        return abs(self.origin + cmath.rect(abs(place - self.origin), self.azimuth) - place)


class Range(NamedTuple):
    """A known distance from a placed point."""

    origin: complex
    length: float

    def shape(self) -> LineLocus | Circle:
        """Return the line or the circle on which the point lies."""
        return Circle(self.origin, self.length)

    def miss(self, place: complex) -> float:
        """Return how far a position is from agreeing with it."""
        return abs(abs(place - self.origin) - self.length)


class ArcLocus(NamedTuple):
    """The clockwise angle that the point sees from one placed point to another."""

    origin: complex
    other: complex
    angle: float

    def shape(self) -> LineLocus | Circle:
        """Return the line or the circle on which the point lies."""
        chord = self.other - self.origin
        if abs(math.sin(self.angle)) < 1e-6:
            return LineLocus(self.origin, chord / abs(chord))
        centre = self.origin + chord / 2 * complex(1, 1 / math.tan(self.angle))
        return Circle(centre, abs(centre - self.origin))

    def miss(self, place: complex) -> float:
        """Return how far a position is from agreeing with it."""
        seen = cmath.phase(self.other - place) - cmath.phase(self.origin - place)
        return abs(math.remainder(seen - self.angle, math.tau)) * abs(self.other - self.origin)


Locus = Ray | Range | ArcLocus


def crossing(loci: Sequence[Locus]) -> complex | None:
    """Find the position that suits all the loci best. Return None if there is none, or if another suits as well."""
    marks = [locus.origin for locus in loci] + [locus.other for locus in loci if isinstance(locus, ArcLocus)]
    shapes = [locus.shape() for locus in loci[:_MOST_CROSSED]]
    scored = []
    for pair, (one, other) in enumerate(combinations(shapes, 2)):
        for place in _meet(one, other):
            reaches = [abs(place - mark) for mark in marks]
            if min(reaches) > 1e-4 * max(reaches):  # arcs through one mark always cross on it
                scored.append((sum(locus.miss(place) for locus in loci), min(reaches), place, pair))
    if not scored:
        return None
    miss, reach, best, best_pair = min(scored, key=lambda entry: entry[0])
    if len(loci) == 2 and miss > reach / 10:  # behind a ray, or on the wrong part of an arc's circle
        return None
    for its_miss, _, place, pair in scored:
        # Noise scatters the crossings of different pairs, but one pair's two are different answers however close.
        if abs(place - best) > reach / (1000 if pair == best_pair else 5) and its_miss < 3 * miss + reach / 1000:
            return None
    return best


def _meet(one: LineLocus | Circle, other: LineLocus | Circle) -> list[complex]:
    """Find where two lines or circles meet.

    Shapes that just fail to touch, as noise may have it, meet where they come nearest.
    """
    if isinstance(one, Circle):
        if isinstance(other, LineLocus):
            return _meet(other, one)
        between = other.centre - one.centre
        if abs(between) < 1e-6 * one.radius:
            return []
        along = between / abs(between)
        foot = (abs(between) ** 2 + one.radius**2 - other.radius**2) / (2 * abs(between))
        return _meet(LineLocus(one.centre + foot * along, 1j * along), one)
    if isinstance(other, LineLocus):
        sine = (one.along / other.along).imag
        reach = ((other.through - one.through) / other.along).imag
        return [one.through + one.along * reach / sine] if abs(sine) > _GLANCING else []
    centre = (other.centre - one.through) / one.along
    half_chord = math.sqrt(max(other.radius**2 - centre.imag**2, 0.0))
    return [one.through + one.along * (centre.real + side * half_chord) for side in (1, -1)]
