"""The rows of a table that are not points: each is told, or refused if it may be a damaged point."""

import re
from itertools import pairwise
from typing import Literal

from collector.errors import UserError
from collector.exchange.lists.batch import ListReading
from collector.exchange.lists.datum import check_words
from collector.exchange.tables.cells import is_blank, is_coordinate
from collector.exchange.tables.headings import read_heading
from collector.exchange.tables.table_layout import MAX_COLUMNS, TableLayout, find_header
from collector.messages import Listed, message

RowKind = Literal["point", "unplaced", "remark", "text"]

SUMS = frozenset(("total", "total:", "totals", "totais", "sum", "soma", "mean", "average", "média"))
_DIGIT = re.compile(r"[0-9]")
_COMMENT = re.compile(r"#(\s|#|$)|//|```")
_RULE = re.compile(r"#|[-=_*+|: ]*$")
_PROSE = re.compile(r"(?i)total|end$|fim$|.*([^\W\d]\W?:|[^\W\d]{2}\W+[^\W\d]{2}|\d\s+[^\W\d]{3})")
# How a line about a setup begins, in an instrument's export. With its one number it would pass for half a point.
_OF_A_SETUP = re.compile(
    r"(?i)(ih|hi|th|hr|ht|ai|set ?up|station|stn|backsight|orientation|instrument|target|prism|date|time|job|"
    r"operator|esta[cç][aã]o|ré|altura|data|hora|obra|operador)[\s:=]"
)
_WITH_DECIMALS = re.compile(r"[-+]?\d+[.,]\d+")
_MOST_NAMED = 20


def kind_of_row(layout: TableLayout, cells: list[str]) -> RowKind:
    """Tell what a row is. One with any part of a position is a point, and is refused later if it is not whole."""
    if _COMMENT.match(cells[0]):
        return "remark"
    if cells[0].lower() in SUMS:
        return "text"
    plan = [cells[column] for column in layout.plan if not is_blank(cells[column])]
    if sum(map(is_coordinate, plan)) >= 2:
        return "point"
    whole = " ".join(cells).strip()
    if _RULE.match(whole) or whole == " ".join(layout.header).strip():
        return "remark"
    # A point that lacks a coordinate may have a name and a description of several words, too.
    words = [cell for cell in cells[: max(layout.plan) + 1] if not is_blank(cell)]
    is_label = ":" in " ".join(words) or not any(map(_DIGIT.search, plan)) or whole.lower().startswith("total")
    is_alone = len(words) == sum(map(bool, cells)) == 1
    if is_label and (plan or is_alone) and _PROSE.match(" ".join(words)[:200]):
        return "text"
    is_whole_row = all(cells[column] for column in layout.plan) and any(map(_WITH_DECIMALS.fullmatch, plan))
    if (plan or is_alone) and _OF_A_SETUP.match(whole) and not (is_whole_row and all(map(_DIGIT.search, plan))):
        return "text"
    return "point" if plan else "unplaced"


class PassedOver:
    """Keeps count of the rows that are passed over, and tells of them at the end."""

    def __init__(self, reading: ListReading, layout: TableLayout) -> None:
        self._reading, self._layout = reading, layout
        self._unplaced = 0
        self._named: list[object] = []  # the first of those rows
        self._text_from: int | None = None  # the line of the text since the last point
        self._words = ""  # of that text
        self._between: list[int] = []  # the first line of each block of text that has points after it
        self._other_header: int | None = None

    def add(self, kind: RowKind, line: int, cells: list[str]) -> None:
        """Take note of a row of text, or of one with no position."""
        reading, layout = self._reading, self._layout
        if self._may_be_damaged(cells):
            raise UserError(
                message(
                    "tables.other_separators",
                    "{where}: this looks like a point whose values are not in their columns: separate them as in "
                    "the other rows, or begin the line with # and a blank as a remark",
                    where=reading.at(line),
                )
            )
        if kind == "unplaced":
            self._unplaced += 1
            if len(self._named) <= _MOST_NAMED:
                name, row = cells[layout.columns.get("name", 0)][:60], reading.row(line)
                self._named.append(message("tables.named_row", "{name} ({row})", name=name, row=row) if name else row)
            return
        self._text_from = self._text_from or line
        self._words = " ".join([self._words, *cells])[-5000:]
        if find_header([(line, cells)]) and _keys(cells) != _keys(layout.header):
            self._other_header = self._other_header or line

    def reach_point(self) -> None:
        """Take note that a point follows. Text before it must not have changed what the columns mean."""
        if self._other_header:
            raise UserError(
                message(
                    "tables.other_header",
                    "{where}: another header begins here, with other columns: save each table as a file of its own",
                    where=self._reading.at(self._other_header),
                )
            )
        if self._text_from:
            columns = self._layout.columns
            check_words(self._reading, self._words, on_grid="east" in columns and "lat" not in columns)
            self._between.append(self._text_from)
            self._text_from, self._words = None, ""

    def tell(self) -> None:
        """Leave the notes. They are kept however many others there are, since a row may be a boundary's vertex."""
        reading, where = self._reading, self._reading.at()
        notes = []
        if self._between:
            starts = Listed(map(reading.row, self._between), _MOST_NAMED)
            notes.append(
                message(
                    "tables.text_between",
                    "{where}: text between the points is passed over, from {rows}",
                    where=where,
                    rows=starts,
                )
            )
        if self._text_from:
            notes.append(
                message(
                    "tables.footnote",
                    "{where}: the text from here on is passed over",
                    where=reading.at(self._text_from),
                )
            )
        if self._unplaced and reading.holds_shots:
            notes.append(
                message(
                    "tables.unplaced_rows",
                    "{where}: rows passed over for having no position: {count:,}",
                    where=where,
                    count=self._unplaced,
                )
            )
        elif self._unplaced:
            notes.append(
                message(
                    "tables.unplaced_named",
                    "{where}: rows passed over for having no position ({count:,}): {rows}",
                    where=where,
                    count=self._unplaced,
                    rows=Listed(self._named, _MOST_NAMED),
                )
            )
        for note in notes:
            reading.note(note, always=True)

    def _may_be_damaged(self, cells: list[str]) -> bool:
        """As a point is that has other separators than the rest, or whose values are pushed past the last column."""
        layout = self._layout
        if any(map(_WITH_DECIMALS.fullmatch, cells[layout.width :])) and not any(cells[c] for c in layout.plan):
            return True
        if cells[0].lower() in SUMS or any(cells[1:]) or _OF_A_SETUP.match(cells[0]):
            return False
        ways = (re.split(r"\s*[;|\t]\s*", cells[0]), re.split(r"\s*,\s*", cells[0]), cells[0].split())
        return any(
            sum(map(is_coordinate, (words[c] for c in layout.plan if c < len(words)))) >= 2
            or sum(bool(_WITH_DECIMALS.fullmatch(a) and _WITH_DECIMALS.fullmatch(b)) for a, b in pairwise(words))
            for words in ways
        )


def _keys(header: list[str]) -> list[tuple[int, str, str | None]]:
    headings = map(read_heading, header[:MAX_COLUMNS])
    return [(column, heading.key, heading.unit) for column, heading in enumerate(headings) if heading.key]
