"""The orthogonal transform: between a place's east, north, up and geocentric X, Y, Z."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from collector.geodesy.ellipsoid import Array, Ellipsoid, Values


class Deflection(NamedTuple):
    """The plumb line against the ellipsoid's normal, in radians, northward and eastward."""

    xi: float = 0.0
    eta: float = 0.0


PLUMB = Deflection()


def rotation(lat: Values, lon: Values) -> Array:
    """Give Rz(270° - λ) · Rx(270° + φ), multiplied out. Its columns are east, north and up.

    Arrays of places give a stack of matrices.
    """
    sin_lat, cos_lat, sin_lon, cos_lon = np.sin(lat), np.cos(lat), np.sin(lon), np.cos(lon)
    axes = np.empty((*np.broadcast(lat, lon).shape, 3, 3))
    axes[..., 0, 0], axes[..., 0, 1], axes[..., 0, 2] = -sin_lon, -sin_lat * cos_lon, cos_lat * cos_lon
    axes[..., 1, 0], axes[..., 1, 1], axes[..., 1, 2] = cos_lon, -sin_lat * sin_lon, cos_lat * sin_lon
    axes[..., 2, 0], axes[..., 2, 1], axes[..., 2, 2] = 0.0, cos_lat, sin_lat
    return axes


def levelled(axes: Array, deflection: Deflection) -> Array:
    """Derive the astronomic axes, which a levelled instrument has, from the geodetic ones of the same place."""
    if deflection == PLUMB:
        return axes
    # By way of the plumb line's direction, because λ + η / cos φ fails near a pole.
    plumb = axes @ np.array([deflection.eta, deflection.xi, 1.0])
    x, y, z = plumb[..., 0], plumb[..., 1], plumb[..., 2]
    return rotation(np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x))


@dataclass(frozen=True, eq=False)
class LocalFrame:
    """The axes east, north and up at one point."""

    origin: Array
    axes: Array

    @classmethod
    def at(cls, ellipsoid: Ellipsoid, lat: float, lon: float, h: float, deflection: Deflection = PLUMB) -> Self:
        """Make the frame at a point. With a deflection it is the astronomic one, which a levelled instrument has."""
        return cls(ellipsoid.to_geocentric(lat, lon, h), levelled(rotation(lat, lon), deflection))

    def to_geocentric(self, local: Array) -> Array:
        """Turn east, north and up into X, Y and Z."""
        # Stored column by column, which is faster both to shift and to convert to latitude and longitude.
        xyz: Array = np.matmul(local, self.axes.T, order="F")
        xyz += self.origin
        return xyz

    def to_local(self, xyz: Array) -> Array:
        """Turn X, Y and Z into east, north and up."""
        return (xyz - self.origin) @ self.axes
