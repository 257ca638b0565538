"""Lines, symbols and attributes in a DXF drawing, on the layers and in the colours of their codes."""

from typing import TYPE_CHECKING

import numpy as np

from collector.design.linework.library import Code, CodeMeaning
from collector.design.linework.line import JobLine
from collector.design.linework.symbols import DASHES, SYMBOLS
from collector.exchange.delivered_lines import delivered_lines, on_plan
from collector.exchange.delivery import Delivery, some_names
from collector.exchange.dxf.label_places import SYMBOL_BLOCK, label_offset
from collector.exchange.dxf.marks import PointMarks
from collector.exchange.export_options import HeightColumn
from collector.messages import plural
from collector.survey.codes.spec import SymbolName
from collector.survey.flags import flag_names

if TYPE_CHECKING:
    from collector.exchange.dxf.writer import DrawingSheet, Position

APPLICATION = "COLLECTOR"  # of the extended data that holds a line's name and flags
_INK = 7  # black on paper, and white on a black screen


def code_layer(sheet: "DrawingSheet", code: Code, ending: str = "") -> str:
    """Make or find a code's layer. Where codes share a layer, the first that is drawn gives its colour."""
    known = len(sheet.drawing.layers)
    name = sheet.layer(code.layer + ending)
    if len(sheet.drawing.layers) > known:
        layer = sheet.drawing.layers.get(name)
        layer.dxf.linetype = _line_type(sheet, code)
        layer.dxf.update(_colour(code))
    return name


def _colour(code: Code) -> dict[str, int]:
    """Give the exact colour, and the nearest of the numbered ones for programs that know no others."""
    from ezdxf.colors import DXF_DEFAULT_COLORS

    if code.rgb is None:
        return {"color": _INK} if code.spec.colour else {}
    exact = int(code.rgb[1:], 16)
    palette = (np.array([exact, *DXF_DEFAULT_COLORS[1:]])[:, None] >> [16, 8, 0]) & 255
    return {"color": 1 + int(((palette[1:] - palette[0]) ** 2).sum(axis=1).argmin()), "true_color": exact}


def _line_type(sheet: "DrawingSheet", code: Code) -> str:
    name, dashes = code.spec.line_type.upper(), DASHES[code.spec.line_type]
    if name not in sheet.drawing.linetypes:
        pattern = [length * sheet.size * (-1) ** place for place, length in enumerate(dashes)]
        sheet.drawing.linetypes.add(name, [sum(dashes) * sheet.size, *pattern])
    return name


def add_symbols(sheet: "DrawingSheet", marks: PointMarks, meaning: CodeMeaning, place: "Position", ending: str) -> None:
    """Draw a point's symbols as blocks, and write its attributes under its other labels."""
    for use in meaning.uses:
        if use.code.spec.symbol:
            layer = code_layer(sheet, use.code, ending)
            marks.symbol(_block(sheet, use.code.spec.symbol), place, sheet.size * 0.8, layer)
    if attributes := meaning.attributes:
        layer = code_layer(sheet, meaning.uses[0].code, ending)
        offset = (label_offset("FLAGS", is_design=False) - 1.4j) * sheet.size
        text = ", ".join(f"{name} {value}" for name, value in attributes.items())
        at = place[0] + offset.real, place[1] + offset.imag, place[2]
        marks.label(text, at, sheet.layer(f"{layer}-ATTRIBUTES", sheet.colour(layer)))


def _block(sheet: "DrawingSheet", symbol: SymbolName) -> str:
    name = SYMBOL_BLOCK + symbol.upper()
    if name not in sheet.drawing.blocks:
        block = sheet.drawing.blocks.new(name)
        for stroke in SYMBOLS[symbol].strokes:
            block.add_lwpolyline([(place.real, place.imag) for place in stroke])
        for radius in SYMBOLS[symbol].circles:
            block.add_circle((0, 0), radius)
    return name


def add_lines(sheet: "DrawingSheet", delivery: Delivery, height: HeightColumn | None) -> None:
    """Draw each line as a 3D polyline with that kind of height, or with none as a flat one with true arcs."""
    lacking = []
    for line in delivered_lines(delivery):
        is_flat = height is None or bool(np.isnan(getattr(line.corners(), height)).any())
        ending = "-2D" if height and is_flat else ""
        lacking += [line.name] if ending else []
        layer = code_layer(sheet, line.definition, ending) if line.definition else sheet.layer(line.layer + ending)
        _add_line(sheet, delivery, line, None if is_flat else height, layer)
    if lacking:
        delivery.tell(
            plural(
                "lines.drawn_at_zero",
                "{count:,} line with a point that has no height, drawn at Z = 0 on a layer that ends in -2D: {names}.",
                "{count:,} lines with points that have no height, drawn at Z = 0 on layers that end in -2D: {names}.",
                count=len(lacking),
                names=some_names(lacking),
            )
        )


def _add_line(
    sheet: "DrawingSheet", delivery: Delivery, line: JobLine, height: HeightColumn | None, layer: str
) -> None:
    trace = line.densified() if height else line.corners()
    plan, style = on_plan(delivery, trace)[: -1 if line.closed else None], {"layer": layer}
    if height:
        heights = (getattr(trace, height) / delivery.metres_per_unit).round(4).tolist()
        places = [(at.real, at.imag, z) for at, z in zip(plan, heights, strict=False)]
        add_data = sheet.space.add_polyline3d(places, close=line.closed, dxfattribs=style).set_xdata
    else:
        places = [(at.real, at.imag, bulge) for at, bulge in zip(plan, (*line.bulges, 0.0), strict=False)]
        add_data = sheet.space.add_lwpolyline(places, "xyb", close=line.closed, dxfattribs=style).set_xdata
    if APPLICATION not in sheet.drawing.appids:
        sheet.drawing.appids.add(APPLICATION)
    name = line.name.encode("unicode_escape").decode()[:250]
    add_data(APPLICATION, [(1000, text) for text in (name, *flag_names(line.flags))])
