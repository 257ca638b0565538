"""Area, perimeter and sides: in the local geodetic system as INCRA defines them, or on a site's own plane."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from collector.errors import UserError
from collector.geodesy import puissant
from collector.geodesy.ellipsoid import Array
from collector.geodesy.frame import LocalFrame
from collector.geodesy.grids import Grid
from collector.geodesy.polar import positive
from collector.notation import listed
from collector.survey.parcels.cutting import signed_area
from collector.survey.parcels.vertex import SIDE_KEYS, Vertex, geodetic
from collector.survey.points.control import MAX_HEIGHT
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.points.flag_notes import flag_notes

SAME_PLACE = 0.0005  # coordinates are given to the millimetre
MAX_REACH = 200_000.0  # from the origin; a vertex beyond it is a mistyped one
SPIKE = 20.0  # a height this far from both neighbours', and steeper than 45°, is pointed out
LIKE_A_MAP_GRID = 1e6  # a site's north that is this large is probably a projection's

Plane = Callable[[Array, Array, Array], Array]  # from latitude, longitude and height to east and north


class Side(NamedTuple):
    start: Vertex
    end: Vertex
    length: float
    azimuth: float


@dataclass(frozen=True, eq=False)
class Parcel:
    """Every vertex has a height to compute with. Its kind says whether the height is the vertex's own."""

    grid: Grid
    vertices: tuple[Vertex, ...]
    closed: bool = True
    holes: tuple["Parcel", ...] = ()
    warnings: tuple[str, ...] = ()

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
        """The mean of the geocentric coordinates."""
        lat, lon, height = map(float, self.grid.ellipsoid.to_geodetic(self.geocentric.mean(axis=0)))
        return Fix(lat, lon, height, min(vertex.position.kind for vertex in self.vertices))

    def flatten(self, lat: Array, lon: Array, height: Array) -> Array:
        """East and north along the last axis, in the plane that the area is reckoned in."""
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
        """On the Earth, SIGEF's: the chord less its height difference, and Puissant's azimuth."""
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
        """On the straight line in space between two vertices, so on the side in any local plane too."""
        ends = [side, (side + 1) % len(self.vertices)]
        weights = np.array([1 - fraction, fraction])
        lat, lon, height = map(float, self.grid.ellipsoid.to_geodetic(weights @ self.geocentric[ends]))
        if not self.grid.on_earth:
            lat, lon = map(float, self.grid.unproject(*(weights @ self.flat[ends])))
        first, second = (self.vertices[end].position.kind for end in ends)
        return Fix(lat, lon, height, first if first == second else HeightKind.NONE)

    def clockwise_from_north(self) -> "Parcel":
        """The order of SIGEF's lists. What was said of each side stays with that side."""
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


def side_lines(ring: Array) -> NDArray[Any]:
    return np.asarray(shapely.linestrings(np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)))


def measure(
    grid: Grid,
    vertices: Sequence[Vertex],
    holes: Sequence[Sequence[Vertex]] = (),
    *,
    height: float | None = None,
    closed: bool = True,
) -> Parcel:
    """A parcel that has passed every check of its shape. `height` stands in for those that vertices lack."""
    _check_count(vertices, closed)
    vertices, warnings = _with_heights(grid, vertices, height)
    parcel = Parcel(grid, tuple(vertices), closed)
    if closed and np.hypot(*(parcel.flat[-1] - parcel.flat[0])) < SAME_PLACE:
        if vertices[-1].name != vertices[0].name:
            warnings.append(f"{vertices[-1].name} is where {vertices[0].name} is, so it only closes the ring.")
        _check_count(vertices[:-1], closed)
        parcel = Parcel(grid, tuple(vertices[:-1]))
    _check_vertices(parcel)
    if closed:
        _check_crossings(parcel)
    inner = tuple(measure(grid, hole, height=height) for hole in holes)
    _check_holes(parcel, inner)
    warnings += _doubts(parcel) + [warning for hole in inner for warning in hole.warnings]
    if inner:
        warnings.append("Each inner ring's area is taken off, about its own origin; SIGEF's rule is not confirmed.")
    return replace(parcel, holes=inner, warnings=tuple(warnings))


def _check_count(vertices: Sequence[Vertex], closed: bool) -> None:
    if len(vertices) < 2 + closed:
        shape = "a parcel needs three" if closed else "a boundary needs two"
        raise UserError(f"{shape} different vertices or more, and this has {len(vertices)}")


