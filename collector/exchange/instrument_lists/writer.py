"""Coordinates to load into an instrument, in any maker's format. Nothing is ever cut to fit."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from collector.errors import UserError
from collector.exchange.delivery import Delivery, some_names
from collector.exchange.exported_points import with_none
from collector.job.state.crew_work import point_names
from collector.messages import Message, message, plural, remedy, verbatim
from collector.survey.crews.naming import SEPARATOR
from collector.survey.points.point_table import Table
from drivers.point_lists import PointListWriter
from drivers.records import Point


def instrument_list(delivery: Delivery, kind: type[PointListWriter]) -> Iterator[bytes]:
    """Write the points as a maker's list of coordinates. A point that does not fit is refused."""
    listed, writer = delivery.on_grid(holds_flags=False), kind(delivery.state.instrument.conventions)
    table, heights = listed.table, delivery.heights(listed)
    east, north = ((table.numbers[key] * delivery.grid.metres_per_unit).tolist() for key in ("east", "north"))
    names = _without_crews(delivery, writer, table)
    lines, uncoded, refused = list[bytes](), list[str](), dict[str, Message]()
    for point in map(Point, names, table.code, east, north, with_none(heights)):
        for attempt in (point, point._replace(code="")):
            try:
                lines.append(writer.line(attempt))
            except ValueError as error:
                if not attempt.code:
                    refused[point.name] = verbatim(error.args[0])
            else:
                uncoded += [point.name] * (attempt != point)
                break
    if refused:
        (name, cause), *others = refused.items()
        advice = remedy(
            "exports.leave_points_out",
            "Rename or correct such points, or choose another format.",
            terminal="To leave points out, name the others with --points.",
        )
        if others:
            raise UserError(
                message(
                    "exports.points_do_not_fit",
                    "point {name}: {cause}. Nor can it hold {others}.",
                    name=name,
                    cause=cause,
                    others=some_names([name for name, _ in others]),
                    remedy=advice,
                )
            )
        raise UserError(
            message("exports.point_does_not_fit", "point {name}: {cause}.", name=name, cause=cause, remedy=advice)
        )
    _check_names(delivery, writer, names)
    delivery.tell_without_height(listed.names(np.isnan(heights)))
    if uncoded:
        delivery.tell(
            plural(
                "exports.without_code",
                "{count:,} point written with no code, since {title} cannot hold theirs: {names}.",
                "{count:,} points written with no code, since {title} cannot hold theirs: {names}.",
                count=len(uncoded),
                names=some_names(uncoded),
                title=kind.title,
            )
        )
    if delivery.grid.metres_per_unit != 1:
        delivery.tell(
            message(
                "exports.grid_in_metres",
                "East and north are written in metres, not in the unit of the job's coordinate system.",
            )
        )
    elif delivery.shown_unit != "metres":
        delivery.tell(message("exports.metres_not_feet", "Lengths are written in metres, though the job shows feet."))
    if setting := writer.advice():
        delivery.tell(verbatim(setting))
    delivery.tell_solution()
    yield b"".join([*lines, writer.end()])


def _without_crews(delivery: Delivery, writer: PointListWriter, table: Table) -> list[str]:
    """Drop a crew's prefix where the rest is unique in the whole job, so that no two lists give one name two places."""
    if not table.crew:
        return table.name
    crews = delivery.state.crews.loaded

    def bare(name: str) -> str:
        prefix, _, own = name.partition(SEPARATOR)
        return own if own and prefix in crews else name

    every = point_names(delivery.state)
    uses = Counter(writer.name_as_read(form) for name in every for form in {name, bare(name)})
    names = [bare(name) if uses[writer.name_as_read(bare(name))] == 1 else name for name in table.name]
    if these := [whole for whole, name in zip(table.name, names, strict=True) if name != whole]:
        delivery.tell(
            plural(
                "exports.without_crew",
                "{count:,} point written without its crew, since no other has its name: {names}.",
                "{count:,} points written without their crews, since no others have their names: {names}.",
                count=len(these),
                names=some_names(these),
            )
        )
    return names


def _check_names(delivery: Delivery, writer: PointListWriter, names: list[str]) -> None:
    typed_as: dict[str, str] = {}
    for name in names:
        if (other := typed_as.setdefault(writer.name_as_read(name), name)) != name:
            raise UserError(
                message(
                    "exports.same_name",
                    "{other} and {name} are one name in {title}:",
                    other=other,
                    name=name,
                    title=writer.title,
                    remedy=remedy("exports.rename_one", "rename one", terminal="rename one, or choose with --points"),
                )
            )
    changed = [
        message("exports.read_as", "{name} as {read}", name=name, read=read)
        for read, name in typed_as.items()
        if read != name
    ]
    if changed:
        delivery.tell(
            plural(
                "exports.named_differently",
                "{count:,} point that the instrument will name differently: {names}.",
                "{count:,} points that the instrument will name differently: {names}.",
                count=len(changed),
                names=some_names(changed),
            )
        )
