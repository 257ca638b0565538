"""What a user gives to make a road, or to give it a cross-section."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from collector.design.alignments.spec import GradePointSpec, IntersectionSpec, SectionSpec
from collector.design.drawing_plane import HeightName
from collector.fields import ChainageValue, Many, Name, Spec, Text
from collector.messages import Key, message

MOST_ROWS = 2000  # of each table


class AlignmentRequest(Spec):
    """A road from a table of intersection points, or from a line of the job. East and north are in the grid's unit."""

    name: Name
    start_chainage: ChainageValue = 0.0
    intersections: Annotated[Many[IntersectionSpec], Field(max_length=MOST_ROWS)] = ()
    line: Name | None = None
    profile: Annotated[Many[GradePointSpec], Field(max_length=MOST_ROWS)] = ()
    height: HeightName = "elevation"
    update: bool = False  # it may replace the alignment of that name
    reason: Text = ""

    @model_validator(mode="after")
    def _one_plan(self) -> Self:
        if bool(self.intersections) == bool(self.line):
            one, other = Key("intersections"), Key("line")
            raise ValueError(message("roads.one_plan", "give either {one} or a {other}", one=one, other=other))
        if len(self.profile) == 1:
            raise ValueError(message("roads.one_grade_point", "a profile needs at least two points: add its end"))
        return self


class SectionsRequest(Spec):
    """A road's cross-sections, in place of those that it has. None clears them."""

    name: Name
    sections: Annotated[Many[SectionSpec], Field(max_length=MOST_ROWS)]
    reason: Text = ""
