"""Writes a plan's sheets as a vector PDF, whose text can be searched."""

import io
from collections.abc import Sequence
from functools import cache

from reportlab import rl_config
from reportlab.lib.colors import HexColor
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from collector.reports.plan_sheets.paper import WHITE, Drawn, Ink, Lettering, PaperSheet, PenCircle, PenStroke, left_of
from collector.reports.plan_sheets.typeface import CAPITALS, DESCENT, font, text_width

rl_config.useA85 = 0  # spelling the streams in ASCII takes seconds on a large plan, and makes the file larger
_BEND = 0.5523  # of a radius: how far a quarter circle's control points lie from its ends


def as_pdf(sheets: Sequence[PaperSheet], title: str) -> bytes:
    """Write one page for each sheet."""
    file = io.BytesIO()
    canvas = Canvas(file, initialFontName=font().fontName)  # type: ignore[arg-type]  # the stubs have it as a number
    canvas.setTitle(title)
    canvas.setCreator("collector")
    canvas.setViewerPreference("PrintScaling", "None")  # a printer's "fit to page" would spoil the scale
    for sheet in sheets:
        canvas.setPageSize((sheet.width * mm, sheet.height * mm))
        canvas.scale(mm, mm)
        canvas.setLineJoin(1)
        canvas.setLineCap(1)
        pen = _Pen(canvas)
        for item in (*sheet.on_map, *sheet.around):
            pen.draw(item)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


@cache
def _circle(radius: float) -> str:
    """Give the path of a circle about the origin."""
    quarters = ([radius * 1j**turn * at for at in (1 + _BEND * 1j, _BEND + 1j, 1j)] for turn in range(4))
    curves = (" ".join(f"{at.real:.4f} {at.imag:.4f}" for at in quarter) for quarter in quarters)
    return f"{radius:.4f} 0 m {' c '.join(curves)} c"


class _Pen:
    """Draws on a page, and states an ink or a fill only when it changes."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._ink: Ink | None = None
        self._fill: str | None = None

    def draw(self, item: Drawn) -> None:
        canvas = self._canvas
        if isinstance(item, PenStroke):
            self._take(item.ink, item.fill)
            start, *rest = (f"{x:.3f} {y:.3f}" for x, y in item.places.tolist())
            canvas.addLiteral(f"{start} m {' l '.join(rest)} l {'B' if item.fill else 'S'}")
        elif isinstance(item, PenCircle):
            self._take(item.ink, item.fill)
            canvas.addLiteral(
                f"q 1 0 0 1 {item.x:.3f} {item.y:.3f} cm {_circle(item.radius)} {'B' if item.fill else 'S'} Q"
            )
        elif isinstance(item, Lettering):
            self._write(item)
        else:
            canvas.drawImage(ImageReader(io.BytesIO(item.png)), item.x, item.y, item.width, item.height, mask="auto")

    def _take(self, ink: Ink | None, fill: str | None) -> None:
        if ink and ink != self._ink:
            self._ink = ink
            self._canvas.setStrokeColor(HexColor(ink.colour))
            self._canvas.setLineWidth(ink.width)
            self._canvas.setDash(list(ink.dashes))
        if fill and fill != self._fill:
            self._fill = fill
            self._canvas.setFillColor(HexColor(fill))

    def _write(self, item: Lettering) -> None:
        canvas, width = self._canvas, text_width(item.text, item.size, bold=item.bold)
        x, y = left_of(item.anchor, width), 0.0
        self._take(None, item.ink.colour)
        if is_moved := bool(item.angle or item.masks):
            canvas.saveState()
            canvas.translate(item.x, item.y)
            canvas.rotate(item.angle)
        else:
            x, y = x + item.x, item.y
        if item.masks:
            canvas.setFillColor(HexColor(WHITE))
            canvas.rect(x - 0.3, -DESCENT * item.size, width + 0.6, (1 + 2 * DESCENT) * item.size, stroke=0, fill=1)
            canvas.setFillColor(HexColor(item.ink.colour))
        text = canvas.beginText(x, y)
        text.setFont(font(bold=item.bold).fontName, item.size / CAPITALS)
        text.textOut(item.text)
        canvas.drawText(text)
        if is_moved:
            canvas.restoreState()