def _with_heights(grid: Grid, vertices: Sequence[Vertex], height: float | None) -> tuple[list[Vertex], list[str]]:
    if not grid.on_earth:
        return list(vertices), []
    if height is not None and not abs(height) < MAX_HEIGHT:
        raise UserError(f"a mean height of {height:g} is far from the ground: give metres")
    by_kind = {kind: [v.name for v in vertices if v.position.kind == kind] for kind in HeightKind}
    own = [vertex.position.height for vertex in vertices if vertex.position.kind != HeightKind.NONE]
    if height is None and not own:
        raise UserError(
            "no vertex has a height, and the area depends on it (31 m² in 100 ha for each 100 m): "
            "give the vertices `h`, or give the parcel's mean height with --mean-height"
        )
    stand_in, warnings = float(np.mean(own)) if height is None else height, []
    if lacking := by_kind[HeightKind.NONE]:
        source = "the mean of the others" if height is None else "as given"
        warnings.append(f"No height for {listed(lacking)}: computed with {stand_in:.2f} m, {source}.")
    if levelled := by_kind[HeightKind.ELEVATION]:
        warnings.append(
            f"Elevations stand in for the ellipsoidal heights of {listed(levelled)}, "
            "which costs 3 m² in 100 ha for each 10 m of geoid: set `geoid`."
        )
    filled = [v if v.position.kind else replace(v, position=replace(v.position, height=stand_in)) for v in vertices]
    return filled, warnings


def _check_vertices(parcel: Parcel) -> None:
    if twice := [name for name, count in Counter(parcel.names).items() if count > 1]:
        raise UserError(f"the ring has {listed(twice)} more than once: name each vertex once")
    reach = np.linalg.norm(parcel.geocentric - np.median(parcel.geocentric, axis=0), axis=1)
    if reach.max() > MAX_REACH:
        name = parcel.names[int(reach.argmax())]
        raise UserError(f"{name} is {reach.max() / 1000:,.0f} km from the other vertices: check its digits and signs")
    for start, end, length, _ in parcel.sides:
        if length < SAME_PLACE:
            raise UserError(f"{start.name} and {end.name} are at the same place: leave one out")


def _check_crossings(parcel: Parcel) -> None:
    flat, count = parcel.flat, len(parcel.vertices)
    labels = [f"{side.start.name}–{side.end.name}" for side in parcel.sides]
    lines = side_lines(flat)
    tree, remedy = shapely.STRtree(lines), "List the vertices in their order along the boundary"
    crossing = sorted(tree.query(lines, "crosses").T.tolist())
    if pairs := [f"side {labels[one]} crosses side {labels[other]}" for one, other in crossing if one < other]:
        only_closing = all(count - 1 in pair for pair in crossing)
        hint = " If they are only a stretch of boundary, use `parcel --open`." * only_closing
        raise UserError(f"the ring crosses itself: {listed(pairs, 4)}. {remedy}, and check their coordinates.{hint}")
    for vertex, side in sorted(tree.query(shapely.points(flat), "dwithin", SAME_PLACE).T.tolist()):
        if vertex not in (side, (side + 1) % count):
            raise UserError(
                f"the ring touches itself: sides {labels[vertex - 1]} and {labels[vertex]} meet on side "
                f"{labels[side]}. {remedy}, and check their coordinates."
            )


def _check_holes(parcel: Parcel, holes: Sequence[Parcel]) -> None:
    land = shapely.Polygon(parcel.flat) if holes else shapely.Polygon()
    for hole in holes:
        outline = shapely.Polygon(parcel.flatten(*hole.geodetic))
        if not land.buffer(SAME_PLACE).covers(outline):
            raise UserError(f"the inner ring that begins at {hole.names[0]} leaves the parcel, or overlaps another")
        land = shapely.difference(land, outline)  # type: ignore[assignment]


def _doubts(parcel: Parcel) -> list[str]:
    doubts = flag_notes((vertex.name, vertex.flags) for vertex in parcel.vertices)
    if not parcel.grid.on_earth and np.abs(parcel.flat).max() > LIKE_A_MAP_GRID:
        doubts.append("These look like a map grid's coordinates, but no `crs` is named: the area is the grid's.")
    sides = parcel.sides if parcel.grid.on_earth else []
    for arriving, leaving in zip(sides, sides[1:] + sides[: int(parcel.closed)], strict=False):
        before, here, after = arriving.start.position, leaving.start.position, leaving.end.position
        rise, fall = here.height - before.height, here.height - after.height
        is_steep = abs(rise) > max(SPIKE, arriving.length) and abs(fall) > max(SPIKE, leaving.length)
        if is_steep and rise * fall > 0 and before.kind == here.kind == after.kind:
            where = f"{min(abs(rise), abs(fall)):.0f} m {'above' if rise > 0 else 'below'}"
            doubts.append(f"{leaving.start.name} is {where} both its neighbours: check its height.")
    return doubts
