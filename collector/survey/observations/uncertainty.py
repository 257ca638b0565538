"""Errors as sums of independent sources, so that what two points share is never counted twice."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array, Values
from collector.survey.spec import Accuracy

ARCSECOND = np.pi / 648_000


class ErrorSource(IntEnum):
    CONTROL = 0  # east, north, up of a given point
    CENTRING = 1  # of the instrument over its mark, with its height
    READING = 2  # hz, zenith, slope distance
    POLE = 3  # of the prism over its mark, with its height
    CIRCLE = 4  # a pointing that was not recorded as a shot
    CIRCLE_POLE = 5
    ADJUSTED_MARK = 6  # along the axes of its error ellipsoid
    ADJUSTED_SETUP = 7


@dataclass(frozen=True, eq=False)
class Errors:
    """Each row is a quantity; each column, its response to one standard deviation of one source."""

    sources: NDArray[np.int64]
    effects: Array

    @classmethod
    def none(cls, rows: int = 3) -> Self:
        return cls(np.empty(0, np.int64), np.empty((rows, 0)))

    @classmethod
    def of(cls, source: ErrorSource, number: int, sigmas: Array | tuple[float, ...]) -> Self:
        """Sources sort as they arose: control, then by the number of their shot."""
        first = 64 * (number - 2**32 * (source == ErrorSource.CONTROL)) + 4 * int(source)
        return cls(np.arange(first, first + len(sigmas), dtype=np.int64), np.diag(sigmas))

    def through(self, jacobian: Array) -> "Errors":
        return Errors(self.sources, np.atleast_2d(jacobian) @ self.effects)

    def __add__(self, other: "Errors") -> "Errors":
        """Along a traverse two sums share all but their last few sources, or none: only the rest needs merging."""
        for early, late in ((self, other), (other, self)):
            if not (len(early.sources) and len(late.sources)) or early.sources[-1] < late.sources[0]:
                sources = np.concatenate([early.sources, late.sources])
                return Errors(sources, np.concatenate([early.effects, late.effects], axis=1))
        count = min(len(self.sources), len(other.sources))
        shared = int(np.argmax(np.append(self.sources[:count] != other.sources[:count], True)))
        own, others = self.sources[shared:], other.sources[shared:]
        rest = np.sort(np.concatenate([own, others]), kind="stable")
        rest = rest[np.diff(rest, prepend=rest[:1] - 1) != 0]
        effects = np.zeros((len(self.effects), shared + len(rest)))
        np.add(self.effects[:, :shared], other.effects[:, :shared], out=effects[:, :shared])
        effects[:, shared + rest.searchsorted(own)] = self.effects[:, shared:]
        effects[:, shared + rest.searchsorted(others)] += other.effects[:, shared:]
        return Errors(np.concatenate([self.sources[:shared], rest]), effects)

    @property
    def covariance(self) -> Array:
        return np.asarray(self.effects @ self.effects.T)


def or_zero(values: Values) -> Array:
    """For a term that is left out where it is unknown. Ten times quicker than nan_to_num on a few values."""
    return np.where(np.isnan(values), 0.0, values)


def mark_sigmas(accuracy: Accuracy) -> Array:
    """East, north and up of an instrument or a prism over its mark."""
    return np.array([mm / 1000 for mm in (accuracy.centring_mm, accuracy.centring_mm, accuracy.height_mm)])


def reading_sigmas(accuracy: Accuracy, slope: Values, faces: Values = 1.0) -> Array:
    """Hz, zenith and slope distance along the last axis, for the mean of so many readings."""
    angle = accuracy.angle_arcsec * ARCSECOND
    distance = accuracy.distance_mm / 1000 + accuracy.distance_ppm * 1e-6 * or_zero(slope)
    sigmas = np.full((*np.shape(distance), 3), angle)
    sigmas[..., 2] = distance
    return np.asarray(sigmas / np.sqrt(faces)[..., None])


def reading_jacobian(local: Array) -> Array:
    """d(east, north, up) / d(hz, zenith, slope distance), for lines of sight (n, 3)."""
    east, north, up = local.T
    level = np.maximum(np.hypot(east, north), 1e-9)
    slope = np.hypot(level, up)
    jacobian = np.zeros((len(local), 3, 3))
    jacobian[:, 0, 0], jacobian[:, 1, 0] = north, -east
    jacobian[:, 0, 1], jacobian[:, 1, 1], jacobian[:, 2, 1] = up * east / level, up * north / level, -level
    jacobian[:, :, 2] = local / slope[:, None]
    return jacobian


def setup_jacobian(local: Array) -> Array:
    """d(east, north, up) / d(the instrument's east, north, up and orientation)."""
    jacobian = np.zeros((len(local), 3, 4))
    jacobian[:, :, :3] = np.eye(3)
    jacobian[:, 0, 3], jacobian[:, 1, 3] = local[:, 1], -local[:, 0]
    return jacobian
