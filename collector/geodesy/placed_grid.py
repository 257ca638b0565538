"""A site's grid once its place on the Earth is known."""

import cmath

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array, Ellipsoid, Values
from collector.geodesy.frame import LocalFrame
from collector.geodesy.grids import Grid


class PlacedGrid(Grid):
    """The stereographic plane of a `SiteGrid`, laid on the ellipsoid. It follows the plumb lines as that does."""

    on_earth = True

    def __init__(
        self,
        ellipsoid: Ellipsoid,
        place: tuple[float, float, float],
        anchor: tuple[float, float] = (0.0, 0.0),
        rotation: float = 0.0,
        scale: float = 1.0,
    ) -> None:
        """`anchor` is the east and north of `place`. There, the grid's north has the azimuth `rotation`."""
        self.ellipsoid, self._height = ellipsoid, place[2]
        self._frame = LocalFrame.at(ellipsoid, *place)
        self._diameter = 2 * (float(ellipsoid.mean_radius(place[0])) + place[2])
        # As complex numbers, north + i·east.
        self._anchor, self._turn = complex(anchor[1], anchor[0]), cmath.rect(scale, rotation)

    def project(self, lat: Values, lon: Values) -> tuple[Array, Array]:
        site = self._flat(lat, lon) / self._turn + self._anchor
        return np.asarray(site.imag), np.asarray(site.real)

    def unproject(self, east: Values, north: Values) -> tuple[Array, Array]:
        flat = np.asarray((north + 1j * east - self._anchor) * self._turn)
        # The inverse is exact on a sphere. One correction takes up the ellipsoid's difference from it.
        return self._lifted(2 * flat - self._flat(*self._lifted(flat)))

    def _flat(self, lat: Values, lon: Values) -> NDArray[np.complex128]:
        local = self._frame.to_local(self.ellipsoid.to_geocentric(lat, lon, self._height))
        return np.asarray((local[..., 1] + 1j * local[..., 0]) / (1 + local[..., 2] / self._diameter))

    def _lifted(self, flat: NDArray[np.complex128]) -> tuple[Array, Array]:
        squared = np.abs(flat / self._diameter) ** 2
        local = np.stack([flat.imag, flat.real, -self._diameter * squared], axis=-1) / (1 + squared)[..., None]
        lat, lon, _ = self.ellipsoid.to_geodetic(self._frame.to_geocentric(local))
        return lat, lon
