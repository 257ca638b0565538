"""A whole network solved, with its precision and the tests of its readings."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import chdtri, fdtri, ndtri

from collector.geodesy.ellipsoid import Array
from collector.messages import message
from collector.survey.least_squares import sparse
from collector.survey.least_squares.earth import Earth
from collector.survey.least_squares.equations import linearise
from collector.survey.least_squares.network import Diverges, Indices, Network, NotFixed
from collector.survey.least_squares.solver import NetworkSolution, solve

CONFIDENCE = 0.95
_LEAST_LIMIT = 3.29  # one good reading in a thousand has a larger standardised residual
_CHECKED = 1e-3  # with less redundancy than this, a residual says nothing of its reading
_AS_LIKELY = 4.0  # a blunder that explains this much less of the sum of squares is still a seventh as likely

# Whether sigmas are multiplied by the root of the variance factor.
Scaling = Literal["always", "never", "when too large"]


class VarianceTest(NamedTuple):
    """The two-sided chi-squared test of the variance factor, with its limits."""

    lower: float
    upper: float
    result: Literal["passed", "too large", "too small"]


class Blunder(NamedTuple):
    """The reading that most likely holds a gross error."""

    row: int
    size: float  # how much too large the reading is, in its own unit
    rivals: list[int]  # rows that would explain the misfit about as well


class ErrorEllipse(NamedTuple):
    """A point's standard error ellipse, in metres and radians."""

    semi_major: float
    semi_minor: float
    azimuth: float

    @classmethod
    def of(cls, covariance: Array) -> "ErrorEllipse":
        """Compute the ellipse from a covariance matrix of east and north."""
        east, north, both = float(covariance[0, 0]), float(covariance[1, 1]), float(covariance[0, 1])
        mean, swing = (east + north) / 2, math.hypot((north - east) / 2, both)
        azimuth = math.atan2(2 * both, north - east) / 2 % math.pi
        return cls(math.sqrt(max(mean + swing, 0.0)), math.sqrt(max(mean - swing, 0.0)), azimuth)


@dataclass(frozen=True, eq=False)
class Analysis:
    """A solved network, with its precision and its tests.

    Its rows are the network's observations, and then the coordinates of its weighted control.
    """

    network: Network
    solution: NetworkSolution
    precision: sparse.Precision
    scaling: Scaling
    datum: tuple[Array, Array] | None = None  # of a free network: G and V, for covariances less G·Vᵀ + V·Gᵀ

    @property
    def degrees_of_freedom(self) -> int:
        return self.solution.equations.degrees_of_freedom

    @cached_property
    def test(self) -> VarianceTest | None:
        """Test the variance factor. Return None if no reading is to spare."""
        factor, freedom = self.solution.variance_factor, self.degrees_of_freedom
        if factor is None:
            return None
        lower, upper = (float(chdtri(freedom, (1 + side * CONFIDENCE) / 2)) / freedom for side in (1, -1))
        return VarianceTest(
            lower, upper, "too large" if factor > upper else "too small" if factor < lower else "passed"
        )

    @property
    def passed(self) -> bool:
        """Tell whether the network passes its tests.

        Readings that fit better than their stated accuracy are no fault.
        """
        return self.blunder is None and (self.test is None or self.test.result != "too large")

    @property
    def is_scaled(self) -> bool:
        """Tell whether the covariances are multiplied by the variance factor."""
        if self.test is None or self.scaling == "never":
            return False
        return self.scaling == "always" or self.test.result == "too large"

    @property
    def to_confidence(self) -> float:
        """Return the factor from a standard ellipse to one that holds the true point 95 times in 100."""
        if self.is_scaled:
            return math.sqrt(2 * fdtri(2, self.degrees_of_freedom, CONFIDENCE))
        return math.sqrt(chdtri(2, 1 - CONFIDENCE))

    def covariances(self, parameters: Indices) -> Array:
        """Return a covariance matrix for each row of parameters: a point's, or a station's with its circle."""
        count, size = parameters.shape
        if not count:
            return np.empty((0, size, size))
        rows, columns = parameters.repeat(size, axis=1).ravel(), np.tile(parameters, size).ravel()
        values = self.precision.covariance[rows, columns]
        if self.datum:
            one, other = self.datum
            values = values - (one[rows] * other[columns] + other[rows] * one[columns]).sum(axis=1)
        scale = self.solution.variance_factor if self.is_scaled else 1.0
        return np.asarray(values.reshape(count, size, size) * scale)

    @cached_property
    def point_covariances(self) -> Array:
        """Return each point's covariance matrix of east, north and up."""
        return self.covariances(np.arange(self.network.sigmas.size).reshape(-1, 3))

    @cached_property
    def standardised(self) -> Array:
        """Return each residual over its own sigma, by the stated accuracy.

        It is NaN for a reading that nothing checks.
        """
        variances = self.precision.misfit_variances
        return np.asarray(self.precision.misfits / np.sqrt(np.where(variances > _CHECKED, variances, np.nan)))

    @cached_property
    def limit(self) -> float:
        """Return the largest standardised residual that passes.

        It grows with the network, so that at most one clean network in twenty has a residual beyond it.
        """
        count = max(1, int(np.isfinite(self.standardised).sum()))
        return max(_LEAST_LIMIT, float(-ndtri((1 - CONFIDENCE) / 2 / count)))

    @cached_property
    def blunder(self) -> Blunder | None:
        """Find the likeliest blunder, if a standardised residual is beyond the limit."""
        squares = np.nan_to_num(self.standardised) ** 2
        if not (squares > self.limit**2).any():
            return None
        row, *others = np.argsort(-squares, kind="stable").tolist()
        # Linearising is not exact for a gross blunder, so the margin grows with it.
        least = squares[row] - max(_AS_LIKELY, squares[row] / 1000)
        size = self.solution.equations.sigmas[row] * self.precision.misfits[row] / self.precision.misfit_variances[row]
        return Blunder(row, float(size), [other for other in others if squares[other] > least])


def analyse(network: Network, earth: Earth, scaling: Scaling, describe: Callable[[int], str]) -> Analysis:
    """Solve a network whose points all have starting coordinates, and work out its precision.

    `describe` words a row, for the message if there is no solution.
    """
    at_start = linearise(network, network.positions, earth.frames(network.positions))
    if len(loose := sparse.loose_parameters(at_start)):
        raise NotFixed.of(network, loose)
    try:
        solution = solve(network, earth, sparse.step)
    except Diverges as error:
        worst = int(np.abs(at_start.misclosures / at_start.sigmas).argmax())
        raise Diverges(
            message(
                "least_squares.worst_at_start",
                "{cause} The worst fit at the start is {reading}.",
                cause=error.message,
                reading=describe(worst),
            )
        ) from None
    return Analysis(network, solution, sparse.precision(solution.equations), scaling)
