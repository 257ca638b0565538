"""Where a table's titles, header and points are, and its columns by the header or by the order that the user gives."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from collector.errors import Question, UserError
from collector.exchange.lists.batch import ListReading
from collector.exchange.lists.datum import check_words
from collector.exchange.tables.cells import is_coordinate
from collector.exchange.tables.columns import (
    PAIRS,
    TEXTS,
    Row,
    angles_in_parts,
    choose_columns,
    metres_per,
    note_unused,
    read_header,
    settle_axes,
)
from collector.exchange.tables.headings import Heading, is_unit, read_heading
from collector.messages import Listed, message

ORDERS = ("PNEZD", "PENZD", "name,lat,lon,h")
SAMPLE_ROWS = 200  # searched for a header
MAX_COLUMNS = 200  # likewise

_PLAN = {key for keys in PAIRS for key in keys}
_NEARLY_A_COORDINATE = re.compile(r"[-+]?\d(\d{4}\w*|\w*[.,]\w+|\d{0,2}°.*)")
_LETTERS = {"P": "name", "N": "north", "E": "east", "Z": "z", "D": "code", "X": "x", "Y": "y", "H": "h"}


class TableLayout(NamedTuple):
    """Where a table's points begin, and what its columns hold."""

    columns: dict[str, int]  # by key
    width: int
    header: list[str]
    first: int  # how many rows stand before the points
    metres_per: dict[str, float]  # of the lengths whose unit is stated
    negative: list[str]  # lat or lon, under a heading that says south or west
    parts: dict[str, range]  # the columns of a lat or lon whose minutes, seconds or letter have their own

    @property
    def plan(self) -> list[int]:
        """The columns without which a row has no position."""
        return [column for key, column in self.columns.items() if key in _PLAN]


def find_header(rows: Sequence[Row]) -> Row | None:
    """Find the first row that names a pair of coordinates."""
    for line, cells in rows:
        keys = {read_heading(cell).key for cell in cells[:MAX_COLUMNS]}
        if any(keys.issuperset(pair) for pair in PAIRS) and sum(is_coordinate(c.rstrip(",;")) for c in cells) < 2:
            return line, cells
    return None


def ordered(reading: ListReading) -> list[Heading]:
    """Return the columns that the `order` option lists."""
    order = (reading.options.order or "").strip()
    is_letters = set(order.upper()) <= _LETTERS.keys() | {"-"}
    words = [_LETTERS.get(c, "-") for c in order.upper()] if is_letters else re.split(r"\s*[,;]\s*|\s+", order)
    headings = [read_heading(word) for word in words]
    unknown = [word for word, heading in zip(words, headings, strict=True) if not heading.key and word not in ("", "-")]
    keys = [heading.key for heading in headings if heading.key]
    if unknown or len(set(keys)) < len(keys) or not any(set(keys).issuperset(pair) for pair in PAIRS):
        raise UserError(
            message(
                "tables.wrong_order",
                "{where}: the order {order!r} is not one of columns: write it like PNEZD or PENZD or "
                "name,lat,lon,h, with each column once and - for one to pass over",
                where=reading.at(),
                order=order,
            )
        )
    return headings


