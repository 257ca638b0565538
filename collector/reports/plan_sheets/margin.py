"""The panels in a sheet's margin: north and the scale bar, warnings, tables, the legend, notes and the title block."""

import io
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image

from collector.messages import Length, audience, message, words
from collector.notation import round_length
from collector.reports.plan_sheets.content import PlanContent, PlanStyle, PlanTable, TitleBlock
from collector.reports.plan_sheets.layout import Tile
from collector.reports.plan_sheets.map_face import symbol
from collector.reports.plan_sheets.paper import (
    BLACK,
    GREY,
    RED,
    WHITE,
    Drawn,
    Ink,
    Lettering,
    PaperBox,
    PenStroke,
    Picture,
    rule,
)
from collector.reports.plan_sheets.typeface import as_printed, text_width, wrapped

PAD = 2.5
TEXT, SMALL, HEADING = 1.6, 1.25, 1.9
LEADING = 1.75  # in heights of a capital
PEN, FAINT, FRAME = Ink("SHEET"), Ink("SHEET", GREY, 0.1), Ink("SHEET", BLACK, 0.35)


class Panel(NamedTuple):
    """A strip of the margin. It is drawn downwards from the origin, and moved into its place later."""

    height: float
    drawn: Sequence[Drawn]

    def at(self, left: float, top: float) -> list[Drawn]:
        """Give what it draws, with its upper left corner at that place."""
        return [
            item._replace(places=item.places + np.array([left, top]))
            if isinstance(item, PenStroke)
            else item._replace(x=item.x + left, y=item.y + top)
            for item in self.drawn
        ]

    def enlarged(self, factor: float) -> "Panel":
        """Give the same panel so many times as large."""
        return Panel(self.height * factor, [_enlarged(item, factor) for item in self.drawn])


def _enlarged(item: Drawn, factor: float) -> Drawn:
    if isinstance(item, PenStroke):
        return item._replace(places=item.places * factor)
    item = item._replace(x=item.x * factor, y=item.y * factor)
    if isinstance(item, Lettering):
        return item._replace(size=item.size * factor)
    if isinstance(item, Picture):
        return item._replace(width=item.width * factor, height=item.height * factor)
    return item._replace(radius=item.radius * factor)


def paragraph(
    text: str, width: float, size: float = TEXT, ink: Ink = PEN, *, bold: bool = False, left: float = PAD
) -> Panel:
    """Write a text within a width."""
    lines = wrapped(text, size, width - left - PAD, bold=bold)
    drawn = [
        Lettering(left, -size * (LEADING * row + 1.3), line, size, ink, bold=bold) for row, line in enumerate(lines)
    ]
    return Panel(size * (LEADING * len(lines) + 0.3), drawn)


def _stacked(panels: Sequence[Panel]) -> Panel:
    tops = np.cumsum([0.0, *(panel.height for panel in panels)]).tolist()
    return Panel(tops[-1], [item for panel, top in zip(panels, tops, strict=False) for item in panel.at(0, -top)])


def _heading(text: str, width: float, ink: Ink = PEN) -> Panel:
    return _stacked([Panel(1.5, [rule((0, 0), (width, 0), PEN)]), paragraph(text, width, HEADING, ink, bold=True)])


def _section(heading: Panel, panels: Sequence[Panel]) -> list[Panel]:
    """Keep a heading with the first of its panels, and leave some room after the last."""
    return [_stacked([heading, panels[0]]), *panels[1:], Panel(1.5, [])] if panels else []


def bearings(content: PlanContent, width: float, tile: Tile, tiles: Sequence[Tile], lettering: float) -> Panel:
    """Draw north, the scale, and where this sheet lies among others. The bar is true once enlarged by `lettering`."""
    drawn: list[Drawn] = [
        PenStroke(np.array([(10, -8.0), (7, -21), (10, -18.5), (10, -8)]), PEN, BLACK),
        PenStroke(np.array([(10, -8.0), (13, -21), (10, -18.5), (10, -8)]), PEN, WHITE),
        Lettering(10, -6.5, "N", 3.2, PEN, "centre", bold=True),
    ]
    scale, left = tile.window.scale, 22.0
    right = width - (26 if len(tiles) > 1 else PAD + 4)
    drawn.append(Lettering(left, -7, scale_text(scale), 2.6, PEN, bold=True))
    units = round_length(min(100, right - left) * lettering * scale / 1000 / content.length_unit)
    bar = units * content.length_unit * 1000 / scale / lettering
    parts = 4 if f"{units:e}"[0] == "2" else 5
    for part in range(parts):
        box = PaperBox(left + bar * part / parts, -12, left + bar * (part + 1) / parts, -10.5)
        drawn.append(box.outline(PEN, WHITE if part % 2 else BLACK))
    drawn.append(Lettering(left, -14.8, "0", TEXT, PEN, "centre"))
    drawn.append(
        Lettering(left + bar, -14.8, Length(units * content.length_unit).shown(audience(), ",g"), TEXT, PEN, "centre")
    )
    drawn += paragraph(content.north, right + PAD + 4, SMALL, left=left).at(0, -17)
    return Panel(25, [*drawn, *(_key_plan(width, tile, tiles) if len(tiles) > 1 else ())])


def scale_text(scale: float) -> str:
    """Write a scale."""
    return words(message("plotting.scale", "Scale 1:{scale:,.0f}", scale=scale))


