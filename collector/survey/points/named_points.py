"""A job's points: one position a name, whether it was given, stood on, shot or sent by the instrument."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from collector.errors import NotFound, UserError
from collector.fields import nearest
from collector.geodesy.polar import signed
from collector.messages import message
from collector.survey.cogo.constructions import built_on as built_on
from collector.survey.cogo.constructions import construct
from collector.survey.flags import DOUBTS, NO_FLAGS, Flag, named_flags
from collector.survey.observations.readings import Indices, Role
from collector.survey.points.control import Control
from collector.survey.points.fix import SAME_MARK, Fix, HeightKind
from collector.survey.points.ground_plane import GroundPlane as GroundPlane
from collector.survey.points.point_table import (
    Fixes,
    Table,
    against_first,
    first_placed,
    locate,
    position_flags,
    shot_table,
    views,
)
from collector.survey.points.sighted_points import sighted_point, sighted_points, sighted_table
from collector.survey.setups.chain import Survey
from collector.survey.setups.declaration import GnssPoint, GridPoint
from collector.survey.setups.resolver import ResolvedPoint, resolve
from collector.survey.spec import PointSpec
from drivers.records import Point


class Points(NamedTuple):
    """A table of points, with each one's role and the shots that it is the mean of."""

    table: Table
    role: list[str]  # control, design, station, instrument or shot
    sightings: NDArray[np.int64]  # how many shots each is the mean of
    merged: Indices  # those shots
    merged_of_crews: Mapping[str, Indices] = {}  # and those of each other crew, by its own indices

    def __add__(self, other: "Points") -> "Points":  # type: ignore[override]
        sightings, merged = (np.concatenate(pair) for pair in zip(self[2:4], other[2:4], strict=True))
        return Points(self.table + other.table, self.role + other.role, sightings, merged)


class _Constructed(NamedTuple):
    position: Fix
    bases: dict[str, tuple[float, float, float, Flag]]  # the unconstructed points under it, as they were


# A job's given points never change within one Control, and an entry is used only while its bases stand as they did.
_constructed: WeakKeyDictionary[Control, dict[str, _Constructed]] = WeakKeyDictionary()


def find_point(survey: Survey, name: str) -> Fix:
    """Find a point as the job now stands. Its flags are its doubts, and those of all that it is built on."""
    return PointFinder(survey).find(name)


class PointFinder:
    """Finds many points of a job, each once. It must not be kept while the job changes."""

    def __init__(self, survey: Survey, proposed: Sequence[PointSpec] = ()) -> None:
        """It also finds `proposed` points, which are constructed and not in the job."""
        self._survey, self._proposed = survey, {point.name: point for point in proposed}
        self._found: dict[str, ResolvedPoint] = {}
        kept = _constructed.setdefault(survey.control, {})
        self._constructed = dict(kept) if proposed else kept

    def find(self, name: str) -> Fix:
        """Find a point's position, with its doubts as its flags."""
        position, _, doubts = self.resolve(name)
        return position if doubts == position.flags else replace(position, flags=doubts)

    def resolve(self, name: str) -> ResolvedPoint:
        """Find a point with its origin and its doubts, or refuse a name that has no position."""
        others = self._survey.others
        path = {name: None}  # each is waiting for the next; a chain of corners may be too long for recursion
        while path:
            current = next(reversed(path))
            spec = self._proposed.get(current) or self._survey.control.points.get(current)
            if current in self._found:
                del path[current]
            elif spec is None or not spec.constructed or (others and others.owns(current)):
                self._found[current] = _unconstructed_point(self._survey, current)
            elif (kept := self._constructed.get(current)) and self._still_stands(kept):
                self._found[current] = ResolvedPoint(kept.position, "constructed", kept.position.flags)
            elif (missing := next((part for part in built_on(spec) if part not in self._found), None)) is None:
                built = self._construct(spec)
                self._found[current] = ResolvedPoint(built, "constructed", built.flags)
            elif missing in path:
                raise UserError(
                    message(
                        "points.built_on_itself",
                        "point {name} is constructed from itself: build it from other points",
                        name=missing,
                    )
                )
            else:
                path[missing] = None
        return self._found[name]

    def _as_base(self, name: str) -> tuple[float, float, float, Flag]:
        position = self.find(name)
        return position.lat, position.lon, position.height, position.flags

    def _still_stands(self, kept: _Constructed) -> bool:
        return all(self._as_base(name) == was for name, was in kept.bases.items())

    def _construct(self, spec: PointSpec) -> Fix:
        position = construct(self._survey, spec, {name: self.find(name) for name in built_on(spec)})
        bases = {}
        for name in built_on(spec):
            bases.update(self._constructed[name].bases if name in self._constructed else {name: self._as_base(name)})
        self._constructed[spec.name] = _Constructed(position, bases)
        return position


