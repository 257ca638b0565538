"""The symbols of points, as plain geometry that any drawing can show. Each fits a circle of radius 1, north up."""

import cmath
import math
from typing import NamedTuple

from collector.survey.codes.spec import SymbolName


class SymbolShape(NamedTuple):
    """The strokes of a symbol, and the radii of its circles about the point. A place is x + iy."""

    strokes: tuple[tuple[complex, ...], ...] = ()
    circles: tuple[float, ...] = ()


def _polygon(sides: int, first_degrees: float) -> tuple[complex, ...]:
    corners = [cmath.rect(1, math.radians(first_degrees) + math.tau * corner / sides) for corner in range(sides)]
    return (*corners, corners[0])


_CROWN = tuple(cmath.rect(0.78 + 0.22 * abs(math.sin(step * math.pi / 4)), math.tau * step / 32) for step in range(33))
_CROSS = ((-1 + 0j, 1 + 0j), (-1j, 1j))

SYMBOLS: dict[SymbolName, SymbolShape] = {
    "circle": SymbolShape(circles=(0.8,)),
    "square": SymbolShape((_polygon(4, 45),)),
    "triangle": SymbolShape((_polygon(3, 90),)),
    "diamond": SymbolShape((_polygon(4, 0),)),
    "cross": SymbolShape(_CROSS),
    "tree": SymbolShape((_CROWN,), (0.15,)),
    "pole": SymbolShape(((-1 + 0j, -0.5 + 0j), (0.5 + 0j, 1 + 0j)), (0.5,)),
    "manhole": SymbolShape(circles=(0.9, 0.6)),
    "drain": SymbolShape(
        (
            (-0.85 - 0.5j, 0.85 - 0.5j, 0.85 + 0.5j, -0.85 + 0.5j, -0.85 - 0.5j),
            *((x - 0.5j, x + 0.5j) for x in (-0.425, 0.0, 0.425)),
        )
    ),
    "mark": SymbolShape((_polygon(3, 90),), (0.5,)),
}
# The lengths of dashes and gaps in turn, in heights of the lettering. A dash of 0 is a dot.
DASHES = {"continuous": (), "dashed": (2.0, 1.0), "dotted": (0.0, 0.7), "dashdot": (3.0, 0.8, 0.0, 0.8)}
