"""CSV in chosen columns: plain, or as an Excel set to Brazilian Portuguese expects it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from collector.exchange.delivery import Delivery
from collector.exchange.exported_points import OTHER_KIND, other_kind_only
from collector.exchange.tables.csv_rows import csv_header, csv_lines, text_cell
from collector.messages import Listed, audience, message, remedy
from collector.notation import METRES_PER
from collector.survey.flags import DOUBTS
from collector.survey.points.point_table import COLUMNS, COORDINATES, SIGMAS, Table

_MONTH = (
    "jan(?:eiro)?|fev(?:ereiro)?|mar(?:ço)?|abr(?:il)?|maio?|jun(?:ho)?|jul(?:ho)?|ago(?:sto)?|set(?:embro)?"
    "|out(?:ubro)?|nov(?:embro)?|dez(?:embro)?"
)
_LENGTHS = [key for key in (*COORDINATES, *SIGMAS) if key not in ("lat", "lon")]
_UNIT_IN_HEADING = {"metres": "m", "feet": "ift", "us-feet": "usft"}  # as `import` reads them
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,10}")
_TAKEN_FOR_A_VALUE = re.compile(
    rf"true|false|verdadeiro|falso|(?=.*[0-9])(?:R\$)?(?:[-+0-9 .,:/%()$e]|{_MONTH}|[ap]m| [ap]$)++", re.IGNORECASE
)


def plain_csv(delivery: Delivery) -> Iterator[str]:
    """Write CSV with commas and decimal points."""
    columns, tables = _columns(delivery), delivery.tables()
    if delivery.options.header:
        yield csv_header(_headings(delivery))
    for table in _watched(delivery, tables):
        yield csv_lines(table, columns)


def brazilian_csv(delivery: Delivery) -> Iterator[str]:
    """Write CSV with semicolons and decimal commas. Without its byte order mark, Excel would misread the accents."""
    columns, tables = _columns(delivery), delivery.tables()
    yield "\ufeff" + (f"{';'.join(_headings(delivery))}\r\n" if delivery.options.header else "")
    for table in _watched(delivery, tables):
        yield "".join(f"{';'.join(row)}\r\n" for row in zip(*(_cells(table, key) for key in columns), strict=True))


def _columns(delivery: Delivery) -> tuple[str, ...]:
    """Give the chosen columns, in which a lone column of heights is of the kind that was asked for."""
    columns, kind = delivery.options.columns, delivery.options.height
    if delivery.state.crews and "columns" not in delivery.options.model_fields_set:
        columns = (*columns, "crew")
    if kind is None or kind in columns:
        return columns
    return tuple(kind if key == OTHER_KIND[kind] else key for key in columns)


def _headings(delivery: Delivery) -> list[str]:
    """Name the columns. In a unit that was asked for, each length's heading says so."""
    unit = delivery.options.unit
    return [f"{key}_{_UNIT_IN_HEADING[unit]}" if unit and key in _LENGTHS else key for key in _columns(delivery)]


def _in_unit(delivery: Delivery, table: Table) -> Table:
    if not delivery.options.unit:
        return table
    metres = dict.fromkeys(_LENGTHS, 1.0) | dict.fromkeys(("east", "north"), delivery.grid.metres_per_unit)
    lengths = {key: table.numbers[key] * own / METRES_PER[delivery.options.unit] for key, own in metres.items()}
    return replace(table, numbers=table.numbers | lengths)


def _cells(table: Table, key: str) -> Sequence[str]:
    if key in ("name", "code", "station", "crew"):
        return [_excel_text(text) for text in getattr(table, key) or [""] * len(table)]
    return csv_lines(table, [key], ";", ",").splitlines()


def _excel_text(text: str) -> str:
    """Excel would make 10 of 010, and a date of 1-2 or SET1, even in quotes. It leaves ="010" alone."""
    if _TAKEN_FOR_A_VALUE.fullmatch(text) and not _WHOLE_NUMBER.fullmatch(text):
        return f'"=""{text}"""'
    return text_cell(text, ";")


def _watched(delivery: Delivery, tables: Iterable[Table]) -> Iterator[Table]:
    """CSV has no room for notes, so the user is told what its columns cannot show."""
    columns = _columns(delivery)
    empty = [] if columns in (COLUMNS, (*COLUMNS, "crew")) else list(columns)
    kinds = [kind for kind in OTHER_KIND if kind in columns and OTHER_KIND[kind] not in columns]
    flagged, flags, of_other_kind = list[str](), list[int](), list[str]()
    for table in tables:
        empty = [key for key in empty if key in table.numbers and np.isnan(table.numbers[key]).all()]
        told = table.flags & int(DOUBTS) if "flags" in columns else table.flags
        flagged += [table.name[row] for row in np.flatnonzero(told)]
        flags += told[told != 0].tolist()
        for kind in kinds:
            of_other_kind += [table.name[row] for row in np.flatnonzero(other_kind_only(table.numbers, kind))]
        yield _in_unit(delivery, table)
    if empty:
        delivery.tell(
            message("exports.empty_columns", "Empty in every row: {columns}.", columns=Listed(empty, len(empty)))
        )
    where = (
        message(
            "exports.flags_in_column",
            "in the column {heading}",
            heading="`flags`" if audience().surface == "terminal" else "“flags”",
        )
        if "flags" in columns
        else message("exports.flags_not_shown", "which these columns do not show")
    )
    delivery.tell_flags(flagged, flags, where)
    for kind in kinds:
        advice = remedy(
            "exports.add_height_column",
            "add its column, or set a geoid",
            terminal="add its column, choose it with `height`, or set `geoid`",
        )
        delivery.tell_other_kind(list(dict.fromkeys(of_other_kind)), kind, advice)
    if set(_LENGTHS) & set(columns):
        others = METRES_PER[delivery.options.unit or "metres"]
        delivery.tell_units(delivery.metres_per_unit if {"east", "north"} & set(columns) else others, others)
    if delivery.state.solution != "measured":
        delivery.tell_solution()
