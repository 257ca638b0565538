"""DXF: each point on its code's layer, with its name, height and flags on layers beside it."""

import io
import re
from collections.abc import Iterator, Sequence
from functools import cache
from tempfile import SpooledTemporaryFile
from typing import TYPE_CHECKING

import numpy as np

from collector.design.alignments.road import Road
from collector.design.linework.library import CodeMeaning
from collector.design.surfaces.surface import Surface
from collector.exchange.delivered_roads import delivered_roads
from collector.exchange.delivered_surfaces import drawn_surface, has_points, tell_other_kind
from collector.exchange.delivery import Delivery, some_names
from collector.exchange.dxf.label_places import DESIGN_LAYER, EXPORT_MARK, NOTES_LAYER, label_offset
from collector.exchange.dxf.lettering import ENCODING, as_mtext, encodable, is_plain_text
from collector.exchange.dxf.linework import add_lines, add_symbols, code_layer
from collector.exchange.dxf.marks import PointMarks
from collector.exchange.dxf.road_layers import draw_road, road_runs
from collector.exchange.dxf.surfaces import draw_surface
from collector.exchange.exported_points import ExportedPoints, with_none
from collector.geodesy.ellipsoid import Array
from collector.job.state.linework import meanings_of
from collector.messages import message, plural
from collector.notation import printable, round_length

if TYPE_CHECKING:
    from ezdxf.document import Drawing
    from ezdxf.entities.dxfgfx import DXFGraphic

UNIT_CODES = {"metres": 6, "feet": 2, "us-feet": 21}
_COLOURS = (7, 92, 150, 6, 30, 132, 191, 52, 231, 33)  # legible on a black screen and on paper
_RED = 1
_CROSS = 3
_OUTLINE_SAG = 1.0  # metres, which is near enough to size the view and the lettering
_MARKS_IN_MEMORY = 2_000_000  # bytes, which some 5,000 points take
_NOT_IN_A_LAYER = re.compile(r'[<>/\\":;?*|=,`^]')

Position = tuple[float, float, float]


def dxf(delivery: Delivery, *, flat: bool = False) -> Iterator[bytes]:
    """Write the points as a DXF drawing. In a `flat` one every Z is 0."""
    surface, roads = drawn_surface(delivery), delivered_roads(delivery)
    if (surface or roads) and not has_points(delivery):
        yield _designs_alone(delivery, surface, roads, flat=flat)
        return
    listed = delivery.on_grid()
    unit = delivery.metres_per_unit
    heights, scale = delivery.heights(listed) / unit, delivery.grid.metres_per_unit / unit
    delivery.tell_units(unit, unit)
    has_height = np.isfinite(heights)
    if flat or not (has_height.any() or surface):
        flat = True
        delivery.tell(message("exports.flat", "The drawing is flat: Z is not a height."))
    # A DXF point cannot be without a Z, and leaving it out could lose a boundary's corner.
    elif these := listed.names(~has_height):
        delivery.tell(
            plural(
                "exports.drawn_at_zero",
                "{count:,} point with no height, drawn at Z = 0 on layers that end in -2D: {names}.",
                "{count:,} points with no height, drawn at Z = 0 on layers that end in -2D: {names}.",
                count=len(these),
                names=some_names(these),
            )
        )
    east, north = listed.table.numbers["east"] * scale, listed.table.numbers["north"] * scale
    sheet = DrawingSheet(east, north, UNIT_CODES.get(delivery.options.unit or delivery.grid_unit or "", 0))
    with SpooledTemporaryFile(_MARKS_IN_MEMORY) as scratch:
        marks, meanings = PointMarks(sheet, scratch), meanings_of(delivery.state, listed.table)
        _draw_points(sheet, marks, listed, (east, north, heights), meanings, flat=flat)
        add_lines(sheet, delivery, None if flat else delivery.height_kind(listed))
        if surface:
            tell_other_kind(delivery, surface, delivery.height_kind(listed))
            draw_surface(sheet, delivery, surface, flat=flat)
        for road in roads:
            draw_road(sheet, delivery, road)
        notes = delivery.description()
        if not any(note.startswith(EXPORT_MARK) for note in notes):
            notes.append(f"{EXPORT_MARK}{delivery.state.solution}")
        _write_notes(
            sheet, notes, (east.min(), north.min(), np.nanmin(heights) if has_height.any() and not flat else 0.0)
        )
        yield from marks.with_sheet()


def _write_notes(sheet: "DrawingSheet", notes: Sequence[str], corner: Position) -> None:
    """Write the notes under the drawing's south-west corner."""
    east, north, z = corner
    for row, note in enumerate(notes, 5):
        sheet.write(note, (east, north - 1.6 * row * sheet.size, z), sheet.layer(NOTES_LAYER, 7))


