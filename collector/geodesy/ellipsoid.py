"""Geodetic and geocentric coordinates. Radians and metres; every function takes one point or arrays."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Values = Array | float


class Geodetic(NamedTuple):
    lat: Array
    lon: Array
    h: Array


@dataclass(frozen=True)
class Ellipsoid:
    a: float
    flattening: float

    @property
    def e2(self) -> float:
        return self.flattening * (2 - self.flattening)

    def normal_radius(self, lat: Values) -> Array:
        """N, the radius of curvature across the meridian."""
        return np.asarray(self.a / np.sqrt(1 - self.e2 * np.sin(lat) ** 2))

    def meridian_radius(self, lat: Values) -> Array:
        """M, the radius of curvature along the meridian."""
        return np.asarray(self.a * (1 - self.e2) / (1 - self.e2 * np.sin(lat) ** 2) ** 1.5)

    def mean_radius(self, lat: Values) -> Array:
        return np.asarray(np.sqrt(self.meridian_radius(lat) * self.normal_radius(lat)))

    def to_geocentric(self, lat: Values, lon: Values, h: Values) -> Array:
        """X, Y, Z along the last axis."""
        normal = self.normal_radius(lat)
        from_axis = (normal + h) * np.cos(lat)
        z = (normal * (1 - self.e2) + h) * np.sin(lat)
        return np.stack(np.broadcast_arrays(from_axis * np.cos(lon), from_axis * np.sin(lon), z), axis=-1)

    def to_geodetic(self, xyz: Array) -> Geodetic:
        """One step of Bowring's (1976) method: within 0.002 mm up to 10 km from the ellipsoid."""
        x, y, z = xyz[..., 0], xyz[..., 1], xyz[..., 2]
        a, e2, ratio = self.a, self.e2, 1 - self.flattening
        from_axis = np.sqrt(x * x + y * y)
        # Sines and cosines are kept as ratios, so the poles need no case of their own.
        scaled = from_axis * ratio
        size = np.sqrt(z * z + scaled * scaled)
        sin_reduced, cos_reduced = z / size, scaled / size
        rise = z + (e2 * a / ratio) * sin_reduced * sin_reduced * sin_reduced
        run = from_axis - e2 * a * cos_reduced * cos_reduced * cos_reduced
        size = np.sqrt(rise * rise + run * run)
        sin_lat, cos_lat = rise / size, run / size
        h = from_axis * cos_lat + z * sin_lat - a * np.sqrt(1 - e2 * sin_lat * sin_lat)
        return Geodetic(np.arctan2(rise, run), np.arctan2(y, x), h)


GRS80 = Ellipsoid(6378137.0, 1 / 298.257222101)
