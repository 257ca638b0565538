"""What a plan is asked with."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from collector.exchange.export_options import HeightColumn
from collector.fields import Name, Positive, Spec, Text


def _after_the_colon(value: Any) -> Any:
    """Read 1:2,500 or 1/2.500 as 2500. No scale has decimals, so either mark parts thousands."""
    if not isinstance(value, str):
        return value
    number = value.replace("/", ":").removeprefix("1:").strip()
    groups = number.replace(",", ".").replace(" ", ".").split(".")
    return "".join(groups) if all(len(group) == 3 for group in groups[1:]) else number


PaperSize = Annotated[Literal["A4", "A3", "A2", "A1", "A0"], BeforeValidator(lambda value: str(value).upper())]
PlanScale = Annotated[int, Field(ge=1, le=10**7), BeforeValidator(_after_the_colon)]


class PlanRequest(Spec):
    """A plan's paper, its scale, and what it shows."""

    paper: PaperSize = "A3"
    scale: PlanScale | None = None
    points: Annotated[str, Field(max_length=100_000)] | None = None  # only these, and their lines
    ring: Annotated[str, Field(max_length=100_000)] | None = None  # the vertices of a parcel to show, in order
    parcel: Name | None = None  # or one that the job keeps
    with_parts: bool = False  # the plan of that parcel's division
    far_control: bool = True  # the sheet takes in control and stations too, however far off
    names: bool = True
    heights: bool = True
    height: HeightColumn | None = None
    surface: Name | None = None
    contours: Positive | Literal["none"] | None = None  # their interval; by default a round one, if there is a surface
    title: Text = ""
    client: Text = ""
    location: Text = ""
