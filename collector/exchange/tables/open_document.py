"""A table in an OpenDocument spreadsheet.

Its XML is streamed through defusedxml. A spreadsheet library would lay out every repeated cell, of which a few bytes
can state a thousand million.
"""

import re
import zipfile
from collections.abc import Iterator
from typing import Any

from defusedxml.ElementTree import iterparse

from collector.errors import UserError
from collector.exchange.archives import damage_explained
from collector.exchange.features import Features
from collector.exchange.lists.batch import ListReading
from collector.exchange.tables.columns import Row
from collector.exchange.tables.reader import read_table
from collector.exchange.tables.sheets import (
    MAX_ROWS,
    MAX_SHEETS,
    DateCell,
    NumberCell,
    choose_sheet,
    number_cell,
    too_many_rows,
)
from collector.exchange.tables.table_layout import MAX_COLUMNS, SAMPLE_ROWS
from collector.messages import message

MAX_CELLS = 3_000_000  # of the rows that hold something, in all sheets
_MOST_OPEN = 100_000  # elements that are held at once: those of one row, and those round it
_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "text")
)
_PADDED = re.compile(r"[^\W\d]*(\d+(?:[.,]\d+)?)")  # a number that is shown as 007, 3.10 or P07


def read_open_document(reading: ListReading, archive: zipfile.ZipFile) -> Iterator[Features]:
    """Read the points of an ods file's sheet."""
    unreadable = message(
        "tables.damaged_ods",
        "{where}: it is damaged, has a password, or is not a spreadsheet: save the list again as ods, or as CSV",
        where=reading.at(),
    )
    with damage_explained(unreadable), archive.open("content.xml") as content:
        sheets = _sheets(reading, content)
    if not sheets:
        raise UserError(unreadable)
    reading.sheet = choose_sheet(reading, {title: rows[:SAMPLE_ROWS] for title, rows in sheets.items()}, set())
    return read_table(reading, sheets[reading.sheet])


def _sheets(reading: ListReading, content: Any) -> dict[str, list[Row]]:
    sheets: dict[str, list[Row]] = {}
    rows: list[Row] = []
    path: list[Any] = []
    number = cells_read = held = in_row = 0
    for event, element in iterparse(content, events=("start", "end"), forbid_dtd=True):
        is_row = element.tag == f"{_TABLE}table-row"
        if event == "start":
            path.append(element)
            held, in_row = held + 1, in_row + is_row
            if element.tag == f"{_TABLE}table" and not in_row and len(sheets) < MAX_SHEETS:
                rows, number = sheets.setdefault(element.get(f"{_TABLE}name", ""), []), 0
            if held > _MOST_OPEN:
                raise _too_large(reading)
            continue
        path.pop()
        in_row -= is_row
        if is_row:
            cells, repeats = _cells(element), max(1, int(element.get(f"{_TABLE}number-rows-repeated", 1)))
            if cells and number + repeats > MAX_ROWS:
                raise too_many_rows(reading)
            if (cells_read := cells_read + len(cells) * repeats) > MAX_CELLS:
                raise _too_large(reading)
            rows += ((number + 1 + again, cells.copy()) for again in range(repeats if cells else 0))
            number += repeats
        if path and not in_row:
            path[-1].clear()
            held = len(path)
    return sheets


def _too_large(reading: ListReading) -> UserError:
    return UserError(
        message(
            "tables.too_many_cells",
            "{where}: it has more than {limit:,} cells, the limit: save the list as CSV",
            where=reading.at(),
            limit=MAX_CELLS,
        )
    )


def _cells(row: Any) -> list[str]:
    cells: list[str] = []
    for element in row:
        if element.tag in (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            repeats = int(element.get(f"{_TABLE}number-columns-repeated", 1))
            cells += [_cell(element)] * min(repeats, MAX_COLUMNS - len(cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _cell(element: Any) -> str:
    for blank in element.iter(f"{_TEXT}s"):
        blank.text = " " * min(int(blank.get(f"{_TEXT}c", 1)), 10)
    shown = " ".join("".join(line.itertext()) for line in element.iterfind(f"{_TEXT}p")).strip()
    kind = element.get(f"{_OFFICE}value-type")
    if kind in ("date", "time"):
        return DateCell(element.get(f"{_OFFICE}{kind}-value", shown))
    if kind not in ("float", "currency", "percentage") or shown.startswith(("#", "Err:")):
        return shown or str(element.get(f"{_TABLE}formula", "").partition(":")[2] if kind is None else "")
    value = float(element.get(f"{_OFFICE}value"))
    if (padded := _PADDED.fullmatch(shown)) and float(padded[1].replace(",", ".")) == value:
        number = NumberCell(shown)
        number.value = value
        return number
    return number_cell(value)
