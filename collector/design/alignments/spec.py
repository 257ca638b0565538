"""An alignment and its cross-sections, as a job stores them."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from collector.design.drawing_plane import HeightName
from collector.fields import ChainageValue, Count, Height, Many, Name, NotNegative, Number, Spec
from collector.messages import Key, message

MOST_ELEMENTS = 20_000
LONGEST_ROAD = 1_000_000.0  # metres
SideSlope = Annotated[Number, Field(ge=0.01, le=100)]  # run over rise


class ElementSpec(Spec):
    """A line, an arc or a clothoid, from its own start. Curvature is 1/radius, and positive to the right."""

    east: float
    north: float
    azimuth: float  # radians, clockwise from the plane's north
    length: float
    curvature: float = 0.0
    end_curvature: float | None = None  # a clothoid's
    unusable: str | None = None  # the file's name for an element that cannot be computed, which only keeps its place


class IntersectionSpec(Spec):
    """A point where two straights meet, with the curve that joins them. The first and the last have none."""

    east: Number
    north: Number
    radius: Annotated[Number, Field(ge=0)] = 0.0
    spiral_in: NotNegative = 0.0
    spiral_out: NotNegative = 0.0


class EquationSpec(Spec):
    """A place where the chainage jumps."""

    internal: float  # the start chainage plus the distance travelled
    ahead: float
    decreasing: bool = False


class GradePointSpec(Spec):
    """A point where two grades meet, with a parabola of that length or a circle of that radius."""

    chainage: ChainageValue  # internal: before any station equation
    elevation: Height
    length: NotNegative = 0.0
    length_in: NotNegative | None = None  # the part before this point, if that is not half
    radius: Annotated[Number, Field(ge=0)] = 0.0

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if self.length and self.radius:
            raise ValueError(message("roads.length_or_radius", "give a vertical curve a length or a radius, not both"))
        if (self.length_in or 0.0) > self.length:
            raise ValueError(
                message(
                    "roads.part_exceeds_curve",
                    "{part} is a part of the vertical curve, and cannot be more than its whole {whole}: check both",
                    part=Key("length_in"),
                    whole=Key("length"),
                )
            )
        return self


class AlignmentSpec(Spec):
    """An alignment. Its plan is `elements`, or `intersections`, or a `line` of the job.

    Coordinates are metres in the plane that it was drawn in.
    """

    name: Name
    start_chainage: ChainageValue = 0.0
    elements: Many[ElementSpec] = ()
    intersections: Many[IntersectionSpec] = ()
    line: Name | None = None
    equations: Many[EquationSpec] = ()
    profile: Many[GradePointSpec] = ()
    height: HeightName = "elevation"  # what the profile's heights are
    crs: str | None = None  # of a file that names another grid than the job's


class LaneSpec(Spec):
    """One strip of a cross-section, such as a lane or a shoulder."""

    width: Annotated[Number, Field(ge=0, le=1000)]
    crossfall: Annotated[Number, Field(ge=-10_000, le=10_000)] = 0.0  # per cent; negative falls away from the centre


class SectionSpec(Spec):
    """The road's cross-section at one chainage. It changes evenly from there to the next."""

    chainage: ChainageValue | None = None  # left out, the road's start
    region: Count | None = None
    left: Annotated[Many[LaneSpec], Field(max_length=20)] = ()  # from the centreline outwards
    right: Annotated[Many[LaneSpec], Field(max_length=20)] = ()
    cut_slope: SideSlope | None = None
    fill_slope: SideSlope | None = None
