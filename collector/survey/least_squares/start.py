"""Starting coordinates on a flat Earth, for the points that come without any.

Points are placed outward from the known ones: by a direction and a distance where possible, and otherwise
where their readings cross. A part that cannot be reached so, such as a traverse with no backsight at either
end, is built by itself and then fitted onto the known points that it includes.
"""

import cmath
import math
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.messages import Listed, message
from collector.survey.least_squares import sparse
from collector.survey.least_squares.earth import FlatEarth
from collector.survey.least_squares.equations import linearise
from collector.survey.least_squares.loci import ArcLocus, Locus, Range, Ray, crossing
from collector.survey.least_squares.network import (
    GIVEN,
    ON_CIRCLE,
    Kind,
    Network,
    NetworkObservation,
    NotFixed,
    Unsolvable,
)

_NORTH = -1  # a target that every station can have

Fan = dict[int, float]  # by target: readings of one station that share an orientation


def found_starts(network: Network) -> Array:
    """Return a network's positions with the starting coordinates that can be found. The others stay NaN."""
    positions = network.positions.copy()
    for o in network.observations:
        if o.kind in GIVEN and math.isnan(positions[o.station, axis := GIVEN.index(o.kind)]):
            positions[o.station, axis] = o.value
    positions[:, :2] = places_in_plan(positions, network.observations)
    _carry_heights(positions, network.observations)
    return positions


def with_starts(network: Network) -> Network:
    """Fill in every NaN among a network's positions, or raise an error that names the points."""
    positions = found_starts(network)
    missing = np.isnan(positions)
    if not missing.any():
        return replace(network, positions=positions)
    # Whether readings fix a point hardly depends on where it is, so any place will do to ask that.
    middle = np.nansum(positions, axis=0) / np.maximum(1, (~missing).sum(axis=0))
    anywhere = np.where(missing, middle + np.random.default_rng(0).uniform(-100, 100, positions.shape), positions)
    equations = linearise(replace(network, positions=anywhere), anywhere, FlatEarth().frames(anywhere))
    if len(loose := sparse.loose_parameters(equations)):
        raise NotFixed.of(network, loose)
    names = [network.names[point] for point in np.flatnonzero(missing.any(axis=1)).tolist()]
    raise Unsolvable(
        message(
            "least_squares.no_start",
            "No starting coordinates can be found for {names}: the readings may fit more than one "
            "place. Give approximate coordinates, or add a reading.",
            names=Listed(names, 30),
        )
    )


def places_in_plan(positions: Array, observations: Sequence[NetworkObservation]) -> Array:
    """Find east and north of every point. They are NaN where they were not given and cannot be found."""
    places = {n: complex(north, east) for n, (east, north, _) in enumerate(positions) if not math.isnan(east + north)}
    if len(places) < len(positions):
        figure = _Figure(observations, positions[:, 2])
        growth = _Growth(figure, figure.lengths)
        growth.face_north()
        while places:
            growth.grow(places)
            places = _fitted_part(figure, growth.places)
        places = growth.places
    found = np.array([places.get(point, complex(math.nan, math.nan)) for point in range(len(positions))])
    return np.stack([found.imag, found.real], axis=-1)


