"""Files that name their own coordinate system. No datum shift is ever made."""

import math

import numpy as np

from collector.errors import UserError
from collector.exchange.reading.batch import Batch, Reading
from collector.geodesy.grids import MapGrid, map_grid


def named_grid(reading: Reading, crs: str) -> MapGrid:
    try:
        return map_grid(crs)
    except (UserError, ValueError) as error:
        message = f"its coordinate system, {crs[:80]!r}, is unknown. If it is the job's own, what are its coordinates?"
        raise reading.question(None, message, "xy", ("east-north", "lon-lat")) from error


def check_datum(reading: Reading, crs: str) -> None:
    """Another ellipsoid means a shift of tens of metres. Datums on the same one differ by a metre or two."""
    job = reading.site.control.grid if reading.site else None
    if not isinstance(job, MapGrid) or reading.options.xy:
        return
    own = named_grid(reading, crs)
    theirs, ours = (str(grid.crs.geodetic_crs and grid.crs.geodetic_crs.name) for grid in (own, job))
    polar = [grid.ellipsoid.a * (1 - grid.ellipsoid.flattening) for grid in (own, job)]
    if not math.isclose(*polar, rel_tol=0, abs_tol=0.001):
        raise reading.error(
            None,
            f"it is on {theirs} and the job on {ours}, and collector makes no datum shift: convert the file, "
            "or set `xy` to take its figures as they are",
        )
    if not theirs.startswith(ours):
        reading.note(f"its coordinates on {theirs} are taken as {ours}, with no datum shift")


def from_own_grid(reading: Reading, batch: Batch, crs: str) -> None:
    """East and north, in metres, on the grid that the file names. In another zone they become degrees."""
    job = reading.site.control.grid if reading.site else None
    if reading.is_site_job or reading.options.xy:
        return
    own = named_grid(reading, crs)
    if not own.has_plane or (isinstance(job, MapGrid) and own.crs.equals(job.crs, ignore_axis_order=True)):
        return
    check_datum(reading, crs)
    lat, lon = own.unproject(batch.numbers.pop("east"), batch.numbers.pop("north"))
    stated = np.isfinite(batch.column("lat"))
    for key, angles in (("lat", lat), ("lon", lon)):
        batch.numbers[key] = np.where(stated, batch.column(key), np.degrees(angles))
    if (lost := np.isnan(batch.numbers["lat"])).any():
        raise reading.error(batch.places[lost.argmax()], f"this lies far outside the file's own system, {own.crs.name}")
