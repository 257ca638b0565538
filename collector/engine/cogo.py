"""Coordinate geometry on a job: each construction is previewed, and stored as points that follow their sources."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from collector.engine.corrections import put_points
from collector.engine.divisions import names_in_use
from collector.engine.engine import Engine
from collector.engine.views.rows import table_rows
from collector.errors import Conflict, Question, UserError
from collector.job.state.job_state import JobState
from collector.messages import Key, Length, Listed, Message, message
from collector.notation import expand_names, following_name
from collector.reports.results.cogo import ConstructedPoints, DeedMisclosure, InverseReport
from collector.reports.results.positions import TableRow
from collector.reports.results.unknowns import without_unknowns
from collector.survey import plane
from collector.survey.cogo import requests
from collector.survey.cogo.constructions import meeting
from collector.survey.cogo.inverse import inverse
from collector.survey.cogo.requests import MOST_POINTS, Construction
from collector.survey.cogo.spec import Intersection, KnownLocus
from collector.survey.flags import flag_names
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.points.ground_plane import GroundPlane
from collector.survey.points.named_points import PointFinder, unshot_table
from collector.survey.points.point_table import Fixes
from collector.survey.spec import PointSpec

FIRST_NAME = "K1"
STRAIGHT = math.radians(0.5)  # a slighter bend is offset square, since lines so nearly parallel may meet anywhere
Made = dict[str, Any]  # the keys that construct one point


def between(state: JobState, start: str, end: str) -> InverseReport:
    """Report the way from one point to another."""
    finder = PointFinder(state.survey)
    one, other = finder.find(start), finder.find(end)
    doubts = state.divisions.doubts(state.survey)
    flags = one.flags | other.flags | doubts.get(start, 0) | doubts.get(end, 0)
    way = inverse(state.survey, one, other)
    return without_unknowns(
        InverseReport(
            start=start,
            end=end,
            azimuth=way.azimuth,
            back_azimuth=way.back_azimuth,
            grid_azimuth=way.grid_azimuth,
            distance=way.distance,
            grid_distance=way.grid_distance,
            slope_distance=way.slope_distance,
            height_difference=way.height_difference,
            flags=list(flag_names(flags)),
        )
    )


def run(engine: Engine, request: requests.DeedRun) -> ConstructedPoints:
    """Lay out points by azimuth and distance, and give the misclosure of a run that should end on a known point."""
    state, legs = engine.state, request.legs
    count = len(legs) - bool(request.closes_on)
    names = [*_names(state, request, count), "\0end"]  # no point can have that name
    steps = [
        {"polar": {"at": at, "azimuth": leg.from_north, "distance": leg.distance, "north": request.north}}
        for at, leg in zip([request.at, *names], legs, strict=False)
    ]
    points = _specs(request, names, steps)
    if not request.closes_on:
        return _finish(engine, request, points)
    finder = PointFinder(state.survey, points)
    miss = GroundPlane(state.survey, finder.find(request.closes_on)).flatten(finder.find(points[-1].name))
    distance, length, limits = math.hypot(*miss), sum(leg.distance for leg in legs), state.settings.tolerances
    misclosure = DeedMisclosure(
        east=float(miss[0]),
        north=float(miss[1]),
        distance=distance,
        length=length,
        ratio=length / distance if distance >= 0.0005 else None,
        passed=distance <= max(limits.horizontal, length / limits.closure_ratio),
    )
    notes = []
    if not misclosure["passed"]:
        notes.append(
            message(
                "cogo.run_misses",
                "The run misses {name} by {distance:,.3f}. Its points are as the courses give them, and "
                "none of that is spread over them.",
                name=request.closes_on,
                distance=Length(distance),
            )
        )
    return _finish(engine, request, points[:-1], notes) | {"misclosure": without_unknowns(misclosure)}


def intersect(engine: Engine, request: requests.Intersecting) -> ConstructedPoints:
    """Make the point where two lines or circles meet. If there are two, ask which."""
    state, finder = engine.state, PointFinder(engine.state.survey)
    known = {name: finder.find(name) for name in request.names}
    kinds = {base.kind for base in known.values()}
    if request.takes_mean_height and (len(kinds) > 1 or HeightKind.NONE in kinds):
        raise UserError(
            message(
                "cogo.no_mean_height",
                "{names} have no mean height, since they lack heights of one kind. Give them heights, or do without.",
                names=Listed(known),
            )
        )
    places = meeting(state.survey, request, known).places
    if len(places) > 1 and not request.choice:
        if request.apply:
            raise Question(
                message("cogo.which_place", "They meet in two places. Which is meant?"), "choice", ["first", "second"]
            )
        return {"points": [], "choices": _rows(state, ["1", "2"], "", places), "notes": []}
    # Circles that only touch may come to cross when their centres are corrected.
    values = request.model_dump(include=set(Intersection.model_fields), exclude_unset=True, exclude_none=True)
    made = {"intersection": {"choice": "first"} | values}
    points = _specs(request, _names(state, request, 1), [made])
    place = places[-1 if request.choice == "second" else 0]
    loci = (request.first, request.second)
    return _finish(engine, request, points, [n for locus in loci if (n := _behind(state, request, locus, place))])


def _behind(state: JobState, request: Intersection, locus: KnownLocus, place: Fix) -> Message | None:
    """Warn of a point that lies against its azimuth, which is more often a slip than meant."""
    if locus.azimuth is None:
        return None
    way = inverse(state.survey, PointFinder(state.survey).find(locus.at), place)
    azimuth = way.azimuth if request.north == "geodetic" else way.grid_azimuth
    if math.cos(math.radians(azimuth - locus.azimuth)) < 0:
        return message(
            "cogo.behind",
            "The point lies behind {name}, against the azimuth that was given. Check that azimuth.",
            name=locus.at,
        )
    return None


def offset(engine: Engine, request: requests.ParallelOffset) -> ConstructedPoints:
    """Make the corners of a parallel line."""
    state, finder = engine.state, PointFinder(engine.state.survey)
    try:
        names = [name for text in request.points for name in expand_names(text, names_in_use(state))]
    except ValueError as error:
        raise UserError(error.args[0]) from error
    sides = requests.sides_of(names)
    if not sides:
        raise UserError(message("cogo.needs_two_points", "A line takes at least two different points."))
    _refuse_too_many(len(sides))
    ground = GroundPlane(state.survey, finder.find(names[0]))
    lines = {side: plane.Line(*(ground.flatten(finder.find(name)) for name in side)) for side in sides}

    def square(side: tuple[str, str], fraction: int) -> Made:
        return {"corner": {"at": side[0], "towards": side[1], "fraction": fraction, "right": request.offset}}

    def bend(before: tuple[str, str], after: tuple[str, str]) -> Made:
        if lines[before].heading @ lines[after].heading > math.cos(STRAIGHT):
            return square(after, 0)
        first, second = ({"at": at, "towards": towards, "offset": request.offset} for at, towards in (before, after))
        return {"intersection": {"first": first, "second": second}}

    bends = [bend(*pair) for pair in pairwise(sides)]
    is_closed = len(sides) > 2 and names[0] == names[-1]
    made = [bend(sides[-1], sides[0]), *bends] if is_closed else [square(sides[0], 0), *bends, square(sides[-1], 1)]
    points = _specs(request, _names(state, request, len(made)), made)
    placed = PointFinder(state.survey, points)
    flat = [ground.flatten(placed.find(point.name)) for point in (*points, points[0])]
    if turned := [
        side for side, (a, b) in zip(sides, pairwise(flat), strict=False) if (b - a) @ lines[side].heading <= 0
    ]:
        raise UserError(
            message(
                "cogo.side_vanishes",
                "At that offset the side from {start} to {end} is used up. Give a smaller offset, or "
                "leave one of its points out.",
                start=turned[0][0],
                end=turned[0][1],
            )
        )
    return _finish(engine, request, points)


def divide(engine: Engine, request: requests.LineDivision) -> ConstructedPoints:
    """Make the points that part a line equally, or stand along it at an interval."""
    state = engine.state
    line = {"at": request.at, "towards": request.towards, "right": request.right, "on_grade": request.on_grade}
    way = between(state, request.at, request.towards)
    if request.parts and not request.interval:
        places: list[Made] = [{"fraction": part / request.parts} for part in range(1, request.parts)]
    elif request.interval and not request.parts:
        places = [{"along": along} for along in plane.chainages(way["distance"], request.interval)[1:-1].tolist()]
    else:
        raise UserError(
            message(
                "cogo.parts_or_interval",
                "Give either {parts} or {interval}.",
                parts=Key("parts"),
                interval=Key("interval"),
            )
        )
    if not places:
        raise UserError(
            message(
                "cogo.interval_too_long",
                "The line is only {length:,.3f} long. Give a shorter interval.",
                length=Length(way["distance"]),
            )
        )
    if request.on_grade and "height_difference" not in way:
        raise UserError(
            message(
                "cogo.no_grade",
                "The line has no slope, since its ends lack heights of one kind. Give them heights, or do without.",
            )
        )
    made = [{"corner": line | place} for place in places]
    return _finish(engine, request, _specs(request, _names(state, request, len(made)), made))


def grid(engine: Engine, request: requests.BuildingGrid) -> ConstructedPoints:
    """Make the crossings of a building's axes."""
    _refuse_too_many((len(request.bays_along) + 1) * (len(request.bays_across) + 1))
    names, corners = zip(*request.crossings(), strict=True)
    _refuse_taken(names_in_use(engine.state).__contains__, names)
    return _finish(engine, request, _specs(request, names, [{"corner": corner} for corner in corners]))


