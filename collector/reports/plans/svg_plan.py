"""A plan as SVG: marks, lines, labels that do not pile up, a grid, a scale bar and a north arrow."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import Literal, NamedTuple

from collector.exchange.markup import Markup, escaped
from collector.geodesy.ellipsoid import Array
from collector.messages import audience, words
from collector.messages.values import METRES_PER
from collector.notation import printable, round_length

Symbol = Literal["station", "control", "design", "point", "text"]
Stroke = Literal["boundary", "traverse", "sight"]

FONT = 11  # in the drawing's own units, like every size here
MARGIN = 45  # between the frame and the outermost mark
FOOT = 44  # the strip under the frame
CELL = 3  # of the raster that remembers where there is ink

# In the order in which they get room for their labels. `text` is a label alone, centred on its place.
_SYMBOLS: dict[Symbol, str] = {
    "text": "",
    "station": '<path d="M{x} {y}m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0m5-5v10m-5-5h10" fill="#fff" stroke="#111"/>',
    "control": '<path d="M{x} {y}m0-6.5l5.6 9.7h-11.2z" fill="#111"/>',
    "design": '<path d="M{x} {y}m-4-4h8v8h-8z" fill="none" stroke="#0b57a4" stroke-width="1.3"/>',
    "point": '<circle cx="{x}" cy="{y}" r="2" fill="#111"/>',
}
_STROKES: dict[Stroke, str] = {
    "boundary": 'fill="#0b57a4" fill-opacity=".06" stroke="#111" stroke-width="1.6"',
    "traverse": 'fill="none" stroke="#111" stroke-width="1.3"',
    "sight": 'fill="none" stroke="#777" stroke-width=".8" stroke-dasharray="5 4"',
}

Box = tuple[float, float, float, float]  # left, top, right, bottom


class PlanMark(NamedTuple):
    """A point to draw, with its label."""

    name: str
    east: float
    north: float
    symbol: Symbol = "point"


class PlanLine(NamedTuple):
    """A line to draw through each east and north. A boundary closes by itself, and is tinted."""

    points: Sequence[tuple[float, float]]
    stroke: Stroke = "boundary"


class Plan(NamedTuple):
    """A finished drawing."""

    svg: Markup
    unlabelled: int  # marks whose names found no room


def draw_plan(
    marks: Sequence[PlanMark],
    lines: Sequence[PlanLine] = (),
    *,
    width: int = 700,
    height: int = 560,
    metres_per_unit: float | None = None,
    north: str = "N",
    north_angle: float = 0.0,
    legend: Mapping[Symbol, str] | None = None,
    decimal: str | None = None,
) -> Plan:
    """Draw marks and lines as SVG, for the present audience.

    There must be at least one position, and all must be finite. `north` labels the arrow, which is turned clockwise by
    `north_angle`. Positions are in the job's unit, unless `metres_per_unit` gives a map grid's own. The scale bar is
    always in the job's.
    """
    places = [(mark.east, mark.north) for mark in marks] + [point for line in lines for point in line.points]
    sheet = PlanFrame(places, width, height - FOOT, decimal or audience().figures("."))
    parts = [*sheet.grid(), *map(sheet.line, lines)]
    order = list(_SYMBOLS)
    ranked = sorted(marks, key=lambda mark: order.index(mark.symbol))
    symbols, labels = list[str](), list[str]()
    # The names of stations and control matter more than the dots that they may hide.
    for group in ([m for m in ranked if m.symbol != "point"], [m for m in ranked if m.symbol == "point"]):
        symbols += map(sheet.symbol, group)
        labels += (sheet.label(mark) for mark in group if mark.name)
    parts += reversed(symbols)
    parts += [f'<g stroke="#fff" stroke-width="2.5" stroke-linejoin="round" paint-order="stroke">{"".join(labels)}</g>']
    shown = {mark.symbol for mark in marks}
    key = {symbol: words(text) for symbol, text in (legend or {}).items() if symbol in shown}
    parts += [sheet.scale_bar(metres_per_unit), *sheet.legend(key), sheet.north_arrow(words(north), north_angle)]
    return Plan(svg_of(width, height, parts), labels.count(""))


def svg_of(width: int, height: int, parts: Sequence[str]) -> Markup:
    """Put the parts of a figure into an SVG element, with the lettering that all figures share."""
    return Markup(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" role="img" font-size="{FONT}" '
        f'font-family="Liberation Sans, Arial, sans-serif" fill="#111">{"".join(parts)}</svg>'
    )


def _text_width(text: str) -> float:
    """Estimate a label's width, on the wide side since the reader's font is not known."""
    return FONT * sum(1.05 if c in "MWmw@%" or c > "ſ" else 0.78 if c.isupper() else 0.6 for c in printable(text))


def _text(x: float, y: float, text: str, more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}"{more}>{escaped(text)}</text>'


class PlanFrame:
    """The frame of a plan, with y downwards. It remembers where there is ink."""

    def __init__(self, places: Sequence[tuple[float, float]], width: int, height: int, decimal: str) -> None:
        self.width, self.height, self._decimal = width, height, decimal
        (west, east), (south, north) = ((min(axis), max(axis)) for axis in zip(*places, strict=True))
        self._centre = (west + east) / 2, (south + north) / 2
        self.scale = min((width - 2 * MARGIN) / max(east - west, 1), (height - 2 * MARGIN) / max(north - south, 1))
        self._ink: set[tuple[int, int]] = set()
        self._crossed: set[tuple[int, int]] = set()
        self._drawn: set[tuple[int, int, Symbol]] = set()

    def place(self, east: float, north: float) -> tuple[float, float]:
        """Turn east and north into the drawing's x and y."""
        x, y = (east - self._centre[0]) * self.scale, (north - self._centre[1]) * self.scale
        return round(self.width / 2 + x, 1), round(self.height / 2 - y, 1)

    def position(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Turn the drawing's x and y into east and north."""
        return self._centre[0] + (x - self.width / 2) / self.scale, self._centre[1] - (y - self.height / 2) / self.scale

    def _cells(self, box: Box) -> Iterator[tuple[int, int]]:
        left, top, right, bottom = (int(edge // CELL) for edge in box)
        return product(range(left, right + 1), range(top, bottom + 1))

    def _number(self, value: float) -> str:
        return f"{value:z.2f}".rstrip("0").rstrip(".").replace(".", self._decimal)

    def grid(self) -> Iterator[str]:
        """Draw the grid's lines with their coordinates, and the border."""
        step = round_length(220 / self.scale)
        small = ' font-size="8" fill="#666"'
        for axis, length in enumerate((self.width, self.height)):
            reach = (length / 2 - 20) / self.scale
            low, high = (self._centre[axis] - reach) / step, (self._centre[axis] + reach) / step
            for value in (count * step for count in range(math.ceil(low), math.floor(high) + 1)):
                x, y = self.place(value, value)
                yield f'<path d="{f"M0 {y}h{self.width}" if axis else f"M{x} 0v{self.height}"}" stroke="#e2e2e2"/>'
                if axis:
                    turned = f' text-anchor="middle" transform="rotate(-90 10 {y})"'
                    yield _text(10, y, self._number(value), small + turned)
                else:
                    yield _text(x, self.height - 4, self._number(value), small + ' text-anchor="middle"')
        yield f'<rect x="1" y="1" width="{self.width - 2}" height="{self.height - 1}" fill="none" stroke="#111"/>'

    def line(self, line: PlanLine) -> str:
        """Draw a line, and remember what it crosses."""
        places = [self.place(*point) for point in line.points]
        for (x, y), (to_x, to_y) in pairwise(places + places[:1] * (line.stroke == "boundary")):
            steps = int(math.hypot(to_x - x, to_y - y) / CELL) + 1
            along = ((x + (to_x - x) * step / steps, y + (to_y - y) * step / steps) for step in range(steps))
            self._crossed.update((int(at_x // CELL), int(at_y // CELL)) for at_x, at_y in along)
        points = " ".join(f"{x},{y}" for x, y in places)
        shape = "polygon" if line.stroke == "boundary" else "polyline"
        return f'<{shape} points="{points}" stroke-linejoin="round" {_STROKES[line.stroke]}/>'

    def symbol(self, mark: PlanMark) -> str:
        """Draw a mark's symbol, unless the same already stands there. That bounds the size of a crowded plan."""
        x, y = self.place(mark.east, mark.north)
        spot = int(x // CELL), int(y // CELL), mark.symbol
        if spot in self._drawn or mark.symbol == "text":
            return ""
        self._drawn.add(spot)
        reach = 2 if mark.symbol == "point" else 5
        self._ink.update(self._cells((x - reach, y - reach, x + reach, y + reach)))
        return _SYMBOLS[mark.symbol].format(x=x, y=y)

    def label(self, mark: PlanMark) -> str:
        """Write a mark's name in the first free spot around it, off the lines if it can be."""
        x, y = self.place(mark.east, mark.north)
        width = _text_width(mark.name)
        # Each is an anchor, the share of the label that lies left of it, and the label's top.
        around = [(x, 0.5, y - FONT / 2)] if mark.symbol == "text" else []
        for gap in (6, 9) if mark.symbol == "point" else (9,):
            around += [(x + gap, 0.0, y - FONT), (x + gap, 0.0, y), (x - gap, 1.0, y - FONT), (x - gap, 1.0, y)]
            around += [(x, 0.5, y - gap - FONT), (x, 0.5, y + gap)]
        boxes = {
            (at - share * width, top, at + (1 - share) * width, top + FONT): (at, share) for at, share, top in around
        }
        free = [
            box for box in boxes if box[0] > 13 and box[2] < self.width - 2 and self._ink.isdisjoint(self._cells(box))
        ]
        if not free:
            return ""
        box = next((box for box in free if self._crossed.isdisjoint(self._cells(box))), free[0])
        self._ink.update(self._cells(box))
        at, share = boxes[box]
        anchor = {0.0: "", 0.5: ' text-anchor="middle"', 1.0: ' text-anchor="end"'}[share]
        return _text(at, box[1] + 0.85 * FONT, mark.name, anchor)

    def scale_bar(self, metres_per_unit: float | None) -> str:
        """Draw a scale bar of a round length in the job's unit."""
        shown = audience().length_unit
        scale = self.scale * METRES_PER[shown] / (metres_per_unit or METRES_PER[shown])
        length, unit = round_length(self.width / 4 / scale), "m" if shown == "metres" else "ft"
        half, y = length * scale / 2, self.height + 24
        return (
            f'<g class="scale"><rect x="4" y="{y}" width="{2 * half:.1f}" height="5" fill="#fff" stroke="#111"/>'
            f'<rect x="4" y="{y}" width="{half:.1f}" height="5"/>{_text(1, y - 4, "0")}'
            + _text(4 + 2 * half, y - 4, f"{self._number(length)} {unit}", ' text-anchor="middle"')
            + "</g>"
        )

    def legend(self, texts: Mapping[Symbol, str]) -> Iterator[str]:
        """Draw each symbol with its meaning."""
        x, y = self.width / 4 + 45, self.height + 24
        for symbol, text in texts.items():
            yield _SYMBOLS[symbol].format(x=round(x, 1), y=y) + _text(x + 10, y + 4, text)
            x += _text_width(text) + 24

    def north_arrow(self, label: str, angle: float) -> str:
        """Draw the north arrow, turned clockwise by an angle in radians."""
        x, y = self.width - 18, self.height + 24
        turned = f"translate({x} {y}) rotate({math.degrees(angle):z.1f})"
        arrow = '<path d="M0-17l7 32l-7-7z"/><path d="M0-17l-7 32l7-7z" fill="#fff"/>'
        return f'<g class="north" transform="{turned}" stroke="#111" stroke-linejoin="round">{arrow}</g>' + _text(
            x - 16, y + 4, label, ' text-anchor="end"'
        )