class _WholeJob:
    """The viewpoint from which every setup counts, and a point that is only shot is the mean of its sightings."""

    trusts_instrument = False

    def __init__(self, survey: Survey) -> None:
        self._survey, self.setups_before = survey, len(survey.setups)

    def from_shots(self, name: str) -> Fix | None:
        survey = self._survey
        means = _average(survey, survey.readings.named(name, slice(0, len(survey.readings))))
        if len(means.firsts) and (position := means.fixes.position(0)):
            return replace(position, flags=Flag(int(_mean_table(survey, means).flags[0])) & DOUBTS)
        sighted = sighted_point(survey, name)
        return sighted.position if sighted else None

    def from_instrument(self, name: str) -> Fix | None:
        sent = [point for _, point in self._survey.sent_points.get(name, ())]
        flags = Flag.REPEAT_DIFFERS if len({*sent}) > 1 else NO_FLAGS
        return replace(self._survey.control.from_grid(sent[-1]), flags=flags) if sent else None


def _unconstructed_point(survey: Survey, name: str) -> ResolvedPoint:
    if found := resolve(survey, name, _WholeJob(survey)):
        return found
    if name in survey.readings.ids:
        raise UserError(
            message("points.no_position_yet", "{name} has been shot but has no position yet: see its flags", name=name)
        )
    close = nearest(name, survey.control.points)
    if close:
        raise NotFound(
            message("points.misspelt", "the job has no point {name}: did you mean {close}?", name=name, close=close)
        )
    raise NotFound(message("points.no_such", "the job has no point {name}: add it to the job, or shoot it", name=name))


class Means(NamedTuple):
    """Each name's mean position, from its first sighting and those that agree with it."""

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
    """List the points that are only shot, each as the mean of its sightings."""
    readings = survey.readings
    wanted = ~np.isin(readings.name_id[:], readings.ids.among(_standing_names(survey)))
    if only is not None:
        wanted &= np.isin(readings.name_id[:], readings.ids.among(only))
    means = _average(survey, np.flatnonzero(wanted))
    points = Points(_mean_table(survey, means), ["shot"] * len(means.firsts), means.counts, means.merged)
    if sighted := sighted_points(survey, np.flatnonzero(wanted)):
        counts, shots = np.array([len(one.shots) for one in sighted]), np.concatenate([one.shots for one in sighted])
        return points + Points(sighted_table(survey, sighted), ["shot"] * len(sighted), counts, shots)
    return points


def _mean_table(survey: Survey, means: Means) -> Table:
    """Tabulate means. Each keeps the sigmas of its first sighting, since repeats share most of their errors."""
    fixes, firsts, counts, contested, merged = means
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
    return table


def _standing_names(survey: Survey) -> dict[str, str]:
    """Map each given, occupied or adjusted point's name to its role."""
    roles = {name: "design" if name in survey.design else "control" for name in survey.control.points}
    for setup in survey.setups:
        if setup.mark and setup.declaration.station:
            roles.setdefault(setup.declaration.station, "station")
    for name in survey.solution.positions:
        roles.setdefault(name, "shot")
    return roles


def _shot_elsewhere(survey: Survey, names: Sequence[str]) -> set[str]:
    """Find those of a solution's points whose name a later shot has taken for some other place."""
    readings = survey.readings
    ids = readings.ids.among(names)
    shots = np.flatnonzero(np.isin(readings.name_id[:], ids)) if ids else np.empty(0, np.intp)
    shots = shots[readings.counted(shots) & (readings.role[shots] != Role.CHECK)]
    repeats = against_first(survey, shots)
    is_elsewhere = repeats.differ & (np.hypot(repeats.east, repeats.north) >= SAME_MARK)
    return {readings.names[shot] for shot in shots[is_elsewhere].tolist()}


