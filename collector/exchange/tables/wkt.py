"""A table with each geometry as well-known text in one column, as GIS programs export a layer."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from collector.errors import UserError
from collector.exchange.features import Features
from collector.exchange.gis_layers import read_layer
from collector.exchange.lists.batch import ListReading
from collector.exchange.lists.datum import check_words
from collector.exchange.tables.cells import is_blank, texts
from collector.exchange.tables.columns import Row
from collector.exchange.tables.headings import read_heading
from collector.messages import message

_WKT = re.compile(
    r"(?i)(?:SRID=(\d{1,6});\s*)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)\s*(?:ZM|Z|M)?\s*(?:\(.*|EMPTY))$", re.S
)


def wkt_column(rows: Sequence[Row]) -> tuple[int, int] | None:
    """Find the first geometry among some rows: the index of its row, and its column."""
    cells = ((row, column, cell) for row, (_, cells) in enumerate(rows) for column, cell in enumerate(cells))
    return next(((row, column) for row, column, cell in cells if _WKT.match(cell)), None)


def read_wkt(reading: ListReading, first: tuple[int, int], sample: Sequence[Row], rest: Iterable[Row]) -> Features:
    """Read the rows of a table whose `first` geometry is known. WKT has east or longitude first."""
    row, column = first
    above = [n for n, (_, cells) in enumerate(sample[:row]) if column < len(cells) and not is_blank(cells[column])]
    headed = [n for n in above if any(read_heading(cell).key for cell in sample[n][1])] or above
    start = headed[-1] + 1 if headed else row
    header = (
        sample[start - 1][1]
        if headed
        else ["name" if n == int(column == 0) else "" for n in range(len(sample[row][1]))]
    )
    check_words(reading, " ".join(cell for _, cells in sample[:start] for cell in cells), on_grid=True)
    srid = _srid(sample[row][1][column])
    features = _features(reading, header, column, srid, chain(sample[start:], rest))
    return read_layer(reading, features, f"EPSG:{srid}" if srid else "")


def _srid(cell: str) -> int:
    found = _WKT.match(cell)
    return int(found[1] or 0) if found else 0


def _features(
    reading: ListReading, header: list[str], column: int, srid: int, rows: Iterable[Row]
) -> Iterator[tuple[int, dict[str, Any]]]:
    for line, cells in rows:
        if cells == header or cells[0].startswith(("# ", "//")):
            continue
        # Some programs write a line's commas without quotes round them.
        while column + 1 < len(cells) and cells[column].count("(") > cells[column].count(")"):
            cells = [*cells[:column], f"{cells[column]}, {cells[column + 1]}", *cells[column + 2 :]]
        text = cells[column] if column < len(cells) else ""
        if is_blank(text) and any(map(_WKT.match, cells)):
            raise _not_wkt(reading, line, " ".join(cells))
        properties = {
            label: cell for n, (label, cell) in enumerate(zip(header, texts(cells), strict=False)) if n != column
        }
        geometry = None if is_blank(text) else _geometry(reading, line, text, srid)
        yield line, {"type": "Feature", "properties": properties, "geometry": geometry}


def _geometry(reading: ListReading, line: int, text: str, srid: int) -> dict[str, Any] | None:
    import shapely

    found = _WKT.match(text)
    with np.errstate(over="ignore", invalid="ignore"):  # such a number is refused later, with its line
        shape = shapely.from_wkt(found[2], on_invalid="ignore") if found and text.count("(") < 10_000 else None
    if shape is None:
        raise _not_wkt(reading, line, text)
    if _srid(text) != srid:
        raise UserError(
            message(
                "gis.two_systems",
                "{where}: this is in another coordinate system than the first: bring each in by itself",
                where=reading.at(line),
            )
        )
    # A measure is not a height.
    return None if shape.is_empty else dict(shapely.geometry.mapping(shape if shape.has_z else shapely.force_2d(shape)))


def _not_wkt(reading: ListReading, line: int, text: str) -> UserError:
    return UserError(
        message(
            "gis.not_wkt",
            "{where}: {text!r} is not a geometry such as POINT (507100.25 5549600.5): check its numbers and brackets",
            where=reading.at(line),
            text=text[:80],
        )
    )
