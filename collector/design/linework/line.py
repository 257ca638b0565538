"""A job's line: its vertices and arcs, its length and area on the ground, and its form as short chords."""

import math
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import count
from operator import or_
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.design.linework.library import Code
from collector.geodesy.ellipsoid import Array, Ellipsoid
from collector.geodesy.frame import LocalFrame
from collector.messages import Message
from collector.survey.codes.spec import SurfacePart

LineSource = Literal["coded", "drawn", "imported"]
Plan = NDArray[np.complex128]  # east + i north, in metres

CHORD_GAP = 0.002  # metres by which a chord may stand off its arc
MOST_CHORDS = 256  # of one arc
_serials = count(1)


class LineVertex(NamedTuple):
    """A place that a line passes through. Angles are in radians, and a height that is not known is NaN."""

    name: str  # empty for the computed corner of a rectangle
    shot: int  # the number of the shot that put it on the line, or 0
    lat: float
    lon: float
    h: float
    elevation: float
    level: float  # the height at which lengths are taken: its own, or else the job's usual one
    flags: int


class LineProblem(NamedTuple):
    """Something that a line could not do as it was told."""

    string: str
    point: str
    message: Message


class Trace(NamedTuple):
    """Places along a line, as columns."""

    lat: Array
    lon: Array
    h: Array
    elevation: Array


class LevelPlane:
    """The level plane at the mean height of some vertices, where lengths are those on the ground."""

    def __init__(self, ellipsoid: Ellipsoid, vertices: tuple[LineVertex, ...]) -> None:
        lat, lon, level = np.array([(vertex.lat, vertex.lon, vertex.level) for vertex in vertices]).T
        self._ellipsoid, self._lat, self._level = ellipsoid, lat[0], float(level.mean())
        self._frame = LocalFrame.at(ellipsoid, lat[0], lon[0], self._level)
        x, y, _ = self._frame.to_local(ellipsoid.to_geocentric(lat, lon, self._level)).T
        self.plan: Plan = x + 1j * y

    def on_earth(self, plan: Plan) -> tuple[Array, Array]:
        """Give the latitudes and longitudes of places in the plane."""
        drop = np.abs(plan) ** 2 / (2 * self._ellipsoid.mean_radius(self._lat))
        xyz = self._frame.to_geocentric(np.column_stack([plan.real, plan.imag, -drop]))
        lat, lon, _ = self._ellipsoid.to_geodetic(xyz)
        return lat, lon


@dataclass(frozen=True, eq=False)
class JobLine:
    """A line as the job now stands. It never changes: a line that has grown or moved is another object."""

    name: str
    string: str  # such as MF1, which several lines may share; or the name that a drawn line was given
    code: str
    definition: Code | None  # None if the library lacks the code
    source: LineSource
    vertices: tuple[LineVertex, ...]  # a closed line does not repeat its first
    # One for each side, as in DXF: the tangent of a quarter of its turn, positive to the left, and 0 if straight.
    bulges: tuple[float, ...]
    closed: bool
    ellipsoid: Ellipsoid
    crew: str = field(default="", kw_only=True)  # that measured or drew it, if it is not the job's own
    serial: int = field(init=False, default_factory=lambda: next(_serials))  # higher in whatever is made later

    @property
    def layer(self) -> str:
        return self.definition.layer if self.definition else self.code or "LINES"

    @property
    def kind(self) -> Literal["line", "area"]:
        return "area" if self.closed and self.definition and self.definition.spec.kind == "area" else "line"

    @property
    def surface(self) -> SurfacePart:
        """Its part in a surface. A drawing in the background has none."""
        return self.definition.spec.surface if self.definition and self.source != "imported" else "none"

    @property
    def points(self) -> list[str]:
        """The names of its points, in order."""
        return [vertex.name for vertex in self.vertices if vertex.name]

    @property
    def flags(self) -> int:
        """The flags of all its points."""
        return reduce(or_, (vertex.flags for vertex in self.vertices))

    @property
    def path(self) -> tuple[LineVertex, ...]:
        """Its vertices, with the first one again if it is closed, so that each side lies between two."""
        return self.vertices + self.vertices[:1] if self.closed else self.vertices

    @cached_property
    def _sizes(self) -> tuple[float, float]:
        plan = LevelPlane(self.ellipsoid, self.vertices).plan
        plan = np.append(plan, plan[0]) if self.closed else plan
        chords, turns = np.abs(np.diff(plan)), 4 * np.arctan(self.bulges)
        is_arc = turns != 0
        radii = chords[is_arc] / (2 * np.sin(turns[is_arc] / 2))
        length = chords[~is_arc].sum() + (radii * turns[is_arc]).sum()
        area = (plan[:-1].conj() * plan[1:]).imag.sum() + (radii**2 * (turns - np.sin(turns))[is_arc]).sum()
        return float(length), abs(float(area)) / 2

    @property
    def length(self) -> float:
        """Its level length on the ground, along its arcs."""
        return self._sizes[0]

    @property
    def area(self) -> float | None:
        """The area on the ground that it encloses, if it is closed."""
        return self._sizes[1] if self.closed else None

    def corners(self) -> Trace:
        """Give its `path` as columns."""
        return Trace(*np.array([vertex[2:6] for vertex in self.path]).T.copy())

    def bends(self) -> list[float]:
        """Give the curvature of each side: one over its radius, positive to the left."""
        chords = np.abs(np.diff(LevelPlane(self.ellipsoid, self.path).plan)).clip(min=1e-9)
        return list((2 * np.sin(2 * np.arctan(self.bulges)) / chords).tolist())

    def chord_counts(self, gap: float = CHORD_GAP) -> NDArray[np.intp]:
        """Say into how many chords each side is cut, for none to stand further than `gap` from its arc."""
        # A chord that spans the angle a stands off a circle of radius r by at most r a² / 8.
        radii = 1 / np.abs(self.bends()).clip(min=1e-12)
        counts = np.ceil(4 * np.abs(np.arctan(self.bulges)) * np.sqrt(radii / (8 * gap)))
        return np.asarray(counts.clip(1, MOST_CHORDS), np.intp)

    def densified(self, gap: float = CHORD_GAP) -> Trace:
        """Give its `path` with each arc as chords that keep within `gap` of it. Heights run evenly along an arc."""
        corners = self.corners()
        if not any(self.bulges):
            return corners
        plane = LevelPlane(self.ellipsoid, self.path)
        chords, turns = np.diff(plane.plan), 4 * np.arctan(self.bulges)
        counts = self.chord_counts(gap)
        sides = np.repeat(np.arange(len(counts)), counts - 1)
        shares = np.concatenate([np.arange(1, pieces) / pieces for pieces in counts.tolist()])
        swept = np.expm1(1j * turns[sides] * shares) / np.expm1(1j * turns[sides])
        lat, lon = plane.on_earth(plane.plan[sides] + chords[sides] * swept)
        h, elevation = (column[sides] + np.diff(column)[sides] * shares for column in corners[2:])
        between = (lat, lon, h, elevation)
        return Trace(*(np.insert(old, sides + 1, new) for old, new in zip(corners, between, strict=True)))


def arc_centre(start: complex, end: complex, bulge: float) -> complex:
    """Find the centre of the arc between two places in a plane."""
    return (start + end) / 2 + 0.5j * (end - start) / math.tan(2 * math.atan(bulge))
