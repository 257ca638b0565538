"""The points that go into a file, as columns of text and numbers, and the choice between their kinds of height."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.exchange.export_options import HeightColumn
from collector.geodesy.ellipsoid import Array
from collector.survey.flags import flag_names
from collector.survey.points.point_table import SIGMAS, Table

NUMBERS = ("lat", "lon", "h", "east", "north", "elevation", *SIGMAS)
OTHER_KIND: dict[HeightColumn, HeightColumn] = {"h": "elevation", "elevation": "h"}


def usual_height(numbers: Mapping[str, Array]) -> HeightColumn:
    """Choose the kind of height for a list of one kind: the one that more points have, or else elevations."""
    return "h" if np.isfinite(numbers["h"]).sum() > np.isfinite(numbers["elevation"]).sum() else "elevation"


def other_kind_only(numbers: Mapping[str, Array], kind: HeightColumn) -> NDArray[np.bool_]:
    """Mark the points that have a height, but not of this kind."""
    return np.isnan(numbers[kind]) & np.isfinite(numbers[OTHER_KIND[kind]])


class ExportedPoints(NamedTuple):
    """The points that go into a file, with their roles."""

    table: Table
    roles: list[str]

    def where(self, wanted: NDArray[np.bool_]) -> "ExportedPoints":
        """Return the points that are marked."""
        if wanted.all():
            return self
        rows = np.flatnonzero(wanted)
        return ExportedPoints(self.table.take(rows), [self.roles[row] for row in rows.tolist()])

    def names(self, wanted: NDArray[np.bool_]) -> list[str]:
        """List the names of the points that are marked."""
        return [self.table.name[row] for row in np.flatnonzero(wanted).tolist()]

    def texts(self) -> dict[str, list[str]]:
        """Return the columns of text, by their keys."""
        table = self.table
        flags = [" ".join(flag_names(bits)) for bits in table.flags.tolist()]
        texts = {"name": table.name, "code": table.code, "role": self.roles, "station": table.station, "flags": flags}
        return texts if table.crew is None else texts | {"crew": table.crew}

    def numbers(self) -> dict[str, Array]:
        """Return the columns of numbers, rounded as in CSV."""
        return {key: self.table.numbers[key].round(10 if key in ("lat", "lon") else 4) + 0.0 for key in NUMBERS}

    def attributes(self, *, rounded: bool = True) -> Iterator[dict[str, Any]]:
        """Yield each point's texts and numbers, with None for what is unknown."""
        columns: dict[str, list[Any]] = {key: [text or None for text in texts] for key, texts in self.texts().items()}
        numbers = self.numbers() if rounded else self.table.numbers
        columns |= {key: with_none(numbers[key]) for key in NUMBERS}
        return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def with_none(values: Array) -> list[float | None]:
    """Turn a column into a list, with None in place of NaN."""
    return [None if math.isnan(value) else value for value in values.tolist()]
