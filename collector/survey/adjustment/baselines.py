"""A job's GNSS baselines, and the covariances of its control, as parts of its network."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Ellipsoid
from collector.geodesy.frame import rotation
from collector.messages import Key, Listed, Message, message
from collector.survey.adjustment.marks import Mark
from collector.survey.gnss import BaselineSpec
from collector.survey.least_squares.correlation import Correlation
from collector.survey.least_squares.network import BASELINE, Network, NetworkObservation
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.setups.chain import Survey


class NetworkBaseline(NamedTuple):
    """A baseline between two marks of the network."""

    spec: BaselineSpec
    base: Mark
    rover: Mark

    def reached_from(self, end: Mark, ellipsoid: Ellipsoid) -> Fix:
        """Place the other end from this one. Only a height above the ellipsoid is carried along."""
        assert end.place
        start = ellipsoid.to_geocentric(end.place.lat, end.place.lon, end.place.height)
        lat, lon, h = map(float, ellipsoid.to_geodetic(start + self.spec.vector * (1 if end is self.base else -1)))
        return Fix(lat, lon, h, end.place.kind if end.place.kind == HeightKind.ELLIPSOIDAL else HeightKind.NONE)

    def height_link(self, ellipsoid: Ellipsoid) -> tuple[Mark, Mark, float]:
        """Return its ends, and the rise from the one to the other."""
        assert self.base.place
        return self.base, self.rover, self.reached_from(self.base, ellipsoid).height - self.base.place.height

    def observations(
        self, numbers: Mapping[Mark, int], first_row: int, *, with_height: bool
    ) -> tuple[list[NetworkObservation], Correlation]:
        """Turn it to east, north and up at its base, so that a wrong antenna height shows as one component."""
        assert self.base.place
        axes = rotation(self.base.place.lat, self.base.place.lon).T[: 3 if with_height else 2]
        covariance, ends = axes @ self.spec.covariance @ axes.T, (numbers[self.base], numbers[self.rover])
        observations = [
            NetworkObservation(kind, *ends, float(axis @ self.spec.vector), float(sigma)).along(axis)
            for kind, axis, sigma in zip(BASELINE, axes, np.sqrt(covariance.diagonal()), strict=False)
        ]
        return observations, Correlation.of(first_row + np.arange(len(axes)), covariance)


def join_baselines(survey: Survey, named: dict[str, Mark]) -> list[NetworkBaseline]:
    """Find the marks of each baseline. A name that nothing else gives becomes a mark, but a design point does not."""
    if not survey.control.grid.on_earth:
        return []
    return [
        NetworkBaseline(spec, *(named.setdefault(name, Mark(name)) for name in (spec.base, spec.rover)))
        for spec in survey.baselines
        if all(name in named or name not in survey.design for name in (spec.base, spec.rover))
    ]


def place_by_baselines(baselines: Sequence[NetworkBaseline], ellipsoid: Ellipsoid) -> None:
    """Give a place to start from to each mark that has none, and that baselines join to one that has."""
    at: dict[Mark, list[NetworkBaseline]] = defaultdict(list)
    for baseline in baselines:
        at[baseline.base].append(baseline)
        at[baseline.rover].append(baseline)
    waiting = deque(mark for mark in at if mark.place)
    while waiting:
        mark = waiting.popleft()
        for baseline in at[mark]:
            other = baseline.rover if mark is baseline.base else baseline.base
            if other.place is None:
                other.place = baseline.reached_from(mark, ellipsoid)
                waiting.append(other)


def baseline_notes(
    survey: Survey, used: Sequence[NetworkBaseline], in_plan: Sequence[NetworkBaseline]
) -> list[Message]:
    """Tell of the baselines that are not used, or only in plan, and of the names that only baselines have."""
    notes, taken = [], {baseline.spec.name for baseline in used}
    if unused := [spec.name for spec in survey.baselines if spec.name not in taken]:
        notes.append(
            message(
                "baselines.not_used",
                "Baselines {names} are not used: nothing joins them to a point that is on the Earth, or they end at "
                "a design point.",
                names=Listed(unused),
            )
        )
    if in_plan:
        notes.append(
            message(
                "baselines.only_in_plan",
                "The heights of baselines {names} are not used: they are above the ellipsoid, and the job has "
                "elevations and no {geoid}.",
                names=Listed(baseline.spec.name for baseline in in_plan),
                geoid=Key("geoid"),
            )
        )
    ends = dict.fromkeys(mark for baseline in used for mark in (baseline.base, baseline.rover))
    if new := [mark.name for mark in ends if not (mark.is_given or mark.is_station or mark.sights)]:
        notes.append(
            message(
                "baselines.new_names",
                "Only baselines reach {names}. If a point of the job is meant, correct the name.",
                names=Listed(new),
            )
        )
    return notes


def control_correlations(survey: Survey, marks: Sequence[Mark], network: Network) -> list[Correlation]:
    """Correlate the weighted coordinates of each given point that states its covariances."""
    rows = {parameter: row for row, parameter in enumerate(network.weighted.tolist(), len(network.observations))}
    correlations = []
    for number, mark in enumerate(marks):
        point = survey.control.points.get(mark.name) if mark.is_given else None
        if point and (covariance := point.full_covariance) is not None:
            stated = range(3 if mark.level is mark.place else 2)
            axes = [axis for axis in stated if 3 * number + axis in rows and covariance[axis, axis]]
            if len(axes) > 1:
                correlations.append(
                    Correlation.of([rows[3 * number + n] for n in axes], covariance[np.ix_(axes, axes)])
                )
    return correlations
