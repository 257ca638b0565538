"""Chosen entries of a sparse matrix's inverse, from its factor, without ever holding the whole inverse.

Takahashi's recurrence gives the inverse wherever the factor has entries, from the last column to the first.
Neighbouring columns with the same rows are taken together, as one dense block.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csc_array

from collector.geodesy.ellipsoid import Array
from collector.survey.least_squares.network import Indices


def selected_inverse(lower: Any, pivots: Array, rows: Indices, columns: Indices) -> Array:
    """Compute some entries of (L·D·Lᵀ)⁻¹, where L has a unit diagonal.

    They must include all that the matrix itself has.
    """
    rows, columns = np.maximum(rows, columns), np.minimum(rows, columns)
    lower = csc_array(lower)
    lower.eliminate_zeros()
    below = _rows_below(csc_array((np.ones(len(rows)), (rows, columns)), shape=lower.shape))
    edges = _block_edges(below)
    block_of = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    parents = [int(block_of[below[stop - 1][0]]) if len(below[stop - 1]) else -1 for stop in edges[1:]]
    last_to_ask = {parent: block for block, parent in reversed(list(enumerate(parents)))}
    by_column = np.argsort(columns, kind="stable")
    asked = np.searchsorted(columns[by_column], edges)

    values = np.empty(len(rows))
    fronts: dict[int, tuple[Indices, Array]] = {}  # the inverse on a block's rows, while its children need it
    for block, (start, stop) in reversed(list(enumerate(pairwise(edges)))):
        outer, parent = below[stop - 1], parents[block]
        known = np.empty((0, 0))
        if parent >= 0:
            its_rows, its_front = fronts.pop(parent) if last_to_ask[parent] == block else fronts[parent]
            places = np.searchsorted(its_rows, outer)
            known = its_front[places[:, None], places]
        own_rows = np.concatenate([np.arange(start, stop), outer])
        front = _extend(known, _dense_columns(lower, start, stop, own_rows), pivots[start:stop])
        wanted = by_column[asked[block] : asked[block + 1]]
        values[wanted] = front[np.searchsorted(own_rows, rows[wanted]), columns[wanted] - start]
        if block in last_to_ask:
            fronts[block] = own_rows, front
    return values


def _rows_below(pattern: Any) -> list[Indices]:
    """Where each column of the factor may have entries: a column hands its rows on to the first of them."""
    handed: list[list[Indices]] = [[] for _ in range(pattern.shape[0])]
    below = []
    for column, (start, stop) in enumerate(pairwise(pattern.indptr)):
        rows = np.unique(np.concatenate([pattern.indices[start:stop], *handed[column]]))
        below.append(rows[rows > column])
        if len(below[-1]):
            handed[below[-1][0]].append(below[-1])
    return below


def _block_edges(below: list[Indices]) -> list[int]:
    joined = (len(one) == len(other) + 1 and one[0] == n for n, (one, other) in enumerate(pairwise(below), 1))
    return [0, *(column for column, is_joined in enumerate(joined, 1) if not is_joined), len(below)]


def _dense_columns(lower: Any, start: int, stop: int, rows: Indices) -> Array:
    span = slice(lower.indptr[start], lower.indptr[stop])
    columns = np.repeat(np.arange(stop - start), np.diff(lower.indptr[start : stop + 1]))
    block = np.zeros((len(rows), stop - start))
    block[np.searchsorted(rows, lower.indices[span]), columns] = lower.data[span]
    return block


def _extend(known: Array, columns: Array, pivots: Array) -> Array:
    """From the inverse on the rows below a block, to the inverse on those and the block's own."""
    width = len(pivots)
    undone = np.linalg.inv(columns[:width])
    reach = columns[width:] @ undone
    front = np.empty((len(columns), len(columns)))
    front[width:, width:] = known
    front[width:, :width] = -known @ reach
    front[:width, width:] = front[width:, :width].T
    front[:width, :width] = undone.T / pivots @ undone - reach.T @ front[width:, :width]
    return front
