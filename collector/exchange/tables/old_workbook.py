"""A table in a workbook of Excel 97 to 2003, read by xlrd."""

import io
from collections.abc import Iterator
from itertools import islice
from typing import Any

import xlrd

from collector.exchange.archives import damage_explained
from collector.exchange.features import Features
from collector.exchange.lists.batch import ListReading
from collector.exchange.tables.columns import Row
from collector.exchange.tables.reader import read_table
from collector.exchange.tables.sheets import MAX_SHEETS, DateCell, choose_sheet, number_cell
from collector.exchange.tables.table_layout import MAX_COLUMNS, SAMPLE_ROWS
from collector.messages import message


def read_old_workbook(reading: ListReading) -> Iterator[Features]:
    """Read the points of an xls workbook's sheet. Only one sheet is in memory at a time."""
    unreadable = message(
        "tables.damaged_xls",
        "{where}: it is damaged, has a password, or is another program's document: save the list as "
        "plain xlsx, or as CSV",
        where=reading.at(),
    )
    data, samples, hidden = reading.source.whole(), dict[str, list[Row]](), set[str]()
    with damage_explained(unreadable):
        book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        )
        for title in book.sheet_names()[:MAX_SHEETS]:
            sheet = book.sheet_by_name(title)
            samples[title] = [row for row in islice(_rows(book, sheet), SAMPLE_ROWS) if any(row[1])]
            hidden.update([title] if sheet.visibility else [])
            book.unload_sheet(title)
        reading.sheet = choose_sheet(reading, samples, hidden)
        rows = list(_rows(book, book.sheet_by_name(reading.sheet)))
    return read_table(reading, rows)


def _rows(book: Any, sheet: Any) -> Iterator[Row]:
    for number in range(sheet.nrows):
        cells = [_cell(book, cell) for cell in sheet.row_slice(number, 0, min(MAX_COLUMNS, sheet.row_len(number)))]
        while cells and not cells[-1]:
            cells.pop()
        yield number + 1, cells


def _cell(book: Any, cell: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return number_cell(cell.value, (form and form.format_str) or "")
    if cell.ctype == xlrd.XL_CELL_DATE:
        is_in_range = 0 <= cell.value < 2_900_000
        shown = xlrd.xldate_as_datetime(cell.value, book.datemode) if is_in_range else cell.value
        return DateCell(str(shown).removesuffix(" 00:00:00"))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else str(cell.value).strip()
