"""A job's lines and its points' attributes on their way into a file, whatever its format."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from collector.design.linework.line import JobLine, Trace
from collector.exchange.delivered_parcels import delivered_parcels
from collector.exchange.delivery import Delivery, some_names
from collector.exchange.exported_points import ExportedPoints
from collector.exchange.flag_words import flag_words
from collector.geodesy.ellipsoid import Array
from collector.geodesy.wgs84 import ToWgs84
from collector.job.state.linework import library_of, linework_of, meanings_of
from collector.messages import Listed, message, plural
from collector.survey.flags import flag_names

MOST_PROBLEMS = 10
LINE_TEXTS = ("name", "code", "layer", "flags")
LINE_NUMBERS = ("length", "area")


def delivered_lines(delivery: Delivery) -> list[JobLine]:
    """Choose the lines and parcels to write, and tell what is amiss with them. Call it once, before `description`."""
    return [*_linework(delivery), *delivered_parcels(delivery)]


def _linework(delivery: Delivery) -> list[JobLine]:
    """A job with no library gives only the lines that were drawn in it: nothing says what a drawing's lines are."""
    state = delivery.state
    if not (state.crews or library_of(state) or any(not spec.imported for spec in state.designs.lines.values())):
        return []
    found = linework_of(state)
    lines = [
        line
        for line in found.lines.values()
        if line.source != "imported" or library_of(state.crews.state_of(line.crew))
    ]
    if delivery.options.points is not None:
        chosen = set(delivery.points.table.name)
        if partly := [line.name for line in lines if 0 < len(chosen & {*line.points}) < len({*line.points})]:
            said = message(
                "lines.partly_chosen",
                "Lines left out, since not all their points were chosen: {names}.",
                names=some_names(partly),
            )
            delivery.tell(said)
        lines = [line for line in lines if chosen.issuperset(line.points)]
    if found.unknown:
        delivery.tell(
            plural(
                "lines.unknown_codes",
                "{count:,} code is not in the library, and draws no line: {codes}.",
                "{count:,} codes are not in the library, and draw no lines: {codes}.",
                count=len(found.unknown),
                codes=some_names(list(found.unknown)),
            )
        )
    for problem in found.problems[:MOST_PROBLEMS]:
        delivery.tell(message("lines.problem", "{problem}.", problem=problem.message))
    if (more := len(found.problems) - MOST_PROBLEMS) > 0:
        delivery.tell(message("lines.more_problems", "Further problems with lines: {count:,}.", count=more))
    if flagged := [line for line in lines if line.flags]:
        delivery.tell(
            plural(
                "lines.flagged",
                "{count:,} line through points with flags ({kinds}): {names}.",
                "{count:,} lines through points with flags ({kinds}): {names}.",
                count=len(flagged),
                kinds=Listed(flag_words([line.flags for line in flagged]), 4),
                names=some_names([line.name for line in flagged]),
            )
        )
    return lines


def line_fields(line: JobLine) -> dict[str, Any]:
    """Give a line's `LINE_TEXTS` and `LINE_NUMBERS`, in metres on the ground, with None for what it lacks."""
    texts = (line.name, line.code, line.layer, " ".join(flag_names(line.flags)))
    numbers = (round(line.length, 4), None if line.area is None else round(line.area, 4))
    return dict(zip((*LINE_TEXTS, *LINE_NUMBERS), (*(text or None for text in texts), *numbers), strict=True))


def outline(line: JobLine) -> Trace:
    """Give a line as short chords, and an area anticlockwise, which is how GIS formats want an outer ring."""
    trace = line.densified()
    lat, lon = trace.lat - trace.lat[0], np.unwrap(trace.lon) - trace.lon[0]
    is_clockwise = line.kind == "area" and (lon[:-1] * lat[1:] - lon[1:] * lat[:-1]).sum() < 0
    return Trace(*(column[::-1] for column in trace)) if is_clockwise else trace


def on_wgs84(
    delivery: Delivery, listed: ExportedPoints, lines: Sequence[JobLine]
) -> Iterator[tuple[JobLine, Trace, Array, Array]]:
    """Yield lines with their outlines, and those in degrees on WGS 84, by the way that their points went there."""
    if lines:
        lat, lon = listed.table.numbers["lat"], listed.table.numbers["lon"]
        middle = np.argsort(lat)[len(lat) // 2]
        to_wgs84 = ToWgs84(delivery.grid, lat[middle], lon[middle])
        for line in lines:
            trace = outline(line)
            lats, lons = to_wgs84(np.degrees(trace.lat), np.degrees(trace.lon))
            if np.isfinite(lats).all():  # the points that were not reached have been named
                yield line, trace, lats, lons


def on_plan(delivery: Delivery, trace: Trace) -> list[complex]:
    """Give east + i north in the unit of the drawing."""
    east, north = delivery.grid.project(trace.lat, trace.lon)
    return list(((east + 1j * north) / delivery.metres_per_unit).tolist())


def attribute_columns(delivery: Delivery, listed: ExportedPoints) -> dict[str, list[str | None]]:
    """Give a column for each attribute that any point has, named so as not to clash with the other fields."""
    state, columns = delivery.state, dict[str, list[str | None]]()
    for row, meaning in enumerate(meanings_of(state, listed.table) if state.crews or library_of(state) else ()):
        for name, value in meaning.attributes.items():
            if (key := f"attr_{name.lower()}") not in columns:
                columns[key] = [None] * len(listed.table)
            columns[key][row] = value
    return columns
