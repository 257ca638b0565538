"""The columns and cells of the field book's tables, written for the present audience."""

import time
from collections.abc import Callable, Sequence
from typing import Any

from collector.exchange.delivery import Delivery
from collector.exchange.markup import Markup, element
from collector.messages import Message, audience, message, words
from collector.messages.terms import TERMS
from collector.messages.values import METRES_PER, format_angle
from collector.notation import unit_name
from collector.reports.printable_page import table
from collector.reports.sheets.columns import EAST, NORTH, UP, figures, latitude, longitude, right, small_unit
from collector.reports.sheets.sheet import Cell, Column, Row
from collector.survey.points.point_table import SIGMAS

SHOT = message("book.shot", "Shot")
ANGLE = message("book.angle", "Angle")
RESULT = message("book.result", "Result")
POINT_ROLES = {
    "control": message("book.is_control", "control"),
    "design": message("book.is_design", "design"),
    "station": message("book.is_station", "station"),
    "instrument": message("book.is_instrument", "instrument"),
    "shot": message("book.is_shot", "shot"),
}
_DIRECTIONS = {
    "east": EAST,
    "north": NORTH,
    "up": UP,
    "out": message("book.out", "Out"),
    "right": message("book.right", "Right"),
}


def rows_table(columns: Sequence[Column], rows: Sequence[Row]) -> Markup:
    """Write rows as a table, or say that there are none."""
    if not rows:
        return element("p", message("book.none", "None."))
    return table([heading for heading, _ in columns], ([spell(row) for _, spell in columns] for row in rows))


def cell(key: str, spell: Callable[[Any], str] = lambda value: value if isinstance(value, str) else str(value)) -> Cell:
    """Make a cell that spells one value of a row, and is empty if the row lacks it."""
    return lambda row: "" if row.get(key) is None else spell(row[key])


def filled(columns: Sequence[Column], row: Row) -> list[str]:
    """Write a row's values within a line of text, each after its heading."""
    return [f"{words(heading).removeprefix('>')} {text}" for heading, spell in columns if (text := spell(row))]


def when(seconds: float, form: str = "%Y-%m-%d %H:%M:%S") -> str:
    """Write a time by the laptop's clock."""
    return time.strftime(form, time.localtime(seconds))


def arcseconds(value: float, sign: str = "+") -> str:
    """Write a small angle."""
    return figures(value, f"{sign}z.1f") + '"'


def angle(degrees: float) -> str:
    """Write an angle in the job's unit."""
    return audience().figures(format_angle(degrees, audience().angle_unit))


def length(metres: float, sign: str = "") -> str:
    """Write a length in the book's unit, without naming the unit."""
    return figures(metres / METRES_PER[audience().length_unit], f"{sign}z.3f")


def differences(*keys: str) -> list[Column]:
    """Make the columns of signed differences in these directions."""
    return [(right(_DIRECTIONS[key]), cell(key, lambda metres: length(metres, "+"))) for key in keys]


def verdict(passed: bool) -> str:
    """Say whether something is within its tolerance, boldly if it is not."""
    if passed:
        return message("book.within", "within tolerance")
    return element("strong", message("book.outside", "OUTSIDE TOLERANCE"))


def _flags(flags: Sequence[str]) -> str:
    return element("strong", ", ".join(words(TERMS[flag]) for flag in flags)) if flags else ""


FLAGS: Column = (message("book.flags", "Flags"), cell("flags", _flags))


def _sigmas(row: Row) -> str:
    sigmas = [row[key] for key in SIGMAS if row.get(key) is not None]
    return " / ".join(figures(sigma * 1000, ".1f") if small_unit() == "mm" else length(sigma) for sigma in sigmas)


class Coordinates:
    """The columns of a position. A map grid's coordinates in another unit than the book's are listed apart."""

    def __init__(self, delivery: Delivery) -> None:
        grid = delivery.grid
        self._metres_per_unit = grid.metres_per_unit
        self.is_grid_apart = grid.on_earth and grid.has_plane and delivery.grid_unit != audience().length_unit

    @property
    def grid_title(self) -> Message:
        """The title of the grid's coordinates where they are listed apart."""
        return message("book.on_the_grid", "On the grid, in {unit}", unit=unit_name(self._metres_per_unit))

    def on_grid(self) -> list[Column]:
        """Make the columns of east and north, which a row gives in the unit of the grid."""

        def spell(value: float) -> str:
            return figures(value, "z.3f") if self.is_grid_apart else length(value * self._metres_per_unit)

        return [(right(EAST), cell("east", spell)), (right(NORTH), cell("north", spell))]

    def columns(self) -> list[Column]:
        """Make the columns of everything that is not listed apart."""
        return [
            *(() if self.is_grid_apart else self.on_grid()),
            (right(message("book.elevation", "Elevation")), cell("elevation", length)),
            (right(message("book.latitude", "Latitude")), cell("lat", latitude)),
            (right(message("book.longitude", "Longitude")), cell("lon", longitude)),
            (right(message("book.h", "Ellipsoidal h")), cell("h", length)),
            (right(message("book.sigmas", "Sigma E / N / up, {unit}", unit=small_unit())), _sigmas),
        ]
