"""What the tables of all spreadsheets share: cells that hold numbers or dates, and the choice of a sheet."""

import re
from collections.abc import Sequence

from collector.errors import Question, UserError
from collector.exchange.lists.batch import ListReading
from collector.exchange.tables.columns import Row
from collector.exchange.tables.table_layout import find_header
from collector.messages import message

MAX_ROWS = 1_048_576  # Excel's own
MAX_SHEETS = 200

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


def number_cell(value: float, number_format: str = "") -> NumberCell:
    """Make the cell of a number, shown as its format shows it where that only adds zeros or a prefix."""
    shown = f"{value:.15g}"
    if form := _PLAIN_FORMAT.fullmatch(number_format):
        padded = f"{value:0{len(form[2])}.{len(form[3] or '.') - 1}f}"
        shown = (form[1] or "") + (padded if float(padded) == value else shown)
    number = NumberCell(shown)
    number.value = value
    return number


def too_many_rows(reading: ListReading) -> UserError:
    """Make the refusal of a sheet that is longer than any spreadsheet's."""
    return UserError(
        message(
            "tables.too_many_rows",
            "{where}: a sheet has more than {limit:,} rows: save the list as CSV",
            where=reading.at(),
            limit=MAX_ROWS,
        )
    )


def choose_sheet(reading: ListReading, samples: dict[str, list[Row]], hidden: set[str]) -> str:
    """Choose the sheet that holds the points, by the first rows of each. If several may, ask which."""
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
