"""The orthogonal transform: between a place's east, north, up and geocentric X, Y, Z."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from collector.geodesy.ellipsoid import Array, Ellipsoid


class Deflection(NamedTuple):
    """The plumb line against the ellipsoid's normal, in radians, northward and eastward."""

    xi: float = 0.0
    eta: float = 0.0


PLUMB = Deflection()


def rotation(lat: float, lon: float) -> Array:
    """Rz(270° - λ) · Rx(270° + φ), multiplied out. Its columns are east, north and up."""
    sin_lat, cos_lat, sin_lon, cos_lon = np.sin(lat), np.cos(lat), np.sin(lon), np.cos(lon)
    return np.array(
        [
            [-sin_lon, -sin_lat * cos_lon, cos_lat * cos_lon],
            [cos_lon, -sin_lat * sin_lon, cos_lat * sin_lon],
            [0.0, cos_lat, sin_lat],
        ]
    )


@dataclass(frozen=True, eq=False)
class LocalFrame:
    origin: Array
    axes: Array

    @classmethod
    def at(cls, ellipsoid: Ellipsoid, lat: float, lon: float, h: float, deflection: Deflection = PLUMB) -> Self:
        """With a deflection, the frame is the one that a levelled instrument has: the astronomic one."""
        eastward = deflection.eta / np.cos(lat) if deflection.eta else 0.0
        return cls(ellipsoid.to_geocentric(lat, lon, h), rotation(lat + deflection.xi, lon + eastward))

    def to_geocentric(self, local: Array) -> Array:
        return self.origin + local @ self.axes.T

    def to_local(self, xyz: Array) -> Array:
        return (xyz - self.origin) @ self.axes
