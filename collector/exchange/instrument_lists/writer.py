"""Coordinates to load into an instrument, in any maker's format. Nothing is ever cut to fit."""

from collections.abc import Iterator

import numpy as np

from collector.errors import UserError
from collector.exchange.delivery import Delivery, some_names, with_none
from drivers.point_lists import PointListWriter
from drivers.records import Point


def instrument_list(kind: type[PointListWriter], delivery: Delivery) -> Iterator[bytes]:
    listed, writer = delivery.on_grid(holds_flags=False), kind(delivery.state.instrument.conventions)
    table, heights = listed.table, delivery.heights(listed)
    east, north = ((table.numbers[key] * delivery.grid.metres_per_unit).tolist() for key in ("east", "north"))
    lines, uncoded, refused = list[bytes](), list[str](), dict[str, str]()
    for point in map(Point, table.name, table.code, east, north, with_none(heights)):
        for attempt in (point, point._replace(code="")):
            try:
                lines.append(writer.line(attempt))
            except ValueError as error:
                if not attempt.code:
                    refused[point.name] = str(error)
            else:
                uncoded += [point.name] * (attempt != point)
                break
    if refused:
        (name, cause), *others = refused.items()
        also = f" Nor can it hold {some_names([name for name, _ in others])}." if others else ""
        raise UserError(f"point {name}: {cause}.{also} To leave points out, name the others with --points.")
    _check_names(delivery, writer, table.name)
    delivery.tell_of(listed.names(np.isnan(heights)), "written with no height")
    delivery.tell_of(uncoded, f"written with no code, since {kind.title} cannot hold theirs")
    if delivery.grid.metres_per_unit != 1:
        delivery.tell("East and north are written in metres, not in the unit of the job's crs.")
    elif delivery.shown_unit != "metres":
        delivery.tell("Lengths are written in metres, though the job shows feet.")
    if advice := writer.advice():
        delivery.tell(advice)
    delivery.tell(f"Solution: {delivery.solution}.")
    yield b"".join([*lines, writer.end()])


def _check_names(delivery: Delivery, writer: PointListWriter, names: list[str]) -> None:
    typed_as: dict[str, str] = {}
    for name in names:
        if (other := typed_as.setdefault(writer.name_as_read(name), name)) != name:
            raise UserError(f"{other} and {name} are one name in {writer.title}: rename one, or choose with --points")
    changed = [f"{name} as {read}" for read, name in typed_as.items() if read != name]
    delivery.tell_of(changed, "that the instrument will name differently")
