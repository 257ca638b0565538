"""A line of sight as azimuth, zenith angle and distance, and as a local vector."""

import math
from typing import NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Array, Values, vectors


class Polar(NamedTuple):
    """A direction and a distance from an instrument."""

    azimuth: Array
    zenith: Array
    distance: Array


def polar_to_local(azimuth: Values, zenith: Values, distance: Values) -> Array:
    """Turn an azimuth, a zenith angle and a distance into east, north and up."""
    level = distance * np.sin(zenith)
    return vectors(level * np.sin(azimuth), level * np.cos(azimuth), distance * np.cos(zenith))


def local_to_polar(local: Array) -> Polar:
    """Turn east, north and up into an azimuth, a zenith angle and a distance."""
    east, north, up = local[..., 0], local[..., 1], local[..., 2]
    level = np.hypot(east, north)
    return Polar(positive(np.arctan2(east, north)), np.arctan2(level, up), np.hypot(level, up))


def refraction_angle(zenith: Values, distance: Values, coefficient: float, radius: Values) -> Array:
    """Give what to add to a measured zenith angle to get the chord's."""
    return np.asarray(coefficient * distance * np.sin(zenith) / (2 * radius))


def to_face_one(hz: Values, zenith: Values) -> tuple[Array, Array]:
    """Reduce readings of either face to face 1."""
    second = np.asarray(zenith) > math.pi
    if not second.any():
        return positive(hz), np.asarray(zenith)
    return positive(np.where(second, hz - math.pi, hz)), np.where(second, math.tau - zenith, zenith)


def signed(angle: Values) -> Array:
    """Give the same direction, within half a turn of zero."""
    return np.asarray((angle + math.pi) % math.tau - math.pi)


def positive(angle: Values) -> Array:
    """Give the same direction, from zero up to but never a full turn."""
    # The remainder of a tiny negative angle rounds to a full turn; the second one makes that zero.
    return np.asarray(angle % math.tau % math.tau)
