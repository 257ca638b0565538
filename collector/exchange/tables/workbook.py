"""A table in an Excel workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice, zip_longest
from typing import Any

import openpyxl

from collector.errors import Question, UserError
from collector.exchange.features import Features
from collector.exchange.lists.batch import ListReading
from collector.exchange.tables.columns import Row
from collector.exchange.tables.reader import read_table
from collector.exchange.tables.table_layout import MAX_COLUMNS, SAMPLE_ROWS, find_header
from collector.messages import message

MAX_UNPACKED_BYTES = 200_000_000
MAX_SQUEEZE = 100  # real sheets pack to about a tenth
MAX_SQUEEZED_BYTES = 5_000_000  # in the parts that pack tighter than that
MAX_ROWS = 1_048_576  # Excel's own
MAX_SHEETS = 200

_NO_RESULT = re.compile(rb'(?<!t="str")><f\b[^<]*+(?:</f>)?(?:<v ?/>|<v></v>)?</c>')
_PLAIN_FORMAT = re.compile(r'(?:"([^"]*)")?(0+(\.0+)?)')  # such as 000, 0.00 and "P"00


class NumberCell(str):
    """A number as the sheet shows it, which is what counts in a name such as 007, and its exact value."""

    value: float


class DateCell(str):
    """A cell that the sheet holds as a date or a time."""


def exact(cells: Sequence[str]) -> list[str]:
    """Write each number's exact value, with an exponent so that 1.234 cannot be read as thousands."""
    return [f"{cell.value:.17e}" if isinstance(cell, NumberCell) else cell for cell in cells]


def check_names(reading: ListReading, names: Sequence[str], row_numbers: Sequence[int]) -> None:
    """Refuse a name that Excel has turned into a date."""
    for name, row_number in zip(names, row_numbers, strict=True):
        if isinstance(name, DateCell):
            raise UserError(
                message(
                    "tables.name_is_date",
                    "{where}: Excel has made the name a date, {name}: format the column as text and retype it",
                    where=reading.at(row_number),
                    name=name,
                )
            )


def read_workbook(reading: ListReading) -> Iterator[Features]:
    """Read the points of a workbook's sheet. If several may hold them, ask which."""
    data = reading.source.whole()
    with _explained(reading):
        _check_archive(reading, data)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    with closing(book):
        sheets = {sheet.title: sheet for sheet in book.worksheets[:MAX_SHEETS]}
        samples = {title: _sample(reading, sheet) for title, sheet in sheets.items()}
        title = _choose(reading, samples, {t for t, sheet in sheets.items() if sheet.sheet_state != "visible"})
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
    """openpyxl has no one kind of error for a damaged file, and warns of every feature that it drops."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except UserError:
        raise
    except Exception as error:
        raise UserError(
            message(
                "tables.damaged_workbook",
                "{where}: it is not a readable xlsx workbook: save it again as xlsx, or as CSV",
                where=reading.at(),
            )
        ) from error


def _check_archive(reading: ListReading, data: bytes) -> None:
    """zipfile stops at the size that an entry declares, so the declared sizes bound the work."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
        # Part by part, or a photograph in the workbook would excuse a bomb beside it.
        squeezed = sum(e.file_size for e in archive.infolist() if e.file_size > MAX_SQUEEZE * e.compress_size)
        if "content.xml" in archive.namelist():
            raise UserError(
                message(
                    "tables.open_document",
                    "{where}: it is an OpenDocument file: save it as xlsx or CSV",
                    where=reading.at(),
                )
            )
    if unpacked > MAX_UNPACKED_BYTES or squeezed > MAX_SQUEEZED_BYTES:
        raise UserError(
            message(
                "tables.workbook_too_large",
                "{where}: it unpacks to {megabytes:,} MB, which is too much: save the list as CSV",
                where=reading.at(),
                megabytes=unpacked // 1_000_000,
            )
        )


def _sample(reading: ListReading, sheet: Any) -> list[Row]:
    with _explained(reading):
        sheet.reset_dimensions()  # some programs state them wrongly
    return [row for row in islice(_rows(reading, sheet, MAX_COLUMNS), SAMPLE_ROWS) if any(row[1])]


def _choose(reading: ListReading, samples: dict[str, list[Row]], hidden: set[str]) -> str:
    filled = [title for title, rows in samples.items() if rows]
    if not filled:
        raise UserError(
            message("tables.empty_sheets", "{where}: it holds no points: its sheets are empty", where=reading.at())
        )
    if wanted := reading.options.sheet:
        named = [title for title in filled if title.strip().casefold() == wanted.strip().casefold()]
        if not named:
            raise Question(
                message(
                    "tables.which_other_sheet",
                    "{where}: it has no sheet {wanted} with anything in it. Which is meant?",
                    where=reading.at(),
                    wanted=wanted,
                ),
                "sheet",
                filled,
            )
        return named[0]
    shown = [title for title in filled if title not in hidden] or filled
    lists = [title for title in shown if find_header(samples[title])] or shown
    if len(lists) > 1:
        raise Question(
            message(
                "tables.which_sheet", "{where}: several sheets may hold points. Which is meant?", where=reading.at()
            ),
            "sheet",
            lists,
        )
    if len(shown) > 1:
        reading.note(
            message("tables.one_sheet", "{where}: only the sheet {sheet} is read", where=reading.at(), sheet=lists[0])
        )
    return lists[0]


def _rows(reading: ListReading, sheet: Any, width: int) -> Iterator[Row]:
    rows = enumerate(sheet.iter_rows(max_col=width), 1)
    while True:
        with _explained(reading):
            chunk = [(number, [_cell(cell) for cell in cells]) for number, cells in islice(rows, SAMPLE_ROWS)]
        if not chunk:
            return
        if chunk[-1][0] > MAX_ROWS:
            raise UserError(
                message(
                    "tables.too_many_rows",
                    "{where}: a sheet has more than {limit:,} rows: save the list as CSV",
                    where=reading.at(),
                    limit=MAX_ROWS,
                )
            )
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
    shown = f"{value:.15g}"
    if form := _PLAIN_FORMAT.fullmatch(cell.number_format or ""):
        padded = f"{value:0{len(form[2])}.{len(form[3] or '.') - 1}f}"
        shown = (form[1] or "") + (padded if float(padded) == value else shown)
    number = NumberCell(shown)
    number.value = value
    return number
