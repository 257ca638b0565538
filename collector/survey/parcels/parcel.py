"""Area, perimeter and sides: in the local geodetic system as INCRA defines them, or on a site's own plane."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from collector.errors import UserError
from collector.fields import MAX_HEIGHT
from collector.geodesy import puissant
from collector.geodesy.ellipsoid import Array
from collector.geodesy.frame import LocalFrame
from collector.geodesy.grids import Grid
from collector.geodesy.polar import positive
from collector.messages import Key, Length, Listed, Message, message, remedy
from collector.survey.parcels.cutting import signed_area
from collector.survey.parcels.vertex import SIDE_KEYS, Vertex, geodetic
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.points.flag_notes import flag_notes

SAME_PLACE = 0.0005  # coordinates are given to the millimetre
MAX_REACH = 200_000.0  # from the origin; a vertex beyond it is a mistyped one
SPIKE = 20.0  # a height this far from both neighbours', and steeper than 45°, is pointed out
LIKE_A_MAP_GRID = 1e6  # a site's north that is this large is probably a projection's

Plane = Callable[[Array, Array, Array], Array]  # from latitude, longitude and height to east and north


class Side(NamedTuple):
    """A straight side between two vertices, with its horizontal length and its azimuth in radians."""

    start: Vertex
    end: Vertex
    length: float
    azimuth: float


@dataclass(frozen=True, eq=False)
class Parcel:
    """A ring of vertices, or an open stretch of boundary, with any inner rings.

    Every vertex has a height to compute with, whose kind says whether it is the vertex's own.
    """

    grid: Grid
    vertices: tuple[Vertex, ...]
    closed: bool = True
    holes: tuple["Parcel", ...] = ()
    warnings: tuple[Message, ...] = ()

    @cached_property
    def names(self) -> list[str]:
        return [vertex.name for vertex in self.vertices]

    @cached_property
    def geodetic(self) -> Array:
        return geodetic(self.vertices)

    @cached_property
    def geocentric(self) -> Array:
        return self.grid.ellipsoid.to_geocentric(*self.geodetic)

    @cached_property
    def origin(self) -> Fix:
        """Return the origin of the local system, which is the mean of the geocentric coordinates."""
        lat, lon, height = map(float, self.grid.ellipsoid.to_geodetic(self.geocentric.mean(axis=0)))
        return Fix(lat, lon, height, min(vertex.position.kind for vertex in self.vertices))

    def flatten(self, lat: Array, lon: Array, height: Array) -> Array:
        """Return east and north, along the last axis, in the plane that the area is reckoned in."""
        if not self.grid.on_earth:
            return np.stack(self.grid.project(lat, lon), axis=-1)
        frame = LocalFrame.at(self.grid.ellipsoid, self.origin.lat, self.origin.lon, self.origin.height)
        return frame.to_local(self.grid.ellipsoid.to_geocentric(lat, lon, height))[..., :2]

    @cached_property
    def flat(self) -> Array:
        return self.flatten(*self.geodetic)

    @property
    def area(self) -> float:
        return abs(signed_area(self.flat)) - sum(hole.area for hole in self.holes)

    @property
    def perimeter(self) -> float:
        return sum(side.length for side in self.sides)

    @cached_property
    def sides(self) -> list[Side]:
        """Return the sides. On the Earth they are SIGEF's: the chord less its rise, and Puissant's azimuth."""
        if self.grid.on_earth:
            lat, lon, height = self.geodetic
            lengths = np.sqrt(np.maximum((_steps(self.geocentric) ** 2).sum(axis=1) - _steps(height) ** 2, 0.0))
            azimuths = puissant.inverse(self.grid.ellipsoid, lat, lon, np.roll(lat, -1), np.roll(lon, -1)).azimuth
        else:
            east, north = _steps(self.flat).T
            lengths, azimuths = np.hypot(east, north), positive(np.arctan2(east, north))
        ends = self.vertices[1:] + self.vertices[: int(self.closed)]
        return list(map(Side, self.vertices, ends, lengths.tolist(), azimuths.tolist()))

    def along(self, side: int, fraction: float) -> Fix:
        """Return a place on a side. It is on the straight line in space, and so on the side in any local plane."""
        ends = [side, (side + 1) % len(self.vertices)]
        weights = np.array([1 - fraction, fraction])
        lat, lon, height = map(float, self.grid.ellipsoid.to_geodetic(weights @ self.geocentric[ends]))
        if not self.grid.on_earth:
            lat, lon = map(float, self.grid.unproject(*(weights @ self.flat[ends])))
        first, second = (self.vertices[end].position.kind for end in ends)
        return Fix(lat, lon, height, first if first == second else HeightKind.NONE)

    def clockwise_from_north(self) -> "Parcel":
        """Return the parcel in the order of SIGEF's lists. Each side keeps its particulars."""
        vertices = list(self.vertices)
        if self.closed and signed_area(self.flat) > 0:
            arriving = [vertex.particulars.model_dump(include=SIDE_KEYS) for vertex in vertices[-1:] + vertices[:-1]]
            pairs = zip(vertices, arriving, strict=True)
            vertices = [replace(v, particulars=v.particulars.model_copy(update=side)) for v, side in pairs][::-1]
        first = int(np.argmax([vertex.position.lat for vertex in vertices])) if self.closed else 0
        holes = tuple(hole.clockwise_from_north() for hole in self.holes)
        return replace(self, vertices=tuple(vertices[first:] + vertices[:first]), holes=holes)


