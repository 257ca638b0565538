"""Tells which of a dump's readings the job has already."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import compress, groupby, pairwise

import numpy as np

from collector.engine.engine import Engine
from collector.geodesy.ellipsoid import Array
from collector.job.store.loading import CHUNK
from collector.survey.observations.readings import Indices
from drivers.records import Shot

# First the readings that agree to the last digit. Then the rest, since a dump may be in another format than the live
# lines, and rounded otherwise. Each is an angle and a distance.
TOLERANCES = ((1e-9, 1e-6), (math.radians(1.1 / 3600), 0.0011))


def match(engine: Engine, shots: Sequence[Shot]) -> list[int | None]:
    """Find for each shot the index of the job's that is the same reading, if it has one. None is matched twice.

    A mark that is shot again often reads just the same. Such readings are paired so as to keep the order of the others.
    """
    stored = _Stored(_as_sent(engine))
    found: list[int | None] = [None] * len(shots)
    for tolerances in TOLERANCES:
        alike = {place: stored.like(shots[place], *tolerances) for place, same in enumerate(found) if same is None}
        alike = {place: near for place, near in alike.items() if len(near)}
        claims = Counter(int(near[0]) for near in alike.values())
        for place, near in alike.items():
            if len(near) == 1 and claims[int(near[0])] == 1:
                found[place] = stored.take(near)
        _pair_in_order(found, alike, stored)
    for place, near in alike.items():
        if found[place] is None:
            found[place] = stored.take(near)
    _close_gaps(found, shots)
    return found


def _close_gaps(found: list[int | None], shots: Sequence[Shot]) -> None:
    """Take two gaps for one, where the live shots between them read just as the end of the second."""
    runs = [list(run) for _, run in groupby(range(len(found)), key=lambda index: found[index] is None)]
    is_live = [found[run[0]] is not None for run in runs[1:]]
    for live, missed in compress(pairwise(runs[1:]), is_live):
        later = missed[-len(live) :]
        if [_read(shots[i]) for i in live] == [_read(shots[i]) for i in later]:
            for one, other in zip(live, later, strict=True):
                found[one], found[other] = None, found[one]


def _read(shot: Shot) -> tuple[float, float, float | None]:
    return shot.hz, shot.zenith, shot.slope_distance


def _as_sent(engine: Engine) -> Array:
    """Read each shot's angles and distance as they were before any correction, in the order taken."""
    assert engine.journal
    stored, after = [], 0
    while rows := engine.journal.shots(after, engine.position + 1, CHUNK):
        stored += [row[4:7] for row in rows]
        after = rows[-1][0]
    return np.array(stored, float).reshape(-1, 3)[engine.state.readings.number_of(np.arange(len(stored))) - 1]


class _Stored:
    def __init__(self, readings: Array) -> None:
        self._hz, zenith, self._slope = readings.T
        self._order = np.argsort(zenith, kind="stable")
        self._ascending = zenith[self._order]
        self._is_free = np.ones(len(zenith), np.bool_)

    def like(self, shot: Shot, angle: float, distance: float) -> Indices:
        near = self._order[slice(*np.searchsorted(self._ascending, [shot.zenith - angle, shot.zenith + angle]))]
        if not len(near):
            return near
        near = near[self._is_free[near] & (np.abs((self._hz[near] - shot.hz + math.pi) % math.tau - math.pi) < angle)]
        slope, own = self._slope[near], shot.slope_distance
        return np.sort(near[np.isnan(slope) if own is None else np.abs(slope - own) < distance])

    def take(self, shots: Indices) -> int | None:
        """Claim the first of these that is still free."""
        free = shots[self._is_free[shots]][:1]
        self._is_free[free] = False
        return int(free[0]) if len(free) else None


def _pair_in_order(found: list[int | None], alike: dict[int, Indices], stored: _Stored) -> None:
    """Pair each remaining reading with the first of its like that lies between the matches on either side of it."""
    following, limit = [], math.inf
    for same in reversed(found):
        following.append(limit)
        limit = limit if same is None else same
    last = -1
    for place, limit in enumerate(reversed(following)):
        if found[place] is None and (near := alike.get(place)) is not None:
            found[place] = stored.take(near[(near > last) & (near < limit)])
        last = last if (same := found[place]) is None else same