class _Figure:
    """What the readings say of the network's shape in plan."""

    def __init__(self, observations: Sequence[NetworkObservation], heights: Array) -> None:
        self.fans: dict[int, list[Fan]] = defaultdict(list)
        self.lengths: dict[int, dict[int, float]] = defaultdict(dict)
        self.neighbours: dict[int, dict[int, None]] = defaultdict(dict)
        circles: dict[tuple[int, int], Fan] = defaultdict(dict)
        zeniths = {frozenset(o[1:3]): o.value for o in observations if o.kind == Kind.ZENITH}
        for o in observations:
            if o.kind in ON_CIRCLE:
                circles[o.station, o.circle].setdefault(o.target if o.kind == Kind.DIRECTION else _NORTH, o.value)
            elif o.kind in (Kind.ANGLE, Kind.AZIMUTH):
                self._add_fan(o.station, {o.backsight if o.kind == Kind.ANGLE else _NORTH: 0.0, o.target: o.value})
            elif o.kind == Kind.HORIZONTAL_DISTANCE:
                self._add_length(o, o.value)
            elif o.kind == Kind.SLOPE_DISTANCE and frozenset(o[1:3]) in zeniths:
                self._add_length(o, o.value * abs(math.sin(zeniths[frozenset(o[1:3])])))
            elif o.kind == Kind.SLOPE_DISTANCE:
                rise = np.nan_to_num(heights[o.target] + o.target_height - heights[o.station] - o.instrument_height)
                self._add_length(o, math.sqrt(max(o.value**2 - rise**2, 0.0)))
        for east, north in pairwise(observations):
            if (east.kind, north.kind) == (Kind.BASELINE_EAST, Kind.BASELINE_NORTH):
                self._add_fan(east.station, {_NORTH: 0.0, east.target: math.atan2(east.value, north.value)})
                self._add_length(east, math.hypot(east.value, north.value))
        for (station, _), fan in circles.items():
            self._add_fan(station, fan)

    def _add_length(self, observation: NetworkObservation, length: float) -> None:
        for one, other in (observation[1:3], observation[2:0:-1]):
            self.lengths[one].setdefault(other, length)
            self.neighbours[one][other] = None

    def _add_fan(self, station: int, fan: Fan) -> None:
        """Add readings that share an orientation. Fans that share a target become one."""
        for target in fan.keys() - {_NORTH}:
            self.neighbours[station][target] = self.neighbours[target][station] = None
        apart = []
        for other in self.fans[station]:
            shared = next((target for target in fan if target in other), None)
            if shared is None:
                apart.append(other)
            else:
                fan = {target: reading + other[shared] - fan[shared] for target, reading in fan.items()} | other
        self.fans[station] = [*apart, fan]


class _Growth:
    def __init__(self, figure: _Figure, lengths: Mapping[int, Mapping[int, float]]) -> None:
        self.places: dict[int, complex] = {}
        self._figure, self._lengths = figure, lengths
        self._azimuths: dict[int, dict[int, float]] = defaultdict(dict)  # to a point, from each other
        self._oriented: set[int] = set()  # the fans' identities
        self._waiting: deque[int] = deque()

    def face_north(self) -> None:
        for station, fans in list(self._figure.fans.items()):
            for fan in fans:
                if _NORTH in fan:
                    self._orient(station, fan, -fan[_NORTH])

    def grow(self, places: Mapping[int, complex]) -> None:
        self._place(places)
        harder: dict[int, None] = {}
        while self._waiting or harder:
            if self._waiting:
                point = self._waiting.popleft()
                place = None if point in self.places else self._polar(point)
                harder[point] = None
            else:
                point = next(iter(harder))
                del harder[point]
                place = None if point in self.places else crossing(self._loci(point))
            if place is not None:
                self._place({point: place})

    def _place(self, places: Mapping[int, complex]) -> None:
        self.places.update(places)
        for point, place in places.items():
            for other in self._figure.neighbours[point]:
                if other not in self.places:
                    self._waiting.append(other)
                elif other not in self._azimuths[point]:
                    self._spread(deque([(point, other, cmath.phase(self.places[other] - place))]))

    def _orient(self, station: int, fan: Fan, zero: float) -> None:
        self._oriented.add(id(fan))
        self._spread(deque((station, to, zero + reading) for to, reading in fan.items() if to != _NORTH))

    def _spread(self, lines: deque[tuple[int, int, float]]) -> None:
        """Carry azimuths through the figure.

        A line's azimuth orients the fans at both its ends, and they give more azimuths.
        """
        while lines:
            start, end, azimuth = lines.popleft()
            for station, target, outward in ((start, end, azimuth), (end, start, azimuth + math.pi)):
                self._azimuths[target].setdefault(station, outward)
                if station in self.places and target not in self.places:
                    self._waiting.append(target)
                for fan in self._figure.fans[station]:
                    if target in fan and id(fan) not in self._oriented:
                        self._oriented.add(id(fan))
                        zero = outward - fan[target]
                        lines += ((station, to, zero + reading) for to, reading in fan.items() if to != _NORTH)

    def _polar(self, point: int) -> complex | None:
        lengths = self._lengths.get(point, {})
        reached = [
            self.places[origin] + cmath.rect(lengths[origin], azimuth)
            for origin, azimuth in self._azimuths[point].items()
            if origin in self.places and origin in lengths
        ]
        # The one nearest to the others, so that a blunder is outvoted.
        return min(reached, key=lambda place: sum(abs(place - other) for other in reached[:9]), default=None)

    def _loci(self, point: int) -> list[Locus]:
        places = self.places
        loci: list[Locus] = [Ray(places[n], azimuth) for n, azimuth in self._azimuths[point].items() if n in places]
        loci += [Range(places[n], length) for n, length in self._lengths.get(point, {}).items() if n in places]
        for fan in self._figure.fans[point]:
            seen = [target for target in fan if target in places and id(fan) not in self._oriented]
            pairs = pairwise(seen + seen[:1] if len(seen) > 2 else seen)
            loci += [ArcLocus(places[a], places[b], fan[b] - fan[a]) for a, b in pairs if places[a] != places[b]]
        return loci


