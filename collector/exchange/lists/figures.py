"""Points, lines and arcs as one numbered set of vertices, so that each line or arc can be staked by name."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import count, pairwise, product
from typing import NamedTuple

import numpy as np

from collector.exchange.lists.batch import MAX_POINTS, DrawnFigure, ListReading, RowBatch

Vertex = tuple[float, float, float]  # z is NaN without a height


class DrawnShape(NamedTuple):
    """A point has one vertex and a line two. An arc has three: its ends, and its middle between them."""

    place: int
    code: str
    vertices: Sequence[Vertex]
    name: str = ""  # a point's
    role: str = ""
    numbers: Mapping[str, float] = {}  # what else is known of a point, by PointSpec's keys
    flags: int = 0  # a point's, in the job that wrote it


def lines_along(place: int, code: str, vertices: Iterable[Vertex]) -> list[DrawnShape]:
    return [DrawnShape(place, code, pair) for pair in pairwise(vertices)]


def number_shapes(
    reading: ListReading, shapes: Sequence[DrawnShape], keys: Sequence[str], tolerance: float
) -> RowBatch:
    """Vertices within `tolerance` are one. `keys` name their three coordinates. Adds the reading's figures."""
    for shape in shapes:
        if not all(abs(x) < 1e15 and abs(y) < 1e15 and not abs(z) > 1e15 for x, y, z in shape.vertices):
            raise reading.error(shape.place or None, "a coordinate is not a usable number: mend it where it was made")
    vertices = _Vertices(reading, tolerance, {shape.name for shape in shapes})
    for shape in shapes:
        if len(shape.vertices) == 1:
            vertices.add_point(shape)
    figures: dict[tuple[str, ...], DrawnFigure] = {}
    for shape in shapes:
        if len(shape.vertices) > 1:
            names = tuple(vertices.name_of(shape, vertex) for vertex in shape.vertices)
            if math.dist(shape.vertices[0][:2], shape.vertices[-1][:2]) > tolerance and len(set(names)) == len(names):
                figures.setdefault(min(names, names[::-1]), DrawnFigure(shape.code, names))
    reading.figures += figures.values()
    points = vertices.points
    numbers = dict(zip(keys, np.array([point.vertices[0] for point in points]).reshape(-1, 3).T.copy(), strict=True))
    for key in {key for point in points for key in point.numbers}:
        numbers[key] = np.array([point.numbers.get(key, np.nan) for point in points])
    places = [point.place or number for number, point in enumerate(points, 1)]
    codes, roles = [p.code for p in points], [p.role for p in points]
    flags = np.array([p.flags for p in points], np.int64)
    return RowBatch(places, [p.name for p in points], codes, roles, numbers, flags=flags)


def note_passed_over(reading: ListReading, kinds: Counter[str]) -> None:
    if kinds:
        reading.note("passed over: " + ", ".join(f"{number:,} {kind[:60]}" for kind, number in kinds.most_common(8)))


class _Vertices:
    def __init__(self, reading: ListReading, tolerance: float, taken: set[str]) -> None:
        self._reading, self._tolerance = reading, tolerance
        self._names = (name for number in count(1) if (name := f"{reading.options.prefix}{number}") not in taken)
        self._cells: dict[tuple[int, int], list[DrawnShape]] = {}
        self.points: list[DrawnShape] = []

    def add_point(self, point: DrawnShape) -> str:
        if len(self.points) >= MAX_POINTS:
            raise self._reading.too_many()
        point = point._replace(name=point.name or next(self._names))
        self.points.append(point)
        x, y, _ = point.vertices[0]
        near = self._cells.setdefault((round(x / self._tolerance), round(y / self._tolerance)), [])
        if len(near) < 100:  # so that a pile of points in one place costs no more than a field of them
            near.append(point)
        return point.name

    def name_of(self, shape: DrawnShape, vertex: Vertex) -> str:
        x, y, z = vertex
        column, row = round(x / self._tolerance), round(y / self._tolerance)
        for cell in product((column, column - 1, column + 1), (row, row - 1, row + 1)):
            for point in self._cells.get(cell, ()):
                other = point.vertices[0]
                if math.dist(other[:2], (x, y)) <= self._tolerance and not abs(other[2] - z) > 0.0005:
                    return point.name
        return self.add_point(DrawnShape(shape.place, shape.code, [vertex], role=shape.role))
