"""Cutting given areas off a polygon in a plane, by straight lines that are parallel or pass through one point.

A family of lines has one parameter. Between two values at which a line meets a vertex, it crosses the same sides,
and the area that each of its chords cuts off is a smooth function of the parameter. So every chord that gives an
area can be found, however concave the polygon, and the best one chosen.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
import shapely

from collector.geodesy.ellipsoid import Array

AREA_TOLERANCE = 0.004  # a part lies between two cuts, and must be right to 0.01 m²
_TURN_STEPS = 720  # about an inner point, an area can rise and fall between two vertices

Face = list[int]  # a ring, as numbers of points
Chord = tuple[int, int]


class NoCut(Exception):
    """No line gives a part its area. `nearest` are the areas, smaller and larger, that some line does give."""

    def __init__(self, part: int, nearest: Sequence[float]) -> None:
        super().__init__(part, nearest)
        self.part, self.nearest = part, nearest


def signed_area(ring: Array) -> float:
    """Return a ring's area, which is positive if the ring runs anticlockwise."""
    from_first = ring - ring[0]
    return float(_cross(from_first[:-1], from_first[1:]).sum() / 2)


def _cross(one: Array, other: Array) -> Array:
    return np.asarray(one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0])


def heading(azimuth: float) -> Array:
    """Return the unit vector, east and north, of an azimuth in radians."""
    return np.array([math.sin(azimuth), math.cos(azimuth)])


class CutLine(NamedTuple):
    """A directed straight line along which a polygon may be cut."""

    point: Array
    direction: Array

    def left_of(self, points: Array) -> Array:
        """Return how far each point lies to the left of the line."""
        return _cross(self.direction, points - self.point)

    def along(self, points: Array) -> Array:
        """Return how far along the line each point lies."""
        return np.asarray((points - self.point) @ self.direction)


@dataclass(frozen=True, eq=False)
class Parallels:
    """A family of parallel lines. Its parameter is the distance to the right of the first line."""

    first: CutLine

    def line(self, offset: float) -> CutLine:
        """Return the line at that offset."""
        east, north = self.first.direction
        return CutLine(self.first.point + offset * np.array([north, -east]), self.first.direction)

    def stops(self, points: Array) -> Array:
        """Return the offsets, in order, at which a line meets one of the points."""
        return np.unique(-self.first.left_of(points))

    def allows(self, start: float, end: float) -> bool:
        """Allow every chord, since parallel lines have no point to reach."""
        return True


@dataclass(frozen=True, eq=False)
class Fan:
    """A family of lines through one point. Its parameter is the azimuth."""

    pivot: Array
    lies: Literal["inside", "on the boundary", "outside"]

    def line(self, azimuth: float) -> CutLine:
        """Return the line at that azimuth."""
        return CutLine(self.pivot, heading(azimuth))

    def stops(self, points: Array) -> Array:
        """Return the azimuths, in order, between which a chord's area only rises or only falls."""
        azimuths = np.arctan2(*(points - self.pivot).T)
        steps = np.linspace(0, math.tau, _TURN_STEPS + 1 if self.lies == "inside" else 2)
        return np.unique(np.concatenate([azimuths % math.tau, azimuths + math.pi, steps]))

    def allows(self, start: float, end: float) -> bool:
        """Tell whether a chord between these distances along a line reaches the pivot, or need not."""
        return self.lies == "outside" or (start < 1e-6 and end > -1e-6)


Family = Parallels | Fan


class _Span(NamedTuple):
    """The chords between two sides, over a range of the parameter."""

    low: float
    high: float
    area: Callable[[float], float]  # of the piece on their left


class _Split(NamedTuple):
    left: Face
    right: Face
    chord: Chord


