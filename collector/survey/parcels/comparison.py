"""The orthogonal transform beside other ways to carry the same readings: Puissant's formulas, and UTM."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from collector.errors import UserError
from collector.geodesy import puissant
from collector.geodesy.ellipsoid import Array
from collector.geodesy.frame import rotation
from collector.geodesy.grids import Grid
from collector.geodesy.utm import Utm
from collector.messages import Key, message
from collector.survey.observations.readings import Indices, Role
from collector.survey.observations.reduction import Sightings, as_read
from collector.survey.points.fix import horizontal_miss
from collector.survey.setups.chain import Survey
from collector.survey.setups.oriented_instrument import OrientedInstrument


class Misses(NamedTuple):
    """Holds each shot's horizontal distance, and how far from the transform's point each method puts it."""

    distance: Array
    puissant: Array
    utm_corrected: Array
    utm_uncorrected: Array


def need_earth(grid: Grid) -> None:
    """Refuse site coordinates, which have no latitude to compare methods at."""
    if not grid.on_earth:
        raise UserError(
            message(
                "compare.on_site",
                "site coordinates have no latitude for Puissant and UTM: name a {crs}, or georeference first",
                crs=Key("crs"),
            )
        )


def compare_shots(survey: Survey, shots: Indices) -> Misses:
    """Carry the shots from their stations by each method, and return the misses. An unplaced shot gets NaN."""
    need_earth(survey.control.grid)
    columns = np.full((len(Misses._fields), len(shots)), np.nan)
    for setup, where in survey.by_setup(shots):
        where = where[survey.readings.role[shots[where]] != Role.FREE_STATION_SIGHT]
        if setup.station and len(where):
            sightings = as_read(survey.readings, shots[where], setup.declaration)
            columns[:, where] = _from_station(survey.control.grid, setup.station, sightings)
    return Misses(*columns)


def puissant_misses(survey: Survey, shots: Sequence[int]) -> list[float]:
    """Return how far Puissant's formulas put each shot from the orthogonal transform's point."""
    return list(compare_shots(survey, np.array(shots, np.intp)).puissant)


def _from_station(grid: Grid, station: OrientedInstrument, sightings: Sightings) -> Misses:
    placed, mark, ellipsoid = station.place(sightings), station.mark, station.ellipsoid
    # Every method starts from the same line of sight, freed of refraction and of any deflection.
    east, north, up = (placed.sight @ station.frame.axes.T @ rotation(mark.lat, mark.lon)).T
    azimuth, level = np.arctan2(east, north), np.hypot(east, north)
    # The distance on the ellipsoid, along the normal section's own circle.
    meridian, normal = ellipsoid.meridian_radius(mark.lat), ellipsoid.normal_radius(mark.lat)
    radius = 1 / (np.cos(azimuth) ** 2 / meridian + np.sin(azimuth) ** 2 / normal)
    centre = mark.height + np.nan_to_num(station.lift(sightings.instrument_height))
    reduced = radius * np.arctan2(level, radius + centre + up)

    def miss(lat: Array, lon: Array) -> Array:
        return np.asarray(np.hypot(*horizontal_miss(ellipsoid, lat, lon, placed.lat, placed.lon, placed.height)))

    utm = Utm(grid, mark.lat, mark.lon)

    def miss_on_utm(bearing: Array, length: Array) -> Array:
        return miss(*utm.grid.unproject(utm.east + length * np.sin(bearing), utm.north + length * np.cos(bearing)))

    bearing = azimuth - utm.convergence
    eastward, northward = reduced * np.sin(bearing), reduced * np.cos(bearing)
    return Misses(
        level,
        miss(*puissant.direct(ellipsoid, mark.lat, mark.lon, azimuth, reduced)[:2]),
        miss_on_utm(bearing + utm.arc_to_chord(eastward, northward), reduced * utm.line_scale(eastward)),
        miss_on_utm(bearing, level),
    )
