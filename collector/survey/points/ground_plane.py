"""The level plane at one point, for constructions and lengths on the ground."""

import math
from typing import Protocol

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix, HeightKind


class _HasControl(Protocol):
    @property
    def control(self) -> Control: ...


class GroundPlane:
    """The level plane at one point, where lines are straight and lengths are those on the ground."""

    def __init__(self, survey: _HasControl, origin: Fix) -> None:
        self._ellipsoid, self._origin = survey.control.ellipsoid, origin
        self._frame = survey.control.frame_at(origin)

    def flatten(self, position: Fix) -> Array:
        """Give a position's east and north in the plane."""
        xyz = self._ellipsoid.to_geocentric(position.lat, position.lon, self._origin.height)
        return self._frame.to_local(xyz)[:2]

    def distance_to(self, position: Fix) -> float:
        """Give the level distance from the origin, along the Earth's curve. Beyond 5 km the plane's is shorter."""
        xyz = self._ellipsoid.to_geocentric(position.lat, position.lon, self._origin.height)
        east, north, up = self._frame.to_local(xyz)
        return self._radius * math.atan2(math.hypot(east, north), self._radius + up)

    def in_plane(self, distance: float) -> float:
        """Give how far from the origin a level distance reaches in the plane."""
        return self._radius * math.sin(distance / self._radius)

    @property
    def _radius(self) -> float:
        return float(self._ellipsoid.mean_radius(self._origin.lat))

    def position(self, point: Array) -> Fix:
        """Put a point of the plane back on the Earth, with no height of its own."""
        drop = (point @ point) / (2 * self._radius)
        lat, lon, _ = self._ellipsoid.to_geodetic(self._frame.to_geocentric(np.append(point, -drop)))
        return Fix(float(lat), float(lon), self._origin.height, HeightKind.NONE)
