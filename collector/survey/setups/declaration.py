"""A setup as it was declared, before anything is computed. Radians and metres."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from collector.messages import Message
from collector.survey.flags import Flag
from collector.survey.observations.readings import Indices
from collector.survey.spec import DeflectionSpec

OPEN_END = sys.maxsize

SetupSource = Literal["operator", "file", "instrument", "none"]


class GridPoint(NamedTuple):
    """Coordinates that an instrument sent."""

    east: float
    north: float
    elevation: float | None


class GnssPoint(NamedTuple):
    """A position that an instrument's file gives only as latitude and longitude, in radians."""

    lat: float
    lon: float
    h: float | None


# By name: each time that the instrument sent the point, with the number of shots before it.
SentPoints = Mapping[str, Sequence[tuple[int, GridPoint | GnssPoint]]]


class Concern(NamedTuple):
    """Why the shots from `start` to before `stop` are flagged."""

    flag: Flag
    message: Message
    start: int = 0
    stop: int = OPEN_END
    yields_to_check: bool = False  # a check that passes vouches for the shots before it


class FormerPart(NamedTuple):
    """Shots of a setup that format 1 listed as a setup of their own, around a dump. It keeps that place in the list."""

    id: str
    numbers: range  # of its shots
    number: int  # as a setup


@dataclass(frozen=True)
class SetupDeclaration:
    """What the operator, the job file or the instrument said of one setup, and which shots it has."""

    id: str  # lasts through corrections, unlike its number
    source: SetupSource
    station: str
    first: int  # the index of its first shot
    coordinates: GridPoint | None = None
    number: int = 0  # as users count setups, from 1
    first_number: int = 0  # of its first shot
    stop: int = OPEN_END  # the index after its last shot
    instrument_height: float | None = None  # replaces the stream's
    sent_instrument_height: float | None = None  # from the station record
    height_settled_to: int = 0  # the number of the last shot whose instrument height the operator has overruled
    sent_oriented: bool = False  # the instrument says that its circle reads grid bearings
    target_height: float | None = None  # until the stream or the operator gives another
    backsights: tuple[str, ...] = ()
    leave_out: tuple[str, ...] = ()
    backsight_reading: float | None = None
    collimation: float = 0.0  # the instrument orients face 1 on that reading plus this, and face 2 less this
    azimuth: float | None = None
    grid_azimuth: float | None = None
    benchmark: str | None = None
    benchmark_elevation: float | None = None
    site_bearing: bool = False  # in a georeferenced job: either azimuth is a bearing on the site's own grid
    site_benchmark: bool = False  # likewise, the benchmark's elevation is on the site's datum
    resection: bool = False
    deflection: DeflectionSpec | None = None
    reorient_on: int | None = None  # a shot that gives the same station a new orientation
    is_late: bool = False  # all of its shots came in a dump
    is_apart: bool = False  # its shots came in a dump that has none in common with the job
    gaps: tuple[range, ...] = ()  # the shots of such dumps that were joined while this setup stood
    resumed_first: int | None = None  # the first shot of the setup that this one re-orients
    confirmed: range = range(0)  # the numbers of the shots whose failed checks the operator has accepted
    station_is_settled: bool = False  # the operator has chosen between the job and the instrument
    unmoved_to: int = 0  # the operator vouches that no station record was lost before this shot
    former: tuple[FormerPart, ...] = ()
    pauses: tuple[int, ...] = ()  # shots that came after a pause of hours, or after work in another job
    concerns: tuple[Concern, ...] = ()

    def own(self, shots: Indices) -> Indices:
        """Keep those of the shots within its span that were taken from it."""
        for gap in self.gaps:
            shots = shots[(shots < gap.start) | (shots >= gap.stop)]
        return shots

    @property
    def began(self) -> int:
        """The first shot since the tripod was set up."""
        return self.first if self.resumed_first is None else self.resumed_first
