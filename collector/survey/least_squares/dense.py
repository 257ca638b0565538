"""Linear algebra on whole matrices, which suits up to some tens of points and needs only numpy."""

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.survey.least_squares.equations import Equations
from collector.survey.least_squares.network import Indices

# With the columns scaled to one, a singular value this small is rounding, not geometry.
_RANK_LIMIT = 1e-9


class Singular(Exception):
    """Some parameters can change without changing any reading."""

    def __init__(self, parameters: Indices) -> None:
        super().__init__(parameters)
        self.parameters = parameters


def derivatives(equations: Equations) -> Array:
    """Return the derivatives as a full matrix of rows by parameters, held parameters included."""
    rows, columns, values = equations.derivatives
    matrix = np.zeros((len(equations.misclosures), len(equations.unknown)))
    np.add.at(matrix, (rows, columns), values)
    return matrix


def gain(equations: Equations) -> Array:
    """Return how far each parameter moves for a unit change in each observed value, as parameters by rows."""
    assert equations.decorrelation is None, "correlated readings are solved by `sparse`"
    design = derivatives(equations)[:, equations.unknown] / equations.sigmas[:, None]
    rows, count = design.shape
    sizes = np.linalg.norm(design, axis=0)
    sizes[sizes == 0] = 1
    left, singular, right = np.linalg.svd(design / sizes, full_matrices=rows < count)
    rank = int((singular > _RANK_LIMIT).sum())
    if rank < count:
        loose = np.linalg.norm(right[rank:], axis=0) > 1e-6
        raise Singular(np.flatnonzero(equations.unknown)[loose])
    result = np.zeros((len(equations.unknown), rows))
    result[equations.unknown] = (right.T / singular / sizes[:, None]) @ (left.T / equations.sigmas)
    return result


def step(equations: Equations) -> Array:
    """Return the change in every parameter that best meets the equations."""
    return gain(equations) @ equations.misclosures


def covariance(equations: Equations) -> Array:
    """Return the parameters' covariance matrix, from the readings' own sigmas and not scaled by the variance factor."""
    spread = gain(equations) * equations.sigmas
    return spread @ spread.T
