"""Which of two plane coordinates is the easting, and a check of that against a recorded azimuth."""

import math
from collections.abc import Sequence
from typing import TypeVar

from collector.messages import message, remedy
from drivers.parser import CoordinateOrder
from drivers.records import Note, Point

AGREES = math.radians(0.05)

Value = TypeVar("Value")


def east_and_north(first: Value, second: Value, order: CoordinateOrder) -> tuple[Value, Value]:
    """Put two plane coordinates that were written in `order` into the order east, north."""
    return (first, second) if order == "ENZ" else (second, first)


def swap_warning(
    station: Sequence[float] | None, backsight: Point, azimuth: float | None, order: CoordinateOrder
) -> Sequence[Note]:
    """Warn if a backsight's azimuth fits only with east and north exchanged. `station` is east and north, as read."""
    if station is None or backsight.east is None or backsight.north is None or azimuth is None:
        return ()
    east, north = backsight.east - station[0], backsight.north - station[1]
    as_read, swapped = (
        abs(math.remainder(math.atan2(*line) - azimuth, math.tau)) for line in ((east, north), (north, east))
    )
    if swapped > AGREES or as_read <= 2 * AGREES or not (east or north):
        return ()
    text = message(
        "records.axes_exchanged",
        "The azimuth to {name} fits its coordinates only with east and north exchanged:",
        name=backsight.name,
        remedy=remedy(
            "records.axes_exchanged_remedy",
            "give the order of coordinates {order} for the instrument in the job file.",
            terminal="set `coordinate_order: {order}` under `instrument:` in the job file.",
            order="NEZ" if order == "ENZ" else "ENZ",
        ),
    )
    return (Note(text, warning=True),)
