"""Names for a drawing's points from its texts. A text that is merely near a point may be anything, so none is used."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from collector.exchange.dxf.label_places import label_offset
from collector.exchange.lists.figures import DrawnShape
from collector.exchange.tables.headings import read_heading

TRIED_OFFSETS = 8
MAX_LAYERS = 1000


class Label(NamedTuple):
    """A text of a drawing."""

    layer: str
    place: complex
    text: str
    size: float = 0.0  # the height of its letters


def name_points(shapes: list[DrawnShape], labels: Iterable[Label]) -> None:
    """Name each point by the one text that stands on it, or by a layer of names that all stand alike beside points."""
    on_layer: dict[str, dict[complex, int]] = {}
    for row, shape in enumerate(shapes):
        if len(shape.vertices) == 1:
            on_layer.setdefault(shape.code, {})[complex(*shape.vertices[0][:2])] = row
    by_layer: dict[str, list[Label]] = {}
    for label in labels:
        by_layer.setdefault(label.layer, []).append(label)
    names: dict[int, set[str]] = {}
    standing: dict[int, set[str]] = {}
    everywhere = {place: row for points in on_layer.values() for place, row in points.items()}
    rows = {_key(place): row for place, row in everywhere.items()}
    for layer, texts in list(by_layer.items())[:MAX_LAYERS]:
        *_, last = re.split("[-_ ]", layer)
        meaning = read_heading(last).key or read_heading(last.lower().removesuffix("s")).key
        if meaning == "name":
            for row, text in _alike(texts, on_layer.get(layer[: -len(last) - 1], everywhere)):
                names.setdefault(row, set()).add(text)
        for label in texts if meaning in ("", "name") else ():  # not heights or descriptions
            if (key := _key(label.place)) in rows:
                standing.setdefault(rows[key], set()).add(label.text)
    for row, found in (standing | names).items():
        if len(found) == 1 and not shapes[row].name:
            shapes[row] = shapes[row]._replace(name=found.pop())


def flag_labels(shapes: list[DrawnShape], labels: Iterable[Label]) -> Iterator[tuple[int, str]]:
    """Find the point of each label of flags, as collector draws them: beside it, on its layer's `-FLAGS` layer."""
    on_layer: dict[str, dict[tuple[float, float], list[int]]] = {}
    for row, shape in enumerate(shapes):
        if len(shape.vertices) == 1:
            place = _key(complex(*shape.vertices[0][:2]))
            on_layer.setdefault(shape.code.upper(), {}).setdefault(place, []).append(row)
    for label in labels:
        layer = label.layer.upper().removesuffix("-FLAGS")
        if layer == label.layer.upper() or not (points := on_layer.get(layer)):
            continue
        starts = [_key(label.place - label_offset("FLAGS", is_design) * label.size) for is_design in (False, True)]
        start = next((start for start in starts if start in points), None)
        if start is None:  # the label was moved in CAD
            start = min(points, key=lambda place: math.dist(place, _key(label.place)))
        yield from ((row, label.text) for row in points[start])


def _key(place: complex) -> tuple[float, float]:
    """A step that no round figure falls on the edge of, so that noise in the last digit changes nothing."""
    return round(place.real * 9973.137, 0), round(place.imag * 9973.137, 0)


def _alike(labels: list[Label], points: dict[complex, int]) -> list[tuple[int, str]]:
    """Each label's point, if one offset leads from a point to every label, and most points have one."""
    if not points or 2 * len(labels) < len(points):
        return []
    rows = {_key(place): row for place, row in points.items()}
    offsets = labels[0].place - np.array(list(points))
    for offset in offsets[np.argsort(np.abs(offsets))[:TRIED_OFFSETS]].tolist():
        found = [rows.get(_key(label.place - offset), -1) for label in labels]
        if -1 not in found:
            return [(row, label.text) for row, label in zip(found, labels, strict=True)]
    return []
