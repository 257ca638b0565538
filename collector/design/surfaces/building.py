"""Makes a surface of ground points and lines, and names everything that is doubtful or left out on the way."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from collector.design.surfaces.ground import Ground, GroundLine
from collector.design.surfaces.spikes import spikes
from collector.design.surfaces.surface import Surface, SurfaceProblem, TooFewPoints
from collector.design.surfaces.tin import Tin
from collector.design.surfaces.triangulation import NO_SEGMENTS, Crossing, clipped, side_lengths, triangulate
from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.messages import Key, Length, Listed, message, plural
from collector.survey.flags import flag_names
from collector.survey.observations.readings import Indices

ONE_VERTEX = 0.0005  # metres in plan within which points are one vertex. The top and foot of a wall may be just over
ONE_PLACE = 0.01  # metres in plan within which two heights are reported
MOST_OF_A_KIND = 200  # problems that are told one by one


def build_surface(ground: Ground) -> Surface:
    """Triangulate the ground, cut it to its boundary and holes, and find its problems."""
    if len(ground.points) < 3:
        raise _too_few(ground)
    lines = ground.breaklines
    every = np.concatenate([ground.points, *(line.vertices for line in lines)])
    labels = ground.names + [line.name for line in lines for _ in line.vertices]
    firsts, pairs = _coinciding(every)
    kept, vertex_of = np.unique(firsts, return_inverse=True)
    segments, owners = _segments(lines, vertex_of[len(ground.points) :])
    try:
        tin, crossings = triangulate(every[kept], segments)
    except RuntimeError as error:
        raise UserError(
            message(
                "surfaces.tangled",
                "surface {name}: its breaklines overlap too closely to be triangulated. Mend or remove those that "
                "run along each other.",
                name=ground.name,
            )
        ) from error
    if not len(tin.faces):
        raise _too_few(ground)
    if ground.max_edge:
        tin = Tin(tin.vertices, tin.faces[side_lengths(tin).max(axis=1) <= ground.max_edge + 1e-6])
    whole, tin = tin, _within_edges(ground, tin)
    if not len(tin.faces):
        raise UserError(
            message(
                "surfaces.nothing_left",
                "surface {name} has no face left: check its boundary, its holes and its longest edge",
                name=ground.name,
            )
        )
    # A point just beyond a boundary still shapes the faces that were cut, so its doubts count.
    shaping = _shaping(whole, tin)
    of_points = vertex_of[: len(ground.points)]
    of_lines = np.split(vertex_of, np.cumsum([len(ground.points), *(len(line.vertices) for line in lines)]))[1:-1]
    pairs = pairs[shaping[vertex_of[pairs[:, 0]]]]
    flags = ground.flags * shaping[of_points]
    flagged_lines = [line for line in (*ground.boundaries, *ground.holes) if line.flags]
    every_flag = reduce(or_, (line.flags for line in flagged_lines), int(np.bitwise_or.reduce(flags)))
    problems = (
        *_crossings(whole, [found for found in crossings if shaping[found.vertex]], [lines[n].name for n in owners]),
        *_two_heights(ground, every, labels, pairs),
        *_spikes(whole, shaping, [labels[row] for row in kept.tolist()], of_lines),
        *ground.problems,
        *_unused(ground, np.flatnonzero(~tin.used[of_points])),
        *_flagged(ground, np.flatnonzero(flags), flagged_lines, every_flag),
    )
    count = int(tin.used[np.unique(of_points)].sum())
    return Surface(ground.name, tin, ground.height, count, every_flag, problems, len({line.name for line in lines}))


def _too_few(ground: Ground) -> UserError:
    advice = message("surfaces.shoot_more", "Shoot or name more.")
    for problem in ground.problems:
        advice = message("surfaces.and_why", "{refusal} {why}", refusal=advice, why=problem.said)
    return TooFewPoints(
        message(
            "surfaces.too_few",
            "surface {name} needs three ground points with heights that are not in a row, and has {count:,}.",
            name=ground.name,
            count=len(ground.points),
            remedy=advice,
        )
    )


def _coinciding(places: Array) -> tuple[Indices, Indices]:
    """Give each place the first that it is one vertex with, and list the pairs that are at one place."""
    # Exact repeats go first: a pile of n of them would otherwise be n² pairs.
    _, distinct, group = np.unique(places[:, 0] + 1j * places[:, 1], return_index=True, return_inverse=True)
    near = cKDTree(places[distinct, :2], balanced_tree=False).query_pairs(ONE_PLACE, output_type="ndarray")
    near = np.sort(distinct[near], axis=1)
    firsts = np.arange(len(places))
    close = near[np.hypot(*(places[near[:, 0], :2] - places[near[:, 1], :2]).T) <= ONE_VERTEX]
    np.minimum.at(firsts, close[:, 1], close[:, 0])
    while (firsts != firsts[firsts]).any():
        firsts = firsts[firsts]
    repeats = np.flatnonzero(distinct[group] != np.arange(len(places)))
    return firsts[distinct[group]], np.concatenate([np.stack([distinct[group[repeats]], repeats], axis=1), near])


def _segments(lines: Sequence[GroundLine], vertices: Indices) -> tuple[Indices, list[int]]:
    if not lines:
        return NO_SEGMENTS, []
    line = np.repeat(np.arange(len(lines)), [len(line.vertices) for line in lines])
    joins = (line[:-1] == line[1:]) & (vertices[:-1] != vertices[1:])
    return np.stack([vertices[:-1], vertices[1:]], axis=1)[joins], line[:-1][joins].tolist()


def area_within(ring: GroundLine) -> shapely.Polygon:
    """Give the area that a closed line encloses, or refuse one that crosses itself."""
    if len(ring.vertices) < 4 or not (area := shapely.Polygon(ring.vertices[:, :2])).is_valid:
        raise UserError(
            message(
                "surfaces.ring_crosses_itself",
                "line {name} crosses itself or encloses nothing, so it bounds no area: mend the order of its points",
                name=ring.name,
            )
        )
    return area


def _within_edges(ground: Ground, tin: Tin) -> Tin:
    if not (ground.boundaries or ground.holes):
        return tin
    everywhere = shapely.box(*ground.points[:, :2].min(axis=0) - 1e3, *ground.points[:, :2].max(axis=0) + 1e3)
    inside = shapely.union_all([area_within(ring) for ring in ground.boundaries] or [everywhere])
    return clipped(tin, shapely.difference(inside, shapely.union_all([area_within(ring) for ring in ground.holes])))


def _shaping(whole: Tin, cut: Tin) -> NDArray[np.bool_]:
    """Mark the vertices of the whole triangulation on which what is left of it depends."""
    shaping = cut.used[: len(whole.vertices)].copy()
    new_faces = cut.faces[(cut.faces >= len(whole.vertices)).any(axis=1)]
    if len(new_faces):
        middles = shapely.points(cut.vertices[new_faces].mean(axis=1)[:, :2])
        places, faces = whole.index.query(middles)
        holds = shapely.intersects(shapely.polygons(whole.vertices[whole.faces[faces]]), np.asarray(middles)[places])
        shaping[whole.faces[faces[holds]]] = True
    return np.asarray(shaping)


def _crossings(tin: Tin, crossings: Sequence[Crossing], line_of: Sequence[str]) -> Iterator[SurfaceProblem]:
    for crossing in crossings[:MOST_OF_A_KIND]:
        names = list(dict.fromkeys(line_of[segment] for segment in crossing.segments))
        said = message(
            "surfaces.crossing",
            "Breaklines cross with no common point, {apart} apart in height: {lines}. The surface takes their mean. "
            "Shoot the crossing, or mend a line.",
            lines=Listed(names),
            apart=Length(crossing.apart),
        )
        yield SurfaceProblem("crossing_breaklines", said, names, tin.vertices[[crossing.vertex], :2])
    if rest := [crossing.vertex for crossing in crossings[MOST_OF_A_KIND:]]:
        said = message("surfaces.more_crossings", "Further crossings of breaklines: {count:,}.", count=len(rest))
        yield SurfaceProblem("crossing_breaklines", said, [], tin.vertices[rest, :2])


def _two_heights(ground: Ground, every: Array, labels: Sequence[str], pairs: Indices) -> Iterator[SurfaceProblem]:
    pairs = pairs[np.abs(every[pairs[:, 0], 2] - every[pairs[:, 1], 2]) > ground.tolerance]
    # A line's vertex is one of the points again, and is told as that point.
    told: dict[tuple[float, ...], tuple[int, int]] = {}
    for first, second in sorted(pairs.tolist()):
        told.setdefault(tuple(np.sort(every[[first, second]], axis=0).round(3).ravel()), (first, second))
    distinct = list(told.values())
    for first, second in distinct[:MOST_OF_A_KIND]:
        apart = Length(abs(float(every[first, 2] - every[second, 2])))
        said = message(
            "surfaces.two_heights",
            "{first} and {second} are at one place, {apart} apart in height. Only {first} is used: leave out the "
            "wrong one.",
            first=labels[first],
            second=labels[second],
            apart=apart,
        )
        if np.hypot(*(every[first] - every[second])[:2]) > ONE_VERTEX:
            said = message(
                "surfaces.two_heights_close",
                "{first} and {second} are almost at one place, {apart} apart in height. Both are used: unless this "
                "is a wall, leave out the wrong one.",
                first=labels[first],
                second=labels[second],
                apart=apart,
            )
        yield SurfaceProblem("two_heights", said, [labels[first], labels[second]], every[[first], :2])
    if rest := [first for first, _ in distinct[MOST_OF_A_KIND:]]:
        said = message("surfaces.more_two_heights", "Further places with two heights: {count:,}.", count=len(rest))
        yield SurfaceProblem("two_heights", said, [labels[row] for row in rest], every[rest, :2])


def _spikes(
    tin: Tin, shaping: NDArray[np.bool_], labels: Sequence[str], lines: Sequence[Indices]
) -> Iterator[SurfaceProblem]:
    every = zip(*spikes(tin, lines), strict=True)
    found = [(int(v), float(rise)) for v, rise in every if v < len(labels) and shaping[v]]
    found.sort(key=lambda spike: -abs(spike[1]))
    for vertex, rise in found[:MOST_OF_A_KIND]:
        said = message(
            "surfaces.spike",
            "{name} is {rise:+.2f} off the ground round it. It is used: check its target height and its code.",
            name=labels[vertex],
            rise=Length(rise),
        )
        yield SurfaceProblem("spike", said, [labels[vertex]], tin.vertices[[vertex], :2])
    if rest := [vertex for vertex, _ in found[MOST_OF_A_KIND:]]:
        said = message("surfaces.more_spikes", "Further spikes: {count:,}.", count=len(rest))
        yield SurfaceProblem("spike", said, [labels[vertex] for vertex in rest], tin.vertices[rest, :2])


def _unused(ground: Ground, rows: Indices) -> Iterator[SurfaceProblem]:
    if names := [ground.names[row] for row in rows.tolist()]:
        said = plural(
            "surfaces.unused",
            "{count:,} point lies outside the boundary, in a hole or beyond the longest edge: {names}.",
            "{count:,} points lie outside the boundary, in a hole or beyond the longest edge: {names}.",
            count=len(names),
            names=Listed(names),
        )
        yield SurfaceProblem("unused", said, names, ground.points[rows, :2])


def _flagged(ground: Ground, rows: Indices, lines: Sequence[GroundLine], flags: int) -> Iterator[SurfaceProblem]:
    if flags:
        names = [ground.names[row] for row in rows.tolist()]
        said = message(
            "surfaces.flagged",
            "The surface rests on points with flags ({flags}): {names}.",
            flags=Listed(map(Key, flag_names(flags)), 4),
            names=Listed([*names, *dict.fromkeys(line.name for line in lines)]),
        )
        yield SurfaceProblem("flagged", said, names, ground.points[rows, :2])
