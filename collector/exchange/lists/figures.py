"""Points, lines and arcs as one numbered set of vertices, so that each line or arc can be staked by name."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import count, pairwise, product
from typing import NamedTuple

import numpy as np

from collector.errors import UserError
from collector.exchange.features import DrawnFigure, Features
from collector.exchange.lists.batch import MAX_POINTS, ListReading, RowBatch
from collector.messages import Listed, Message, message

Vertex = tuple[float, float, float]  # z is NaN without a height


class DrawnShape(NamedTuple):
    """A point, a line or an arc as a file draws it: with one vertex, with two, or with its ends and its middle."""

    row_number: int
    code: str
    vertices: Sequence[Vertex]
    name: str = ""  # a point's
    role: str = ""
    numbers: Mapping[str, float] = {}  # what else is known of a point, by PointSpec's keys
    flags: int = 0  # a point's, in the job that wrote it


def lines_along(row_number: int, code: str, vertices: Iterable[Vertex]) -> list[DrawnShape]:
    """Split a run of vertices into its straight lines."""
    return [DrawnShape(row_number, code, pair) for pair in pairwise(vertices)]


def number_shapes(
    reading: ListReading, shapes: Sequence[DrawnShape], keys: Sequence[str], tolerance: float
) -> Features:
    """Name the shapes' vertices, and return them as points with the lines between them.

    Vertices within `tolerance` are one. `keys` name their three coordinates.
    """
    for shape in shapes:
        if not all(abs(x) < 1e15 and abs(y) < 1e15 and not abs(z) > 1e15 for x, y, z in shape.vertices):
            raise UserError(
                message(
                    "drawings.unusable_coordinate",
                    "{where}: a coordinate is not a usable number: mend it where it was made",
                    where=reading.at(shape.row_number or None),
                )
            )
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
    points = vertices.points
    numbers = dict(zip(keys, np.array([point.vertices[0] for point in points]).reshape(-1, 3).T.copy(), strict=True))
    for key in {key for point in points for key in point.numbers}:
        numbers[key] = np.array([point.numbers.get(key, np.nan) for point in points])
    row_numbers = [point.row_number or number for number, point in enumerate(points, 1)]
    codes, roles = [p.code for p in points], [p.role for p in points]
    flags = np.array([p.flags for p in points], np.int64)
    batch = RowBatch(row_numbers, [p.name for p in points], codes, roles, numbers, flags=flags)
    return Features(batch, list(figures.values()))


def note_passed_over(reading: ListReading, kinds: Counter[str]) -> None:
    """Note how many things of each kind are not read."""
    if kinds:
        counts = Listed(
            message(
                "drawings.entities",
                "{count:,} {kind}",
                count=count,
                kind=kind if isinstance(kind, Message) else kind[:60],
            )
            for kind, count in kinds.most_common(8)
        )
        reading.note(
            message("drawings.passed_over", "{where}: passed over: {counts}", where=reading.at(), counts=counts)
        )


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
        return self.add_point(DrawnShape(shape.row_number, shape.code, [vertex], role=shape.role))
