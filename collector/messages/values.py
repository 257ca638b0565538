"""The kinds of value that a message holds, and how each is written for an audience."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from collector.messages.audience import Audience

METRES_PER = {"metres": 1.0, "us-feet": 1200 / 3937, "feet": 0.3048}
_PER_DEGREE = {"gon": 400 / 360, "degrees": 1.0, "mil": 6400 / 360}


@dataclass(frozen=True)
class Length:
    """Metres, shown in the job's unit and always with it. The template may format it, as in `{miss:+.1f}`."""

    metres: float

    def shown(self, to: Audience, form: str) -> str:
        number = format(self.metres / METRES_PER[to.length_unit], form or "z.3f")
        return f"{to.figures(number)} {'m' if to.length_unit == 'metres' else 'ft'}"


@dataclass(frozen=True)
class Area:
    """Square metres, shown in the square of the job's unit."""

    square_metres: float

    def shown(self, to: Audience, form: str) -> str:
        number = format(self.square_metres / METRES_PER[to.length_unit] ** 2, form or "z,.2f")
        return f"{to.figures(number)} {'m²' if to.length_unit == 'metres' else 'ft²'}"


@dataclass(frozen=True)
class Volume:
    """Cubic metres, shown as such, or as cubic yards in a job that is shown in feet."""

    cubic_metres: float

    def shown(self, to: Audience, form: str) -> str:
        side, unit = (1.0, "m³") if to.length_unit == "metres" else (3 * METRES_PER[to.length_unit], "yd³")
        return f"{to.figures(format(self.cubic_metres / side**3, form or 'z,.2f'))} {unit}"


@dataclass(frozen=True)
class Angle:
    """Degrees, shown in the job's unit of angles."""

    degrees: float

    def shown(self, to: Audience, form: str) -> str:
        return to.figures(format_angle(self.degrees, to.angle_unit))


@dataclass(frozen=True)
class Key:
    """The name of a key, a column or a flag. A terminal shows it as it is typed, and the page in plain words."""

    name: str


@dataclass(frozen=True, init=False)
class Listed:
    """Several names, numbers or messages. A long list is cut short, and says how many more there are."""

    items: tuple[object, ...]
    more: int

    def __init__(self, items: Iterable[object], most: int = 8, more: int = 0) -> None:
        every = tuple(items)
        object.__setattr__(self, "items", every[:most])
        object.__setattr__(self, "more", more + max(0, len(every) - most))


def format_dms(degrees: float, decimals: int = 0) -> str:
    """Write an angle in degrees, minutes and seconds."""
    steps = 10**decimals
    whole, rest = divmod(round(abs(degrees) * 3600 * steps), 3600 * steps)
    minutes, seconds = divmod(rest, 60 * steps)
    sign = "-" if degrees < 0 and (whole or rest) else ""
    return f"{sign}{whole}°{minutes:02d}'{seconds / steps:0{3 + decimals if decimals else 2}.{decimals}f}\""


def format_angle(degrees: float, unit: str) -> str:
    """Write an angle with its unit: `dms`, `degrees`, `gon` or `mil`."""
    if not math.isfinite(degrees):
        return "?"
    if unit == "dms":
        return format_dms(degrees).replace("360°", "0°")
    value = degrees * _PER_DEGREE[unit]
    return {"gon": f"{value:z.4f} gon", "degrees": f"{value:z.4f}°", "mil": f"{value:z.2f} mil"}[unit]
