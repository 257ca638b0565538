"""What a point list may leave unsaid."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field

from collector.fields import Spec, Text, validated
from collector.notation import METRES_PER

UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": METRES_PER["feet"], "us-ft": METRES_PER["us-feet"], "in": 0.0254}

# The keys of X, Y and Z under each answer to `xy`. `z` is a height whose kind is still to be settled.
AXES = {
    "east-north": ("east", "north", "z"),
    "north-east": ("north", "east", "z"),
    "lon-lat": ("lon", "lat", "z"),
    "lat-lon": ("lat", "lon", "z"),
    "ecef": ("ecef_x", "ecef_y", "ecef_z"),
    "local": ("local_x", "local_y", "local_z"),
}
# In the order of preference, for a row that fills several.
SYSTEMS = {
    "geodetic": ("lat", "lon"),
    "grid": ("east", "north"),
    "geocentric": ("ecef_x", "ecef_y", "ecef_z"),
    "local": ("local_x", "local_y"),
}

_AnyCase = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
Texts = Annotated[
    tuple[Text, ...],
    Field(max_length=1000),
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
]


class ListOptions(Spec):
    """The answers to a list's questions. Each key is a command's option, a query parameter and a job file's key."""

    order: Text | None = None  # of the columns: PNEZD, or name,lat,lon,h
    xy: Annotated[Literal["east-north", "north-east", "lon-lat", "lat-lon", "ecef", "local"], _AnyCase] | None = None
    height: Annotated[Literal["h", "elevation", "none"], _AnyCase] | None = None
    system: Annotated[Literal["geodetic", "grid", "geocentric", "local"], _AnyCase] | None = None
    decimal: Annotated[Literal["point", "comma"], _AnyCase] | None = None
    units: Annotated[Literal["m", "cm", "mm", "ft", "us-ft", "in"], _AnyCase] | None = None
    sheet: Text | None = None
    layers: Texts = ()
    fit: Texts = ()  # pairs such as 1250,300=M26, or `none`
    prefix: Annotated[str, Field(max_length=100)] = "V"  # of the numbers that nameless points get
    vertices: Annotated[Literal["all", "none"], _AnyCase] = "all"  # whether an alignment's also become points
    role: Annotated[Literal["control", "design"], _AnyCase] | None = None

    @classmethod
    def of(cls, answers: Mapping[str, Any]) -> Self:
        """Check answers as they were typed, and refuse a wrong one."""
        return validated(cls, answers)
