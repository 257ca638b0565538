"""The rows of a table, from text or a workbook, as batches of points."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress, islice
from typing import Literal

import numpy as np

from collector.errors import UserError
from collector.exchange.features import Features
from collector.exchange.lists.batch import BATCH_ROWS, ListReading, RowBatch
from collector.exchange.lists.carried_doubts import MEASURED_ROLES, read_flags
from collector.exchange.lists.datum import check_words
from collector.exchange.sigef import reader as sigef
from collector.exchange.tables.cells import Numbers, is_blank, is_coordinate, texts
from collector.exchange.tables.columns import TEXTS, Row
from collector.exchange.tables.table_layout import SAMPLE_ROWS, TableLayout, find_layout
from collector.messages import message

_DIGIT = re.compile(r"[0-9]")
_COMMENT = re.compile(r"#(\s|#|$)|//|```")
_RULE = re.compile(r"#|[-=_*+|: ]*$")
_SUMS = frozenset(("total", "total:", "totals", "totais", "sum", "soma", "mean", "average", "média"))
_PROSE = re.compile(r"(?i)total|end$|fim$|.*([^\W\d]\W?:|[^\W\d]{2}\W+[^\W\d]{2}|\d\s+[^\W\d]{3})")


def read_table(reading: ListReading, rows: Iterable[Row], *, decimal_mark: str = "") -> Iterator[Features]:
    """Read rows of cells. `decimal_mark` is the one that the table's separator implies, if any."""
    filled = (row for row in rows if any(row[1]))
    sample = list(islice(filled, SAMPLE_ROWS))
    if sigef.is_download(sample):
        sample = sigef.vertices(reading, chain(sample, filled))
    layout = find_layout(reading, sample[:SAMPLE_ROWS])
    reading.holds_shots = layout.columns.keys() >= {"shot", "flags"}
    numbers, count = Numbers(reading, decimal_mark, layout.metres_per), 0
    points = _point_rows(reading, layout, chain(sample[layout.first :], filled))
    while chunk := list(islice(points, BATCH_ROWS)):
        yield Features(_batch(reading, layout, numbers, chunk, count))
        count += len(chunk)


def _point_rows(reading: ListReading, layout: TableLayout, rows: Iterable[Row]) -> Iterator[Row]:
    """A row that is passed over in silence could be a boundary's vertex, so few are."""
    width, plan, has_digit = layout.width, layout.plan, _DIGIT.search
    footnote, unplaced = None, 0
    for line, cells in rows:
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        is_plain = has_digit(cells[plan[0]]) and has_digit(cells[plan[1]]) and cells[0][:1] not in ("#", "/", "`")
        kind = "point" if is_plain and cells[0].lower() not in _SUMS else _kind_of_row(layout, cells)
        if kind == "footnote":
            footnote = footnote or line
        elif kind == "unplaced" and reading.holds_shots:
            unplaced += 1
        elif kind != "remark":
            if footnote:
                raise UserError(
                    message(
                        "tables.not_a_point",
                        "{where}: this is not a point: complete it, or begin it with # and a blank as a remark",
                        where=reading.at(footnote),
                    )
                )
            if not is_plain and cells[0].startswith("#"):
                reading.note(
                    message(
                        "tables.hash_name",
                        "{where}: {name} is read as a point; a remark has a blank after its #",
                        where=reading.at(line),
                        name=cells[0],
                    )
                )
            yield line, _without_surplus(reading, layout, line, cells) if len(cells) > width else cells
    if footnote:
        reading.note(
            message("tables.footnote", "{where}: the text from here on is passed over", where=reading.at(footnote))
        )
    if unplaced:
        reading.note(
            message(
                "tables.unplaced_rows",
                "{where}: rows passed over for having no position: {count:,}",
                where=reading.at(),
                count=unplaced,
            )
        )


