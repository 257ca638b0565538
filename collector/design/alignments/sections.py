"""A road's cross-section as it changes along the road, and where its side slopes meet the ground."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import zip_longest
from typing import Literal, NamedTuple

import numpy as np

from collector.design.alignments.chainages import Chainages
from collector.design.alignments.spec import LaneSpec, SectionSpec

Side = Literal["left", "right"]
SIGN_OF: dict[Side, int] = {"left": -1, "right": 1}
_PARALLEL = 0.02  # a side slope that closes on the ground more slowly than this meets it too far off to aim at


class CrossSection(NamedTuple):
    """The road at one chainage: offsets from left to right, each with its rise above the centreline."""

    offsets: list[float]
    rises: list[float]
    cut_slope: float | None  # run over rise
    fill_slope: float | None

    def rise(self, offset: float) -> float:
        """Give the rise at an offset. Beyond an edge it is that edge's."""
        return float(np.interp(offset, self.offsets, self.rises))

    def covers(self, offset: float) -> bool:
        """Say whether an offset is on the road, to the millimetre."""
        return self.offsets[0] - 0.001 <= offset <= self.offsets[-1] + 0.001

    def hinge(self, side: Side) -> tuple[float, float]:
        """Give the offset and the rise of the edge from which a side slope starts."""
        end = 0 if side == "left" else -1
        return self.offsets[end], self.rises[end]


CENTRELINE_ONLY = CrossSection([0.0], [0.0], None, None)


class CrossSections:
    """The sections that were given along a road. Between two, widths, crossfalls and slopes change evenly."""

    def __init__(self, sections: Sequence[SectionSpec], chainages: Chainages) -> None:
        placed = [(0.0 if s.chainage is None else chainages.nearest(s.chainage, s.region), s) for s in sections]
        placed.sort(key=lambda pair: pair[0])
        self.places, self._sections = [along for along, _ in placed], [section for _, section in placed]

    def at(self, along: float) -> CrossSection:
        """Give the section at a distance along the road. The first and the last hold out to the ends."""
        if not self._sections:
            return CENTRELINE_ONLY
        following = bisect_right(self.places, along)
        first, last = max(following - 1, 0), min(following, len(self.places) - 1)
        share = 0.0 if first == last else (along - self.places[first]) / (self.places[last] - self.places[first])
        one, other = self._sections[first], self._sections[last]
        left, right = _edges(one.left, other.left, share), _edges(one.right, other.right, share)
        corners = [*((-out, rise) for out, rise in reversed(left)), (0.0, 0.0), *right]
        cut, fill = (
            a + (b - a) * share if a and b else a or b
            for a, b in ((one.cut_slope, other.cut_slope), (one.fill_slope, other.fill_slope))
        )
        return CrossSection([out for out, _ in corners], [rise for _, rise in corners], cut, fill)


def _edges(one: Sequence[LaneSpec], other: Sequence[LaneSpec], share: float) -> list[tuple[float, float]]:
    """Give each strip's outer edge. One that only one section has tapers from nothing."""
    edges, out, rise = [], 0.0, 0.0
    for a, b in zip_longest(one, other):
        width = (a.width if a else 0.0) * (1 - share) + (b.width if b else 0.0) * share
        crossfall = (a or b).crossfall * (1 - share) + (b or a).crossfall * share
        out, rise = out + width, rise + width * crossfall / 100
        edges.append((out, rise))
    return edges


def catch_from_hinge(cut: float, fill: float, out: float, above: float, ground_grade: float) -> tuple[float, float]:
    """Find where a side slope meets ground that passes through the pole, and rises outwards at that grade.

    The pole's foot is `out` from the hinge and `above` it. The result is the catch point's own out and above.
    """
    at_hinge = above - ground_grade * out
    grade = 1 / cut if at_hinge > 0 else -1 / fill
    closing = grade - ground_grade
    if ground_grade and closing * (1 if at_hinge > 0 else -1) < _PARALLEL:
        return catch_from_hinge(cut, fill, out, above, 0.0)
    return at_hinge / closing, at_hinge / closing * grade