def _fitted_part(figure: _Figure, known: Mapping[int, complex]) -> dict[int, complex]:
    """New places, from a part that is built in a frame of its own and includes two known points."""
    lines = [(station, to) for station, fans in figure.fans.items() for fan in fans for to in fan if to != _NORTH]
    tried: set[int] = set()
    for station, target in sorted(lines, key=lambda line: line[1] not in figure.lengths[line[0]]):
        if {station, target} <= tried or (station in known and target in known):
            continue
        length = figure.lengths[station].get(target)
        part = _Growth(figure, figure.lengths if length else {})
        part.grow({station: 0j, target: complex(length or 1.0)})
        tried.update(part.places)
        own, true = _centred(part.places, known), _centred(known, part.places)
        if len(own[1]) > 1 and np.abs(own[1]).max() > 0:
            turn = complex(np.vdot(own[1], true[1]) / np.vdot(own[1], own[1]))
            return {n: true[0] + turn * (place - own[0]) for n, place in part.places.items() if n not in known}
    return {}


def _centred(places: Mapping[int, complex], among: Iterable[int]) -> tuple[complex, np.ndarray]:
    shared = np.array([places[point] for point in sorted(places.keys() & among)])
    middle = complex(shared.mean()) if len(shared) else 0j
    return middle, shared - middle


def _carry_heights(positions: Array, observations: Sequence[NetworkObservation]) -> None:
    if not np.isnan(positions[:, 2]).any():
        return
    rises: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for o in observations:
        if o.kind in (Kind.UP, Kind.BASELINE_UP):
            rise = o.value
        elif o.kind == Kind.ZENITH and abs(math.sin(o.value)) > 1e-6:  # a plumb sight gives no rise
            rise = math.dist(positions[o.station, :2], positions[o.target, :2]) / math.tan(o.value)
        else:
            continue
        rise += o.instrument_height - o.target_height
        rises[o.station].append((o.target, rise))
        rises[o.target].append((o.station, -rise))
    heights = positions[:, 2]
    waiting = deque(np.flatnonzero(np.isfinite(heights)).tolist())
    while waiting:
        point = waiting.popleft()
        for other, rise in rises[point]:
            if math.isnan(heights[other]) and not math.isnan(rise):
                heights[other] = heights[point] + rise
                waiting.append(other)