def _names(state: JobState, request: Construction, count: int) -> list[str]:
    """Name so many points in a row: from the name that was asked for, or else from the first free run of names."""
    _refuse_too_many(count)
    is_taken, first = names_in_use(state).__contains__, request.name or FIRST_NAME
    while True:
        names = [following_name(first, step) if step else first for step in range(count)]
        taken = list(filter(is_taken, names))
        if request.name or not taken:
            _refuse_taken(is_taken, names)
            return names
        first = following_name(taken[-1])


def _refuse_taken(is_taken: Callable[[str], bool], names: Sequence[str]) -> None:
    if taken := list(filter(is_taken, names)):
        raise Conflict(
            message("cogo.names_used", "The job has used {names} already. Give another name.", names=Listed(taken))
        )


def _refuse_too_many(count: int) -> None:
    if count > MOST_POINTS:
        raise UserError(
            message(
                "cogo.too_many",
                "That makes {count:,} points, and at most {most:,} are made at once. Do it in parts.",
                count=count,
                most=MOST_POINTS,
            )
        )


def _specs(request: Construction, names: Sequence[str], made: Sequence[Made]) -> list[PointSpec]:
    shared = request.model_dump(include={"code", "elevation", "h"}, exclude_defaults=True)
    return [PointSpec.model_validate({"name": name} | shared | keys) for name, keys in zip(names, made, strict=False)]


def _finish(
    engine: Engine, request: Construction, points: list[PointSpec], notes: Sequence[Message] = ()
) -> ConstructedPoints:
    finder, names = PointFinder(engine.state.survey, points), [point.name for point in points]
    rows = _rows(engine.state, names, request.code, [finder.find(name) for name in names])
    report = ConstructedPoints(points=rows, notes=list(notes))
    if request.apply and points:
        report["entry"] = put_points(engine, points, reason=request.reason)["entry"]
    return report


def _rows(state: JobState, names: list[str], code: str, positions: Sequence[Fix]) -> list[TableRow]:
    fixes = Fixes.unknown(len(names))
    for row, position in enumerate(positions):
        fixes.put(row, position)
    flags = np.array([position.flags for position in positions], np.int64)
    return table_rows(unshot_table(state.survey, names, [code] * len(names), fixes, flags))
