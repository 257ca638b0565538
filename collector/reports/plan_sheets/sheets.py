"""Puts a plan's sheets together: each map with its margin, and further sheets for what the margin cannot hold."""

from collections import deque
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from collector.messages import message, plural, words
from collector.reports.plan_sheets import margin
from collector.reports.plan_sheets.content import PlanContent
from collector.reports.plan_sheets.layout import SheetLayout, Tile, largest_scale, layout_of, tiles_of
from collector.reports.plan_sheets.map_face import MapFace
from collector.reports.plan_sheets.margin import FRAME, PEN, Panel
from collector.reports.plan_sheets.paper import Drawn, PaperSheet, rule

CONTINUED = 6.0  # millimetres that are kept for saying where the margin goes on


class DrawnPlan(NamedTuple):
    """A plan's sheets, their scale, and the points whose names there was no room for."""

    sheets: list[PaperSheet]
    scale: float
    unnamed: list[str]


class _Entry(NamedTuple):
    panel: Panel
    heading: Panel | None = None  # of its table, for when it is the first of that in a column


def draw_sheets(content: PlanContent, paper: str, scale: float | None) -> DrawnPlan:
    """Draw a plan at that scale, or else at the largest usual one that fits on one sheet."""
    layout = layout_of(paper)
    scale = scale or largest_scale(content, layout)
    tiles, width = tiles_of(content, layout, scale), layout.column.width
    faces = [MapFace(content, tile.window, layout.lettering) for tile in tiles]
    sheets = [
        PaperSheet(layout.width, layout.height, t.window, f.drawn, f.border) for t, f in zip(tiles, faces, strict=True)
    ]
    floor = layout.column.bottom + _title_block(content, paper, 100, 100).height

    # The tables are on the first sheet, and go on after the last map. All else is on every sheet.
    rest = deque[_Entry]()
    for sheet, tile, face in zip(sheets, tiles, faces, strict=True):
        entries = _entries(content, layout, face, tile, tiles)
        sheet.around += _fill(entries, layout.column.left, layout.column.top, floor, width, len(tiles) + 1)
        sheet.around += [
            layout.map.outline(FRAME),
            rule(layout.column[:2], (layout.column.left, layout.column.top), FRAME),
        ]
        rest += entries
    while rest:
        sheets.append(_further_sheet(rest, layout, floor))
    for number, sheet in enumerate(sheets, 1):
        block = _title_block(content, paper, number, len(sheets))
        sheet.around += [
            *block.at(layout.column.left, layout.column.bottom + block.height),
            layout.frame.outline(FRAME),
        ]
    return DrawnPlan(sheets, scale, [name for face in faces for name in face.unnamed])


def _title_block(content: PlanContent, paper: str, number: int, count: int) -> Panel:
    today, layout = date.today(), layout_of(paper)
    facts = (
        (
            message("plotting.date", "Date"),
            message(
                "plotting.day", "{year}-{month:02}-{day:02}", year=str(today.year), month=today.month, day=today.day
            ),
        ),
        (
            message("plotting.sheet", "Sheet"),
            message("plotting.sheet_of", "{number} of {count}, on {paper}", number=number, count=count, paper=paper),
        ),
    )
    more = [(words(label), words(value)) for label, value in facts]
    return margin.title_block(content.block, layout.column.width / layout.lettering, more).enlarged(layout.lettering)


def _entries(
    content: PlanContent, layout: SheetLayout, face: MapFace, tile: Tile, tiles: Sequence[Tile]
) -> deque[_Entry]:
    notes, factor = list(content.notes), layout.lettering
    width = layout.column.width / factor
    if face.unnamed:
        notes.append(
            words(
                plural(
                    "plotting.unnamed_on_sheet",
                    "{count:,} point's name is left out, for want of room.",
                    "{count:,} points' names are left out, for want of room.",
                    count=len(face.unnamed),
                )
            )
        )
    styles = sorted(face.styles, key=lambda style: style.symbol is None)
    panels = [margin.bearings(content, width, tile, tiles, factor), *margin.warnings(content.warnings, width)]
    panels += [*margin.legend(styles, width), *margin.notes(notes, width)]
    entries = deque(_Entry(panel.enlarged(factor)) for panel in panels)
    for table in content.tables if tile is tiles[0] else ():
        heading, rows = margin.table(table, width)
        heading = heading.enlarged(factor)
        entries += [*(_Entry(row.enlarged(factor), heading) for row in rows), _Entry(Panel(2 * factor, []))]
    return entries


def _fill(
    entries: deque[_Entry], left: float, top: float, floor: float, width: float, goes_on: int | None
) -> list[Drawn]:
    """Take the entries that fit into a column, and draw them. At least one is taken."""
    headings = {id(entry.heading): entry.heading.height for entry in entries if entry.heading}
    fits = sum(entry.panel.height for entry in entries) + sum(headings.values()) <= top - floor
    floor += 0 if fits or not goes_on else CONTINUED
    drawn, last = list[Drawn](), None
    while entries:
        panel, heading = entries[0]
        panels = [heading, panel] if heading and heading is not last else [panel]
        if drawn and panel.drawn and top - sum(each.height for each in panels) < floor:
            break
        for each in panels:
            drawn, top = drawn + each.at(left, top), top - each.height
        last = entries.popleft().heading
    if entries and goes_on:
        said = words(message("plotting.continued", "Continued from sheet {number} on", number=goes_on))
        drawn += margin.paragraph(said, width).at(left, top - 1)
    return drawn


def _further_sheet(entries: deque[_Entry], layout: SheetLayout, floor: float) -> PaperSheet:
    sheet, column = PaperSheet(layout.width, layout.height), layout.column
    for count in reversed(range(int(layout.frame.width // column.width))):
        left = column.left - count * column.width
        if entries or not count:
            sheet.around += _fill(entries, left, column.top, column.bottom if count else floor, column.width, None)
            sheet.around.append(rule((left, column.bottom), (left, column.top), PEN))
    return sheet