def _key_plan(width: float, own: Tile, tiles: Sequence[Tile]) -> Iterator[Drawn]:
    size = min(6.0, 19 / (1 + max(max(tile.row, tile.column) for tile in tiles)))
    for number, tile in enumerate(tiles, 1):
        left, top = width - 21 + size * tile.column, -3 - size * tile.row
        yield PaperBox(left, top - size, left + size, top).outline(PEN, "#c8c8c8" if tile is own else None)
        yield Lettering(left + size / 2, top - 0.67 * size, str(number), size / 3, PEN, "centre")


def warnings(texts: Sequence[str], width: float) -> list[Panel]:
    """Write in red what is in doubt."""
    ink = Ink("WARNINGS", RED)
    heading = _heading(words(message("plotting.warnings", "In doubt: check before signing")), width, ink)
    return _section(heading, [paragraph(text, width, ink=ink) for text in texts])


def notes(texts: Sequence[str], width: float) -> list[Panel]:
    """Write what a reader must know of the figures."""
    return _section(
        _heading(words(message("plotting.notes", "Notes")), width),
        [paragraph(text, width, SMALL + 0.1) for text in texts],
    )


def legend(styles: Sequence[PlanStyle], width: float) -> list[Panel]:
    """Show each kind of line and point that is used, in columns."""
    columns, rows = int(width // 42), []
    cell = width / columns
    for first in range(0, len(styles), columns):
        drawn, height = list[Drawn](), 0.0
        for column, style in enumerate(styles[first : first + columns]):
            left, shown = column * cell, style._replace(ink=style.ink._replace(layer=PEN.layer))
            is_line = style.symbol is None
            drawn += (
                [rule((left + PAD, -2), (left + PAD + 8, -2), shown.ink)]
                if is_line
                else symbol(shown, left + PAD + 4, -2)
            )
            title = paragraph(style.title[:80], cell + PAD - 1, left=PAD + 10)
            drawn, height = [*drawn, *title.at(left, -0.7)], max(height, title.height + 0.9)
        rows.append(Panel(height, drawn))
    return _section(_heading(words(message("plotting.legend", "Legend")), width), rows)


def table(content: PlanTable, width: float) -> tuple[Panel, list[Panel]]:
    """Give a table's heading, which is repeated wherever the table goes on, and its rows."""
    cells = [[as_printed(cell) for cell in row] for row in (content.headings, *content.rows)]
    widest = [
        max(text_width(cell, 1.0, bold=not row) for row, cell in enumerate(column))
        for column in zip(*cells, strict=True)
    ]
    room = width - 2 * PAD
    size = min(TEXT, room / (sum(widest) + 1.2 * (len(widest) - 1)))
    gap = (room - size * sum(widest)) / max(1, len(widest) - 1)
    gap = gap if content.first_figure < len(widest) else min(gap, 6)
    lefts = (PAD + np.cumsum([0.0, *(size * own + gap for own in widest)])).tolist()

    def line(row: Sequence[str], *, bold: bool = False) -> Panel:
        drawn: list[Drawn] = [rule((PAD, -2 * size), (width - PAD, -2 * size), PEN if bold else FAINT)]
        for column, cell in enumerate(row):
            is_figure = column >= content.first_figure
            x = lefts[column + 1] - gap if is_figure else lefts[column]
            drawn.append(
                Lettering(x, -1.5 * size, cell, size, Ink("TABLES"), "right" if is_figure else "left", bold=bold)
            )
        return Panel(2 * size, drawn)

    heading = _stacked([_heading(content.title, width), *([line(cells[0], bold=True)] if any(cells[0]) else [])])
    return heading, [*map(line, cells[1:])]


def title_block(block: TitleBlock, width: float, more: Sequence[tuple[str, str]]) -> Panel:
    """Draw the firm, the title, the plan's facts in two columns, and the place to sign."""
    across = Panel(0, [rule((0, 0), (width, 0), FRAME)])
    panels = [across, *([_firm(block, width), across] if block.firm or block.logo else [])]
    panels += [Panel(1.5, []), paragraph(block.title, width, 2.9, bold=True), Panel(0.5, [])]
    waiting: Panel | None = None
    for label, value in (*block.facts, *more):
        is_long = text_width(value, TEXT) > width / 2 - 2 * PAD
        cell_width = width if is_long else width / 2
        cell = _stacked([Panel(0.4, []), paragraph(label, cell_width, SMALL, FAINT), paragraph(value, cell_width)])
        if waiting and not is_long:
            drawn = [*waiting.drawn, *cell.at(width / 2, 0), rule((width / 2, 0), (width / 2, -cell.height), FAINT)]
            cell, waiting = Panel(cell.height, drawn), None
        elif not is_long:
            waiting = cell
            continue
        panels += [Panel(0, [rule((0, 0), (width, 0), FAINT)]), cell]
    panels += [Panel(0, [rule((0, 0), (width, 0), FAINT)]), waiting] if waiting else []
    signature = Panel(11, [rule((0, 0), (width, 0), FAINT), rule((PAD, -10.5), (width - PAD, -10.5), PEN)])
    return _stacked([*panels, signature, *(paragraph(text, width) for text in block.signer), Panel(1, [])])


def _firm(block: TitleBlock, width: float) -> Panel:
    left, logo = PAD, []
    if block.logo:
        pixels = np.array(Image.open(io.BytesIO(block.logo)).size, float)
        wide, high = (pixels * min((28, 15) / pixels)).tolist()
        left, logo = 2 * PAD + wide, [Picture(PAD, -9 - high / 2, wide, high, block.logo)]
    lines = [
        paragraph(text, width, TEXT if row else 2.2, bold=not row, left=left) for row, text in enumerate(block.firm)
    ]
    text = _stacked([Panel(1.5, []), *lines, Panel(1, [])])
    return Panel(max(text.height, 18 if logo else 0), [*logo, *text.drawn])
