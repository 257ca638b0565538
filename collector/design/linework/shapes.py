"""Gives a run of vertices its arcs, or makes a rectangle or a circle of it."""

import cmath
import math
from collections.abc import Sequence, Set
from typing import NamedTuple

import numpy as np

from collector.design.linework.line import LevelPlane, LineProblem, LineVertex
from collector.geodesy.ellipsoid import Ellipsoid
from collector.messages import Angle, Message, message
from collector.survey.codes.spec import Command

STRAIGHT = 0.001  # metres: a middle point that is nearer than this to the chord's line makes no arc
OUT_OF_SQUARE = math.radians(5)


class LineShape(NamedTuple):
    """The geometry of a line, as `JobLine` holds it."""

    vertices: tuple[LineVertex, ...]
    bulges: tuple[float, ...]
    closed: bool
    problems: tuple[LineProblem, ...] = ()


def _bulges(start: complex, middle: complex, end: complex) -> tuple[float, float, float] | None:
    """Give the bulges of the three sides of a triangle on its own circle, or None if it is flat."""
    longest = max(abs(end - start), abs(middle - start), abs(end - middle))
    if abs(((middle - start).conjugate() * (end - start)).imag) <= STRAIGHT * longest:
        return None
    # A side turns through twice the angle that is opposite it.
    sides = ((start, middle, end), (middle, end, start), (end, start, middle))
    first, second, third = (math.tan(cmath.phase((to - at) / (since - at)) / 2) for since, to, at in sides)
    return first, second, third


def _in_line(string: str, vertex: LineVertex) -> LineProblem:
    said = message(
        "lines.arc_in_line",
        "{string}: the curve through {point} is drawn straight, since its three points are in line",
        string=string,
        point=vertex.name,
    )
    return LineProblem(string, vertex.name, said)


def with_arcs(
    ellipsoid: Ellipsoid, string: str, vertices: tuple[LineVertex, ...], middles: Sequence[int], *, closed: bool
) -> LineShape:
    """Draw an arc through each of the `middles` and its two neighbours. Where two share a side, the first has it."""
    count, problems = len(vertices), []
    bulges = [0.0] * (count - (not closed))
    plan = LevelPlane(ellipsoid, vertices).plan.tolist() if middles else []
    for middle in reversed(middles):
        if found := _bulges(plan[middle - 1], plan[middle], plan[(middle + 1) % count]):
            bulges[middle - 1 : middle + 1] = found[:2]
        else:
            problems.append(_in_line(string, vertices[middle]))
    return LineShape(vertices, tuple(bulges), closed, tuple(reversed(problems)))


def as_commanded(
    ellipsoid: Ellipsoid,
    string: str,
    vertices: tuple[LineVertex, ...],
    commands: Sequence[Set[Command]],
    *,
    closed: bool,
    is_finished: bool,
) -> LineShape:
    """Shape a string by the commands of its shots. One that is not finished may yet get the points that it lacks."""
    given = set[Command]().union(*commands)
    if len(vertices) == 3 and "rectangle" in given:
        return _rectangle(ellipsoid, string, vertices)
    if len(vertices) == 3 and "circle" in given:
        found = _bulges(*LevelPlane(ellipsoid, vertices).plan.tolist())
        return LineShape(vertices, found or (0.0, 0.0), bool(found), () if found else (_in_line(string, vertices[1]),))
    closed = closed and len(vertices) > 2
    middles, short = _arc_middles(commands, len(vertices) - (not closed)) if "arc_start" in given else ([], [])
    short += [0] if given & {"rectangle", "circle"} else []
    shape = with_arcs(ellipsoid, string, vertices, middles, closed=closed)
    lacking = [vertices[at].name for at in short if is_finished or at < len(vertices) - 2]
    return shape._replace(
        problems=(*shape.problems, *(LineProblem(string, at, _too_few(string, at)) for at in lacking))
    )


def _too_few(string: str, point: str) -> Message:
    return message(
        "lines.too_few_points",
        "{string}: the figure that begins at {point} needs three points, and is drawn straight",
        string=string,
        point=point,
    )


def _arc_middles(commands: Sequence[Set[Command]], last: int) -> tuple[list[int], list[int]]:
    """List the middles of the arcs that the curves are made of, and the starts of curves with too few points."""
    starts = [at for at, own in enumerate(commands) if "arc_start" in own]
    middles: list[int] = []
    short: list[int] = []
    for start, following in zip(starts, [*starts[1:], len(commands) - 1], strict=True):
        end = next((at for at in range(start + 1, following + 1) if "arc_end" in commands[at]), start + 2)
        if end > last or end - start < 2:
            short.append(start)
        else:
            middles += dict.fromkeys([*range(start + 1, end, 2), end - 1])
    return middles, short


def _rectangle(ellipsoid: Ellipsoid, string: str, vertices: tuple[LineVertex, ...]) -> LineShape:
    """Add the fourth corner, opposite the second. The three that were shot stay where they are."""
    plane, (one, two, three) = LevelPlane(ellipsoid, vertices), vertices
    first, second, third = plane.plan.tolist()
    lat, lon = plane.on_earth(np.array([first + third - second]))
    h, elevation = one.h + three.h - two.h, one.elevation + three.elevation - two.elevation
    level = one.level + three.level - two.level
    corner = LineVertex("", 0, float(lat[0]), float(lon[0]), h, elevation, level, one.flags | two.flags | three.flags)
    angle = abs(cmath.phase((third - second) * (first - second).conjugate()))
    said = message(
        "lines.out_of_square",
        "{string}: the rectangle's corner at {point} is {angle}, so it is drawn as a parallelogram",
        string=string,
        point=two.name,
        angle=Angle(math.degrees(angle)),
    )
    problems = (LineProblem(string, two.name, said),) if abs(angle - math.pi / 2) > OUT_OF_SQUARE else ()
    return LineShape((*vertices, corner), (0.0,) * 4, True, problems)
