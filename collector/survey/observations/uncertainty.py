"""Errors as sums of independent sources, so that what two points share is never counted twice."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array, Values
from collector.survey.spec import Accuracy

ARCSECOND = np.pi / 648_000
MOST_SOURCES = 100  # that a setup carries one by one, before the older ones are condensed
_CONDENSED = -(2**62)  # the first source of a condensation, which sorts before every real one


class ErrorSource(IntEnum):
    """The kinds of independent error that reach a position."""

    CONTROL = 0  # east, north, up of a given point
    CENTRING = 1  # of the instrument over its mark, with its height
    READING = 2  # hz, zenith, slope distance
    POLE = 3  # of the prism over its mark, with its height
    CIRCLE = 4  # a pointing that was not recorded as a shot
    CIRCLE_POLE = 5
    ADJUSTED_MARK = 6  # along the axes of its error ellipsoid
    ADJUSTED_SETUP = 7


class Condensation(NamedTuple):
    """A few independent sources that stand for many old ones, so that a long traverse need not carry them all."""

    parts: "Errors"  # each new source, as a row over the old ones
    last: int  # the latest of the old sources


@dataclass(frozen=True, eq=False)
class Errors:
    """Each row is a quantity; each column, its response to one standard deviation of one source."""

    sources: NDArray[np.int64]
    effects: Array
    condensed: Condensation | None = None  # what the first sources stand for; the others all came after it

    @classmethod
    def none(cls, rows: int = 3) -> Self:
        """Make errors with no sources, for what is held fixed."""
        return cls(np.empty(0, np.int64), np.empty((rows, 0)))

    @classmethod
    def of(cls, source: ErrorSource, number: int, sigmas: Array | tuple[float, ...]) -> Self:
        """Make the errors of one source, with a row for each sigma.

        Sources sort as they arose: control, then by the number of their shot.
        """
        first = 64 * (number - 2**32 * (source == ErrorSource.CONTROL)) + 4 * int(source)
        return cls(np.arange(first, first + len(sigmas), dtype=np.int64), np.diag(sigmas))

    @classmethod
    def with_covariance(cls, source: ErrorSource, number: int, covariance: Array) -> "Errors":
        """Make errors that have a covariance, as independent ones along its axes. Only its lower triangle is read."""
        variances, axes = np.linalg.eigh(covariance)
        return cls.of(source, number, np.sqrt(variances.clip(0))).through(axes)

    def through(self, jacobian: Array) -> "Errors":
        """Propagate the errors through a linear function."""
        return Errors(self.sources, np.atleast_2d(jacobian) @ self.effects, self.condensed)

    def __add__(self, other: "Errors") -> "Errors":
        """Sum two errors. A condensation is opened, level by level, only as far back as the two may overlap."""
        late, early = self, other
        while late.condensed is not early.condensed:
            if late.condensed is None or (early.condensed and early.condensed.last > late.condensed.last):
                late, early = early, late
            assert late.condensed
            if early.condensed is None and not (len(early.sources) and early.sources[0] <= late.condensed.last):
                break
            late = late._opened()
        return Errors(*late._merged(early), late.condensed)

    def _opened(self) -> "Errors":
        assert self.condensed
        parts = self.condensed.parts
        count = len(parts.effects)
        effects = np.concatenate([self.effects[:, :count] @ parts.effects, self.effects[:, count:]], axis=1)
        return Errors(np.concatenate([parts.sources, self.sources[count:]]), effects, parts.condensed)

    def _merged(self, other: "Errors") -> tuple[NDArray[np.int64], Array]:
        """Sum the effects of two errors, source by source.

        Along a traverse two sums share all but their last few sources, or none: only the rest needs merging.
        """
        for early, late in ((self, other), (other, self)):
            if not (len(early.sources) and len(late.sources)) or early.sources[-1] < late.sources[0]:
                sources = np.concatenate([early.sources, late.sources])
                return sources, np.concatenate([early.effects, late.effects], axis=1)
        count = min(len(self.sources), len(other.sources))
        (apart,) = (self.sources[:count] != other.sources[:count]).nonzero()
        shared = int(apart[0]) if len(apart) else count
        if shared == len(self.sources) == len(other.sources):
            return self.sources, self.effects + other.effects
        own, others = self.sources[shared:], other.sources[shared:]
        rest = np.sort(np.concatenate([own, others]), kind="stable")
        rest = np.concatenate([rest[:1], rest[1:][rest[1:] != rest[:-1]]])
        effects = np.zeros((len(self.effects), shared + len(rest)))
        np.add(self.effects[:, :shared], other.effects[:, :shared], out=effects[:, :shared])
        effects[:, shared + rest.searchsorted(own)] = self.effects[:, shared:]
        effects[:, shared + rest.searchsorted(others)] += other.effects[:, shared:]
        return np.concatenate([self.sources[:shared], rest]), effects

    @property
    def covariance(self) -> Array:
        return np.asarray(self.effects @ self.effects.T)


def stacked(one: Errors, other: Errors) -> Errors:
    """Give both sets of quantities as one, with the rows of `one` first."""
    columns = np.eye(len(one.effects) + len(other.effects))
    return one.through(columns[:, : len(one.effects)]) + other.through(columns[:, len(one.effects) :])


def condense(one: Errors, other: Errors, before: int) -> tuple[Errors, Errors]:
    """Restate two errors with one source a row in place of all that arose before a shot. No covariance changes."""
    both = stacked(one, other)
    rows, old = len(both.effects), int(both.sources.searchsorted(64 * before))
    if old <= rows:
        return one, other
    directions, sizes = np.linalg.qr(both.effects[:, :old].T)
    condensed = Condensation(Errors(both.sources[:old], directions.T, both.condensed), int(both.sources[old - 1]))
    sources = np.concatenate([_CONDENSED + np.arange(rows), both.sources[old:]])
    first, second = np.split(np.concatenate([sizes.T, both.effects[:, old:]], axis=1), [len(one.effects)])
    return Errors(sources, first, condensed), Errors(sources, second, condensed)


def or_zero(values: Values) -> Array:
    """Replace NaN with zero. This is ten times quicker than nan_to_num on a few values."""
    return np.where(np.isnan(values), 0.0, values)


def mark_sigmas(accuracy: Accuracy) -> Array:
    """Give the sigmas in east, north and up of an instrument or a prism over its mark."""
    return np.array([mm / 1000 for mm in (accuracy.centring_mm, accuracy.centring_mm, accuracy.height_mm)])


def reading_sigmas(accuracy: Accuracy, slope: Values, faces: Values = 1.0) -> Array:
    """Give the sigmas of Hz, zenith and slope distance along the last axis, for the mean of so many readings."""
    angle = accuracy.angle_arcsec * ARCSECOND
    distance = accuracy.distance_mm / 1000 + accuracy.distance_ppm * 1e-6 * or_zero(slope)
    sigmas = np.full((*np.shape(distance), 3), angle)
    sigmas[..., 2] = distance
    return np.asarray(sigmas / np.sqrt(faces)[..., None])


def reading_jacobian(local: Array) -> Array:
    """Give d(east, north, up) / d(hz, zenith, slope distance), for lines of sight (n, 3)."""
    east, north, up = local.T
    level = np.maximum(np.hypot(east, north), 1e-9)
    slope = np.hypot(level, up)
    jacobian = np.zeros((len(local), 3, 3))
    jacobian[:, 0, 0], jacobian[:, 1, 0] = north, -east
    jacobian[:, 0, 1], jacobian[:, 1, 1], jacobian[:, 2, 1] = up * east / level, up * north / level, -level
    jacobian[:, :, 2] = local / slope[:, None]
    return jacobian


def setup_jacobian(local: Array) -> Array:
    """Give d(east, north, up) / d(the instrument's east, north, up and orientation)."""
    jacobian = np.zeros((len(local), 3, 4))
    jacobian[:, :, :3] = np.eye(3)
    jacobian[:, 0, 3], jacobian[:, 1, 3] = local[:, 1], -local[:, 0]
    return jacobian
