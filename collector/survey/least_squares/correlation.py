"""Observations whose errors go together, as the three components of a GNSS baseline do."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array

Indices = NDArray[np.intp]


class Entries(NamedTuple):
    """A sparse matrix. Values in the same row and column add up."""

    rows: Indices
    columns: Indices
    values: Array


class Correlation(NamedTuple):
    """Some rows of a network's equations, and the correlation coefficients between them."""

    rows: Indices
    coefficients: Array  # positive definite, with a diagonal of ones

    @classmethod
    def of(cls, rows: Sequence[int] | Indices, covariance: Array) -> "Correlation":
        """Make the correlation that a covariance matrix implies. Each row keeps its own sigma."""
        sigmas = np.sqrt(covariance.diagonal())
        return cls(np.array(rows, np.intp), covariance / sigmas / sigmas[:, None])

    def among(self, kept: NDArray[np.bool_], numbers: Indices) -> "Correlation":
        """Keep only the rows that are marked in `kept`, under their new `numbers`."""
        own = kept[self.rows]
        return Correlation(numbers[self.rows[own]], self.coefficients[np.ix_(own, own)])


def decorrelation(correlations: Sequence[Correlation], count: int) -> Entries | None:
    """Build the matrix that makes `count` rows independent, once each is divided by its sigma.

    It is None if they are independent already. Each block is a whole lower triangle, zeros included.
    """
    if not correlations:
        return None
    is_alone, parts = np.ones(count, bool), []
    for rows, coefficients in correlations:
        is_alone[rows] = False
        down, across = np.tril_indices(len(rows))
        parts.append(Entries(rows[down], rows[across], np.linalg.inv(np.linalg.cholesky(coefficients))[down, across]))
    alone = np.flatnonzero(is_alone)
    parts.append(Entries(alone, alone, np.ones(len(alone))))
    return Entries(*(np.concatenate(column) for column in zip(*parts, strict=True)))
