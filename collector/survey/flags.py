"""Everything that a shot's `flags` can say. A clean shot has none."""

from collections.abc import Iterable
from enum import IntFlag, auto
from functools import cache
from typing import Annotated

from pydantic import AfterValidator

from collector.messages import message


class Flag(IntFlag):
    """The reasons why a shot or a point may not be what it seems."""

    DERIVED = auto()
    TARGET_HEIGHT_IN_DOUBT = auto()
    SETUP_RECORD_LOST = auto()
    FIELD_DROPPED = auto()
    LEFT_OUT = auto()
    TRIAL = auto()
    OFFSET_IN_DOUBT = auto()
    INSTRUMENT_WARNING = auto()
    NO_SETUP = auto()
    NO_STATION = auto()
    NO_ORIENTATION = auto()
    NO_DISTANCE = auto()
    FREE_STATION_SIGHT = auto()
    NO_STATION_HEIGHT = auto()
    NO_INSTRUMENT_HEIGHT = auto()
    NO_TARGET_HEIGHT = auto()
    OUTSIDE_GEOID = auto()
    OUTSIDE_CRS = auto()
    ASSUMED_STATION = auto()
    ASSUMED_ORIENTATION = auto()
    INFERRED_BACKSIGHT = auto()
    BACKSIGHT_DISAGREES = auto()
    BACKSIGHT_HEIGHT_DISAGREES = auto()
    BACKSIGHT_TOO_CLOSE = auto()
    WEAK_GEOMETRY = auto()
    STATION_IN_DOUBT = auto()
    STATION_CONFLICT = auto()
    INSTRUMENT_HEIGHT_CONFLICT = auto()
    TARGET_HEIGHT_CONFLICT = auto()
    SETUP_UNCONFIRMED = auto()
    SETUP_BOUNDARY = auto()
    CHECK_FAILED = auto()
    UNVERIFIED = auto()
    UNKNOWN_POINT = auto()
    FACES_DISAGREE = auto()
    REPEAT_DIFFERS = auto()
    INSTRUMENT_DISAGREES = auto()
    SIGMA_OVER_LIMIT = auto()
    DIVISION_OUT_OF_DATE = auto()
    ADJUSTMENT_OUT_OF_DATE = auto()
    GEOREFERENCE_OUT_OF_DATE = auto()
    UNLIKELY_HEIGHT = auto()
    CODE_CONFLICT = auto()
    CORRECTION_IN_DOUBT = auto()
    THIN_INTERSECTION = auto()


NO_FLAGS = Flag(0)

# These have the bits of drivers.records.Doubt.
FROM_DECODER = (
    Flag.DERIVED
    | Flag.TARGET_HEIGHT_IN_DOUBT
    | Flag.SETUP_RECORD_LOST
    | Flag.FIELD_DROPPED
    | Flag.OFFSET_IN_DOUBT
    | Flag.INSTRUMENT_WARNING
)

# A setup with one of these cannot come right by more shots: what was typed for it is wrong.
MISTYPED = Flag.UNKNOWN_POINT | Flag.BACKSIGHT_TOO_CLOSE | Flag.OUTSIDE_CRS

# A station that rests on a shot with one of these passes the doubt on to its own shots.
INHERITED = (
    Flag.SETUP_RECORD_LOST
    | Flag.TARGET_HEIGHT_IN_DOUBT
    | Flag.OFFSET_IN_DOUBT
    | Flag.INSTRUMENT_HEIGHT_CONFLICT
    | Flag.TARGET_HEIGHT_CONFLICT
    | Flag.FACES_DISAGREE
    | Flag.BACKSIGHT_DISAGREES
    | Flag.BACKSIGHT_HEIGHT_DISAGREES
    | Flag.WEAK_GEOMETRY
    | Flag.STATION_IN_DOUBT
    | Flag.STATION_CONFLICT
    | Flag.SETUP_UNCONFIRMED
    | Flag.SETUP_BOUNDARY
    | Flag.UNVERIFIED
    | Flag.ADJUSTMENT_OUT_OF_DATE
    | Flag.UNLIKELY_HEIGHT
    | Flag.CORRECTION_IN_DOUBT
)

# These say that a position may be wrong, so they travel with it into whatever is built on it or made from it.
DOUBTS = (
    INHERITED
    | Flag.CHECK_FAILED
    | Flag.REPEAT_DIFFERS
    | Flag.INSTRUMENT_DISAGREES
    | Flag.INSTRUMENT_WARNING
    | Flag.SIGMA_OVER_LIMIT
    | Flag.DIVISION_OUT_OF_DATE
    | Flag.GEOREFERENCE_OUT_OF_DATE
    | Flag.THIN_INTERSECTION
)

# These concern one reading alone, so the operator who has looked at it may accept it as it is.
ACCEPTABLE = (
    FROM_DECODER
    | Flag.FACES_DISAGREE
    | Flag.INSTRUMENT_DISAGREES
    | Flag.UNLIKELY_HEIGHT
    | Flag.CODE_CONFLICT
    | Flag.CORRECTION_IN_DOUBT
) & ~Flag.DERIVED


@cache
def flag_names(bits: int) -> tuple[str, ...]:
    """Name the flags that are set, as users see them."""
    return tuple(str(flag.name).lower() for flag in Flag(bits))


def named_flags(names: Iterable[str]) -> Flag:
    """Turn the names that `flag_names` gives back into flags."""
    return Flag(sum(Flag[name.upper()] for name in set(names)))


def _known_flag(name: str) -> str:
    if name.upper() not in Flag.__members__:
        raise ValueError(message("specs.not_a_flag", "{name!r} is not a flag", name=name))
    return name


FlagName = Annotated[str, AfterValidator(_known_flag)]
