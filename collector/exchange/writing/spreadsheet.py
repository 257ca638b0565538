"""CSV in chosen columns: plain, or as an Excel set to Brazilian Portuguese expects it."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from collector.exchange.csv_rows import csv_header, csv_lines, text_cell
from collector.exchange.writing.delivery import Delivery
from collector.survey.table import COLUMNS, Table

_MONTH = (
    "jan(?:eiro)?|fev(?:ereiro)?|mar(?:ço)?|abr(?:il)?|maio?|jun(?:ho)?|jul(?:ho)?|ago(?:sto)?|set(?:embro)?"
    "|out(?:ubro)?|nov(?:embro)?|dez(?:embro)?"
)
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,10}")
_TAKEN_FOR_A_VALUE = re.compile(
    rf"true|false|verdadeiro|falso|(?=.*[0-9])(?:R\$)?(?:[-+0-9 .,:/%()$e]|{_MONTH}|[ap]m| [ap]$)++", re.IGNORECASE
)


def plain_csv(delivery: Delivery, tables: Iterable[Table]) -> Iterator[str]:
    columns = delivery.options.columns
    if delivery.options.header:
        yield csv_header(columns)
    for table in _watched(delivery, tables):
        yield csv_lines(table, columns)


def brazilian_csv(delivery: Delivery, tables: Iterable[Table]) -> Iterator[str]:
    """Without the byte order mark, Excel would read the accents as Windows-1252."""
    columns = delivery.options.columns
    yield "\ufeff" + (f"{';'.join(columns)}\r\n" if delivery.options.header else "")
    for table in _watched(delivery, tables):
        yield "".join(f"{';'.join(row)}\r\n" for row in zip(*(_cells(table, key) for key in columns), strict=True))


def _cells(table: Table, key: str) -> Sequence[str]:
    if key in ("name", "code", "station"):
        return [_excel_text(text) for text in getattr(table, key)]
    return csv_lines(table, [key], ";", ",").splitlines()


def _excel_text(text: str) -> str:
    """Excel would make 10 of 010, and a date of 1-2 or SET1, even in quotes. It leaves ="010" alone."""
    if _TAKEN_FOR_A_VALUE.fullmatch(text) and not _WHOLE_NUMBER.fullmatch(text):
        return f'"=""{text}"""'
    return text_cell(text, ";")


def _watched(delivery: Delivery, tables: Iterable[Table]) -> Iterator[Table]:
    """CSV has no room for notes, so the user is told what its columns cannot show."""
    columns = delivery.options.columns
    empty = [] if columns == COLUMNS else list(columns)
    flagged: list[str] = []
    for table in tables:
        empty = [key for key in empty if key in table.numbers and np.isnan(table.numbers[key]).all()]
        if "flags" not in columns:
            flagged += [table.name[row] for row in np.flatnonzero(table.flags)]
        yield table
    if empty:
        delivery.tell(f"Empty in every row: {', '.join(empty)}.")
    delivery.tell_of(list(dict.fromkeys(flagged)), "with flags, which these columns do not show")
    if delivery.grid.metres_per_unit != 1 and {"east", "north"} & set(columns):
        delivery.tell("East and north are in the unit of the job's crs, but heights are in metres.")
    if delivery.state.solution != "measured":
        delivery.tell(f"Solution: {delivery.solution}.")
