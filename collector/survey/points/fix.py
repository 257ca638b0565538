"""A place on or near the ground, with what is known of its height and its errors."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from collector.geodesy.ellipsoid import Array, Ellipsoid, Values
from collector.survey.flags import NO_FLAGS, Flag
from collector.survey.observations.uncertainty import Errors

SAME_MARK = 1.0  # metres: places of one name that are further apart are not one mark badly measured
_NO_ERRORS = Errors.none()


class HeightKind(IntEnum):
    """What a position's height is measured from."""

    NONE = 0  # the height is a stand-in, good enough for the horizontal position
    ELEVATION = 1  # no geoid is named, so the elevation is computed with in place of h
    ELLIPSOIDAL = 2


@dataclass(frozen=True, eq=False)
class Fix:
    """A position with its kind of height, its errors and its doubts. Angles are in radians."""

    lat: float
    lon: float
    height: float
    kind: HeightKind
    errors: Errors = _NO_ERRORS  # east, north, up
    rests_on_fixed: bool = True  # on some control that has no sigma, which its own sigmas leave out
    flags: Flag = NO_FLAGS
    shot: int | None = None  # the index of the sighting that it comes from


def horizontal_miss(
    ellipsoid: Ellipsoid, lat: Values, lon: Values, from_lat: Values, from_lon: Values, height: Values
) -> tuple[Array, Array]:
    """Give east and north on the ground from one plumb line to another, in the frame of the one arrived at."""
    step = ellipsoid.to_geocentric(lat, lon, height) - ellipsoid.to_geocentric(from_lat, from_lon, height)
    x, y, z = np.moveaxis(step, -1, 0)
    outward = x * np.cos(lon) + y * np.sin(lon)
    return y * np.cos(lon) - x * np.sin(lon), z * np.cos(lat) - outward * np.sin(lat)


def apart(ellipsoid: Ellipsoid, one: Fix, other: Fix) -> tuple[float, float]:
    """Give how far apart two positions are, on the ground and in height. The second is NaN without both heights."""
    aside = np.hypot(*horizontal_miss(ellipsoid, one.lat, one.lon, other.lat, other.lon, one.height))
    return float(aside), abs(float(height_difference(one.height, one.kind, other.height, other.kind)))


def is_same_mark(ellipsoid: Ellipsoid, one: Fix, other: Fix) -> bool:
    """Tell whether two positions are near enough to be one mark."""
    return bool(np.hypot(*horizontal_miss(ellipsoid, one.lat, one.lon, other.lat, other.lon, one.height)) < SAME_MARK)


def height_difference(height: Values, kind: ArrayLike, other: Values, other_kind: ArrayLike) -> Array:
    """Subtract one height from another. The result is NaN unless both are known, and of one kind."""
    return np.where(np.equal(kind, other_kind) & np.not_equal(kind, HeightKind.NONE), height - other, np.nan)
