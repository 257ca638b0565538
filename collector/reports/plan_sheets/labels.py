"""Finds each label a place where it covers no other label and no symbol, and if it can, no line."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array
from collector.reports.plan_sheets.paper import Anchor, Lettering, PaperBox, left_of
from collector.reports.plan_sheets.typeface import DESCENT, text_width

CELL = 0.25  # millimetres
GAP = 0.15  # that is kept round a label
_LINE, _TAKEN = 1, 2
# The ways to put a label beside its point, in order of preference: to the right or left, and above or below.
_AROUND = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
_ANCHORS: dict[int, Anchor] = {1: "left", 0: "centre", -1: "right"}
Cells = tuple[slice, slice] | tuple[NDArray[np.intp], NDArray[np.intp]]


class LabelRoom:
    """A raster of the map that knows what has been drawn where."""

    def __init__(self, box: PaperBox) -> None:
        self._box = box
        self._cells = np.zeros((math.ceil(box.width / CELL) + 1, math.ceil(box.height / CELL) + 1), np.uint8)
        self._bytes = self._cells.data  # from which one cell is read many times faster

    def add_line(self, places: Array) -> None:
        """Note a line, which labels avoid where they can."""
        along = np.concatenate([[0.0], np.hypot(*np.diff(places, axis=0).T).cumsum()])
        steps = np.arange(0, along[-1] + CELL, CELL)
        x, y = (np.interp(steps, along, axis) for axis in places.T)
        self._cells[self._indices(x, y)] |= _LINE

    def add_symbol(self, x: float, y: float, radius: float) -> None:
        """Note a symbol, which no label may cover."""
        self._cells[self._span(x - radius, y - radius, x + radius, y + radius)] = _TAKEN

    def place(self, choices: Iterable[list[Lettering]]) -> list[Lettering]:
        """Take the first of some ways to write a label that is free of lines, or else the first that has room."""
        best: tuple[list[Lettering], list[Cells]] | None = None
        for choice in choices:
            covered, worst = [], 0
            for lettering in choice:
                cells = self._under(lettering)
                if cells is None or (worst := max(worst, self._worst(cells))) >= _TAKEN:
                    break
                covered.append(cells)
            else:
                best = (choice, covered) if best is None or not worst else best
                if not worst:
                    break
        for cells in best[1] if best else ():
            self._cells[cells] = _TAKEN
        return best[0] if best else []

    def _worst(self, cells: Cells) -> int:
        found = self._cells[cells].tobytes()  # for so few cells, numpy's own maximum is slower
        return _TAKEN if _TAKEN in found or _TAKEN | _LINE in found else _LINE in found

    def place_beside(self, lines: Sequence[Lettering], reaches: tuple[float, ...]) -> list[Lettering]:
        """Stack some lines of text beside the point that they are placed on, at one of these distances from it."""
        x, y, text, size, *_ = first = lines[0]
        width = text_width(text, size, bold=first.bold)
        return self.place(
            [
                Lettering(x + aside, y + rise, *line[2:5], anchor, *line[6:])
                for line, rise in zip(lines, rises, strict=True)
            ]
            for aside, anchor, rises in _ways(tuple(line.size for line in lines), reaches)
            if not self._is_crossed(x + aside + left_of(anchor, width), y + rises[0], width, size)
        )

    def _is_crossed(self, left: float, base: float, width: float, size: float) -> bool:
        """Try a few cells of a text's place. On a crowded map, that rules out most places at little cost."""
        cells, (across, up) = self._bytes, self._cells.shape
        first, last = int((left - self._box.left) / CELL), int((left + width - self._box.left) / CELL)
        low, high = int((base - self._box.bottom) / CELL), int((base + size - self._box.bottom) / CELL)
        if not (first >= 0 and last < across and low >= 0 and high < up):
            return False
        middle = (first + last) // 2
        found = cells[first, low] | cells[first, high] | cells[last, low] | cells[last, high]
        return (found | cells[middle, low] | cells[middle, high]) >= _TAKEN

    def _under(self, lettering: Lettering) -> Cells | None:
        """Give the cells that a text covers, or None if it would leave the map."""
        x, y, text, size, _, anchor, angle, bold, _ = lettering
        width, box = text_width(text, size, bold=bold), self._box
        left, bottom = left_of(anchor, width) - GAP, -DESCENT * size - GAP
        right, top = left + width + 2 * GAP, size + GAP
        if not angle:
            is_within = (
                box.left <= x + left and x + right <= box.right and box.bottom <= y + bottom <= box.top - top + bottom
            )
            return self._span(x + left, y + bottom, x + right, y + top) if is_within else None
        along, up = (np.linspace(a, b, math.ceil((b - a) * 1.5 / CELL) + 1) for a, b in ((left, right), (bottom, top)))
        turned = complex(x, y) + np.add.outer(along, 1j * up).ravel() * np.exp(1j * math.radians(angle))
        return self._indices(turned.real, turned.imag) if box.holds(turned.view(float).reshape(-1, 2)).all() else None

    def _span(self, left: float, bottom: float, right: float, top: float) -> Cells:
        x, y = self._box[:2]
        return (
            slice(max(0, int((left - x) / CELL)), max(0, int((right - x) / CELL) + 1)),
            slice(max(0, int((bottom - y) / CELL)), max(0, int((top - y) / CELL) + 1)),
        )

    def _indices(self, x: Array, y: Array) -> Cells:
        across, up = self._cells.shape
        return (
            ((x - self._box.left) / CELL).astype(np.intp).clip(0, across - 1),
            ((y - self._box.bottom) / CELL).astype(np.intp).clip(0, up - 1),
        )


@lru_cache(256)
def _ways(sizes: tuple[float, ...], reaches: tuple[float, ...]) -> list[tuple[float, Anchor, list[float]]]:
    """List the ways to stack lines of these sizes beside a point: how far aside, and how high each one's baseline."""
    depths = (1.5 * np.cumsum(sizes) - 0.4 * np.array(sizes)).tolist()
    tall, ways = 1.5 * sum(sizes), []
    for reach in reaches:
        for right, up in _AROUND:
            top = {1: tall + (0.0 if right else reach), 0: tall / 2, -1: 0.0 if right else -reach}[up]
            ways.append((right * reach, _ANCHORS[right], [top - depth for depth in depths]))
    return ways
