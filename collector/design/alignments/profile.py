"""An alignment's profile: grades joined by parabolic and circular curves."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from collector.design.alignments.spec import GradePointSpec
from collector.errors import UserError
from collector.messages import Chainage, message

OVERLAP = 0.02  # metres; curves that are meant to touch overlap by a few millimetres of rounding
_ROUNDING = 0.002  # by which a profile may fall short of a chainage


class VerticalCurve(NamedTuple):
    """The curve at one intersection of grades. With no length it is a plain break of grade."""

    at: float  # distance along the road
    height: float
    grade_in: float
    grade_out: float
    start: float
    end: float
    radius: float  # of a circle, and positive in a sag; 0 for a parabola

    def height_at(self, along: float) -> float:
        """Give the height at a distance between the curve's ends."""
        if self.radius:
            centre, level = self._centre
            return level - math.copysign(math.sqrt(self.radius**2 - (along - centre) ** 2), self.radius)
        if along <= self.at and self.start < self.at:
            grade, share = self.grade_in, (along - self.start) / (self.at - self.start)
        else:
            grade, share = self.grade_out, (self.end - along) / (self.end - self.at) if self.end > self.at else 0.0
        return self.height + grade * (along - self.at) + self._rise * share**2

    @property
    def _rise(self) -> float:
        """How far a parabola passes above the intersection."""
        before, after = self.at - self.start, self.end - self.at
        return (self.grade_out - self.grade_in) * before * after / (2 * (before + after))

    @property
    def _centre(self) -> tuple[float, float]:
        slope, height = math.atan(self.grade_in), self.height + self.grade_in * (self.start - self.at)
        return self.start - self.radius * math.sin(slope), height + self.radius * math.cos(slope)

    @property
    def level_at(self) -> float | None:
        """The distance of the high or the low point, if the curve has one."""
        if self.grade_in * self.grade_out >= 0 or not self.start < self.at < self.end:
            return None
        if self.radius:
            return self._centre[0]
        first = self.start - self.grade_in * (self.at - self.start) ** 2 / (2 * self._rise)
        return first if first <= self.at else self.end - self.grade_out * (self.end - self.at) ** 2 / (2 * self._rise)


class Profile:
    """Gives the design height at a distance along the road, wherever the design leaves no doubt of it."""

    def __init__(self, points: Sequence[GradePointSpec], start_chainage: float) -> None:
        for before, after in pairwise(points):
            if after.chainage <= before.chainage:
                raise UserError(
                    message(
                        "roads.profile_order",
                        "the profile's chainage {chainage} does not come after {before}: put its points in order",
                        chainage=Chainage(after.chainage),
                        before=Chainage(before.chainage),
                    )
                )
        self._at = [point.chainage - start_chainage for point in points]
        grades = [(b.elevation - a.elevation) / (b.chainage - a.chainage) for a, b in pairwise(points)]
        meeting = list(pairwise([grades[0], *grades, grades[-1]])) if grades else []
        self.curves = [_curve(point, at, *both) for point, at, both in zip(points, self._at, meeting, strict=False)]
        # No grade lies beyond the ends, so a curve there has nothing to join.
        for end in (0, -1) if grades else ():
            self.curves[end] = self.curves[end]._replace(start=self._at[end], end=self._at[end], radius=0.0)
        self.overlaps = [(one, other) for one, other in pairwise(self.curves) if one.end - other.start > OVERLAP]

    def height(self, along: float) -> float | None:
        """Give the height, or None off the profile's ends and on curves that overlap."""
        if not self.curves or not self._at[0] - _ROUNDING <= along <= self._at[-1] + _ROUNDING:
            return None
        if any(min(a.start, b.start) < along < max(a.end, b.end) for a, b in self.overlaps):
            return None
        index = min(max(bisect_right(self._at, along), 1), len(self._at) - 1)
        before, after = self.curves[index - 1 : index + 1]
        for curve in (before, after):
            if curve.start < along < curve.end:
                return curve.height_at(along)
        return before.height + before.grade_out * (along - before.at)

    def key_points(self) -> Iterator[tuple[float, str]]:
        """Yield the distance and the kind of each curve's ends, its high or low point, and each break of grade."""
        for curve in self.curves[1:-1]:
            if curve.start < curve.end:
                yield from ((curve.start, "BVC"), (curve.end, "EVC"))
            elif abs(curve.grade_out - curve.grade_in) > 1e-5:
                yield curve.at, "PVI"
            if (level := curve.level_at) is not None:
                yield level, "HIGH" if curve.grade_in > 0 else "LOW"


def _curve(point: GradePointSpec, at: float, grade_in: float, grade_out: float) -> VerticalCurve:
    before = point.length / 2 if point.length_in is None else point.length_in
    after, radius = point.length - before, 0.0
    if point.radius:
        slope_in, slope_out = math.atan(grade_in), math.atan(grade_out)
        tangent = point.radius * math.tan(abs(slope_out - slope_in) / 2)
        before, after = tangent * math.cos(slope_in), tangent * math.cos(slope_out)
        radius = math.copysign(point.radius, slope_out - slope_in)
    return VerticalCurve(at, point.elevation, grade_in, grade_out, at - before, at + after, radius)
