"""The paper's size, the scale, and the ground that each sheet shows."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.messages import message
from collector.reports.plan_sheets.content import PlanContent
from collector.reports.plan_sheets.paper import MapWindow, PaperBox

# Width, height, the width of the column that holds the title block, and how much larger the lettering is than on A4.
PAPERS = {
    "A4": (297, 210, 88, 1.0),
    "A3": (420, 297, 110, 1.0),
    "A2": (594, 420, 130, 1.2),
    "A1": (841, 594, 178, 1.5),
    "A0": (1189, 841, 178, 1.5),
}
BINDING, EDGE = 20.0, 7.0  # margins, at the left and elsewhere
BORDER = 5.0  # round the map, for the grid's figures
AIR = 9.0  # that is kept free within the map's edge, for labels
MOST_SHEETS = 100
_METRIC_STEPS = (1, 2, 2.5, 5, 7.5)
_FEET_TO_THE_INCH = (1, 2, 3, 4, 5, 6)


class SheetLayout(NamedTuple):
    """The parts of a sheet."""

    width: float
    height: float
    frame: PaperBox
    map: PaperBox
    column: PaperBox
    lettering: float  # of the margin and of parcels; a survey's many small labels keep their size


class Tile(NamedTuple):
    """The ground of one sheet, and where that lies among the others, from the upper left."""

    window: MapWindow
    row: int
    column: int


def layout_of(paper: str) -> SheetLayout:
    """Divide a sheet of that size, which lies on its long side."""
    width, height, column, lettering = PAPERS[paper]
    frame = PaperBox(BINDING, EDGE, width - EDGE, height - EDGE)
    split = frame.right - column
    return SheetLayout(
        width, height, frame, frame._replace(right=split).inset(BORDER), frame._replace(left=split), lettering
    )


def largest_scale(content: PlanContent, layout: SheetLayout) -> float:
    """Choose the largest usual scale at which all fits on one sheet. In feet, that has round feet to the inch."""
    room = layout.map.inset(2 * AIR * layout.lettering if content.parcels else AIR)
    needed = max(np.ptp(content.extent, axis=0) * 1000 / (room.width, room.height))
    steps = _METRIC_STEPS if content.length_unit == 1 else tuple(1.2 * feet for feet in _FEET_TO_THE_INCH)
    return float(
        next(scale for power in range(2, 12) for step in steps if (scale := round(step * 10**power)) >= needed)
    )


def tiles_of(content: PlanContent, layout: SheetLayout, scale: float) -> list[Tile]:
    """Cut the ground into sheets that join edge to edge, and keep those that have something on them."""
    low, high = content.extent.min(axis=0), content.extent.max(axis=0)
    size = np.array([layout.map.width, layout.map.height]) * scale / 1000
    across, down = (max(1, math.ceil(count)) for count in (high - low + 2 * scale / 1000) / size)
    if across * down > 100 * MOST_SHEETS:
        raise _too_many(scale)
    tiles, things = [], shapely.STRtree(_things(content)) if across * down > 1 else None
    for row, column in np.ndindex(down, across):
        centre = (low + high) / 2 + size * (column - (across - 1) / 2, (down - 1) / 2 - row)
        if things is None or len(things.query(shapely.box(*(centre - size / 2), *(centre + size / 2)), "intersects")):
            tiles.append(Tile(MapWindow(layout.map, centre, scale), row, column))
    if len(tiles) > MOST_SHEETS:
        raise _too_many(scale)
    return tiles


def is_on_paper(content: PlanContent, paper: str, scale: float | None) -> NDArray[np.bool_]:
    """Tell which of a plan's points lie on one of its sheets."""
    layout = layout_of(paper)
    windows = [tile.window for tile in tiles_of(content, layout, scale or largest_scale(content, layout))]
    return np.asarray(np.any([window.box.holds(window.to_paper(content.points.places)) for window in windows], axis=0))


def _things(content: PlanContent) -> list[shapely.Geometry]:
    paths: list[Array] = [line.places for line in content.lines] + [contour.places for contour in content.contours]
    paths += [ring for parcel in content.parcels for ring in parcel.rings]
    return [*map(shapely.Point, content.extent.tolist()), *map(shapely.LineString, paths)]


def _too_many(scale: float) -> UserError:
    return UserError(
        message(
            "plotting.too_many_sheets",
            "At 1:{scale:,.0f} the plan takes more than {most} sheets. Choose a smaller scale, larger"
            " paper or fewer points.",
            scale=scale,
            most=MOST_SHEETS,
        )
    )
