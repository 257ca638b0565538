"""Shows a plan's sheets on a page, as a preview of the PDF."""

from base64 import b64encode
from collections.abc import Iterator, Sequence

from collector.exchange.markup import escaped
from collector.reports.plan_sheets.paper import Drawn, Ink, Lettering, PaperSheet, PenCircle, PenStroke, left_of
from collector.reports.plan_sheets.typeface import CAPITALS, text_width

_STYLE = """body { margin: 0; background: #777 } svg { display: block; margin: 8px; background: #fff }
text { font-family: "Noto Sans", sans-serif } path, circle { stroke-linejoin: round; stroke-linecap: round }
"""
_HALO = ' stroke="#fff" stroke-width="0.8" paint-order="stroke"'


def as_preview(sheets: Sequence[PaperSheet], title: str) -> Iterator[str]:
    """Write a page that shows each sheet. Printed, it is on the sheets' own paper and to their scale."""
    size = f"{sheets[0].width:g}mm", f"{sheets[0].height:g}mm"
    printed = "@page {{ size: {0} {1}; margin: 0 }} @media print {{ svg {{ margin: 0; width: {0}; height: {1} }} }}"
    yield f'<!doctype html><meta charset="utf-8"><title>{escaped(title)}</title>'
    yield f"<style>{_STYLE}{printed.format(*size)}</style>\n"
    for sheet in sheets:
        yield f'<svg viewBox="0 {-sheet.height:g} {sheet.width:g} {sheet.height:g}">\n'
        yield from map(_element, (*sheet.on_map, *sheet.around))
        yield "</svg>\n"


def _element(item: Drawn) -> str:
    if isinstance(item, PenStroke):
        places = " ".join(f"{x:.2f} {-y:.2f}" for x, y in item.places.tolist())
        return f'<path d="M{places}"{_paint(item.ink, item.fill)}/>\n'
    if isinstance(item, PenCircle):
        return f'<circle cx="{item.x:.2f}" cy="{-item.y:.2f}" r="{item.radius:.2f}"{_paint(item.ink, item.fill)}/>\n'
    if isinstance(item, Lettering):
        width = text_width(item.text, item.size, bold=item.bold)  # which the browser's own font is made to keep
        return (
            f'<text transform="translate({item.x:.2f} {-item.y:.2f}) rotate({-item.angle:.1f})" '
            f'x="{left_of(item.anchor, width):.2f}" font-size="{item.size / CAPITALS:.2f}" textLength="{width:.2f}" '
            f'lengthAdjust="spacingAndGlyphs" font-weight="{700 if item.bold else 400}" fill="{item.ink.colour}"'
            f"{_HALO * item.masks}>{escaped(item.text)}</text>\n"
        )
    return (
        f'<image x="{item.x:.2f}" y="{-item.y - item.height:.2f}" width="{item.width:.2f}" height="{item.height:.2f}" '
        f'href="data:image/png;base64,{b64encode(item.png).decode()}"/>\n'
    )


def _paint(ink: Ink, fill: str | None) -> str:
    dashes = f' stroke-dasharray="{" ".join(map(str, ink.dashes))}"' if ink.dashes else ""
    return f' stroke="{ink.colour}" stroke-width="{ink.width}" fill="{fill or "none"}"{dashes}'