class Cutter:
    """Cuts parts of given areas off a polygon, and keeps the points and chords that this makes."""

    def __init__(self, points: Array) -> None:
        self.points = points.copy()  # grows by the ends of every chord that is tried
        self.chords: list[Chord] = []  # those that were cut
        # A line this near to a vertex passes through it, at no cost to the area that shows.
        self._near = min(1e-4, AREA_TOLERANCE / 2 / math.hypot(*np.ptp(points, axis=0)))

    def add(self, point: Array) -> int:
        """Add a point, and return its index."""
        self.points = np.vstack([self.points, point])
        return len(self.points) - 1

    def area(self, face: Face) -> float:
        """Return the area within a ring of point indices."""
        return abs(signed_area(self.points[face]))

    def cut(self, face: Face, family: Family, areas: Sequence[float], start: Sequence[int]) -> list[list[Face]]:
        """Cut a part for each area, and return each part's pieces, with the rest as the last part.

        The first part holds the points `start` if it can.
        """
        land, parts = [face], list[list[Face]]()
        for area in areas:
            spans = list(self._spans(land[0], family)) if len(land) == 1 else []
            if split := self._best_split(land[0], family, spans, area, set(start)):
                part, land, start = [split.left], [split.right], split.chord
                self.chords.append(split.chord)
            elif isinstance(family, Parallels):
                part, land = self._cut_across(land, family, area)
                start = self.chords[-1] if self.chords else ()
            else:
                possible = np.array([span.area(end) for span in spans for end in span[:2]])
                below, above = np.sort(possible[possible < area]), np.sort(possible[possible > area])
                raise NoCut(len(parts), [*below[-1:].tolist(), *above[:1].tolist()])
            parts.append(part)
        return [*parts, land]

    def _spans(self, face: Face, family: Family) -> Iterator[_Span]:
        ring = _Ring(self.points[face], family)
        for low, high in pairwise(family.stops(ring.starts).tolist()):
            for entry, leaving in ring.crossed((low + high) / 2) if high - low > 1e-11 else ():
                yield _Span(low, high, partial(ring.area_on_left, entry, leaving))

    def _best_split(
        self, face: Face, family: Family, spans: Sequence[_Span], area: float, start: set[int]
    ) -> _Split | None:
        """Find one chord that leaves both sides whole. Prefer a part that adjoins `start`, then the shortest chord."""
        found = []
        for span in spans:
            # Parallels advance to the right, but may come to a part's far end by way of another arm.
            for target in (area, self.area(face) - area) if isinstance(family, Parallels) else (area,):
                parameter = _solve(span, target)
                for left, right, chord in () if parameter is None else self._splits(face, family, parameter):
                    if abs(self.area(left) - area) <= AREA_TOLERANCE:
                        found.append(_Split(left, right, chord))
                    elif abs(self.area(right) - area) <= AREA_TOLERANCE and start <= set(right):
                        found.append(_Split(right, left, chord))

        def rank(split: _Split) -> tuple[int, float]:
            return len(start - set(split.left)), math.dist(*self.points[list(split.chord)])

        return min(found, key=rank, default=None)

    def _splits(self, face: Face, family: Family, parameter: float) -> Iterator[_Split]:
        """Yield each way in which a chord of that line splits the face."""
        line = family.line(parameter)
        points = self.points[face]
        left = line.left_of(points)
        left[np.abs(left) <= self._near] = 0.0
        # Each has its index in the ring: a crossing comes half a step after the start of its side.
        meetings = [(float(index), face[index]) for index in np.flatnonzero(left == 0).tolist()]
        for side in np.flatnonzero(left * np.roll(left, -1) < 0).tolist():
            end = (side + 1) % len(face)
            crossing = points[side] + (points[end] - points[side]) * left[side] / (left[side] - left[end])
            meetings.append((side + 0.5, self.add(crossing)))
        meetings.sort(key=lambda meeting: float(line.along(self.points[meeting[1]])))
        polygon, runs_anticlockwise = shapely.Polygon(points), signed_area(points) > 0
        for first, second in pairwise(meetings):
            ends = self.points[[first[1], second[1]]]
            middle = shapely.Point(ends.mean(axis=0))
            is_inside = shapely.contains_xy(polygon, middle.x, middle.y) and polygon.exterior.distance(middle) > 1e-7
            if is_inside and family.allows(*line.along(ends)):
                one, other = _walk(face, second, first), _walk(face, first, second)
                pieces = (one, other) if runs_anticlockwise else (other, one)
                yield _Split(*pieces, (first[1], second[1]))

    def _cut_across(self, land: Sequence[Face], family: Parallels, area: float) -> tuple[list[Face], list[Face]]:
        """Cut along the whole of one line, into as many pieces as that makes."""
        line = family.first
        turned = np.column_stack([-line.left_of(self.points), line.along(self.points)])
        polygons = [shapely.Polygon(turned[face]) for face in land]
        low, bottom, high, top = shapely.total_bounds(polygons)

        def behind(offset: float) -> float:
            return float(shapely.area(shapely.intersection(polygons, shapely.box(low, bottom, offset, top))).sum())

        offset = _solve(_Span(low, high, behind), area)
        assert offset is not None  # the area grows without a break from nothing to the whole
        waiting, part, rest = list(land), list[Face](), list[Face]()
        while waiting:
            face = waiting.pop(0)
            if split := next(self._splits(face, family, offset), None):
                waiting += [split.left, split.right]
                self.chords.append(split.chord)
            else:
                (part if family.line(offset).left_of(self.points[face]).mean() > 0 else rest).append(face)
        return part, rest


