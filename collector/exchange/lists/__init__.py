"""Point lists in: tables in text or a workbook, GeoJSON, LandXML and DXF, recognised by their content.

A reader gives batches of rows, and `settle` makes them points of the job. What a file leaves unsaid is a
`Question`, which a key of `ListOptions` answers.
"""

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numpy as np

from collector.exchange.lists.batch import BATCH_ROWS, MAX_POINTS, DrawnFigure, ListReading, RowBatch, Site
from collector.exchange.lists.carried_doubts import keep_points, tell_doubts
from collector.exchange.lists.list_options import NO_ANSWERS, ListOptions
from collector.exchange.lists.settle import locate, settle
from collector.exchange.lists.source import ListFile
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
    "read_points",
]

# Each is imported when a file needs it: their libraries are slow to load.
_READERS = {
    "text": ("tables.text_table", "read_text_list"),
    "workbook": ("tables.workbook", "read_workbook"),
    "geojson": ("geojson.reader", "read_geojson"),
    "landxml": ("landxml.reader", "read_landxml"),
    "dxf": ("lists.drawn_points", "read_drawing"),
}


class PointList(NamedTuple):
    points: list[PointSpec]  # in the file's order, with any repeats
    places: list[int]  # of each, for `reading.error`
    reading: ListReading  # with its notes, and its lines and arcs

    def check_names(self) -> None:
        """A ring may repeat its first vertex, but a name may not stand for two places."""
        firsts: dict[str, int] = {}
        for row, point in enumerate(self.points):
            first = firsts.setdefault(point.name, row)
            if first != row and self.points[first] != point:
                raise self.reading.error(
                    self.places[row],
                    f"{point.name} is also at {self.reading.counts_in} {self.places[first]}, with other values: "
                    "keep one, or rename one",
                )


def read_points(path: Path, options: ListOptions = NO_ANSWERS, site: Site | None = None) -> list[PointSpec]:
    """In the file's order, with any repeats. Without `site` the grid is taken to be in metres."""
    return read_list(ListReading(ListFile(str(path), path), options, site)).points


def read_list(reading: ListReading) -> PointList:
    points: list[PointSpec] = []
    places: list[int] = []
    firsts: dict[str, int] = {}
    shot_names: set[str] = set()  # those whose first row is a shot
    for batch in batches(reading):
        if len(points) + len(batch) > MAX_POINTS:
            raise reading.too_many()
        if reading.site:
            # Local coordinates wait for the whole job, since their origin may be in this very list.
            locate(reading, reading.site.control, batch.take(np.isnan(batch.column("local_x"))))
        for point, place in zip(reading.points(batch), batch.places, strict=True):
            if place in batch.sightings and point.name in firsts:
                reading.note("later sightings of a name are passed over")
                if point.name in shot_names and "repeat_differs" in (point.flags or ()):
                    points[firsts[point.name]] = _contested(points[firsts[point.name]])
                continue
            if place in batch.sightings:
                shot_names.add(point.name)
            firsts.setdefault(point.name, len(points))
            points.append(point)
            places.append(place)
    tell_doubts(reading, {point.name: named_flags(point.flags) for point in points if point.flags})
    return PointList(points, places, reading)


def _contested(point: PointSpec) -> PointSpec:
    """Flag a point whose name was shot again elsewhere, as its own job does: either shot may be the wrong one."""
    return point.model_copy(update={"flags": flag_names(named_flags(point.flags or ()) | Flag.REPEAT_DIFFERS)})


def batches(reading: ListReading) -> Iterator[RowBatch]:
    """A text file is never held whole."""
    is_flat = None
    for batch in filter(len, (keep_points(reading, batch) for batch in _unsettled(reading))):
        if is_flat is None:
            is_flat = "z" in batch.numbers and _is_flat(batch)
            if is_flat and len(batch) == BATCH_ROWS:
                is_flat = all(map(_is_flat, _unsettled(replace(reading, notes=[], figures=[]))))
            if is_flat and reading.options.height != "none" and (batch.numbers["z"] == 0).any():
                reading.note("Z is 0 throughout, which is taken as no height")
        settle(reading, batch, is_flat=is_flat)
        yield batch
    if is_flat is None:
        raise reading.error(None, "it holds no points")


def _unsettled(reading: ListReading) -> Iterator[RowBatch]:
    module, function = _READERS[reading.source.kind]
    found: Iterator[RowBatch] = getattr(import_module(f"collector.exchange.{module}"), function)(reading)
    return found


def _is_flat(batch: RowBatch) -> bool:
    return not np.nansum(np.abs(batch.column("z")))