def _steps(values: Array) -> Array:
    return np.asarray(np.roll(values, -1, axis=0) - values)


def stretches(sides: Sequence[Side], key: Callable[[Side], object]) -> list[list[Side]]:
    """Group a ring's sides into runs that are alike. One that passes the first vertex is whole, and comes first."""
    runs = [list(run) for _, run in groupby(sides, key)]
    if len(runs) > 1 and key(sides[0]) == key(sides[-1]):
        return [runs[-1] + runs[0], *runs[1:-1]]
    return runs


def side_lines(ring: Array) -> NDArray[Any]:
    """Return a ring's sides as shapely lines."""
    return np.asarray(shapely.linestrings(np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)))


def measure(
    grid: Grid,
    vertices: Sequence[Vertex],
    holes: Sequence[Sequence[Vertex]] = (),
    *,
    height: float | None = None,
    closed: bool = True,
) -> Parcel:
    """Make a parcel of the vertices, and check its shape. `height` stands in for the heights that they lack."""
    _check_count(vertices, closed)
    vertices, warnings = _with_heights(grid, vertices, height)
    parcel = Parcel(grid, tuple(vertices), closed)
    if closed and np.hypot(*(parcel.flat[-1] - parcel.flat[0])) < SAME_PLACE:
        if vertices[-1].name != vertices[0].name:
            warnings.append(
                message(
                    "parcels.closing_vertex",
                    "{last} is where {first} is, so it only closes the ring.",
                    last=vertices[-1].name,
                    first=vertices[0].name,
                )
            )
        _check_count(vertices[:-1], closed)
        parcel = Parcel(grid, tuple(vertices[:-1]))
    _check_vertices(parcel)
    if closed:
        _check_crossings(parcel)
    inner = tuple(measure(grid, hole, height=height) for hole in holes)
    _check_holes(parcel, inner)
    warnings += _doubts(parcel) + [warning for hole in inner for warning in hole.warnings]
    if inner:
        warnings.append(
            message(
                "parcels.inner_rings",
                "Each inner ring's area is taken off, about its own origin; SIGEF's rule is not confirmed.",
            )
        )
    return replace(parcel, holes=inner, warnings=tuple(warnings))


def _check_count(vertices: Sequence[Vertex], closed: bool) -> None:
    if closed and len(vertices) < 3:
        raise UserError(
            message(
                "parcels.too_few",
                "a parcel needs three different vertices or more, and this has {found}",
                found=len(vertices),
            )
        )
    if len(vertices) < 2:
        raise UserError(
            message(
                "parcels.too_few_open",
                "a boundary needs two different vertices or more, and this has {found}",
                found=len(vertices),
            )
        )


def _with_heights(grid: Grid, vertices: Sequence[Vertex], height: float | None) -> tuple[list[Vertex], list[Message]]:
    if not grid.on_earth:
        return list(vertices), []
    if height is not None and not abs(height) < MAX_HEIGHT:
        raise UserError(
            message(
                "parcels.unlikely_height",
                "a mean height of {height:g} is far from the ground: give metres",
                height=height,
            )
        )
    by_kind = {kind: [v.name for v in vertices if v.position.kind == kind] for kind in HeightKind}
    own = [vertex.position.height for vertex in vertices if vertex.position.kind != HeightKind.NONE]
    if height is None and not own:
        raise UserError(
            message(
                "parcels.no_heights",
                "no vertex has a height, and the area depends on it (0.0031% for each {step:.0f}):",
                step=Length(100.0),
                remedy=remedy(
                    "parcels.give_height",
                    "give the vertices their heights, or give the parcel's mean height",
                    terminal="give the vertices `h`, or give the parcel's mean height with --mean-height",
                ),
            )
        )
    stand_in, warnings = float(np.mean(own)) if height is None else height, []
    if lacking := by_kind[HeightKind.NONE]:
        names, used = Listed(lacking), Length(stand_in)
        warnings.append(
            message(
                "parcels.mean_height_used",
                "No height for {names}: computed with {height:.2f}, the mean of the others.",
                names=names,
                height=used,
            )
            if height is None
            else message(
                "parcels.given_height_used",
                "No height for {names}: computed with {height:.2f}, as given.",
                names=names,
                height=used,
            )
        )
    if levelled := by_kind[HeightKind.ELEVATION]:
        warnings.append(
            message(
                "parcels.elevations_used",
                "Elevations stand in for the ellipsoidal heights of {names}, "
                "which costs 0.0003% of the area for each {step:.0f} of geoid: set {geoid}.",
                names=Listed(levelled),
                step=Length(10.0),
                geoid=Key("geoid"),
            )
        )
    filled = [v if v.position.kind else replace(v, position=replace(v.position, height=stand_in)) for v in vertices]
    return filled, warnings