def _draw_points(
    sheet: "DrawingSheet",
    marks: PointMarks,
    listed: ExportedPoints,
    places: Sequence[Array],
    meanings: list[CodeMeaning],
    *,
    flat: bool,
) -> None:
    """Draw each point with its labels and symbols. `places` has their east, north and height, in the drawing's unit."""
    east, north, heights = places

    @cache
    def label_style(layer: str, kind: str, is_design: bool) -> tuple[complex, str]:
        colour = _RED if kind == "FLAGS" else sheet.colour(layer)
        return label_offset(kind, is_design) * sheet.size, sheet.layer(f"{layer}-{kind}", colour)

    texts = listed.texts()
    columns = [texts[key] for key in ("name", "code", "role", "flags")]
    rows = zip(*columns, east.tolist(), north.tolist(), with_none(heights), meanings, strict=True)
    for name, code, role, flags, x, y, height, coded in rows:
        is_design = role == "design"
        layer = f"{DESIGN_LAYER}-{code}" if is_design and code else code or role.upper()
        ending = "-2D" if height is None and not flat else ""
        meaning = CodeMeaning() if is_design else coded
        layer = code_layer(sheet, meaning.uses[0].code, ending) if meaning.uses else sheet.layer(layer + ending)
        z = 0.0 if flat or height is None else round(height, 4)
        marks.point((x, y, z), layer)
        for kind, text in (("NAME", name), ("HEIGHT", "" if height is None else f"{height:z.3f}"), ("FLAGS", flags)):
            if text:
                offset, beside = label_style(layer, kind, is_design)
                marks.label(text, (x + offset.real, y + offset.imag, z), beside)
        add_symbols(sheet, marks, meaning, (x, y, z), ending)


def _designs_alone(delivery: Delivery, surface: Surface | None, roads: list[Road], *, flat: bool) -> bytes:
    unit = delivery.metres_per_unit
    places = [(at.imag, at.real) for road in roads for run in road_runs(delivery, road, _OUTLINE_SAG) for at in run]
    corners = surface.tin.vertices[surface.tin.used, :2] / unit if surface else np.zeros((0, 2))
    east, north = np.vstack([corners, np.reshape(places, (-1, 2))]).T
    sheet = DrawingSheet(east, north, UNIT_CODES.get(delivery.options.unit or delivery.grid_unit or "", 0))
    delivery.tell_units(unit, unit)
    if surface:
        draw_surface(sheet, delivery, surface, flat=flat)
    for road in roads:
        draw_road(sheet, delivery, road)
    z = surface.tin.height_range[0] / unit if surface and not flat else 0.0
    _write_notes(sheet, delivery.description(), (east.min(), north.min(), z))
    return sheet.encoded()


class DrawingSheet:
    """A drawing that is being made, with its layers and its size of lettering."""

    def __init__(self, east: Array, north: Array, unit: int) -> None:
        from ezdxf.filemanagement import new

        self.drawing: Drawing = new("R2004", units=unit)
        self.space = self.drawing.modelspace()
        # Lettering suits the bulk of the points, however far off a backsight is.
        bulk = max(*(np.ptp(np.percentile(axis, [10, 90])) for axis in (east, north)), 10)
        self.size = round_length(bulk / max(120, 12 * len(east) ** 0.5))
        self.drawing.header["$PDMODE"], self.drawing.header["$PDSIZE"] = _CROSS, self.size / 2
        centre = (east.min() + east.max()) / 2, (north.min() + north.max()) / 2
        self.drawing.set_modelspace_vport(1.2 * max(np.ptp(east), np.ptp(north), 10), centre)
        self._layers: dict[str, str] = {}

    def layer(self, wanted: str, colour: int | None = None) -> str:
        """Make or find the layer with the nearest name that DXF allows.

        DXF does not tell capitals from small letters.
        """
        if wanted not in self._layers:
            layers = self.drawing.layers
            name = encodable(_NOT_IN_A_LAYER.sub("_", printable(wanted))[-200:].strip() or "_", layer=True)
            if name not in layers:
                layers.add(name, color=colour or _COLOURS[len(layers) // 3 % len(_COLOURS)])
            self._layers[wanted] = layers.get(name).dxf.name
        return self._layers[wanted]

    def colour(self, layer: str) -> int:
        """Give the numbered colour of a layer that has been made."""
        return self.drawing.layers.get(layer).color

    def write(self, text: str, place: Position, layer: str) -> "DXFGraphic":
        """Write a label: as TEXT where that shows it as typed, or else as MTEXT, which has an escape for everything."""
        text = printable(text)
        if is_plain_text(text):
            return self.space.add_text(text, height=self.size, dxfattribs={"insert": place, "layer": layer})
        style = {"insert": place, "layer": layer, "char_height": self.size, "attachment_point": 7}
        return self.space.add_mtext(as_mtext(text), style)

    def encoded(self) -> bytes:
        """Give the drawing as a file."""
        text = io.StringIO()
        self.drawing.write(text)
        return text.getvalue().encode(ENCODING)
