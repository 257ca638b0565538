"""Points that nobody could reach: each is sighted by angles alone, from two or more stations."""

import math
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.geodesy.polar import signed
from collector.survey.cogo.constructions import THIN_ANGLE
from collector.survey.flags import DOUBTS, NO_FLAGS, Flag
from collector.survey.observations.readings import Indices, Role
from collector.survey.observations.reduction import Sightings, meaned, other_faces
from collector.survey.observations.uncertainty import Errors
from collector.survey.points.fix import SAME_MARK, Fix, HeightKind, is_same_mark
from collector.survey.points.ground_plane import GroundPlane
from collector.survey.points.point_table import Fixes, Table, position_flags, shot_table, views
from collector.survey.setups.chain import Survey
from collector.survey.setups.oriented_instrument import OrientedInstrument

PARALLEL = math.radians(0.1)  # sights that cross at less than this give no point
FURTHEST = 50_000.0  # metres
MOST_SIGHTS = 20  # that a point is worked out from; a mark that is watched all day has thousands
_ASSUMED = Flag.ASSUMED_STATION | Flag.ASSUMED_ORIENTATION | Flag.INFERRED_BACKSIGHT


class SightedPoint(NamedTuple):
    """Where the sights of one name meet."""

    position: Fix
    shots: Indices  # in the order taken, with their other faces
    angle: float  # the widest at which two of them cross, up to a right angle


class _Sight(NamedTuple):
    shot: int
    station: OrientedInstrument
    reading: Sightings

    def reach(self, level: float) -> Fix:
        """Follow the sight out to a level distance from the instrument."""
        placed = self.station.place(self.reading._replace(slope=level / np.sin(self.reading.zenith)))
        return Fix(float(placed.lat[0]), float(placed.lon[0]), float(placed.height[0]), HeightKind(placed.kind[0]))

    def errors(self) -> tuple[Errors, Errors]:
        """Give the errors of its reading, and of its instrument's east, north, up and orientation."""
        return self.station.reading_errors(self.shot, self.reading), self.station.errors


def sighted_points(survey: Survey, shots: Indices) -> list[SightedPoint]:
    """Find the points that some shots give by their angles alone. A name that has a distance is not among them."""
    readings = survey.readings
    has_distance = np.isfinite(readings.slope_distance[shots])
    if has_distance.all():
        return []
    measured, shots = shots[has_distance & readings.counted(shots)], shots[~has_distance]
    shots = shots[readings.counted(shots) & (readings.role[shots] == Role.SHOT)]
    shots = shots[~np.isin(readings.name_id[shots], readings.name_id[measured])]
    if len(shots) < 2 or survey.setup_index_of(int(shots[0])) == survey.setup_index_of(int(shots[-1])):
        return []
    shots = shots[np.argsort(readings.name_id[shots], kind="stable")]
    by_name = np.split(shots, np.flatnonzero(np.diff(readings.name_id[shots])) + 1)
    found = (_intersect(survey, own) for own in by_name if len(own) > 1 and readings.names[own[0]])
    return [point for point in found if point]


def sighted_point(survey: Survey, name: str, stop: int | None = None) -> SightedPoint | None:
    """Find the point that a name's sights give. With `stop`, only the shots before that index count."""
    shots = survey.readings.named(name, slice(0, len(survey.readings) if stop is None else stop))
    return next(iter(sighted_points(survey, shots)), None)


def point_of_sight(survey: Survey, shot: int) -> SightedPoint | None:
    """Find the point that a shot with no distance gives together with the earlier ones, if it has a part in one."""
    readings, name = survey.readings, survey.readings.names[shot]
    first = int(readings.name_id[shot])
    if name in survey.control.points or survey.setup_index_of(first) == survey.setup_index_of(shot):
        return None
    point = sighted_point(survey, name, shot + 1)
    return point if point and shot in point.shots else None


def sighted_table(survey: Survey, points: list[SightedPoint]) -> Table:
    """Tabulate sighted points, each under its first shot."""
    table, fixes = shot_table(survey, np.array([point.shots[0] for point in points])), Fixes.unknown(len(points))
    for row, point in enumerate(points):
        fixes.put(row, point.position, with_sigmas=bool(survey.stated_accuracy))
    table.numbers = views(survey, fixes)
    table.flags = np.array([point.position.flags for point in points], np.int64) | position_flags(survey, table.numbers)
    return table


def _sights(survey: Survey, shots: Indices) -> list[_Sight]:
    """List one sight for each pair of faces. One that orients its setup, is plumb or has an offset is of no use."""
    sights = []
    for setup, where in survey.by_setup(shots):
        own = shots[where][other_faces(survey.readings, shots[where], setup.span) >= shots[where]]
        for shot in own[:MOST_SIGHTS].tolist():
            reading = meaned(survey.readings, np.array([shot]), setup.declaration, setup.span)
            is_plain = not reading.offsets[0, :2].any() and math.sin(reading.zenith[0]) > 0.01
            if setup.station and is_plain and survey.readings.names[shot] not in setup.declaration.backsights:
                sights.append(_Sight(shot, setup.station, reading))
    return sorted(sights, key=lambda sight: sight.shot)[: 2 * MOST_SIGHTS]


