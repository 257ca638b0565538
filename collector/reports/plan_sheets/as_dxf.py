"""Writes a plan's sheets as a DXF. The map is in model space, at its true coordinates, and each sheet is a layout.

A plan of one sheet has its frame and its margin in model space too, so that programs without layouts show it whole.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from ezdxf.colors import rgb2int
from ezdxf.layouts.base import BaseLayout
from ezdxf.lldxf.const import VALID_DXF_LINEWEIGHTS

from collector.exchange.dxf.lettering import as_mtext, is_plain_text
from collector.exchange.dxf.writer import DrawingSheet
from collector.geodesy.ellipsoid import Array
from collector.reports.plan_sheets.paper import (
    BLACK,
    WHITE,
    Drawn,
    Ink,
    Lettering,
    PaperBox,
    PaperSheet,
    PenCircle,
    PenStroke,
)

_ALIGNMENTS = {"left": 0, "centre": 1, "right": 2}
_BOTTOM_LEFT = 7  # of an MTEXT's attachment points


def as_dxf(sheets: Sequence[PaperSheet], metres_per_unit: float, unit_code: int) -> bytes:
    """Write the sheets, with the map in that unit."""
    windows = [sheet.window for sheet in sheets if sheet.window]
    corners = np.vstack([window.to_grid(np.array([(0, 0), (sheets[0].width, sheets[0].height)])) for window in windows])
    file = DrawingSheet(corners[:, 0] / metres_per_unit, corners[:, 1] / metres_per_unit, unit_code)
    for name in ("PLAN", "PLAN-BOLD"):
        file.drawing.styles.add(name, font="arialbd.ttf" if "BOLD" in name else "arial.ttf")
    for number, sheet in enumerate(sheets, 1):
        layout = file.drawing.layouts.new(str(number))
        layout.page_setup(size=(sheet.width, sheet.height), margins=(0, 0, 0, 0), units="mm")
        is_whole = sheet.window is not None and len(windows) == 1
        if window := sheet.window:
            size = window.scale / 1000 / metres_per_unit
            on_grid = _Drafter(file, file.space, window.to_grid(np.zeros(2)) / metres_per_unit, size, metres_per_unit)
            on_grid.draw([*sheet.on_map, *(sheet.around if is_whole else ())])
            seen = PaperBox(0, 0, sheet.width, sheet.height) if is_whole else window.box
            centre = window.to_grid(seen.middle) / metres_per_unit
            layout.add_viewport(tuple(seen.middle), (seen.width, seen.height), tuple(centre), seen.height * size)
        if not is_whole:
            _Drafter(file, layout, np.zeros(2), 1.0, metres_per_unit).draw(sheet.around)
    file.drawing.layouts.delete("Layout1")
    return file.encoded()


class _Drafter:
    """Draws into one space of a DXF, where the paper's `corner` is, and a millimetre of it is `size` long."""

    def __init__(
        self, file: DrawingSheet, space: BaseLayout, corner: Array, size: float, metres_per_unit: float
    ) -> None:
        self._file, self._space, self._corner, self._size = file, space, corner, size
        self._metres_per_unit = metres_per_unit

    def _placed(self, places: Array) -> Array:
        return self._corner + places * self._size

    def draw(self, items: Sequence[Drawn]) -> None:
        for item in items:
            if isinstance(item, PenStroke):
                places = self._placed(item.places).round(6).tolist()
                line = self._space.add_lwpolyline([], dxfattribs=self._style(item.ink, is_line=True))
                line.lwpoints.set([(x, y, 0.0, 0.0, 0.0) for x, y in places])
                if item.level:
                    line.dxf.elevation = round(item.level / self._metres_per_unit, 6)
                if item.fill not in (None, WHITE):
                    hatch = self._space.add_hatch(dxfattribs=self._style(item.ink._replace(colour=item.fill or BLACK)))
                    hatch.paths.add_polyline_path(places)
            elif isinstance(item, PenCircle):
                self._space.add_circle(self._at(item), item.radius * self._size, self._style(item.ink, is_line=True))
            elif isinstance(item, Lettering):
                self._write(item)

    def _at(self, item: PenCircle | Lettering) -> tuple[float, ...]:
        return tuple(self._placed(np.array([item.x, item.y])).round(6).tolist())

    def _write(self, item: Lettering) -> None:
        at, size, alignment = self._at(item), item.size * self._size, _ALIGNMENTS[item.anchor]
        style = self._style(item.ink) | {
            "style": "PLAN-BOLD" if item.bold else "PLAN",
            "insert": at,
            "rotation": item.angle,
        }
        if is_plain_text(item.text):
            self._space.add_text(item.text, dxfattribs=style | {"height": size, "halign": alignment, "align_point": at})
        else:
            self._space.add_mtext(
                as_mtext(item.text), style | {"char_height": size, "attachment_point": _BOTTOM_LEFT + alignment}
            )

    def _style(self, ink: Ink, *, is_line: bool = False) -> dict[str, Any]:
        style: dict[str, Any] = {"layer": self._file.layer(ink.layer, 7)}
        if ink.colour != BLACK:  # which is left to the layer, so that it shows on a black screen too
            style["true_color"] = rgb2int(tuple(bytes.fromhex(ink.colour[1:])))  # type: ignore[arg-type]
        if is_line:
            style["lineweight"] = min(VALID_DXF_LINEWEIGHTS, key=lambda weight: abs(weight - 100 * ink.width))
        if is_line and ink.dashes:
            name, types = "PLAN-" + "-".join(f"{length:g}" for length in ink.dashes), self._file.drawing.linetypes
            if name not in types:
                types.add(name, [sum(ink.dashes), *(-d if n % 2 else d for n, d in enumerate(ink.dashes))])
            style |= {"linetype": name, "ltscale": self._size}
        return style
