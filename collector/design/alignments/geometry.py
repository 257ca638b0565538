"""An alignment worked out from its definition: plan, chainages and profile together, and what is wrong with it."""

import cmath
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from collector.design.alignments.centreline import Centreline, Foot, Tangent, tangent_on
from collector.design.alignments.chainages import ROUNDING, Chainages
from collector.design.alignments.intersections import lay_out
from collector.design.alignments.profile import Profile
from collector.design.alignments.spec import LONGEST_ROAD, MOST_ELEMENTS, AlignmentSpec, ElementSpec
from collector.errors import UserError
from collector.messages import Chainage, Length, Message, message

MOST_STOPS = 100_000
_ANGLE_POINT = 1e-4  # radians between two straights, 20″
# By the kinds of element that meet: T is a straight, S a spiral and C a circle.
_JOINTS = {"TC": "PC", "CT": "PT", "CC": "PCC", "TT": "PI"}


class RoadGeometry:
    """An alignment in the plane that it was drawn in. `elements` stand in for those of one made from a line."""

    def __init__(self, spec: AlignmentSpec, elements: Sequence[ElementSpec] = ()) -> None:
        self.spec = spec
        self.centreline = Centreline(elements or spec.elements or lay_out(spec.intersections))
        self.length = self.centreline.length
        if self.length > LONGEST_ROAD or len(self.centreline.elements) > MOST_ELEMENTS:
            raise UserError(
                message(
                    "roads.too_long",
                    "it is longer than {longest:,.0f} or has more than {most:,} elements: check it, or split it",
                    longest=Length(LONGEST_ROAD),
                    most=MOST_ELEMENTS,
                )
            )
        self.chainages = Chainages(spec.name, spec.start_chainage, self.length, spec.equations)
        self.profile = Profile(spec.profile, spec.start_chainage)

    def tangent(self, along: float) -> Tangent:
        """Give the place and the direction at a distance, or refuse one on an element that cannot be computed."""
        self._check_usable(along)
        return self.centreline.tangent(along)

    def locate(self, place: complex) -> Foot:
        """Find a place's distance along the road and its offset, unless it is beside an unusable element."""
        foot = self.centreline.locate(place)
        self._check_usable(foot.along)
        return foot

    def _check_usable(self, along: float) -> None:
        index = self.centreline.index_at(along)
        if self.centreline.elements[index].unusable and along > self.centreline.starts[index] + 1e-6:
            raise UserError(self._unusable(index))

    def _unusable(self, index: int) -> Message:
        element, start = self.centreline.elements[index], self.centreline.starts[index]
        return message(
            "roads.unusable_element",
            "{road} cannot be staked from {first} to {last}: its {kind} there is not a line, an arc or a clothoid "
            "that reaches its stated end. Ask the designer for a file with those alone",
            road=self.spec.name,
            first=self._shown(start),
            last=self._shown(start + element.length),
            kind=element.unusable,
        )

    def _shown(self, along: float) -> Chainage:
        return Chainage(self.chainages.at(along))

    def problems(self) -> Iterator[Message]:
        """Name each fault of the design, with its chainage."""
        name = self.spec.name
        yield from (self._unusable(index) for index, e in enumerate(self.centreline.elements) if e.unusable)
        for along, size in self.centreline.gaps():
            yield message(
                "roads.gap",
                "{road} has a gap of {size} between its elements at {chainage}, which its chainages do not count. "
                "Check it with the designer",
                road=name,
                size=Length(size),
                chainage=self._shown(along),
            )
        for one, other in self.profile.overlaps:
            yield message(
                "roads.vertical_overlap",
                "{road} has vertical curves that overlap by {size}, so it gives no heights from {first} to {last}. "
                "Check them with the designer",
                road=name,
                size=Length(one.end - other.start),
                first=self._shown(min(one.start, other.start)),
                last=self._shown(max(one.end, other.end)),
            )

    def remarks(self) -> Iterator[Message]:
        """Tell what is sound but may surprise: station equations, and a profile that covers only a part."""
        for behind, ahead in pairwise(self.chainages.regions):
            yield message(
                "roads.equation",
                "{road} has a station equation: {back} becomes {ahead}, where region {region} begins",
                road=self.spec.name,
                back=Chainage(behind.chainage(behind.end)),
                ahead=Chainage(ahead.first),
                region=ahead.number,
            )
        curves = self.profile.curves
        if curves and (curves[0].at > 0.01 or curves[-1].at < self.length - 0.01):
            yield message(
                "roads.short_profile",
                "{road} has heights only from {first} to {last}",
                road=self.spec.name,
                first=self._shown(max(curves[0].at, 0.0)),
                last=self._shown(min(curves[-1].at, self.length)),
            )

    @cached_property
    def key_points(self) -> list[tuple[float, str]]:
        """The distance and the kind of each of the curves' own points, in order."""
        found = [(0.0, "START"), (self.length, "END"), *self.profile.key_points()]
        found += [(region.start, "EQ") for region in self.chainages.regions[1:]]
        for along, (before, after) in zip(self.centreline.starts[1:], pairwise(self.centreline.elements), strict=True):
            kinds = _letter(before) + _letter(after)
            turn = cmath.phase(tangent_on(after, 0.0).heading / tangent_on(before, before.length).heading)
            if kinds != "TT" or abs(turn) > _ANGLE_POINT:
                found.append((along, _JOINTS.get(kinds, kinds)))
        return sorted(point for point in found if 0 <= point[0] <= self.length)

    def key_point_at(self, along: float) -> str | None:
        """Give the kind of the curves' own point that is at a distance, if one is."""
        points = self.key_points
        index = bisect_left(points, (along - ROUNDING, ""))
        return points[index][1] if index < len(points) and points[index][0] <= along + ROUNDING else None

    def stops(self, interval: float, *, curve_points: bool) -> list[float]:
        """List the distances to stake: the ends, each round chainage, and perhaps the curves' own points."""
        if self.length / interval > MOST_STOPS:
            raise UserError(
                message(
                    "roads.too_many_stakes",
                    "An interval of {interval} makes more than {most:,} stakes. Give a longer one.",
                    interval=Length(interval),
                    most=MOST_STOPS,
                )
            )
        own = [along for along, _ in self.key_points] if curve_points else [0.0, self.length]
        # A curve's point that is within rounding of a round chainage is that chainage.
        ranked = sorted([(along, 0) for along in self.chainages.multiples(interval)] + [(along, 1) for along in own])
        stops: list[float] = []
        for along, rank in ranked:
            if not stops or along - stops[-1] > ROUNDING:
                stops.append(along)
            elif rank == 0:
                stops[-1] = along
        return stops


def _letter(element: ElementSpec) -> str:
    return "S" if element.end_curvature is not None else "C" if element.curvature else "T"
