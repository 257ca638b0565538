"""Geodetic and geocentric coordinates. Radians and metres; every function takes one point or arrays."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Values = Array | float

# Points converted at a time: few enough for the intermediate arrays to stay in the processor's cache.
_BLOCK = 8192


def vectors(x: Values, y: Values, z: Values) -> Array:
    """Stack three components along the last axis. For a few points this is five times quicker than numpy's stack."""
    result = np.empty((*np.broadcast(x, y, z).shape, 3))
    result[..., 0], result[..., 1], result[..., 2] = x, y, z
    return result


class Geodetic(NamedTuple):
    """Latitude and longitude in radians, and height above the ellipsoid."""

    lat: Array
    lon: Array
    h: Array


@dataclass(frozen=True)
class Ellipsoid:
    """The figure of the Earth in one datum."""

    a: float
    flattening: float

    @property
    def e2(self) -> float:
        return self.flattening * (2 - self.flattening)

    def normal_radius(self, lat: Values) -> Array:
        """Give N, the radius of curvature across the meridian."""
        return np.asarray(self.a / np.sqrt(1 - self.e2 * np.sin(lat) ** 2))

    def meridian_radius(self, lat: Values) -> Array:
        """Give M, the radius of curvature along the meridian."""
        return np.asarray(self.a * (1 - self.e2) / (1 - self.e2 * np.sin(lat) ** 2) ** 1.5)

    def mean_radius(self, lat: Values) -> Array:
        """Give the geometric mean of the two radii of curvature."""
        return np.asarray(np.sqrt(self.meridian_radius(lat) * self.normal_radius(lat)))

    def to_geocentric(self, lat: Values, lon: Values, h: Values) -> Array:
        """Give X, Y and Z along the last axis."""
        normal = self.normal_radius(lat)
        from_axis = (normal + h) * np.cos(lat)
        z = (normal * (1 - self.e2) + h) * np.sin(lat)
        return vectors(from_axis * np.cos(lon), from_axis * np.sin(lon), z)

    def to_geodetic(self, xyz: Array) -> Geodetic:
        """Turn X, Y and Z into latitude, longitude and height.

        One step of Bowring's (1976) method: within 0.001 mm up to 10 km from the ellipsoid, and 0.1 mm up to 100 km.
        """
        if xyz.size <= 3 * _BLOCK:
            return self._bowring(xyz)
        points = xyz.reshape(-1, 3)
        columns = np.empty((3, len(points)))
        for first in range(0, len(points), _BLOCK):
            block = slice(first, first + _BLOCK)
            columns[0, block], columns[1, block], columns[2, block] = self._bowring(points[block])
        return Geodetic(*columns.reshape(3, *xyz.shape[:-1]))

    def _bowring(self, xyz: Array) -> Geodetic:
        x, y, z = xyz[..., 0], xyz[..., 1], xyz[..., 2]
        a, e2, ratio = self.a, self.e2, 1 - self.flattening
        from_axis2, z2 = x * x + y * y, z * z
        from_axis = np.sqrt(from_axis2)
        # Sines and cosines are kept as ratios, so the poles need no case of their own. The reduced
        # latitude's tangent is z over ratio · from_axis; the latitude's is rise over run.
        hypotenuse2 = z2 + ratio**2 * from_axis2
        per_cube = e2 * a / (hypotenuse2 * np.sqrt(hypotenuse2))
        rise = z * (1 + per_cube * z2 * (1 / ratio))
        run = from_axis * (1 - per_cube * from_axis2 * ratio**3)
        rise2, run2 = rise * rise, run * run
        slant = np.sqrt(run2 + rise2)
        h = (from_axis * run + z * rise - a * np.sqrt(run2 + (1 - e2) * rise2)) / slant
        return Geodetic(2 * np.arctan(rise / (slant + run)), np.arctan2(y, x), h)  # by its half: quicker than arctan2


GRS80 = Ellipsoid(6378137.0, 1 / 298.257222101)
