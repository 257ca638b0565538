"""Coordinates from one system to another."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from collector.errors import UserError
from collector.geodesy import puissant
from collector.geodesy.ellipsoid import GRS80, Array, Ellipsoid
from collector.geodesy.frame import LocalFrame
from collector.geodesy.grids import map_grid
from collector.messages import message

_Triple = tuple[Any, Any, Any]  # of floats, or of arrays if any input is one


def to_geocentric(lat: ArrayLike, lon: ArrayLike, h: ArrayLike, *, crs: str | None = None) -> _Triple:
    """Return the geocentric X, Y and Z of a position on the ellipsoid of `crs`, or else on GRS80."""
    return _triple(np.moveaxis(_ellipsoid(crs).to_geocentric(*_radians(lat, lon), np.asarray(h, float)), -1, 0))


def to_geodetic(x: ArrayLike, y: ArrayLike, z: ArrayLike, *, crs: str | None = None) -> _Triple:
    """Return the latitude, longitude and ellipsoidal height of a geocentric position."""
    lat, lon, h = _ellipsoid(crs).to_geodetic(_vectors(x, y, z))
    return _triple((np.degrees(lat), np.degrees(lon), h))


def to_local(x: ArrayLike, y: ArrayLike, z: ArrayLike, *, origin: Sequence[float], crs: str | None = None) -> _Triple:
    """Return a geocentric position as east, north and up at `origin`, which is a latitude, a longitude and a height."""
    return _triple(np.moveaxis(_frame(origin, crs).to_local(_vectors(x, y, z)), -1, 0))


def from_local(
    east: ArrayLike, north: ArrayLike, up: ArrayLike, *, origin: Sequence[float], crs: str | None = None
) -> _Triple:
    """Return the geocentric X, Y and Z of east, north and up at `origin`. This is the orthogonal transform."""
    return _triple(np.moveaxis(_frame(origin, crs).to_geocentric(_vectors(east, north, up)), -1, 0))


def puissant_direct(
    lat: ArrayLike, lon: ArrayLike, azimuth: ArrayLike, distance: ArrayLike, *, crs: str | None = None
) -> _Triple:
    """Return the latitude and longitude at which a line on the ellipsoid ends, and the azimuth back."""
    end = puissant.direct(_ellipsoid(crs), *_radians(lat, lon), np.radians(azimuth), np.asarray(distance, float))
    return _triple(map(np.degrees, end))


def puissant_inverse(
    lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike, *, crs: str | None = None
) -> _Triple:
    """Return the distance between two positions on the ellipsoid, the azimuth, and the azimuth back."""
    distance, azimuth, back = puissant.inverse(_ellipsoid(crs), *_radians(lat1, lon1), *_radians(lat2, lon2))
    return _triple((distance, np.degrees(azimuth), np.degrees(back)))


def _ellipsoid(crs: str | None) -> Ellipsoid:
    return map_grid(crs).ellipsoid if crs else GRS80


def _radians(lat: ArrayLike, lon: ArrayLike) -> tuple[Array, Array]:
    if (np.abs(lat) > 90).any():
        raise UserError(message("python.latitude", "a latitude is beyond 90°: give the latitude first, in degrees"))
    return np.radians(np.asarray(lat, float)), np.radians(np.asarray(lon, float))


def _frame(origin: Sequence[float], crs: str | None) -> LocalFrame:
    lat, lon, h = origin
    lat, lon = map(float, _radians(lat, lon))
    return LocalFrame.at(_ellipsoid(crs), lat, lon, h)


def _vectors(*parts: ArrayLike) -> Array:
    return np.stack(np.broadcast_arrays(*parts), axis=-1, dtype=float)


def _triple(parts: Iterable[Array]) -> _Triple:
    first, second, third = (part.copy() if part.ndim else float(part) for part in np.broadcast_arrays(*parts))
    return first, second, third
