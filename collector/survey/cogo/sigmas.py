"""Carries the errors of measured points through the constructions that rest on them."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.survey.cogo.constructions import built_on, construct
from collector.survey.points.fix import Fix, horizontal_miss
from collector.survey.points.named_points import PointFinder
from collector.survey.setups.chain import Survey
from collector.survey.spec import PointSpec

NUDGE = 0.0005  # metres


class PointQuality(NamedTuple):
    """How well a point is known. Whatever is unknown is NaN."""

    in_plan: Array  # the covariance of east and north
    in_height: float  # the variance
    rests_on_fixed: bool


class _Response(NamedTuple):
    """How a point moves with each unconstructed point under it."""

    in_plan: dict[str, Array]
    in_height: dict[str, float]
    guessed: float  # the variance of a height that is no more than the mean of others


class ConstructedSigmas:
    """Gives constructed points their sigmas. Lengths and directions that were typed count as exact.

    The points under a construction are taken as independent. Since they share the errors of their control, which no
    mean can lessen, no sigma is less than the largest of theirs.
    """

    def __init__(self, survey: Survey, quality_of: Callable[[str], PointQuality]) -> None:
        """`quality_of` is asked only about points that are not constructed."""
        self._survey, self._quality_of, self._finder = survey, quality_of, PointFinder(survey)
        self._responses: dict[str, _Response] = {}

    def spec_of(self, name: str) -> PointSpec | None:
        """Give a point's construction, if it has one."""
        spec = self._survey.control.points.get(name)
        return spec if spec and self._finder.resolve(name).origin == "constructed" else None

    def of(self, name: str) -> tuple[tuple[float, float, float], bool]:
        """Give the sigmas in east, north and up, and tell whether they leave out some control's."""
        response = self._response(name)
        under = {base: self._quality_of(base) for base in response.in_plan}
        carried = sum(gain @ under[base].in_plan @ gain.T for base, gain in response.in_plan.items())
        east, north = np.max([np.diag(each) for each in (carried, *(q.in_plan for q in under.values()))], axis=0)
        heights = {base: under[base].in_height for base, gain in response.in_height.items() if gain}
        up = np.max([sum(response.in_height[base] ** 2 * own for base, own in heights.items()), *heights.values()])
        sigmas = math.sqrt(east), math.sqrt(north), math.sqrt(up + response.guessed) if heights else math.nan
        return sigmas, any(quality.rests_on_fixed for quality in under.values())

    def _response(self, name: str) -> _Response:
        waiting = [name]  # a deed's run may be too long for recursion
        while waiting:
            if (spec := self.spec_of(waiting[-1])) is None:
                base = waiting.pop()
                self._responses[base] = _Response({base: np.eye(2)}, {base: 1.0}, 0.0)
            elif missing := [base for base in built_on(spec) if base not in self._responses]:
                waiting.append(missing[0])
            else:
                self._responses[waiting.pop()] = self._through(spec)
        return self._responses[name]

    def _through(self, spec: PointSpec) -> _Response:
        known = {base: self._finder.find(base) for base in built_on(spec)}
        in_plan, in_height, guessed = dict[str, Array](), dict[str, float](), 0.0
        for base in known:
            gain, below = self._gain(spec, known, base), self._responses[base]
            for root, earlier in below.in_plan.items():
                in_plan[root] = in_plan.get(root, 0.0) + gain[:2, :2] @ earlier
                in_height[root] = in_height.get(root, 0.0) + gain[2, 2] * below.in_height[root]
            guessed += gain[2, 2] ** 2 * below.guessed
        if spec.intersection and spec.intersection.takes_mean_height:
            guessed += float(np.var([position.height for position in known.values()]))
        return _Response(in_plan, in_height, guessed)

    def _gain(self, spec: PointSpec, known: dict[str, Fix], base: str) -> Array:
        """Find how the point moves as one of its bases moves east, north and up."""
        ellipsoid, at, was = self._survey.control.ellipsoid, known[base], self._finder.find(spec.name)
        turn = NUDGE / float(ellipsoid.mean_radius(at.lat))
        east, north = replace(at, lon=at.lon + turn / math.cos(at.lat)), replace(at, lat=at.lat + turn)
        columns = []
        for nudged in (east, north, replace(at, height=at.height + NUDGE)):
            try:
                moved = construct(self._survey, spec, known | {base: nudged})
            except UserError:  # circles that only touch fix no point well enough to say how well
                return np.full((3, 3), np.nan)
            aside = horizontal_miss(ellipsoid, moved.lat, moved.lon, was.lat, was.lon, was.height)
            columns.append([*aside, moved.height - was.height if was.kind else 0.0])
        return np.asarray(np.array(columns).T / NUDGE)
