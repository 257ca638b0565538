"""Works out where a constructed point lies, from the positions of the points that it is built on."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from operator import or_
from statistics import fmean
from typing import NamedTuple

import numpy as np

from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.messages import Key, Length, message
from collector.survey import plane
from collector.survey.cogo.spec import Corner, Intersection, KnownLocus, North, PolarStep
from collector.survey.flags import Flag
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.points.ground_plane import GroundPlane
from collector.survey.setups.chain import Survey
from collector.survey.spec import PointSpec

THIN_ANGLE = math.radians(20)  # lines that cross at less than this fix a point three times as badly along them
TOUCHING = 0.001  # circles that miss each other by less than this meet, since distances are given to the millimetre


class Meeting(NamedTuple):
    """The one or two places where two lines or circles meet, and the angle at which they cross there."""

    places: list[Fix]
    angle: float


class _Circle(NamedTuple):
    centre: Array
    radius: float


def built_on(spec: PointSpec) -> tuple[str, ...]:
    """Name the points from which a point is constructed. A point with coordinates has none."""
    if spec.corner:
        return spec.corner.at, spec.corner.towards
    if spec.polar:
        return (spec.polar.at,)
    return spec.intersection.names if spec.intersection else spec.crossing or ()


def construct(survey: Survey, spec: PointSpec, known: Mapping[str, Fix]) -> Fix:
    """Place a constructed point. It has the doubts of all that it is built on."""
    flags = reduce(or_, (position.flags for position in known.values()), survey.control.doubts(spec.name))
    if spec.corner:
        found = _corner(survey, spec.corner, known)
    elif spec.polar:
        found = step_from(survey, known[spec.polar.at], spec.polar)
    elif spec.intersection:
        places, angle = meeting(survey, spec.intersection, known)
        if len(places) > 1 and not spec.intersection.choice:
            raise UserError(
                message(
                    "cogo.needs_choice",
                    "point {name} may be in either of two places: say which in {key}",
                    name=spec.name,
                    key=Key("choice"),
                )
            )
        found = places[-1 if spec.intersection.choice == "second" else 0]
        # Two offsets of one bent line meet at a thin angle, but the bend itself fixes where.
        is_mitre = spec.intersection.first.towards == spec.intersection.second.at
        flags |= Flag.THIN_INTERSECTION if angle < THIN_ANGLE and not is_mitre else 0
        if spec.intersection.takes_mean_height and len(kinds := {base.kind for base in known.values()}) == 1:
            found = replace(found, height=fmean(base.height for base in known.values()), kind=kinds.pop())
    else:
        ground = GroundPlane(survey, next(iter(known.values())))
        flat = [ground.flatten(known[name]) for name in built_on(spec)]
        found = ground.position(plane.intersect(plane.Line(flat[0], flat[1]), plane.Line(flat[2], flat[3])))
    if spec.h is not None or spec.elevation is not None:
        found = survey.control.with_height(found.lat, found.lon, spec.h, spec.elevation)
    return replace(found, flags=flags)


def _corner(survey: Survey, corner: Corner, known: Mapping[str, Fix]) -> Fix:
    start, end = known[corner.at], known[corner.towards]
    ground = GroundPlane(survey, start)
    line = plane.Line(ground.flatten(start), ground.flatten(end))
    along = corner.along + corner.fraction * line.length
    found = ground.position(line.point_at(along, corner.right))
    if corner.on_grade and start.kind == end.kind != HeightKind.NONE:
        return replace(found, height=start.height + (end.height - start.height) * along / line.length, kind=start.kind)
    return found


def true_azimuth(control: Control, at: Fix, degrees: float, north: North) -> float:
    """Give in radians the geodetic azimuth of a direction that is counted from one of the norths."""
    grid = control.site.grid if control.site and north == "site" else control.grid
    if north == "geodetic" and grid.on_earth:
        return math.radians(degrees)
    if not grid.has_plane:
        raise UserError(
            message(
                "cogo.no_grid_north",
                "the job's coordinate system has no grid, and so no grid north: use geodetic north",
            )
        )
    return grid.azimuth_of(math.radians(degrees), at.lat, at.lon)


def step_from(survey: Survey, start: Fix, step: PolarStep) -> Fix:
    """Go so far along an azimuth."""
    azimuth, ground = true_azimuth(survey.control, start, step.azimuth, step.north), GroundPlane(survey, start)
    return ground.position(ground.in_plane(step.distance) * np.array([math.sin(azimuth), math.cos(azimuth)]))


def meeting(survey: Survey, spec: Intersection, known: Mapping[str, Fix]) -> Meeting:
    """Find where two lines or circles meet, in the order that `Intersection` describes."""
    ground = GroundPlane(survey, known[spec.first.at])
    one, other = (_figure(survey, ground, locus, spec.north, known) for locus in (spec.first, spec.second))
    if isinstance(one, _Circle) and isinstance(other, _Circle):
        points = _circles_meet(one, other)
    elif isinstance(one, plane.Line) and isinstance(other, plane.Line):
        points = [plane.intersect(one, other)]
    else:
        points = _line_meets_circle(*((one, other) if isinstance(one, plane.Line) else (other, one)))
    normals = [_normal(figure, points[0]) for figure in (one, other)]
    return Meeting(list(map(ground.position, points)), math.acos(min(1.0, abs(float(normals[0] @ normals[1])))))


def _figure(
    survey: Survey, ground: GroundPlane, locus: KnownLocus, north: North, known: Mapping[str, Fix]
) -> plane.Line | _Circle:
    at = ground.flatten(known[locus.at])
    if locus.distance:
        return _Circle(at, ground.in_plane(locus.distance))
    if locus.towards:
        ahead = known[locus.towards]
    else:  # north differs from place to place, so the direction is laid off where it was taken
        step = PolarStep(at=locus.at, azimuth=locus.azimuth or 0.0, distance=100, north=north)
        ahead = step_from(survey, known[locus.at], step)
    line = plane.Line(at, ground.flatten(ahead))
    return plane.Line(line.point_at(0.0, locus.offset), line.point_at(line.length, locus.offset))


def _normal(figure: plane.Line | _Circle, point: Array) -> Array:
    if isinstance(figure, _Circle):
        return np.asarray((point - figure.centre) / np.hypot(*(point - figure.centre)))
    return np.array([figure.heading[1], -figure.heading[0]])


def _line_meets_circle(line: plane.Line, circle: _Circle) -> list[Array]:
    nearest, aside = line.locate(circle.centre)
    half = _half_chord(circle.radius, aside, abs(aside) - circle.radius)
    return [line.point_at(nearest - half), line.point_at(nearest + half)][: 2 if half else 1]


def _circles_meet(one: _Circle, other: _Circle) -> list[Array]:
    line = plane.Line(one.centre, other.centre)
    along = (one.radius**2 - other.radius**2 + line.length**2) / (2 * line.length)
    gap = max(line.length - one.radius - other.radius, abs(one.radius - other.radius) - line.length)
    half = _half_chord(one.radius, along, gap)
    return [line.point_at(along, -half), line.point_at(along, half)][: 2 if half else 1]


def _half_chord(radius: float, from_centre: float, gap: float) -> float:
    if gap > TOUCHING:
        raise UserError(
            message(
                "cogo.do_not_meet",
                "They do not meet: they stay {gap:,.3f} apart. Check the points and the distances.",
                gap=Length(gap),
            )
        )
    return math.sqrt(max(radius**2 - from_centre**2, 0.0))
