"""How a point is constructed from others, as a job stores it. Lengths are level, and on the ground."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from collector.fields import Degrees, Name, Number, Offset, Positive, Spec
from collector.messages import Angle, Key, message
from collector.notation import parse_degrees

# `site` is the grid that a job had before it was georeferenced. In a site job all three are the site's north.
North = Literal["grid", "geodetic", "site"]
Quadrant = Literal["NE", "SE", "SW", "NW"]
Choice = Literal["first", "second"]

# L and O are leste and oeste.
_QUADRANT_BEARINGS = (re.compile(r"([NS])\s*(.*\d.*?)\s*([EWLO])"), re.compile(r"(.*\d.*?)\s*([NS])\s*([EWLO])"))


def azimuth_in(quadrant: str, bearing: float) -> float:
    """Turn a bearing in degrees from north or south, towards east or west, into an azimuth."""
    if not 0 <= bearing <= 90:
        raise ValueError(
            message(
                "cogo.bearing_over_90",
                "a bearing in a quadrant is at most a right angle, and {bearing} is not: check it, or give an azimuth",
                bearing=Angle(bearing),
            )
        )
    from_north = bearing if quadrant[0] == "N" else 180 - bearing
    return from_north if quadrant[1] in "EL" else (360 - from_north) % 360


def _from_bearing(value: Any) -> Any:
    """Take a bearing as deeds write it, such as N 45°30' E or 45°30' SO, for the azimuth that it is."""
    text = value.strip().upper() if isinstance(value, str) else ""
    if match := _QUADRANT_BEARINGS[0].fullmatch(text):
        return azimuth_in(match[1] + match[3], parse_degrees(match[2]))
    if match := _QUADRANT_BEARINGS[1].fullmatch(text):
        return azimuth_in(match[2] + match[3], parse_degrees(match[1]))
    return value


Azimuth = Annotated[Degrees, BeforeValidator(_from_bearing)]


class Corner(Spec):
    """From `at`, so far towards another point and so far to the right."""

    at: Name
    towards: Name
    along: Offset = 0.0
    right: Offset = 0.0
    fraction: Annotated[Number, Field(ge=-100, le=100)] = 0.0  # of the way to `towards`, added to `along`
    on_grade: bool = False  # it takes its height from the slope between the two points


class PolarStep(Spec):
    """From `at`, so far along an azimuth."""

    at: Name
    azimuth: Azimuth
    distance: Annotated[Positive, Field(le=100_000)]
    north: North = "grid"


class KnownLocus(Spec):
    """A line from `at`, along an azimuth or towards a point, or else a circle round it."""

    at: Name
    azimuth: Azimuth | None = None
    towards: Name | None = None
    distance: Annotated[Positive, Field(le=100_000)] | None = None
    offset: Offset = 0.0  # moves a line to its right

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        given = sum(value is not None for value in (self.azimuth, self.towards, self.distance))
        if given != 1 or (self.distance and self.offset):
            raise ValueError(
                message(
                    "cogo.one_locus",
                    "from {name}, give just one of {azimuth}, {towards} and {distance}; a distance takes no {offset}",
                    name=self.at,
                    azimuth=Key("azimuth"),
                    towards=Key("towards"),
                    distance=Key("distance"),
                    offset=Key("offset"),
                )
            )
        return self


class Intersection(Spec):
    """Where two lines or circles meet.

    Of two such places, the first is the earlier along a line, or else the one to the left as the first circle's centre
    looks at the second's. That stays the same place when the points move a little.
    """

    first: KnownLocus
    second: KnownLocus
    choice: Choice | None = None
    north: North = "grid"
    # Of the points that it is built on. Unset, it stays out of the digests that stored adjustments hold.
    takes_mean_height: bool | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for locus in (self.first, self.second) for name in (locus.at, locus.towards) if name)
