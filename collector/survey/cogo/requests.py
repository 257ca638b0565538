"""The everyday constructions, each of which gives one or more points that follow what they are made from."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from string import ascii_uppercase
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from collector.fields import Height, Many, Name, Names, Offset, Positive, Spec, Text
from collector.survey.cogo.spec import Azimuth, Intersection, North, Quadrant, azimuth_in

MOST_POINTS = 2000  # that one construction makes
_LETTERS = [*ascii_uppercase, *(one + two for one in ascii_uppercase for two in ascii_uppercase)]


class Construction(Spec):
    """What every construction is asked with. Nothing is stored without `apply`."""

    name: Name | None = None  # of the first new point; the others count on from it
    code: Text = ""
    elevation: Height | None = None
    h: Height | None = None
    apply: bool = False
    reason: Text = ""


class DeedLeg(Spec):
    """One course. With a `quadrant`, its azimuth is a bearing in that quadrant."""

    azimuth: Azimuth
    quadrant: Quadrant | None = None
    distance: Annotated[Positive, Field(le=100_000)]

    @property
    def from_north(self) -> float:
        return azimuth_in(self.quadrant, self.azimuth) if self.quadrant else self.azimuth

    @model_validator(mode="after")
    def _is_in_its_quadrant(self) -> Self:
        _ = self.from_north
        return self


class DeedRun(Construction):
    """Points by azimuth and distance, each from the one before."""

    at: Name
    legs: Annotated[Many[DeedLeg], Field(min_length=1, max_length=MOST_POINTS)]
    north: North = "grid"
    closes_on: Name | None = None  # the last leg should end here, so it makes no point and gives the misclosure


class Intersecting(Construction, Intersection):
    """A point where two lines or circles meet."""


class ParallelOffset(Construction):
    """The corners of a line that runs beside the one through some points. If that ends where it began, so does this."""

    points: Annotated[Names, Field(min_length=1, max_length=MOST_POINTS)]
    offset: Offset


class LineDivision(Construction):
    """Points along a line, which part it equally or stand at an interval."""

    at: Name
    towards: Name
    parts: Annotated[int, Field(ge=2, le=MOST_POINTS)] | None = None
    interval: Positive | None = None
    right: Offset = 0.0
    on_grade: bool = False


Bays = Annotated[Many[Annotated[Positive, Field(le=10_000)]], Field(max_length=200)]


class BuildingGrid(Construction):
    """The crossings of a building's axes. Numbered ones follow each other along the line, and lettered ones across."""

    at: Name
    towards: Name
    bays_along: Bays
    bays_across: Bays
    along: Offset = 0.0  # from `at` to the crossing A1
    right: Offset = 0.0
    to_left: bool = False

    def crossings(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yield each crossing's name, after any `name` as a prefix, and its corner."""
        across = accumulate((-bay if self.to_left else bay for bay in self.bays_across), initial=self.right)
        for letter, right in zip(_LETTERS, across, strict=False):
            for number, along in enumerate(accumulate(self.bays_along, initial=self.along), 1):
                corner = {"at": self.at, "towards": self.towards, "along": round(along, 9), "right": round(right, 9)}
                yield f"{self.name or ''}{letter}{number}", corner


def sides_of(names: list[str]) -> list[tuple[str, str]]:
    """List the sides of a line through some points, passing over a point that is named twice running."""
    return [(start, end) for start, end in pairwise(names) if start != end]