def _kind_of_row(layout: TableLayout, cells: list[str]) -> Literal["point", "unplaced", "remark", "footnote"]:
    if _COMMENT.match(cells[0]):
        return "remark"
    if cells[0].lower() in _SUMS:
        return "footnote"
    plan = [cells[column] for column in layout.plan if not is_blank(cells[column])]
    if len(list(islice(filter(is_coordinate, plan), 2))) == 2:
        return "point"
    whole = " ".join(cells).strip()
    if _RULE.match(whole) or whole == " ".join(layout.header).strip():
        return "remark"
    # A point that lacks a coordinate may have a name and a description of several words, too.
    words = [cell for cell in cells[: max(layout.plan) + 1] if not is_blank(cell)]
    is_label = ":" in " ".join(words) or not any(map(_DIGIT.search, plan)) or whole.lower().startswith("total")
    if is_label and (plan or len(words) == sum(map(bool, cells)) == 1) and _PROSE.match(" ".join(words)[:200]):
        return "footnote"
    return "point" if plan else "unplaced"


def _without_surplus(reading: ListReading, layout: TableLayout, line: int, cells: list[str]) -> list[str]:
    """A description may run on through commas. Any other surplus means that the columns have shifted."""
    width = layout.width
    if not any(cells[width:]) or cells[width].startswith("#"):
        return cells[:width]
    last = cells[width - 1]
    is_number = any(column == width - 1 and key not in TEXTS for key, column in layout.columns.items())
    if is_number or not last or is_coordinate(last):
        raise UserError(
            message(
                "tables.too_many_values",
                "{where}: it has {count} values where {expected} are expected: name every column, and put "
                "quotes round a value with a decimal comma or a separator in it",
                where=reading.at(line),
                count=len(cells),
                expected=width,
            )
        )
    return [*cells[: width - 1], ", ".join(filter(None, cells[width - 1 :]))]


def _batch(reading: ListReading, layout: TableLayout, numbers: Numbers, rows: Sequence[Row], before: int) -> RowBatch:
    row_numbers = [line for line, _ in rows]
    by_column = list(zip(*(cells for _, cells in rows), strict=True))
    cells: dict[str, Sequence[str]] = {key: by_column[column] for key, column in layout.columns.items()}
    for key, part in layout.parts.items():
        cells[key] = [" ".join(pieces).strip() for pieces in zip(*(by_column[column] for column in part), strict=True)]
    names, codes, roles, shots, flags, zones = (texts(cells.pop(k)) if k in cells else [""] * len(rows) for k in TEXTS)
    for zone in filter(None, sorted(set(zones))):
        check_words(reading, f"zone {zone}", on_grid="east" in cells and "lat" not in cells)
    if reading.sheet is not None:
        from collector.exchange.tables.workbook import check_names, exact

        check_names(reading, names, row_numbers)
        cells = {key: exact(column) for key, column in cells.items()}
    if "name" not in layout.columns or reading.holds_shots:
        names = [name or f"{reading.options.prefix}{number}" for number, name in enumerate(names, before + 1)]
    values = numbers.read(cells, row_numbers)
    values.update({key: values[key] * scale for key, scale in layout.metres_per.items()})
    for key in layout.negative:
        is_unsigned = [not re.search(r"(?i)(?<![a-z])[NEL](?![+-])", cell) for cell in cells[key]]
        values[key] = np.where(is_unsigned, -np.abs(values[key]), values[key])
    reading.holds_measured |= any(shots) or not MEASURED_ROLES.isdisjoint(roles)
    # Other programs have roles of their own, and collector's shots and stations have none as given points.
    roles = [role.lower() if role.lower() in ("control", "design") else "" for role in roles]
    sightings = frozenset(compress(row_numbers, shots) if reading.holds_shots else ())
    bits = {words: int(read_flags(reading, words)) for words in set(flags)}
    flagged = np.array([bits[words] for words in flags], np.int64)
    return RowBatch(row_numbers, names, codes, roles, values, "east" in layout.metres_per, sightings, flagged)
