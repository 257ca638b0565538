"""A surface in DXF: its faces, and its contours with the heights of the index contours."""

import math
from typing import TYPE_CHECKING

from collector.design.surfaces.contours import contours, labels_along
from collector.design.surfaces.surface import Surface
from collector.exchange.delivery import Delivery
from collector.messages import Length, message, plural

if TYPE_CHECKING:
    from collector.exchange.dxf.writer import DrawingSheet

CONTOUR_LAYER, INDEX_LAYER, LABEL_LAYER = "CONTOUR", "CONTOUR-INDEX", "CONTOUR-LABEL"
_GREY, _TAN, _BROWN = 8, 33, 34
_INDEX_WEIGHT = 35  # hundredths of a millimetre


def draw_surface(sheet: "DrawingSheet", delivery: Delivery, surface: Surface, *, flat: bool) -> None:
    """Draw the faces of a surface that is named, and any contours that are asked for."""
    unit, options = delivery.metres_per_unit, delivery.options
    if options.surface and options.faces:
        style = {"layer": sheet.layer(f"SURFACE-{surface.name}", _GREY)}
        vertices = (surface.tin.vertices / unit * (1, 1, not flat)).round(6)
        for corners in vertices[surface.tin.faces].tolist():
            sheet.space.add_3dface(corners, dxfattribs=style)
    if options.contours is None:
        return
    lines = contours(surface.tin, options.contours)
    layers = {False: sheet.layer(CONTOUR_LAYER, _TAN), True: sheet.layer(INDEX_LAYER, _BROWN)}
    sheet.drawing.layers.get(layers[True]).dxf.lineweight = _INDEX_WEIGHT
    for line in lines:
        level = round(line.level / unit, 6)
        z, places = 0.0 if flat else level, (line.places / unit).round(6)
        drawn = sheet.space.add_lwpolyline(
            [], close=line.is_closed, dxfattribs={"layer": layers[line.is_index], "elevation": z}
        )
        # Set at once, since adding vertices one by one takes time with the square of their number.
        drawn.lwpoints.set([(x, y, 0.0, 0.0, 0.0) for x, y in places[: -1 if line.is_closed else None].tolist()])
        for east, north, angle in labels_along(line, sheet.size * unit) if line.is_index else ():
            at = east / unit, north / unit, z
            text = {
                "layer": sheet.layer(LABEL_LAYER, _BROWN),
                "insert": at,
                "align_point": at,
                "halign": 1,
                "valign": 1,
            }
            height = f"{level:z.3f}".rstrip("0").rstrip(".")
            sheet.space.add_text(height, height=sheet.size, rotation=math.degrees(angle), dxfattribs=text)
    if not lines:
        low, high = surface.tin.height_range
        delivery.tell(
            message(
                "surfaces.no_contours",
                "Surface {name} lies between {low} and {high}, so it has no contour at that interval.",
                name=surface.name,
                low=Length(low),
                high=Length(high),
            )
        )
        return
    delivery.tell(
        plural(
            "surfaces.contours_drawn",
            "{count:,} contour of surface {name}, at an interval of {interval}.",
            "{count:,} contours of surface {name}, at an interval of {interval}.",
            count=len(lines),
            name=surface.name,
            interval=Length(options.contours),
        )
    )