def find_layout(reading: ListReading, rows: Sequence[Row]) -> TableLayout:
    """Work out a table's layout from its first rows."""
    line, header = find_header(rows) or (0, [])
    titles, body = [row for row in rows if row[0] < line], [row for row in rows if row[0] > line]
    labels = _with_upper_row(titles[-1][1], header) if titles else header
    if reading.options.order:
        headings = ordered(reading)
        said = (read_heading(label).key for label in labels)
        if any(key in ("east", "north", "lat", "lon") and key != h.key for key, h in zip(said, headings, strict=False)):
            reading.note(
                message(
                    "tables.header_overruled",
                    "{where}: the header differs from the order that was given, and is passed over",
                    where=reading.at(line),
                )
            )
    elif header:
        headings = read_header(reading, line, labels)
    else:
        raise _no_header(reading, rows)
    if header and body and all(is_unit(cell) for cell in body[0][1] if cell):
        units = [read_heading(cell).unit for cell in body.pop(0)[1]] + [None] * len(headings)
        headings = [heading._replace(unit=heading.unit or unit) for heading, unit in zip(headings, units, strict=False)]
    plan = [column for column, heading in enumerate(headings) if heading.key in _PLAN]
    points = [row for row in body if _may_be_point(row[1], plan)]
    if not (body if header else points):
        if header:
            raise UserError(message("lists.empty", "{where}: it holds no points", where=reading.at()))
        raise UserError(
            message(
                "tables.none_in_order",
                "{where}: it holds no points in the order {order}",
                where=reading.at(),
                order=reading.options.order,
            )
        )
    first = rows.index((body if header else points)[0])
    for above, cells in titles if header else rows[:first]:
        if len(cells) > max(plan) and sum(map(is_coordinate, cells[:MAX_COLUMNS])) >= 2:
            reading.note(
                message("tables.title", "{where}: this is taken for a title, and passed over", where=reading.at(above))
            )
    columns = settle_axes(reading, choose_columns(reading, line or None, labels, headings), (points or body)[0])
    width = max(len(headings), len(labels))
    sample = list(zip_longest(*(cells[:MAX_COLUMNS] for _, cells in points), fillvalue=""))
    parts = angles_in_parts(columns, sample)
    used = {*columns.values(), *(column for part in parts.values() for column in part)}
    if not reading.options.order and "name" not in columns and 0 not in used and _are_names(sample):
        reading.note(
            message("tables.first_column_names", "{where}: its first column is taken as the names", where=reading.at())
        )
        columns["name"] = 0
        used.add(0)
    if "flags" not in columns:
        _tell_unused(reading, labels, sample, used)
    words = [cell for _, cells in rows[:first] for cell in cells]
    words += [cell for column, cells in enumerate(sample) if column not in used for cell in cells[:1]]
    check_words(reading, " ".join(words), on_grid="east" in columns and "lat" not in columns)
    units_of = {key: headings[column].unit for key, column in columns.items() if key not in TEXTS}
    negative = [key for key in ("lat", "lon") if units_of.get(key) == "negative"]
    width = max(width, max(used) + 1)
    return TableLayout(columns, width, header, first, metres_per(reading, units_of), negative, parts)


def _with_upper_row(upper: list[str], header: list[str]) -> list[str]:
    """In a header of two rows, a heading that spans both is in the upper one."""
    taken = {"", *(read_heading(cell).key for cell in header[:MAX_COLUMNS])}
    labels = [
        f"{above} {own}".strip() if read_heading(above).key not in taken and (not own or is_unit(own)) else own
        for above, own in zip_longest(upper[:MAX_COLUMNS], header, fillvalue="")
    ]
    while len(labels) > len(header) and not labels[-1]:
        labels.pop()
    return labels


def _may_be_point(cells: list[str], plan: list[int]) -> bool:
    """Even a mistyped one, which must not pass for a title."""
    values = [cells[column] if column < len(cells) else "" for column in plan]
    return sum(map(is_coordinate, values)) >= 2 or any(map(_NEARLY_A_COORDINATE.fullmatch, values))


def _are_names(sample: Sequence[Sequence[str]]) -> bool:
    return bool(sample) and all(sample[0]) and len(set(sample[0])) > 0.5 * len(sample[0])


def _tell_unused(reading: ListReading, labels: list[str], sample: Sequence[Sequence[str]], used: set[int]) -> None:
    filled = {column for column, cells in enumerate(sample) if any(cells)}
    unused = [
        label or message("tables.unheaded_column", "number {number}, which has no heading", number=column + 1)
        for column, label in enumerate(labels)
        if column not in used and (label or column in filled)
    ]
    if unused:
        note_unused(reading, unused)


def _no_header(reading: ListReading, rows: Sequence[Row]) -> Exception:
    for line, cells in rows:
        if sum(map(is_coordinate, cells[:MAX_COLUMNS])) >= 2:
            asked = message(
                "tables.which_order",
                "{where}: no header names the coordinates. In what order are the columns of {cells}?",
                where=reading.at(line),
                cells=Listed(cell[:250] for cell in cells),
            )
            return Question(asked, "order", list(ORDERS))
    return UserError(
        message(
            "tables.no_header",
            "{where}: it holds no points: a list has a header such as name,east,north and a point a line",
            where=reading.at(),
        )
    )
