"""Files that name their own coordinate system. No datum shift is ever made."""

import math
import re

import numpy as np

from collector.errors import Question, UserError
from collector.exchange.lists.batch import ListReading, RowBatch
from collector.geodesy.grids import MapGrid, map_grid
from collector.messages import message, remedy
from collector.messages.crs_names import crs_name

_DATUMS = {
    "EPSG:4674": r"sirgas",
    "EPSG:4326": r"wgs\W?84",
    "EPSG:4618": r"sad\W?69",
    "EPSG:4225": r"c[oó]rrego\W?alegre",
    "EPSG:4269": r"nad\W?83",
    "EPSG:4267": r"nad\W?27",
    "EPSG:4258": r"etrs",
    "EPSG:4230": r"ed\W?50",
}
_ZONE = re.compile(r"\b(?:utm|zon[ae]|fuso)[\s:=-]*(\d\d?)(?![.,]?\d)")
NEAR_ZONES = 3  # a number further from the job's is some other kind of zone


def named_grid(reading: ListReading, crs: str) -> MapGrid:
    """Return the coordinate system that a file names, or ask what its coordinates are if it is unknown."""
    try:
        return map_grid(crs)
    except (UserError, ValueError) as error:
        raise Question(
            message(
                "lists.unknown_crs",
                "{where}: its coordinate system, {crs!r}, is unknown. If it is the job's own, what are its "
                "coordinates?",
                where=reading.at(),
                crs=crs[:80],
            ),
            "xy",
            ["east-north", "lon-lat"],
        ) from error


def check_datum(reading: ListReading, crs: str) -> None:
    """Refuse a file on another ellipsoid than the job's, and note one on another datum.

    Another ellipsoid means a shift of tens of metres. Datums on the same one differ by a metre or two.
    """
    job = reading.site.control.grid if reading.site else None
    if not isinstance(job, MapGrid) or reading.options.xy:
        return
    own = named_grid(reading, crs)
    theirs, ours = (str(grid.crs.geodetic_crs and grid.crs.geodetic_crs.name) for grid in (own, job))
    if not _share_an_ellipsoid(own, job):
        raise UserError(
            message(
                "lists.other_datum",
                "{where}: it is on {theirs} and the job on {ours}, and collector makes no datum shift:",
                where=reading.at(),
                theirs=theirs,
                ours=ours,
                remedy=remedy(
                    "lists.convert_datum",
                    "convert the file first",
                    terminal="convert the file, or set `xy` to take its figures as they are",
                ),
            )
        )
    if not theirs.startswith(ours):
        reading.note(
            message(
                "lists.same_ellipsoid",
                "{where}: its coordinates on {theirs} are taken as {ours}, with no datum shift",
                where=reading.at(),
                theirs=theirs,
                ours=ours,
            )
        )


def _share_an_ellipsoid(*grids: MapGrid) -> bool:
    one, other = (grid.ellipsoid.a * (1 - grid.ellipsoid.flattening) for grid in grids)
    return math.isclose(one, other, rel_tol=0, abs_tol=0.001)


def check_words(reading: ListReading, text: str, *, on_grid: bool) -> None:
    """Refuse a title or a heading that names another datum or UTM zone, whose figures would look right in the job."""
    job = reading.site.control.grid if reading.site else None
    if not isinstance(job, MapGrid) or reading.options.xy:
        return
    text = text.lower().replace("_", " ")
    named = [crs for crs, pattern in _DATUMS.items() if re.search(rf"\b{pattern}", text)]
    if named and not any(_share_an_ellipsoid(map_grid(crs), job) for crs in named):
        check_datum(reading, named[0])
    if not (on_grid and job.crs.utm_zone):
        return
    zones, ours = {int(zone) for zone in _ZONE.findall(text)}, int(job.crs.utm_zone[:-1])
    if ours not in zones and (near := [zone for zone in zones if abs(zone - ours) <= NEAR_ZONES]):
        raise UserError(
            message(
                "lists.other_zone",
                "{where}: it names UTM zone {zone} and the job is in zone {ours}:",
                where=reading.at(),
                ours=ours,
                zone=near[0],
                remedy=remedy(
                    "lists.convert_zone",
                    "convert it to the job's zone, or to latitudes and longitudes",
                    terminal="convert it with `collector transform` and that zone's `crs`, or set `xy` to take"
                    " its figures as they are",
                ),
            )
        )


def from_own_grid(reading: ListReading, batch: RowBatch, crs: str) -> None:
    """Turn east and north, in metres on the file's own grid, into degrees unless that is the job's grid."""
    job = reading.site.control.grid if reading.site else None
    if reading.is_site_job or reading.options.xy:
        return
    own = named_grid(reading, crs)
    check_datum(reading, crs)
    if not own.has_plane or (isinstance(job, MapGrid) and own.crs.equals(job.crs, ignore_axis_order=True)):
        return
    lat, lon = own.unproject(batch.numbers.pop("east"), batch.numbers.pop("north"))
    stated = np.isfinite(batch.column("lat"))
    for key, angles in (("lat", lat), ("lon", lon)):
        batch.numbers[key] = np.where(stated, batch.column(key), np.degrees(angles))
    if (lost := np.isnan(batch.numbers["lat"])).any():
        raise UserError(
            message(
                "lists.outside_own_crs",
                "{where}: this lies far outside the file's own system, {crs}",
                where=reading.at(batch.row_numbers[lost.argmax()]),
                crs=crs_name(own.crs.name),
            )
        )
