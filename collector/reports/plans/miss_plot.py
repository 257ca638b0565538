"""Misses against distance as SVG, on logarithmic scales: they run from micrometres to metres."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from collector.exchange.markup import Markup, escaped
from collector.geodesy.ellipsoid import Array
from collector.messages import Length, audience, message, words
from collector.messages.values import METRES_PER
from collector.reports.plans.svg_plan import svg_of

WIDTH, HEIGHT = 700, 460
LEFT, RIGHT, TOP, BOTTOM = 70, 675, 40, 410
FLOOR = 1e-6  # a smaller miss is drawn on the lowest line

# Told apart by shape too, for a printer without colours.
_SYMBOLS = (
    '<path d="M{x} {y}m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0" fill="#0b57a4"/>',
    '<path d="M{x} {y}m-4-4h8v8h-8z" fill="none" stroke="#1c7a3c" stroke-width="1.4"/>',
    '<path d="M{x} {y}m0-5l4.8 8.4h-9.6z" fill="#b3401a"/>',
)


class _Axis:
    """A logarithmic axis that spans the values with whole powers of ten of the job's unit."""

    def __init__(self, values: Array, start: int, end: int) -> None:
        self._unit = METRES_PER[audience().length_unit]
        values = values / self._unit
        low = math.floor(math.log10(values.min()))
        self.powers = range(low, max(math.ceil(math.log10(values.max())), low + 1) + 1)
        self._ends = start, end

    def pixel(self, values: Array | float) -> Array:
        return np.asarray(np.interp(np.log10(values / self._unit), (self.powers[0], self.powers[-1]), self._ends))

    def lines(self) -> Iterator[tuple[float, str]]:
        """Yield each grid line's pixel, with a label at the powers of ten."""
        for power in self.powers:
            size, unit = (1e-3, "mm") if power < 0 else (1e3, "km") if power > 2 else (1, "m")
            if self._unit != 1:
                size, unit = 1, "ft"
            value = 10.0**power * self._unit
            yield round(float(self.pixel(value)), 1), audience().figures(f"{10.0**power / size:g} {unit}")
            for step in (2, 5) if power != self.powers[-1] else ():
                yield round(float(self.pixel(step * value)), 1), ""


def miss_plot(distances: Array, misses: Mapping[str, Array], tolerance: float) -> Markup:
    """Plot up to three named series of misses against distance, with a line at the tolerance."""
    distances, series = np.maximum(distances, 0.1), {name: np.fmax(m, FLOOR) for name, m in misses.items()}
    across = _Axis(distances, LEFT, RIGHT)
    up = _Axis(np.concatenate([*series.values(), [tolerance]]), BOTTOM, TOP)
    parts = [f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>']
    for x, label in across.lines():
        parts += [_rule(f"M{x} {TOP}V{BOTTOM}", label), _text(x, BOTTOM + 16, label, "middle")]
    for y, label in up.lines():
        parts += [_rule(f"M{LEFT} {y}H{RIGHT}", label), _text(LEFT - 6, y + 4, label, "end")]
    limit = float(up.pixel(tolerance))
    parts += [
        f'<path d="M{LEFT} {limit:.1f}H{RIGHT}" stroke="#111" stroke-dasharray="6 4"/>',
        _text(
            LEFT + 5,
            limit - 5,
            message("compare.tolerance", "the job's tolerance, {tolerance}", tolerance=Length(tolerance)),
        ),
        _text(
            (LEFT + RIGHT) / 2,
            BOTTOM + 38,
            message("compare.distance_axis", "Horizontal distance from the station"),
            "middle",
        ),
        _text(4, 20, message("compare.miss_axis", "Miss from the orthogonal transform")),
    ]
    for number, (name, values) in enumerate(series.items()):
        symbol, key = _SYMBOLS[number], 270 + 135 * number
        # One symbol a spot, which bounds the size of a large job's plot.
        spots = np.unique(np.column_stack([across.pixel(distances), up.pixel(values)]).round(), axis=0)
        marks = "".join(symbol.format(x=int(x), y=int(y)) for x, y in spots)
        parts += [f'<g class="series">{marks}</g>', symbol.format(x=key, y=16), _text(key + 10, 20, name)]
    return svg_of(WIDTH, HEIGHT, parts)


def _rule(path: str, label: str) -> str:
    return f'<path d="{path}" stroke="{"#bbb" if label else "#eee"}"/>'


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escaped(words(text))}</text>' if text else ""
