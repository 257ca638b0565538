"""A table in an Excel workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice, zip_longest
from typing import Any

import openpyxl

from collector.exchange.archives import damage_explained
from collector.exchange.features import Features
from collector.exchange.lists.batch import ListReading
from collector.exchange.tables.columns import Row
from collector.exchange.tables.reader import read_table
from collector.exchange.tables.sheets import MAX_ROWS, MAX_SHEETS, DateCell, choose_sheet, number_cell, too_many_rows
from collector.exchange.tables.table_layout import MAX_COLUMNS, SAMPLE_ROWS
from collector.messages import message

_NO_RESULT = re.compile(rb'(?<!t="str")><f\b[^<]*+(?:</f>)?(?:<v ?/>|<v></v>)?</c>')


def read_workbook(reading: ListReading) -> Iterator[Features]:
    """Read the points of a workbook's sheet. `archives` has checked how far it unpacks."""
    data = reading.source.whole()
    with _explained(reading):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    with closing(book):
        sheets = {sheet.title: sheet for sheet in book.worksheets[:MAX_SHEETS]}
        samples = {title: _sample(reading, sheet) for title, sheet in sheets.items()}
        title = choose_sheet(reading, samples, {t for t, sheet in sheets.items() if sheet.sheet_state != "visible"})
        reading.sheet = title
        width = max(column for _, cells in samples[title] for column, cell in enumerate(cells, 1) if cell)
        yield from read_table(reading, _with_formulas(reading, data, title, _rows(reading, sheets[title], width + 1)))


def _with_formulas(reading: ListReading, data: bytes, title: str, rows: Iterator[Row]) -> Iterator[Row]:
    """A script saves a formula with no result, which must not pass for an empty cell. It is given as typed."""
    with _explained(reading), zipfile.ZipFile(io.BytesIO(data)) as archive:
        has_any = any(_NO_RESULT.search(archive.read(name)) for name in archive.namelist() if "worksheets/" in name)
    if not has_any:
        yield from rows
        return
    with _explained(reading):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
        book[title].reset_dimensions()
    with closing(book):
        for (number, cells), (_, typed) in zip(rows, _rows(reading, book[title], MAX_COLUMNS), strict=False):
            yield number, [cell or formula for cell, formula in zip_longest(cells, typed, fillvalue="")]


@contextmanager
def _explained(reading: ListReading) -> Iterator[None]:
    """Refuse a damaged workbook plainly, and silence openpyxl, which warns of every feature that it drops."""
    damaged = message(
        "tables.damaged_workbook",
        "{where}: it is not a readable xlsx workbook: save it again as xlsx, or as CSV",
        where=reading.at(),
    )
    with damage_explained(damaged), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        yield


def _sample(reading: ListReading, sheet: Any) -> list[Row]:
    with _explained(reading):
        sheet.reset_dimensions()  # some programs state them wrongly
    return [row for row in islice(_rows(reading, sheet, MAX_COLUMNS), SAMPLE_ROWS) if any(row[1])]


def _rows(reading: ListReading, sheet: Any, width: int) -> Iterator[Row]:
    rows = enumerate(sheet.iter_rows(max_col=width), 1)
    while True:
        with _explained(reading):
            chunk = [(number, [_cell(cell) for cell in cells]) for number, cells in islice(rows, SAMPLE_ROWS)]
        if not chunk:
            return
        if chunk[-1][0] > MAX_ROWS:
            raise too_many_rows(reading)
        for number, cells in chunk:
            while cells and not cells[-1]:
                cells.pop()
            yield number, cells


def _cell(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return DateCell(str(value).removesuffix(" 00:00:00"))
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    return number_cell(value, cell.number_format or "")
