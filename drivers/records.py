"""What every format decodes into. Metres and radians; None is unknown, never zero.

Records are named tuples: frozen, and several times quicker to make than frozen dataclasses.
"""

from enum import IntFlag
from typing import NamedTuple

from collector.messages import Message


class Doubt(IntFlag):
    """What a decoder knows to be uncertain about a shot. The values are stored in jobs."""

    DERIVED = 1  # the reading was recovered from reduced values, not sent as measured
    TARGET_HEIGHT = 2  # a rejected line may have changed the target height
    STATION = 4  # a rejected line may have been a station, or its height or orientation
    FIELD_DROPPED = 8  # a malformed field that the reading does not need was left out
    DELETED = 16  # the operator deleted it on the instrument
    BY_HAND = 32  # typed, not sent by an instrument
    OFFSET = 64  # a target offset may have been lost, or could not be applied
    ACCURACY = 128  # the instrument warned of it, as when its compensator is out of range
    AFTER_GAP = 256  # the instrument's addresses jump before it, so records there never arrived
    RAW_DISTANCE = 512  # no doubt: the distance still lacks its ppm and prism constant, which the job adds


class Shot(NamedTuple):
    """One reading. Angles are as read: not oriented, and face 2 not reduced."""

    name: str  # empty when the instrument sent none
    code: str
    hz: float
    zenith: float
    slope_distance: float | None = None
    target_height: float | None = None  # the one in force
    instrument_height: float | None = None  # the one in force
    states_target_height: bool = False  # this record gave it, rather than an earlier one
    east: float | None = None  # the instrument's own coordinates for this reading
    north: float | None = None
    elevation: float | None = None
    offset_out: float = 0.0  # from the prism to the point, as seen from the instrument
    offset_right: float = 0.0
    offset_up: float = 0.0
    ppm: float | None = None  # the corrections that the distance already holds, unless it is a RAW_DISTANCE
    prism_constant: float | None = None
    doubts: int = 0  # Doubt bits


class Station(NamedTuple):
    """A station record: the instrument stands on a new mark, or has changed what it knows of this one."""

    name: str
    east: float | None = None
    north: float | None = None
    elevation: float | None = None
    instrument_height: float | None = None
    oriented: bool = True  # the circle reads grid bearings, unless a Backsight follows
    sightings_before: int = 0  # how many of the shots just before were this free station's own


class Backsight(NamedTuple):
    """The orientation of the latest station: bearing = circle + azimuth - reading."""

    name: str
    azimuth: float | None = None  # grid bearing; None leaves it to the named point's coordinates
    reading: float | None = None  # None leaves it to the first shot of that name
    collimation: float = 0.0  # by how much face 1 read more than `reading` on it, and face 2 less


class Point(NamedTuple):
    """Coordinates with no reading."""

    name: str
    code: str = ""
    east: float | None = None
    north: float | None = None
    elevation: float | None = None
    lat: float | None = None  # from GNSS. These three serve where there is no east and north
    lon: float | None = None
    h: float | None = None


class Computed(NamedTuple):
    """What a record of its own adds to the shot just before: the instrument's coordinates, or a doubt."""

    name: str
    east: float | None = None
    north: float | None = None
    elevation: float | None = None
    doubts: int = 0


class Setting(NamedTuple):
    """Values entered on the instrument. Decoders put the heights in force on each later shot."""

    target_height: float | None = None
    instrument_height: float | None = None
    text: str = ""  # any other values, as a person would read them


class Note(NamedTuple):
    """A sound record that changes nothing in the survey."""

    text: str  # the record's own words, or a Message where a decoder warns in ours
    warning: bool = False  # the user should see it


class Reply(NamedTuple):
    """A line of a live protocol that holds no data, such as an acknowledgement or an error code."""

    text: str


class Rejected(NamedTuple):
    """A line that cannot be trusted."""

    reason: Message  # the cause and, where there is one, the remedy
    text: str = ""  # the line, filled in by the stream decoder


Record = Shot | Station | Backsight | Point | Computed | Setting | Note | Reply | Rejected


class Located(NamedTuple):
    """A record and where it stood in the stream."""

    record: Record
    line: int
    start: int  # byte offsets
    end: int
