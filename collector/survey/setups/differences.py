"""Sightings against points that are known already: backsight residuals and checks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array
from collector.geodesy.polar import signed
from collector.survey.observations.noise import disagree, exceeds, joint_covariance, sighting_covariances
from collector.survey.observations.reduction import Sightings
from collector.survey.observations.uncertainty import or_zero, setup_jacobian
from collector.survey.points.fix import Fix, height_difference, horizontal_miss
from collector.survey.setups.oriented_instrument import OrientedInstrument
from collector.survey.spec import Tolerances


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


def compare(station: OrientedInstrument, sightings: Sightings, known: Sequence[Fix]) -> Differences:
    """Measure how far each sighting misses its known point."""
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


def miss_covariances(
    station: OrientedInstrument, sightings: Sightings, misses: Differences, known: Sequence[Fix]
) -> Array:
    """Give the covariances of differences, as (n, 3, 3) along the line of sight, to its right, and up."""
    sightings = sightings._replace(slope=np.where(np.isnan(sightings.slope), misses.length, sightings.slope))
    sight = station.place(sightings).sight
    shared: dict[Fix, Array] = {}
    for point in dict.fromkeys(known):
        shared[point] = joint_covariance(station.errors, point.errors)
    jacobian = np.concatenate([setup_jacobian(sight), np.broadcast_to(-np.eye(3), (len(sight), 3, 3))], axis=2)
    covariance = jacobian @ np.array([shared[point] for point in known]) @ jacobian.swapaxes(1, 2)
    covariance += sighting_covariances(station.accuracy, sightings, sight)
    azimuth, turn = np.arctan2(sight[:, 0], sight[:, 1]), np.zeros((len(sight), 3, 3))
    turn[:, 0, 0], turn[:, 0, 1], turn[:, 2, 2] = np.sin(azimuth), np.cos(azimuth), 1.0
    turn[:, 1, 0], turn[:, 1, 1] = turn[:, 0, 1], -turn[:, 0, 0]
    return np.asarray(turn @ covariance @ turn.swapaxes(1, 2))


def agree(
    station: OrientedInstrument, sightings: Sightings, misses: Differences, known: Sequence[Fix], limits: Tolerances
) -> NDArray[np.bool_]:
    """Tell which sightings find their points within the tolerances, or within the noise of both."""
    within = (misses.horizontal <= limits.horizontal) & ~(np.abs(misses.up) > limits.vertical)
    if within.all():
        return np.asarray(within)
    covariance = miss_covariances(station, sightings, misses, known)
    off_line = np.isnan(misses.out) & exceeds(misses.right, limits.horizontal, covariance[:, 1, 1])
    return np.asarray(~off_line & ~disagree(misses.out, misses.right, misses.up, covariance, limits))
