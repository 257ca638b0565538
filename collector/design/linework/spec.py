"""Lines that were drawn or imported, and the mending of lines, as a job stores them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from collector.fields import Count, Many, Name, Spec, Text
from collector.messages import message

MAX_VERTICES = 200_000


class LineSpec(Spec):
    """A line through some of the job's points. It holds only their names, so it goes wherever they go."""

    name: Name
    code: Text = ""
    points: Annotated[Many[Name], Field(min_length=2, max_length=MAX_VERTICES)]
    arcs: Many[int] = ()  # the places in `points`, from 0, of those that lie in the middle of an arc
    closed: bool = False
    imported: bool = False  # it is part of a drawing, and so a background

    @model_validator(mode="after")
    def _arcs_have_ends(self) -> Self:
        if not all(0 < middle < len(self.points) - (not self.closed) for middle in self.arcs):
            raise ValueError(message("lines.arc_without_ends", "an arc needs a point of the line before and after it"))
        return self


class Anchor(Spec):
    """A vertex of a line, told in a way that outlasts corrections, which may renumber the lines."""

    string: Text  # such as MF1, or the name of a line that was drawn
    point: Text
    shot: Count | None = None  # where a shot made the vertex, it is found by this, whatever it is now called
    is_start: bool = False  # of a join: the line was to be met at its start, and not at its end


MendKind = Literal["join", "break", "reverse", "close", "open", "leave_out"]


class Mend(Spec):
    """One change to a line, which is made again whenever the lines are derived."""

    how: MendKind
    at: Anchor
    to: Anchor | None = None  # of a join