def _walk(face: Face, start: tuple[float, int], end: tuple[float, int]) -> Face:
    """Follow the ring from one meeting with a line to another."""
    last = end[0] if end[0] > start[0] else end[0] + len(face)
    return [start[1], *(face[index % len(face)] for index in range(int(start[0]) + 1, math.ceil(last))), end[1]]


def _solve(span: _Span, area: float) -> float | None:
    """Find the parameter that gives the area, if the span holds one."""
    low, high = span.low, span.high
    at_low, at_high = span.area(low) - area, span.area(high) - area
    if at_low * at_high >= 0:
        miss, end = min((abs(at_low), low), (abs(at_high), high))
        return end if miss < AREA_TOLERANCE / 4 else None
    for _ in range(52):
        middle = (low + high) / 2
        low, high = (middle, high) if (span.area(middle) - area) * at_low > 0 else (low, middle)
    return low


class _Ring:
    """A face's sides, with the running sums that give any piece's area without a walk round it."""

    def __init__(self, points: Array, family: Family) -> None:
        self.starts = points if signed_area(points) > 0 else points[::-1]
        self._ends, self._family = np.roll(self.starts, -1, axis=0), family
        self._swept = np.concatenate([[0.0], np.cumsum(_cross(self.starts, self._ends))])
        self._pivots = (
            np.flatnonzero((self.starts == family.pivot).all(axis=1)).tolist() if isinstance(family, Fan) else []
        )

    def crossed(self, parameter: float) -> Iterator[tuple[int, int]]:
        """Yield, for each chord, the sides by which the line enters and leaves."""
        line = self._family.line(parameter)
        is_left = line.left_of(self.starts) > 0
        for pivot in self._pivots:  # always counts as a crossing, since chords end there
            is_left[pivot] = not is_left[pivot - 1]
        sides = np.flatnonzero(is_left != np.roll(is_left, -1)).tolist()
        reach = {side: float(line.along(self._crossing(side, line))) for side in sides}
        sides.sort(key=reach.__getitem__)
        entries, exits = [s for s in sides if is_left[s]], [s for s in sides if not is_left[s]]
        return ((a, b) for a, b in zip(entries, exits, strict=True) if self._family.allows(reach[a], reach[b]))

    def _crossing(self, side: int, line: CutLine) -> Array:
        start, end = self.starts[side], self._ends[side]
        before, after = float(line.left_of(start)), float(line.left_of(end))
        if before == after:
            return np.asarray(start if side in self._pivots else end)
        return np.asarray(start + (end - start) * min(max(before / (before - after), 0.0), 1.0))

    def area_on_left(self, entry: int, leaving: int, parameter: float) -> float:
        line = self._family.line(parameter)
        first, second = self._crossing(entry, line), self._crossing(leaving, line)
        between = self._swept[entry] - self._swept[leaving + 1] + (self._swept[-1] if entry <= leaving else 0.0)
        ends = _cross(first, second) + _cross(second, self._ends[leaving]) + _cross(self.starts[entry], first)
        return float(between + ends) / 2
