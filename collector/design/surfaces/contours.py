"""A surface's contours: where its faces cross each level, joined into lines and not smoothed."""

import math
from typing import NamedTuple

import numpy as np

from collector.design.surfaces.tin import Tin
from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.messages import Length, message

INDEX_EVERY = 5
MAX_LEVELS = 2000
MAX_SEGMENTS = 5_000_000
_AT_LEVEL = 1e-7  # metres: a multiple of 0.1 is not exact, and a point typed at that height is on the contour


class Contour(NamedTuple):
    """One line at one height. A closed one ends on its first place."""

    level: float
    is_index: bool
    places: Array  # east and north, in metres, with the higher ground on the left

    @property
    def is_closed(self) -> bool:
        return bool((self.places[0] == self.places[-1]).all())


class ContourLabel(NamedTuple):
    """Where to write a contour's height."""

    east: float
    north: float
    angle: float  # of the text, anticlockwise from east, so that it is never upside down


def usual_interval(tin: Tin, metres_per_unit: float = 1.0) -> float:
    """Choose a round interval, in metres, that gives a surface up to about 30 levels."""
    low, high = tin.height_range
    steps = (step * 10.0**power for power in range(-1, 9) for step in (1, 2, 5))
    return next(step for step in steps if (high - low) / metres_per_unit <= 30 * step) * metres_per_unit


def contours(tin: Tin, interval: float) -> list[Contour]:
    """Draw the contours at each multiple of an interval. Every fifth is an index contour."""
    import shapely

    heights = tin.vertices[:, 2][tin.faces.T]
    with np.errstate(over="ignore", invalid="ignore"):
        below, top = (np.floor((ends + _AT_LEVEL) / interval) for ends in (heights.min(axis=0), heights.max(axis=0)))
        is_within_limits = top.max() - below.min() <= MAX_LEVELS and (top - below).sum() <= MAX_SEGMENTS
    if not is_within_limits:
        low, high = tin.height_range
        raise UserError(
            message(
                "surfaces.too_many_contours",
                "an interval of {interval} gives too many contours between {low} and {high}: choose a larger one",
                interval=Length(interval),
                low=Length(low),
                high=Length(high),
            )
        )
    found = []
    for step in range(int(below.min()) + 1, int(top.max()) + 1):
        level = round(step * interval, 9)
        segments = _segments(tin.vertices[tin.faces[(below < step) & (step <= top)]], level)
        if len(segments):
            lines = shapely.line_merge(shapely.multilinestrings(segments), directed=True)
            is_index = step % INDEX_EVERY == 0
            found += [Contour(level, is_index, shapely.get_coordinates(line)) for line in shapely.get_parts(lines)]
    return found


def _segments(corners: Array, level: float) -> Array:
    """Give each face's stretch of a contour. Faces that share an edge get the very same place on it."""
    is_above = corners[..., 2] + _AT_LEVEL >= level
    is_crossed = is_above.any(axis=1) & ~is_above.all(axis=1)
    corners, is_above = corners[is_crossed], is_above[is_crossed]
    rows, next_above = np.arange(len(corners)), is_above[:, [1, 2, 0]]
    down, up = (is_above & ~next_above).argmax(axis=1), (~is_above & next_above).argmax(axis=1)
    ends = []
    for high, low in ((down, (down + 1) % 3), ((up + 1) % 3, up)):
        upper, lower = corners[rows, high], corners[rows, low]
        rise = upper[:, 2:] - level
        share = np.where(rise > _AT_LEVEL, rise, 0.0) / (upper[:, 2:] - lower[:, 2:])
        ends.append(upper[:, :2] + share * (lower[:, :2] - upper[:, :2]))
    return np.asarray(np.stack(ends, axis=1)[(ends[0] != ends[1]).any(axis=1)])


def labels_along(contour: Contour, text_height: float) -> list[ContourLabel]:
    """Space labels evenly along a contour, for lettering of that height. One too short for a label gets none."""
    along = np.concatenate([[0.0], np.hypot(*np.diff(contour.places, axis=0).T).cumsum()])
    if along[-1] < 6 * text_height:
        return []
    count = max(1, round(along[-1] / (80 * text_height)))
    labels = []
    for middle in (np.arange(count) + 0.5) * along[-1] / count:
        x, y = (np.interp(middle + np.array([-2, 0, 2]) * text_height, along, axis) for axis in contour.places.T)
        angle = (math.atan2(y[2] - y[0], x[2] - x[0]) + math.pi / 2) % math.pi - math.pi / 2
        labels.append(ContourLabel(float(x[1]), float(y[1]), angle))
    return labels