def standing_points(survey: Survey, only: Collection[str] | None = None) -> Points:
    """List the given points and the stations."""
    roles = {name: role for name, role in _standing_names(survey).items() if only is None or name in only}
    fixes, flags = Fixes.unknown(len(roles)), np.zeros(len(roles), np.int64)
    names, specs = list(roles), list(map(survey.control.points.get, roles))
    codes = [spec.code if spec else _first_code(survey, name) for name, spec in zip(names, specs, strict=True)]
    finder = PointFinder(survey)
    for row in _put_plain_points(survey, specs, fixes):
        name, spec = names[row], specs[row]
        try:
            position = finder.find(name)
        except UserError:
            flags[row] = Flag.UNKNOWN_POINT
        else:
            fixes.put(row, position, with_sigmas=bool(spec or survey.stated_accuracy))
            flags[row] = position.flags | named_flags(spec.flags) if spec and spec.flags else position.flags
    if contested := _shot_elsewhere(survey, [name for name, role in roles.items() if role == "shot"]):
        flags[[name in contested for name in roles]] |= int(Flag.REPEAT_DIFFERS)
    table = unshot_table(survey, names, codes, fixes, flags)
    for row, spec in enumerate(specs):
        if spec and spec.h is not None and spec.elevation is not None and not survey.control.geoid:
            table.numbers["elevation"][row] = spec.elevation
    return Points(table, list(roles.values()), np.zeros(len(roles), np.int64), np.empty(0, np.intp))


def _first_code(survey: Survey, name: str) -> str:
    shot = survey.readings.first_fix_of(name)
    return "" if shot is None else survey.readings.codes[shot]


def _put_plain_points(survey: Survey, specs: Sequence[PointSpec | None], fixes: Fixes) -> list[int]:
    """Fill the rows of the points that are bare coordinates, as a long list's are. Return the other rows."""
    control, solved = survey.control, survey.solution.positions
    given = np.array(
        [control.row_of[p.name] if p and not (p.has_sigmas or p.flags or p.name in solved) else -1 for p in specs],
        np.intp,
    )
    is_plain = given >= 0
    is_plain[is_plain] = np.isfinite(control.columns.lat[given[is_plain]])
    lat, lon, height, kind = (column[given[is_plain]] for column in control.columns)
    fixes.lat[is_plain], fixes.lon[is_plain], fixes.height[is_plain], fixes.kind[is_plain] = lat, lon, height, kind
    others: list[int] = np.flatnonzero(~is_plain).tolist()
    return others


def sent_table(survey: Survey, points: Sequence[Point]) -> Table:
    """Tabulate coordinate-only records. Their own figures stand, even where they cannot be put on the Earth."""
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
    by_gnss = np.isnan(east) & np.array([point.lat is not None for point in points], np.bool_)
    for row in np.flatnonzero(by_gnss).tolist():
        with suppress(UserError):  # a site has no latitudes
            fixes.put(row, control.from_grid(GnssPoint(*points[row][5:])))  # type: ignore[arg-type]
    flags = np.where(np.isnan(fixes.lat) & (np.isfinite(east + north) | by_gnss), np.int64(Flag.OUTSIDE_CRS), 0)
    table = unshot_table(survey, [point.name for point in points], [point.code for point in points], fixes, flags)
    unit = control.grid.metres_per_unit
    own = {"east": east / unit, "north": north / unit, "elevation": elevation}
    is_placed = on_site | by_gnss
    return replace(table, numbers=table.numbers | {k: np.where(is_placed, table.numbers[k], v) for k, v in own.items()})


def unshot_table(survey: Survey, names: list[str], codes: list[str], fixes: Fixes, flags: NDArray[np.int64]) -> Table:
    """Tabulate points that are no shots."""
    numbers = views(survey, fixes)
    flags = flags | position_flags(survey, numbers)
    return Table(np.zeros(len(names), np.int64), names, codes, [""] * len(names), numbers, flags)


def all_points(survey: Survey, sent: Sequence[Point], only: Collection[str] | None = None) -> Points:
    """List the job's points. One that the instrument sent twice with different coordinates is listed twice, flagged."""
    standing, shot = standing_points(survey, only), shot_points(survey, only)
    taken = {*standing.table.name, *shot.table.name} if sent else set()
    distinct = [point for point in dict.fromkeys(sent) if point.name not in taken]
    table = sent_table(survey, distinct)
    seen: dict[str, int] = {}
    for row, point in enumerate(distinct):
        if seen.setdefault(point.name, row) != row:
            table.flags[row] |= int(Flag.REPEAT_DIFFERS)
    none = np.zeros(len(table), np.int64)
    others = Points(table, ["instrument"] * len(table), none, np.empty(0, np.intp)) + shot
    return standing + others if len(others.table) else standing
