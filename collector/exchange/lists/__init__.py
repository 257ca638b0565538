"""Point lists in: tables in text or a workbook, GeoJSON, LandXML and DXF, recognised by their content.

A reader gives features, and `settle` makes their rows points of the job. What a file leaves unsaid is a
`Question`, which a key of `ListOptions` answers.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from collector.errors import UserError
from collector.exchange.features import DrawnFigure
from collector.exchange.lists.batch import BATCH_ROWS, MAX_POINTS, ListReading, RowBatch, Site
from collector.exchange.lists.carried_doubts import keep_points, tell_doubts
from collector.exchange.lists.list_options import ListOptions
from collector.exchange.lists.settle import locate, settle
from collector.exchange.lists.source import ListFile
from collector.messages import message
from collector.survey.flags import Flag, flag_names, named_flags
from collector.survey.spec import PointSpec

__all__ = [
    "DrawnFigure",
    "ListFile",
    "ListOptions",
    "ListReading",
    "PointList",
    "Site",
    "batches",
    "read_list",
]


class PointList(NamedTuple):
    """The points of a list that has been read whole."""

    points: list[PointSpec]  # in the file's order, with any repeats
    row_numbers: list[int]  # of each, for `reading.error`
    reading: ListReading  # with its notes, and its lines and arcs

    def check_names(self) -> None:
        """Refuse a name that stands for two places. A ring may repeat its first vertex."""
        firsts: dict[str, int] = {}
        for row, point in enumerate(self.points):
            first = firsts.setdefault(point.name, row)
            if first != row and self.points[first] != point:
                raise UserError(
                    message(
                        "lists.name_twice",
                        "{where}: {name} is also at {other}, with other values: keep one, or rename one",
                        where=self.reading.at(self.row_numbers[row]),
                        name=point.name,
                        other=self.reading.row(self.row_numbers[first]),
                    )
                )


def read_list(reading: ListReading) -> PointList:
    """Read a whole list, and check each point against the job's area."""
    points: list[PointSpec] = []
    row_numbers: list[int] = []
    firsts: dict[str, int] = {}
    shot_names: set[str] = set()  # those whose first row is a shot
    for batch in batches(reading):
        if len(points) + len(batch) > MAX_POINTS:
            raise reading.too_many()
        if reading.site:
            # Local coordinates wait for the whole job, since their origin may be in this very list.
            locate(reading, reading.site.control, batch.take(np.isnan(batch.column("local_x"))))
        for point, row_number in zip(reading.points(batch), batch.row_numbers, strict=True):
            if row_number in batch.sightings and point.name in firsts:
                reading.note(
                    message(
                        "lists.later_sightings",
                        "{where}: later sightings of a name are passed over",
                        where=reading.at(),
                    )
                )
                if point.name in shot_names and "repeat_differs" in (point.flags or ()):
                    points[firsts[point.name]] = _contested(points[firsts[point.name]])
                continue
            if row_number in batch.sightings:
                shot_names.add(point.name)
            firsts.setdefault(point.name, len(points))
            points.append(point)
            row_numbers.append(row_number)
    tell_doubts(reading, {point.name: named_flags(point.flags) for point in points if point.flags})
    return PointList(points, row_numbers, reading)


def _contested(point: PointSpec) -> PointSpec:
    """Flag a point whose name was shot again elsewhere, as its own job does: either shot may be the wrong one."""
    return point.model_copy(update={"flags": flag_names(named_flags(point.flags or ()) | Flag.REPEAT_DIFFERS)})


def batches(reading: ListReading) -> Iterator[RowBatch]:
    """Yield a list's rows in batches, each settled for the job. A text file is never held whole."""
    is_flat = None
    for batch in filter(len, (keep_points(reading, batch) for batch in _unsettled(reading))):
        if is_flat is None:
            is_flat = "z" in batch.numbers and _is_flat(batch)
            if is_flat and len(batch) == BATCH_ROWS:
                is_flat = all(map(_is_flat, _unsettled(replace(reading, notes=[], figures=[]))))
            if is_flat and reading.options.height != "none" and (batch.numbers["z"] == 0).any():
                reading.note(
                    message("lists.flat", "{where}: Z is 0 throughout, which is taken as no height", where=reading.at())
                )
        settle(reading, batch, is_flat=is_flat)
        yield batch
    if is_flat is None and not (reading.takes_designs and (reading.designs or reading.baselines)):
        raise UserError(message("lists.empty", "{where}: it holds no points", where=reading.at()))


def _unsettled(reading: ListReading) -> Iterator[RowBatch]:
    read = reading.source.format.read
    assert read, "a format that is recognised has a reader"
    for features in read(reading):
        reading.figures += features.lines
        reading.designs += features.designs
        yield features.points


def _is_flat(batch: RowBatch) -> bool:
    return not np.nansum(np.abs(batch.column("z")))
