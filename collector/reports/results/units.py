"""The units of a job's screens."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.messages.chainage import ChainageNotation
from drivers.parser import AngleUnit

LengthUnit = Literal["metres", "feet", "us-feet"]


class DisplayUnits(TypedDict):
    """The units in which a job is shown. JSON itself is always in metres and decimal degrees."""

    angle: AngleUnit
    length: LengthUnit
    chainage: NotRequired[ChainageNotation]
