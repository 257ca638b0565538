"""What a sheet is made of, and how its tables are split to fit a width."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from collector.exchange.markup import element
from collector.messages import words
from collector.reports.printable_page import facts, page, table

PAGE_WIDTH = 96  # the letters of a table that fit across a printed page

Row = Mapping[str, Any]
Cell = Callable[[Row], str]
Column = tuple[str, Cell]  # a heading, which `right` may have marked, and what writes a row's cell
Fact = tuple[str, str]  # a label and its value


class Section(NamedTuple):
    """A titled table. A group of columns that has no room starts another table, with the first column again."""

    title: str
    groups: Sequence[Sequence[Column]]
    rows: Sequence[Row]
    notes: Sequence[str] = ()

    def tables(self, room: int) -> list[list[Column]]:
        """Share the columns among as many tables as it takes to fit `room` letters across."""

        def width(columns: Sequence[Column]) -> int:
            cells = [(heading, max(len(words(cell(row))) for row in self.rows)) for heading, cell in columns]
            return sum(max(len(words(heading).lstrip(">")), size) + 2 for heading, size in cells if size)

        tables, used = list[list[Column]](), 0
        for group in self.groups:
            size = width(group)
            if not tables:
                tables, used = [[]], -2
            elif size and used + size > room and len(tables[-1]) > 1:
                tables.append(tables[0][:1])
                used = width(tables[-1]) - 2
            tables[-1] += group
            used += size
        return tables


class Sheet(NamedTuple):
    """A result for people to read. Its texts are messages or users' own words. A section with no rows is left out."""

    title: str
    facts: Sequence[Fact]
    sections: Sequence[Section]
    warnings: Sequence[str] = ()


def printable_sheet(sheet: Sheet, figure: str) -> Iterator[str]:
    """Write a sheet as an HTML page with its figure, for the present audience."""

    def body() -> Iterator[str]:
        yield facts(sheet.facts)
        yield from (element("p", element("strong", warning)) for warning in sheet.warnings)
        yield element("figure", figure)
        for section in (section for section in sheet.sections if section.rows):
            yield element("h2", section.title)
            for columns in section.tables(PAGE_WIDTH):
                cells = ([cell(row) for _, cell in columns] for row in section.rows)
                yield table([heading for heading, _ in columns], cells)
            yield from (element("p", note) for note in section.notes)

    return page(sheet.title, body())
