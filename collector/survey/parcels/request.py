"""How a parcel is to be divided, as a surveyor states it."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from collector.fields import Degrees, Name, Spec
from collector.messages import message
from collector.notation import METRES_PER, parse_number

MAX_PARTS = 200

_SQUARE_METRES_PER = {"ha": 10_000.0, "ac": 43_560 * METRES_PER["feet"] ** 2, "m2": 1.0, "m²": 1.0, "": 1.0}
_AREA = re.compile(r"([-+0-9.,]+)\s*(ha|ac|m2|m²|)")
_IN_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def _area(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    match = _AREA.fullmatch(value.strip().lower())
    if not match:
        raise ValueError(
            message("divisions.not_an_area", "{given!r} is not an area: write it like 25000, 2.5ha or 6ac", given=value)
        )
    if _SQUARE_METRES_PER[match[2]] == 1 and _IN_THOUSANDS.fullmatch(match[1]):
        raise ValueError(
            message(
                "divisions.ambiguous_area",
                "{given!r} may or may not have a thousands mark: leave that out, or give two decimals",
                given=value,
            )
        )
    return parse_number(match[1]) * _SQUARE_METRES_PER[match[2]]


PartArea = Annotated[float, Field(ge=0.1, le=1e12), BeforeValidator(_area)]
Share = Annotated[float, Field(gt=0, le=1e12), BeforeValidator(lambda v: parse_number(v) if isinstance(v, str) else v)]


class DivisionSpec(Spec):
    """The sizes of the parts, and how the dividing lines run."""

    areas: Annotated[tuple[PartArea, ...], Field(max_length=MAX_PARTS)] = ()  # what is left is one more part
    shares: Annotated[tuple[Share, ...], Field(max_length=MAX_PARTS)] = ()
    parallel_to: tuple[Name, Name] | None = None
    azimuth: Degrees | None = None
    through: Name | None = None
    first_name: Name = "D1"  # of the new vertices

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if bool(self.areas) == bool(self.shares):
            raise ValueError(message("divisions.areas_or_shares", "give either the areas or the shares"))
        if len(self.shares) == 1:
            raise ValueError(message("divisions.one_share", "one share divides nothing: give two or more, like 1:2:1"))
        if sum(value is not None for value in (self.parallel_to, self.azimuth, self.through)) != 1:
            raise ValueError(
                message(
                    "divisions.one_direction",
                    "say how the lines run: parallel to a side, at an azimuth, or through a point; only one",
                )
            )
        return self
