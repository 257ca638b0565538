"""Gauss-Newton iteration, from the network's start values to its least squares solution."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.messages import message
from collector.survey.least_squares import dense
from collector.survey.least_squares.earth import Earth, moved
from collector.survey.least_squares.equations import Equations, linearise
from collector.survey.least_squares.network import Diverges, Network, NotFixed

_SETTLED = 1e-6  # metres
# Good readings settle in three or four. A blunder takes more, and its residuals are worth waiting for.
_MOST_STEPS = 50
# A step longer than this, in metres, has left the survey for good.
_RUNAWAY = 1e6


class NetworkSolution(NamedTuple):
    """A network's adjusted positions, and its equations there."""

    positions: Array
    equations: Equations  # at the solution, so their misclosures are the residuals: observed less adjusted

    @property
    def variance_factor(self) -> float | None:
        """Return the weighted sum of squares over the degrees of freedom, or None if no reading is to spare."""
        freedom = self.equations.degrees_of_freedom
        squares = float(np.sum(self.equations.independent_misclosures**2))
        return squares / freedom if freedom else None


def solve(network: Network, earth: Earth, step: Callable[[Equations], Array] = dense.step) -> NetworkSolution:
    """Iterate from a network's start values to its least squares solution.

    `step` gives the change in every parameter that best meets the equations, or raises Singular.
    """
    positions = network.positions
    frames = earth.frames(positions)
    equations = linearise(network, positions, frames)
    for taken in range(_MOST_STEPS):
        try:
            shifts = step(equations)[: positions.size].reshape(-1, 3)
        except dense.Singular as error:
            if taken:  # The geometry was sound at the start, so bad readings have led it astray.
                break
            raise NotFixed.of(network, error.parameters) from None
        longest = np.abs(shifts).max()
        if not longest < _RUNAWAY:
            break
        positions = moved(positions, frames, shifts)
        frames = earth.frames(positions)
        equations = linearise(network, positions, frames)
        if longest < _SETTLED:
            return NetworkSolution(positions, equations)
    raise Diverges(
        message(
            "least_squares.diverges",
            "The adjustment does not converge: some readings contradict the others or the "
            "coordinates. Look for a wrong point name or a mistyped coordinate.",
        )
    )