def _intersect(survey: Survey, shots: Indices) -> SightedPoint | None:
    sights, ellipsoid = _sights(survey, shots), survey.control.ellipsoid
    if all(is_same_mark(ellipsoid, sight.station.mark, sights[0].station.mark) for sight in sights[1:]):
        return None
    ground = GroundPlane(survey, sights[0].station.mark)
    starts = np.array([ground.flatten(sight.station.mark) for sight in sights])
    ranges = np.full(len(sights), 100.0)
    for _ in range(2):  # the second time, each sight is drawn through its own place at the point
        headings = np.array([ground.flatten(s.reach(r)) for s, r in zip(sights, ranges, strict=True)]) - starts
        headings /= np.hypot(*headings.T)[:, None]
        angle = _widest_angle(starts, headings)
        if angle < PARALLEL:
            return None
        rights = headings[:, ::-1] * [1, -1]
        weighted = rights.T / ranges**2
        gain = np.linalg.solve(weighted @ rights, weighted)  # how the point moves as each sight moves to its right
        point = gain @ (rights * starts).sum(axis=1)
        ranges = ((point - starts) * headings).sum(axis=1)
        if not ((ranges > 0.1) & (ranges < FURTHEST)).all():
            return None

    aside = [_sideways_errors(*values) for values in zip(sights, rights, ranges, strict=True)]
    in_plan = sum((errors.through(gain[:, [n]]) for n, errors in enumerate(aside)), Errors.none(2))
    misses = np.abs(((point - starts) * rights).sum(axis=1))
    allowed = [survey.settings.tolerances.horizontal + 3 * math.sqrt(errors.covariance[0, 0]) for errors in aside]
    position, height_errors, flags = _with_height(survey, ground.position(point), sights, ranges, headings, in_plan)
    used = np.array([sight.shot for sight in sights])
    used = np.union1d(used, np.intersect1d(survey.readings.other_face[used], shots))
    flags |= Flag(int(np.bitwise_or.reduce(shot_table(survey, used).flags))) & (DOUBTS | _ASSUMED)
    flags |= Flag.REPEAT_DIFFERS if (misses > allowed).any() else NO_FLAGS
    flags |= Flag.THIN_INTERSECTION if angle < THIN_ANGLE else NO_FLAGS
    errors = in_plan.through(np.eye(3, 2)) + height_errors.through(np.eye(3)[:, 2:])
    rests_on_fixed = any(sight.station.rests_on_fixed for sight in sights)
    return SightedPoint(replace(position, errors=errors, flags=flags, rests_on_fixed=rests_on_fixed), used, angle)


def _widest_angle(starts: Array, headings: Array) -> float:
    pairs = (pair for pair in combinations(range(len(starts)), 2) if math.dist(*starts[list(pair)]) >= SAME_MARK)
    turns = (abs(signed(math.atan2(*headings[one]) - math.atan2(*headings[other]))) for one, other in pairs)
    return float(max((min(turn, math.pi - turn) for turn in turns), default=0.0))


def _sideways_errors(sight: _Sight, right: Array, reach: float) -> Errors:
    """Give the errors of a sight's place, to its right, so far out."""
    of_reading, of_station = sight.errors()
    return of_reading.through(np.array([reach, 0.0, 0.0])) + of_station.through(np.array([*right, 0.0, reach]))


def _with_height(
    survey: Survey, position: Fix, sights: list[_Sight], ranges: Array, headings: Array, in_plan: Errors
) -> tuple[Fix, Errors, Flag]:
    """Give a point the mean height of its sights, if they agree. An edge is often sighted at different heights."""
    heights, errors = [], []
    for sight, reach, heading in zip(sights, ranges, headings, strict=True):
        if (end := sight.reach(reach)).kind == sights[0].station.height_kind != HeightKind.NONE:
            (of_reading, of_station), zenith = sight.errors(), float(sight.reading.zenith[0])
            rise = heading / math.tan(zenith)
            own = of_reading.through(np.array([0.0, -reach / math.sin(zenith) ** 2, 0.0]))
            heights.append(end.height)
            errors.append(own + of_station.through(np.array([*-rise, 1.0, 0.0])) + in_plan.through(rise))
    if not heights:
        return position, Errors.none(1), NO_FLAGS
    spread, sigma = max(heights) - min(heights), max(math.sqrt(each.covariance[0, 0]) for each in errors)
    if spread > survey.settings.tolerances.vertical + 3 * sigma:
        # Sights that pass this far over each other may well be of two things, which nothing else would show.
        return position, Errors.none(1), Flag.REPEAT_DIFFERS if spread > SAME_MARK else NO_FLAGS
    mean = sum(errors, Errors.none(1)).through(np.array([1 / len(errors)]))
    return replace(position, height=float(np.mean(heights)), kind=sights[0].station.height_kind), mean, NO_FLAGS
