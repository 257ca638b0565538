"""Puissant's formulas: carrying latitude and longitude along a short line on the ellipsoid.

Radians and metres; both functions take one line or arrays. Distances are on the ellipsoid, and azimuths
geodetic. The formulas are series, which worsen with the line's length and towards the poles. Against an
exact geodesic, at any azimuth, the direct / inverse problem misses by less than these millimetres:

    latitude      2 km          10 km        50 km
    to 45°    0.001 / 0.01    0.1 / 1.1     11 / 130
    to 60°    0.001 / 0.03    0.1 / 3.1     18 / 390
    to 80°    0.002 / 0.3       1 / 33     560 / 4,100

They do not hold at the poles. The orthogonal transform has no such limit.
"""

import math
from typing import NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Array, Ellipsoid, Values
from collector.geodesy.polar import positive, signed


class Destination(NamedTuple):
    """The end of a line, and the azimuth back along it."""

    lat: Array
    lon: Array
    back_azimuth: Array


class Course(NamedTuple):
    """The length and the azimuths of a line."""

    distance: Array
    azimuth: Array
    back_azimuth: Array


def direct(ellipsoid: Ellipsoid, lat: Values, lon: Values, azimuth: Values, distance: Values) -> Destination:
    """Find where a line ends, and the azimuth from there back to its start."""
    north, east = distance * np.cos(azimuth), distance * np.sin(azimuth)
    meridian, normal = ellipsoid.meridian_radius(lat), ellipsoid.normal_radius(lat)
    sin_lat, tan_lat = np.sin(lat), np.tan(lat)
    # C, D and E keep the letters of the textbooks. D is (dM/dφ) / 2M, so its bracket has exponent 1, not 3/2.
    c = tan_lat / (2 * meridian * normal)
    d = 1.5 * ellipsoid.e2 * sin_lat * np.cos(lat) / (1 - ellipsoid.e2 * sin_lat**2)
    e = (1 + 3 * tan_lat**2) / (6 * normal**2)
    arc = north / meridian
    arc = arc - (c + arc * e) * east**2
    end_lat = lat + arc - d * arc**2

    end_normal = ellipsoid.normal_radius(end_lat)
    t = east / (end_normal * np.cos(end_lat))
    dlon = t * (1 - (distance / end_normal) ** 2 / 6 + t**2 / 6)
    back_azimuth = positive(azimuth + _convergence(lat, end_lat, dlon) + math.pi)
    return Destination(np.asarray(end_lat), signed(lon + dlon), back_azimuth)


def inverse(ellipsoid: Ellipsoid, lat1: Values, lon1: Values, lat2: Values, lon2: Values) -> Course:
    """Measure the line from the first point to the second."""
    dlon, middle = signed(lon2 - lon1), (lat1 + lat2) / 2
    east = dlon * ellipsoid.normal_radius(middle) * np.cos(middle)
    north = (lat2 - lat1) * ellipsoid.meridian_radius(middle) * np.cos(dlon / 2)
    midway, half_turn = np.arctan2(east, north), _convergence(lat1, lat2, dlon) / 2
    distance = np.asarray(np.hypot(east, north))
    return Course(distance, positive(midway - half_turn), positive(midway + half_turn + math.pi))


def _convergence(lat1: Values, lat2: Values, dlon: Values) -> Array:
    """γ, by which the line's azimuth grows from one end to the other."""
    middle = (lat1 + lat2) / 2
    series = dlon / np.cos((lat2 - lat1) / 2) + dlon**3 * np.cos(middle) ** 2 / 12
    return np.asarray(np.sin(middle) * series)
