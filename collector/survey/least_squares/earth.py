"""The two worlds in which readings are adjusted: the textbooks' flat one, and the real one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from collector.geodesy.ellipsoid import Array, Ellipsoid
from collector.geodesy.frame import PLUMB, Deflection, levelled, rotation


class Frames(NamedTuple):
    """The local frame at each point of a network."""

    axes: Array  # (points, 3, 3): columns east, north and up
    instrument_axes: Array  # the same, for a levelled instrument
    curvature: Array  # (points, 2): the vertical's lean for each metre moved east, and north
    convergence: Array  # (points,): how far north turns anticlockwise for each metre moved east
    bending: Array  # (points,): the refraction angle for each metre of level sight


class Earth(Protocol):
    """A model of the Earth on which a network is adjusted."""

    def frames(self, positions: Array) -> Frames: ...


class FlatEarth:
    """A flat Earth: positions are east, north and up, verticals are parallel, and light goes straight."""

    def frames(self, positions: Array) -> Frames:
        count = len(positions)
        axes = np.broadcast_to(np.eye(3), (count, 3, 3))
        return Frames(axes, axes, np.zeros((count, 2)), np.zeros(count), np.zeros(count))


@dataclass(frozen=True)
class RoundEarth:
    """The ellipsoid: positions are geocentric, and each station reads in its own frame."""

    ellipsoid: Ellipsoid
    refraction: float
    deflection: Deflection = PLUMB
    own_deflections: Mapping[int, Deflection] = field(default_factory=dict)  # of the points that have another

    def frames(self, positions: Array) -> Frames:
        lat, lon, h = self.ellipsoid.to_geodetic(positions)
        axes = rotation(lat, lon)
        radii = np.stack([self.ellipsoid.normal_radius(lat), self.ellipsoid.meridian_radius(lat)], axis=-1)
        curvature = 1 / (radii + h[:, None])
        bending = self.refraction / (2 * self.ellipsoid.mean_radius(lat))
        instrument_axes = levelled(axes, self.deflection).copy()
        for point, deflection in self.own_deflections.items():
            instrument_axes[point] = levelled(axes[point], deflection)
        return Frames(axes, instrument_axes, curvature, curvature[:, 0] * np.tan(lat), bending)


def moved(positions: Array, frames: Frames, shifts: Array) -> Array:
    """Shift each point east, north and up. A level shift follows the curve, so a held height stays."""
    local = shifts.copy()
    local[:, 2] -= (shifts[:, :2] ** 2 * frames.curvature).sum(axis=1) / 2
    return np.asarray(positions + np.einsum("nij,nj->ni", frames.axes, local))