def _check_vertices(parcel: Parcel) -> None:
    if twice := [name for name, count in Counter(parcel.names).items() if count > 1]:
        raise UserError(
            message(
                "parcels.repeated_vertex",
                "the ring has {names} more than once: name each vertex once",
                names=Listed(twice),
            )
        )
    reach = np.linalg.norm(parcel.geocentric - np.median(parcel.geocentric, axis=0), axis=1)
    if reach.max() > MAX_REACH:
        name = parcel.names[int(reach.argmax())]
        raise UserError(
            message(
                "parcels.far_vertex",
                "{name} is {distance:,.0f} from the other vertices: check its digits and signs",
                name=name,
                distance=Length(float(reach.max())),
            )
        )
    for start, end, length, _ in parcel.sides:
        if length < SAME_PLACE:
            raise UserError(
                message(
                    "parcels.same_place",
                    "{first} and {second} are at the same place: leave one out",
                    first=start.name,
                    second=end.name,
                )
            )


def _check_crossings(parcel: Parcel) -> None:
    flat, count = parcel.flat, len(parcel.vertices)
    labels = [f"{side.start.name}–{side.end.name}" for side in parcel.sides]
    lines = side_lines(flat)
    tree = shapely.STRtree(lines)
    crossing = sorted(tree.query(lines, "crosses").T.tolist())
    if pairs := [
        message("parcels.side_crosses", "side {one} crosses side {other}", one=labels[one], other=labels[other])
        for one, other in crossing
        if one < other
    ]:
        only_closing = all(count - 1 in pair for pair in crossing)
        hint = remedy(
            "parcels.measure_open",
            "If they are only a stretch of boundary, measure them as an open line.",
            terminal="If they are only a stretch of boundary, use `parcel --open`.",
        )
        raise UserError(
            message(
                "parcels.crosses_itself",
                "the ring crosses itself: {crossings}. "
                "List the vertices in their order along the boundary, and check their coordinates.",
                crossings=Listed(pairs, 4),
                remedy=hint if only_closing else None,
            )
        )
    for vertex, side in sorted(tree.query(shapely.points(flat), "dwithin", SAME_PLACE).T.tolist()):
        if vertex not in (side, (side + 1) % count):
            raise UserError(
                message(
                    "parcels.touches_itself",
                    "the ring touches itself: sides {one} and {other} meet on side {side}. "
                    "List the vertices in their order along the boundary, and check their coordinates.",
                    one=labels[vertex - 1],
                    other=labels[vertex],
                    side=labels[side],
                )
            )


def _check_holes(parcel: Parcel, holes: Sequence[Parcel]) -> None:
    land = shapely.Polygon(parcel.flat) if holes else shapely.Polygon()
    for hole in holes:
        outline = shapely.Polygon(parcel.flatten(*hole.geodetic))
        if not land.buffer(SAME_PLACE).covers(outline):
            raise UserError(
                message(
                    "parcels.inner_ring_outside",
                    "the inner ring that begins at {name} leaves the parcel, or overlaps another",
                    name=hole.names[0],
                )
            )
        land = shapely.difference(land, outline)  # type: ignore[assignment]


def _doubts(parcel: Parcel) -> list[Message]:
    doubts = flag_notes((vertex.name, vertex.flags) for vertex in parcel.vertices)
    if not parcel.grid.on_earth and np.abs(parcel.flat).max() > LIKE_A_MAP_GRID:
        doubts.append(
            message(
                "parcels.like_a_map_grid",
                "These look like a map grid's coordinates, but no {crs} is named: the area is the grid's.",
                crs=Key("crs"),
            )
        )
    sides = parcel.sides if parcel.grid.on_earth else []
    for arriving, leaving in zip(sides, sides[1:] + sides[: int(parcel.closed)], strict=False):
        before, here, after = arriving.start.position, leaving.start.position, leaving.end.position
        rise, fall = here.height - before.height, here.height - after.height
        is_steep = abs(rise) > max(SPIKE, arriving.length) and abs(fall) > max(SPIKE, leaving.length)
        if is_steep and rise * fall > 0 and before.kind == here.kind == after.kind:
            name, step = leaving.start.name, Length(min(abs(rise), abs(fall)))
            doubts.append(
                message(
                    "parcels.spike_above",
                    "{name} is {step:.0f} above both its neighbours: check its height.",
                    name=name,
                    step=step,
                )
                if rise > 0
                else message(
                    "parcels.spike_below",
                    "{name} is {step:.0f} below both its neighbours: check its height.",
                    name=name,
                    step=step,
                )
            )
    return doubts
