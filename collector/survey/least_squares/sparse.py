"""Linear algebra on sparse matrices, for networks of thousands of points. Importing this loads scipy."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array
from scipy.sparse.linalg import splu

from collector.geodesy.ellipsoid import Array
from collector.survey.least_squares.dense import Singular
from collector.survey.least_squares.equations import Equations
from collector.survey.least_squares.inverse import selected_inverse
from collector.survey.least_squares.network import Indices

# Added to a diagonal of about one: above rounding, and below what an open traverse of a thousand legs has.
_RIDGE = 1e-14
_PROJECTIONS = 20
_LOOSE = 1e-6


class Precision(NamedTuple):
    """The covariances of a network's parameters, and the redundancy of its readings."""

    covariance: Any  # sparse, (parameters, parameters): of those that share an observation. Not scaled
    redundancy: Array  # of each row: the share of its own error that shows in its residual
    # Baarda's test of one row. For independent rows these are the residual over its sigma, and the redundancy.
    misfits: Array
    misfit_variances: Array


def matrix(equations: Equations, values: Array) -> Any:
    """Build a sparse matrix with these values where the equations have derivatives."""
    rows, columns, _ = equations.derivatives
    shape = len(equations.misclosures), len(equations.unknown)
    return csr_array((values, (rows, columns)), shape=shape)


def _scaled_design(equations: Equations) -> tuple[Any, Array]:
    """Give the weighted design matrix with each unknown's column scaled to one, and the columns' former sizes."""
    design = _over_sigmas(equations)
    if equations.decorrelation is not None:
        design = _decorrelation(equations) @ design
    sizes = _norms(design, axis=0)
    return design @ diags_array(1 / sizes), sizes


def _over_sigmas(equations: Equations) -> Any:
    rows, _, values = equations.derivatives
    return matrix(equations, values / equations.sigmas[rows])[:, equations.unknown]


def _decorrelation(equations: Equations, *, as_ones: bool = False) -> Any:
    count = len(equations.misclosures)
    if equations.decorrelation is None:
        return eye_array(count, format="csr")
    rows, columns, values = equations.decorrelation
    return csr_array((np.ones(len(values)) if as_ones else values, (rows, columns)), shape=(count, count))


def _norms(design: Any, axis: int) -> Array:
    norms = np.sqrt(design.power(2).sum(axis=axis))
    return np.where(norms > 0, norms, 1.0)


def _factor(normal: Any) -> Any:
    """L·D·Lᵀ, in an order that keeps L sparse."""
    return splu(normal.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})


def loose_parameters(equations: Equations) -> Indices:
    """Find the parameters that can change without changing any reading.

    Random shifts are stripped of all that the readings can see, and what is left is loose. Weights play no part, so a
    very tight reading beside a rough one is not taken for a defect.
    """
    count = int(equations.unknown.sum())
    if not count:
        return np.empty(0, np.intp)
    design = matrix(equations, equations.derivatives.values)
    shifts = len(equations.unknown) - len(equations.orientations)
    lengths = _norms(design[:, :shifts], axis=1)
    design = diags_array(1 / np.maximum(lengths, 1e-5)) @ design
    sizes = np.concatenate([np.ones(shifts), _norms(design[:, shifts:], axis=0)])
    design = (design @ diags_array(1 / sizes))[:, equations.unknown]
    factor = _factor(design.T @ design + _RIDGE * eye_array(count))
    unseen = np.random.default_rng(0).normal(size=(count, 3))
    for _ in range(_PROJECTIONS):
        unseen -= factor.solve(design.T @ (design @ unseen))
        if np.abs(unseen).max() < _LOOSE:
            break
    return np.asarray(np.flatnonzero(equations.unknown)[np.abs(unseen).max(axis=1) >= _LOOSE])


def step(equations: Equations) -> Array:
    """Return the change in every parameter that best meets the equations.

    Only an exact defect raises Singular here: ask `loose_parameters` first.
    """
    change = np.zeros(len(equations.unknown))
    if equations.unknown.any():
        design, sizes = _scaled_design(equations)
        try:
            factor = _factor(design.T @ design)
        except RuntimeError:
            raise Singular(loose_parameters(equations)) from None
        change[equations.unknown] = factor.solve(design.T @ equations.independent_misclosures) / sizes
    return change


def covariance_times(equations: Equations, columns: Array) -> Array:
    """Multiply columns by the parameters' whole covariance matrix, which is never formed."""
    product = np.zeros(columns.shape)
    if equations.unknown.any():
        design, sizes = _scaled_design(equations)
        solved = _factor(design.T @ design).solve(columns[equations.unknown] / sizes[:, None])
        product[equations.unknown] = solved / sizes[:, None]
    return product


def precision(equations: Equations) -> Precision:
    """Compute the covariances and the redundancies of solved equations."""
    shape = (len(equations.unknown),) * 2
    apart = _decorrelation(equations)
    misfits, weights = apart.T @ equations.independent_misclosures, apart.power(2).sum(axis=0)
    if not equations.unknown.any():
        return Precision(csr_array(shape), np.ones(len(equations.misclosures)), misfits, weights)
    design, sizes = _scaled_design(equations)
    # By where the derivatives stand, not by their values: one that happens to be zero still couples.
    pattern = matrix(equations, np.ones(len(equations.derivatives.values)))[:, equations.unknown]
    pattern = _decorrelation(equations, as_ones=True) @ pattern
    coupled = pattern.T @ pattern
    rows, columns = coupled.nonzero()
    # The order must allow for every entry that is wanted, or working those out fills the whole matrix.
    factor = _factor(design.T @ design + 1e-30 * coupled)
    order = factor.perm_c
    values = selected_inverse(factor.L, factor.U.diagonal(), order[rows], order[columns])
    inverse = csr_array((values, (rows, columns)), shape=(len(sizes),) * 2)
    weighted = apart.T @ design
    spread = weighted @ inverse
    redundancy = 1 - spread.multiply(_over_sigmas(equations) @ diags_array(1 / sizes)).sum(axis=1)
    variances = weights - spread.multiply(weighted).sum(axis=1)
    unknown = np.flatnonzero(equations.unknown)
    covariance = csr_array((values / sizes[rows] / sizes[columns], (unknown[rows], unknown[columns])), shape=shape)
    return Precision(covariance, redundancy.clip(0, 1), misfits, variances.clip(0, weights))
