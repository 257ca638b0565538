"""The part of a network that can be solved, on a flat Earth, and the coordinates that cannot."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from collector.survey.least_squares.analysis import Analysis, Scaling
from collector.survey.least_squares.datum import analyse_free
from collector.survey.least_squares.network import (
    FREE,
    HELD,
    OF_HEIGHT,
    ONLY_OF_HEIGHT,
    Indices,
    Kind,
    Network,
    NotFixed,
)
from collector.survey.least_squares.start import found_starts, with_starts

Marked = NDArray[np.bool_]
_MOST_ROUNDS = 20  # each takes out all that is loose, so a few are enough


class SolvedPart(NamedTuple):
    """The analysis of as much of a network as its readings fix."""

    analysis: Analysis
    rows: Indices  # the observations that it used, by their place in the whole network
    unsolved: Marked  # (points, 3): the coordinates that were asked for, and have no answer


def solve_part(network: Network, datum: Marked, scaling: Scaling, describe: Callable[[int], str]) -> SolvedPart:
    """Solve a network without the coordinates that it does not fix, and without the readings that need them.

    If that leaves nothing to solve, the whole network's own error is raised.
    """
    part = _Part(network)
    for _ in range(_MOST_ROUNDS):
        rest, rows = part.remaining()
        if not len(rows) or (part.unsolved.any() and not ((rest.sigmas == FREE) & ~part.unsolved).any()):
            break
        starts = found_starts(rest)
        if np.isnan(starts).any():
            part.set_aside(rest, np.isnan(starts))
            continue
        try:
            analysis = analyse_free(
                replace(rest, positions=starts), datum & ~part.unsolved, scaling, _by_row(describe, rows)
            )
        except NotFixed as error:
            if not error.loose.any():
                raise
            part.set_aside(rest, error.loose)
        else:
            return SolvedPart(analysis, rows, part.unsolved)
    whole = analyse_free(with_starts(network), datum, scaling, describe)
    return SolvedPart(whole, np.arange(len(network.observations)), np.zeros(datum.shape, bool))


def _by_row(describe: Callable[[int], str], rows: Indices) -> Callable[[int], str]:
    return lambda row: describe(int(rows[row]))


class _Part:
    def __init__(self, network: Network) -> None:
        self._network, table = network, network.columns
        self.unsolved = np.zeros(network.sigmas.shape, bool)
        self._dropped = self.unsolved.copy()  # with every reading that needs them
        self._held = self.unsolved.copy()  # heights that are only held so that slope readings still give the plan
        backsight = np.where(table["kind"] == Kind.ANGLE, table["backsight"], table["target"])
        self._ends = np.column_stack([table["station"], table["target"], backsight])
        self._in_plan, self._in_height = ~np.isin(table["kind"], ONLY_OF_HEIGHT), np.isin(table["kind"], OF_HEIGHT)

    def remaining(self) -> tuple[Network, Indices]:
        network, ends, dropped = self._network, self._ends, self._dropped
        kept = ~(self._in_plan & dropped[ends, 0].any(axis=1) | self._in_height & dropped[ends, 2].any(axis=1))
        is_read = np.zeros(dropped.shape, bool)
        is_read[ends[kept & self._in_plan], :2] = True
        is_read[ends[kept & self._in_height], 2] = True
        dropped |= ~is_read & (network.sigmas == FREE)
        self.unsolved |= dropped
        idle = dropped | self._held
        positions = np.where(idle, np.nan_to_num(network.positions), network.positions)
        rest = replace(network.keeping(kept), positions=positions, sigmas=np.where(idle, HELD, network.sigmas))
        return rest, np.flatnonzero(kept)

    def set_aside(self, rest: Network, loose: Marked) -> None:
        """Leave out the coordinates that are loose.

        Places go first, since a height may be loose only because its place is.
        """
        if loose[:, :2].any():
            self._dropped[loose[:, :2].any(axis=1), :2] = True
            return
        heights, table = loose[:, 2], rest.columns
        levelled = _groups(table[np.isin(table["kind"], (Kind.ZENITH, *ONLY_OF_HEIGHT))], len(heights))
        joined = _groups(table[np.isin(table["kind"], OF_HEIGHT)], len(heights))
        # Heights that are tied to each other and to nothing else lack only a datum, and any datum gives the same plan.
        sizes = np.bincount(levelled)[levelled]
        floats = heights & (sizes > 1) & (sizes == np.bincount(joined)[joined]) & ~np.isin(joined, joined[~heights])
        firsts = np.flatnonzero(floats)[np.unique(joined[floats], return_index=True)[1]]
        self._held[firsts, 2] = True
        self._dropped[heights & ~floats, 2] = True
        self.unsolved[heights, 2] = True


def _groups(table: NDArray[np.void], points: int) -> Indices:
    """Number the points so that those which these readings join have one number."""
    graph = coo_array((np.ones(len(table)), (table["station"], table["target"])), shape=(points, points))
    return np.asarray(connected_components(graph, directed=False)[1], np.intp)
