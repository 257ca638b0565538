"""A table in a text file: finds what separates its cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from collector.errors import UserError
from collector.exchange.features import Features
from collector.exchange.lists.batch import ListReading
from collector.exchange.sigef import reader as sigef
from collector.exchange.tables.baselines import baseline_header
from collector.exchange.tables.blanks import split_at_blanks
from collector.exchange.tables.cells import is_coordinate
from collector.exchange.tables.columns import Row
from collector.exchange.tables.reader import read_table
from collector.exchange.tables.table_layout import MAX_COLUMNS, SAMPLE_ROWS, find_header
from collector.exchange.tables.wkt import wkt_column
from collector.messages import message, remedy
from drivers.parser import Conventions
from drivers.records import Point, Shot
from drivers.stream import StreamDecoder

SEPARATORS = "\t;,| "


def read_text_list(reading: ListReading) -> Iterator[Features]:
    """Read the points of a table in a text file, whatever separates its cells."""
    lines = list(islice(reading.source.lines(), 10 * SAMPLE_ROWS))
    samples = {separator: _sample(reading, lines, separator) for separator in SEPARATORS}
    separator, text = _separator(samples), reading.source.lines()
    if other := _spaced_otherwise(samples, separator):
        separator, at, header = other
        lines[at - 1] = header
        samples[separator] = _sample(reading, lines, separator)
        text = (header if number == at else line for number, line in enumerate(text, 1))
    if not find_header(samples[separator]) and not reading.options.order:
        _refuse_instrument_file(reading)
    rows = _rows(reading, text, separator)
    if separator == "\t" and (width := _aligned_width(samples[separator])):
        rows = ((line, filled if len(filled := [*filter(None, cells)]) == width else cells) for line, cells in rows)
    return read_table(reading, rows, decimal_mark={";": ",", ",": "."}.get(separator, ""))


def _spaced_otherwise(samples: dict[str, list[Row]], separator: str) -> tuple[str, int, str] | None:
    """If the rows have another separator than their header: that one, the header's line, and the header with it."""
    line, header = find_header(samples[separator]) or (0, [])
    points = {
        mark: [cells for at, cells in rows if at > line and _is_point(mark, cells)] for mark, rows in samples.items()
    }
    if not header or (separator != " " and points[separator]):
        return None
    for mark, rows in points.items():
        fits = any(len(header) in (len(cells), sum(map(bool, cells))) for cells in rows)
        if mark != separator and fits and len(rows) >= len(points[separator]):
            if mark == "," and points[separator] and not _has_decimal_points(rows):
                continue  # they may be decimal commas
            # Between blanks the header is set far to the right, since where it stands says nothing of these rows.
            quoted = mark.join('"' + cell.replace('"', "") + '"' for cell in header)
            return mark, line, " " * 1000 + quoted if mark == " " else quoted
    return None


def _has_decimal_points(rows: list[list[str]]) -> bool:
    return any(re.fullmatch(r"-?\d+\.\d+", cell) for cells in rows for cell in cells)


def _is_point(separator: str, cells: list[str]) -> bool:
    return _holds_numbers(cells) and not (separator == "," and _is_torn(cells))


def _aligned_width(rows: list[Row]) -> int:
    """How many columns there are, if runs of tabs only line them up; else 0."""
    line, header = find_header(rows) or (0, [""])
    counts = {sum(map(bool, cells)) for at, cells in rows if at == line or (at > line and _holds_numbers(cells))}
    return counts.pop() if header[0] and len(counts) == 1 else 0


def _sample(reading: ListReading, lines: list[str], separator: str) -> list[Row]:
    sample: list[Row] = []
    with suppress(UserError):  # if this is the separator, the mistake is met again
        for line, cells in islice((row for row in _rows(reading, lines, separator) if any(row[1])), SAMPLE_ROWS):
            sample.append((line, cells[:MAX_COLUMNS]))
    return sample


def _separator(samples: dict[str, list[Row]]) -> str:
    """The first that gives a header, if any does, and numbers in about as many rows as the best.

    Blanks would part most lists somehow, and find numbers in their titles too, so they come last.
    """
    headed = [mark for mark, rows in samples.items() if sigef.is_download(rows)]
    headed = headed or [mark for mark, rows in samples.items() if find_header(rows)]
    headed = headed or [mark for mark, rows in samples.items() if baseline_header(rows)]
    if not headed and (with_wkt := [mark for mark, rows in samples.items() if mark != " " and wkt_column(rows)]):
        return max(with_wkt, key=lambda mark: min(len(cells) for _, cells in samples[mark][-2:]))
    counts = {mark: sum(_is_point(mark, cells) for _, cells in samples[mark]) for mark in headed or samples}
    return next(mark for mark, count in counts.items() if 3 * count >= max(counts.values()))


def _holds_numbers(cells: list[str]) -> bool:
    return sum(map(is_coordinate, cells)) >= 2


def _is_torn(cells: list[str]) -> bool:
    """`1 100,5 200,5` at its commas has cells such as `5 200`: one number's decimals, and the start of the next."""
    return any(re.match(r"\d+(\s+-?\d+$|\S*\s+(?:[NS] )?-?\d+[°º])", cell) for cell in cells[1:])


def _rows(reading: ListReading, lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        yield from split_at_blanks(reading, lines)
        return
    padding = re.compile(f'" +(?=[{separator}]|$)')
    cleaned = (line if '"' not in line else _csv_line(padding.sub('"', line)) for line in lines)
    reader = csv.reader(cleaned, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise UserError(
            message(
                "tables.open_quote",
                '{where}: a quote is not closed: close it, and write a quote inside quotes twice ("")',
                where=reading.at(line),
            )
        ) from error


def _csv_line(line: str) -> str:
    """A quote in a comment opens nothing."""
    return line.replace('"', "") if line.startswith(("# ", "//")) and line.count('"') % 2 else line


def _refuse_instrument_file(reading: ListReading) -> None:
    records = StreamDecoder(Conventions(angle_unit="dms")).feed(reading.source.head)
    if any(isinstance(at.record, Shot | Point) for at in records):
        raise UserError(
            message(
                "tables.instrument_file",
                "{where}: it is an instrument's file, not a point list:",
                where=reading.at(),
                remedy=remedy(
                    "tables.replay_it", "save its coordinates as CSV", terminal="read it with `collector replay --job`"
                ),
            )
        )
