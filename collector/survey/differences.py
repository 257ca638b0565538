"""Sightings against points that are known already: backsight residuals and checks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array
from collector.geodesy.polar import signed
from collector.survey.position import Position, height_difference, horizontal_miss
from collector.survey.reduction import Sightings
from collector.survey.spec import Tolerances
from collector.survey.station import Station
from collector.survey.uncertainty import or_zero


class Differences(NamedTuple):
    """Measured less known. NaN where the reading or the point cannot tell."""

    east: Array
    north: Array
    up: Array
    out: Array  # along the line of sight
    right: Array
    angle: Array
    length: Array  # of the sight, horizontally

    @property
    def horizontal(self) -> Array:
        return np.asarray(np.hypot(or_zero(self.out), self.right))

    def within(self, tolerances: Tolerances) -> NDArray[np.bool_]:
        return np.asarray((self.horizontal <= tolerances.horizontal) & ~(np.abs(self.up) > tolerances.vertical))


def compare(station: Station, sightings: Sightings, known: Sequence[Position]) -> Differences:
    lat, lon, height, kind = np.array([(p.lat, p.lon, p.height, p.kind) for p in known]).reshape(-1, 4).T
    aim = station.aim(lat, lon, height)
    length = aim.distance * np.sin(aim.zenith)
    # A reading without a distance is taken at the known point's, so that it shows its miss across and up.
    has_distance = np.isfinite(sightings.slope)
    slope = np.where(has_distance, sightings.slope, length / np.maximum(np.sin(sightings.zenith), 1e-6))
    placed = station.place(sightings._replace(slope=slope))
    east, north = horizontal_miss(station.ellipsoid, placed.lat, placed.lon, lat, lon, placed.height)
    sin, cos = np.sin(aim.azimuth), np.cos(aim.azimuth)
    angle = signed(np.arctan2(placed.sight[:, 0], placed.sight[:, 1]) - aim.azimuth)
    return Differences(
        np.where(has_distance, east, np.nan),
        np.where(has_distance, north, np.nan),
        height_difference(placed.height, placed.kind, height, kind),
        np.where(has_distance, east * sin + north * cos, np.nan),
        np.where(has_distance, east * cos - north * sin, angle * length),
        angle,
        length,
    )
