"""A job's points: one position a name, whether it was given, stood on, shot or sent by the instrument."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.errors import NotFound, UserError
from collector.fields import nearest
from collector.geodesy.ellipsoid import Array
from collector.geodesy.polar import signed
from collector.survey import plane
from collector.survey.flags import Flag
from collector.survey.plan import GridPoint
from collector.survey.position import HeightKind, Position
from collector.survey.readings import Indices, Role
from collector.survey.spec import PointSpec
from collector.survey.survey import Survey
from collector.survey.table import Fixes, Table, against_first, first_placed, locate, position_flags, shot_table, views
from drivers.records import Point


class Points(NamedTuple):
    table: Table
    role: list[str]  # control, design, station, instrument or shot
    sightings: NDArray[np.int64]  # how many shots each is the mean of
    merged: Indices  # those shots

    def __add__(self, other: "Points") -> "Points":  # type: ignore[override]
        sightings, merged = (np.concatenate(pair) for pair in zip(self[2:], other[2:], strict=True))
        return Points(self.table + other.table, self.role + other.role, sightings, merged)


class GroundPlane:
    """The level plane at one point, where lines are straight and lengths are those on the ground."""

    def __init__(self, survey: Survey, origin: Position) -> None:
        self._ellipsoid, self._origin = survey.control.ellipsoid, origin
        self._frame = survey.control.frame_at(origin)

    def flatten(self, position: Position) -> Array:
        xyz = self._ellipsoid.to_geocentric(position.lat, position.lon, self._origin.height)
        return self._frame.to_local(xyz)[:2]

    def position(self, point: Array) -> Position:
        """With no height of its own."""
        drop = (point @ point) / (2 * float(self._ellipsoid.mean_radius(self._origin.lat)))
        lat, lon, _ = self._ellipsoid.to_geodetic(self._frame.to_geocentric(np.append(point, -drop)))
        return Position(float(lat), float(lon), self._origin.height, HeightKind.NONE)


def find_point(survey: Survey, name: str, building: tuple[str, ...] = ()) -> Position:
    """As the job now stands. `building` names the constructions under way."""
    spec = survey.control.points.get(name)
    if spec and spec.constructed:
        if name in building or len(building) > 50:
            raise UserError(f"point {name} is constructed from itself: build it from other points")
        return construct(survey, spec, (*building, name))
    position = _standing(survey, name)
    if position is None:
        shots = survey.readings.named(name, slice(0, len(survey.readings)))
        fixes = _average(survey, shots).fixes
        position = fixes.position(0) if len(fixes.lat) else None
    if position is None and name in survey.sent_points:
        position = survey.control.from_grid(survey.sent_points[name][-1][1])
    if position is not None:
        return position
    if name in survey.readings.ids:
        raise UserError(f"{name} has been shot but has no position yet: see its flags")
    close = nearest(name, list(survey.control.points)[:5000])
    remedy = f"did you mean {close}?" if close else "add it to the job, or shoot it"
    raise NotFound(f"the job has no point {name}: {remedy}")


def _standing(survey: Survey, name: str) -> Position | None:
    """A position that later shots of the name do not move."""
    return survey.given(name, len(survey.setups)) or survey.mark_of(name, len(survey.setups))


def construct(survey: Survey, spec: PointSpec, building: tuple[str, ...] = ()) -> Position:
    names = spec.crossing or ((spec.corner.at, spec.corner.towards) if spec.corner else ())
    given = [find_point(survey, name, building) for name in names]
    ground = GroundPlane(survey, given[0])
    flat = [ground.flatten(position) for position in given]
    if spec.corner:
        found = ground.position(plane.from_corner(flat[0], flat[1], spec.corner.along, spec.corner.right))
    else:
        found = ground.position(plane.intersect(plane.Line(flat[0], flat[1]), plane.Line(flat[2], flat[3])))
    if spec.h is None and spec.elevation is None:
        return found
    return survey.control.with_height(found.lat, found.lon, spec.h, spec.elevation)


class Means(NamedTuple):
    """For each name, of its first sighting and those that agree with it."""

    fixes: Fixes
    firsts: Indices
    counts: NDArray[np.int64]
    contested: NDArray[np.bool_]  # another shot of the name lies elsewhere
    merged: Indices  # every shot in a mean


def _average(survey: Survey, shots: Indices) -> Means:
    readings = survey.readings
    shots = shots[readings.counted(shots) & np.isfinite(readings.slope_distance[shots])]
    fixes, repeats = locate(survey, shots, mean_faces=True), against_first(survey, shots)
    is_check = (readings.role[shots] == Role.CHECK) & np.isfinite(repeats.east)  # which moves nothing
    used = np.isfinite(fixes.lat) & ~repeats.differ & ~is_check
    contested = readings.name_id[shots[repeats.differ & ~is_check]]
    shots, fixes = shots[used], fixes.take(used)
    _, firsts, group, counts = np.unique(
        readings.name_id[shots], return_index=True, return_inverse=True, return_counts=True
    )
    mean = fixes.take(firsts)
    mean.lat[:] += np.bincount(group, fixes.lat - mean.lat[group]) / counts
    mean.lon[:] = signed(mean.lon + np.bincount(group, signed(fixes.lon - mean.lon[group])) / counts)
    np.maximum.at(mean.kind, group, fixes.kind)
    same_kind = fixes.kind == mean.kind[group]
    mean.height[:] = np.bincount(group, fixes.height * same_kind) / np.bincount(group, same_kind)
    order = np.argsort(shots[firsts])
    firsts = shots[firsts][order]
    return Means(mean.take(order), firsts, counts[order], np.isin(readings.name_id[firsts], contested), shots)


def shot_points(survey: Survey, only: Collection[str] | None = None) -> Points:
    """A mean keeps the sigmas of its first sighting: repeats share most of their errors."""
    readings = survey.readings
    taken = [readings.ids[name] for name in _standing_names(survey) if name in readings.ids]
    wanted = ~np.isin(readings.name_id[:], taken)
    if only is not None:
        wanted &= np.isin(readings.name_id[:], [readings.ids[name] for name in only if name in readings.ids])
    fixes, firsts, counts, contested, merged = _average(survey, np.flatnonzero(wanted))
    table = shot_table(survey, firsts)
    table.numbers = views(survey, fixes)
    table.flags = table.flags & ~int(Flag.SIGMA_OVER_LIMIT) | position_flags(survey, table.numbers)
    table.flags[contested] |= int(Flag.REPEAT_DIFFERS)
    if (counts > 1).any():
        # What is doubtful about any shot in a mean is doubtful about the mean.
        again = np.setdiff1d(merged, firsts)
        rows = np.searchsorted(firsts, first_placed(survey, again)).clip(max=len(firsts) - 1)
        own = ~int(Flag.SIGMA_OVER_LIMIT | Flag.NO_TARGET_HEIGHT | Flag.NO_INSTRUMENT_HEIGHT)
        np.bitwise_or.at(table.flags, rows, shot_table(survey, again).flags & own)
    return Points(table, ["shot"] * len(table), counts, merged)


def _standing_names(survey: Survey) -> dict[str, str]:
    """With their roles."""
    roles = {name: "design" if name in survey.design else "control" for name in survey.control.points}
    for setup in survey.setups:
        if setup.mark and setup.plan.station:
            roles.setdefault(setup.plan.station, "station")
    for name in survey.solution.positions:
        roles.setdefault(name, "shot")
    return roles


def standing_points(survey: Survey, only: Collection[str] | None = None) -> Points:
    """Given points and stations."""
    roles = {name: role for name, role in _standing_names(survey).items() if only is None or name in only}
    fixes, flags, codes = Fixes.unknown(len(roles)), np.zeros(len(roles), np.int64), []
    for row, name in enumerate(roles):
        spec, shot = survey.control.points.get(name), survey.readings.first_fix_of(name)
        codes.append(spec.code if spec else "" if shot is None else survey.readings.codes[shot])
        try:
            position = find_point(survey, name)
        except UserError:
            flags[row] = Flag.UNKNOWN_POINT
        else:
            fixes.put(row, position, with_sigmas=bool(spec or survey.stated_accuracy))
            flags[row] = position.flags
    table = _unshot_table(survey, list(roles), codes, fixes, flags)
    for row, spec in enumerate(map(survey.control.points.get, roles)):
        if spec and spec.h is not None and spec.elevation is not None and not survey.control.geoid:
            table.numbers["elevation"][row] = spec.elevation
    return Points(table, list(roles.values()), np.zeros(len(roles), np.int64), np.empty(0, np.intp))


def sent_table(survey: Survey, points: Sequence[Point]) -> Table:
    """Coordinate-only records. Their own figures stand, even where they cannot be put on the Earth."""
    control = survey.control
    east, north, elevation = np.array([point[2:5] for point in points], float).reshape(-1, 3).T
    fixes = Fixes.unknown(len(points))
    if control.grid.has_plane:
        lat, lon = control.grid.unproject(east, north)
        inside = control.grid.covers(lat, lon)
        height = elevation + (control.geoid.undulation(lat, lon) if control.geoid else 0.0)
        kind = np.isfinite(height) * inside * (HeightKind.ELLIPSOIDAL if control.geoid else HeightKind.ELEVATION)
        fixes.lat[inside], fixes.lon[inside], fixes.kind[:] = lat[inside], lon[inside], kind
        fixes.height[:] = np.where(kind != 0, height, control.usual_height)
    on_site = control.site.holds(east, north) if control.site else np.zeros(len(points), np.bool_)
    for row in np.flatnonzero(on_site).tolist():
        fixes.put(row, control.from_grid(GridPoint(east[row], north[row], points[row].elevation)))
    flags = np.where(np.isnan(fixes.lat) & np.isfinite(east + north), np.int64(Flag.OUTSIDE_CRS), 0)
    table = _unshot_table(survey, [point.name for point in points], [point.code for point in points], fixes, flags)
    unit = control.grid.metres_per_unit
    own = {"east": east / unit, "north": north / unit, "elevation": elevation}
    return replace(table, numbers=table.numbers | {k: np.where(on_site, table.numbers[k], v) for k, v in own.items()})


def _unshot_table(survey: Survey, names: list[str], codes: list[str], fixes: Fixes, flags: NDArray[np.int64]) -> Table:
    numbers = views(survey, fixes)
    flags = flags | position_flags(survey, numbers)
    return Table(np.zeros(len(names), np.int64), names, codes, [""] * len(names), numbers, flags)


def all_points(survey: Survey, sent: Sequence[Point], only: Collection[str] | None = None) -> Points:
    """A point that the instrument sent twice with different coordinates is listed twice, and flagged."""
    standing, shot = standing_points(survey, only), shot_points(survey, only)
    taken = {*standing.table.name, *shot.table.name}
    distinct = [point for point in dict.fromkeys(sent) if point.name not in taken]
    table = sent_table(survey, distinct)
    seen: dict[str, int] = {}
    for row, point in enumerate(distinct):
        if seen.setdefault(point.name, row) != row:
            table.flags[row] |= int(Flag.REPEAT_DIFFERS)
    none = np.zeros(len(table), np.int64)
    return standing + Points(table, ["instrument"] * len(table), none, np.empty(0, np.intp)) + shot
