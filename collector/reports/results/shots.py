"""A shot's row: its position, its reading, and how it compares with other measurements."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.reports.results.checks import CheckVerdict, PlanDifference
from collector.reports.results.cogo import SightedRow
from collector.reports.results.effect import Corrected
from collector.reports.results.positions import KnownFlag, NamedPosition
from collector.reports.results.stakeout import AsStaked

HeightSource = Literal["operator", "setup", "instrument"]
ShotRole = Literal["backsight", "check", "trial", "staked", "free_station_sight"]

FacePair = TypedDict(
    "FacePair",
    {
        "with": int,  # the shot in the other face
        "collimation_arcsec": NotRequired[float],
        "index_arcsec": NotRequired[float],
        "distance": NotRequired[float],
    },
)


class ReadingValues(TypedDict):
    """A reading as it was read, with the heights and offsets that apply to it."""

    hz: float
    zenith: float
    slope_distance: NotRequired[float]
    distance_correction: NotRequired[float | None]  # what a correction of the weather or the prism adds
    target_height: NotRequired[float]
    instrument_height: NotRequired[float]
    target_height_from: NotRequired[HeightSource | None]
    instrument_height_from: NotRequired[HeightSource | None]
    offset_out: NotRequired[float | None]
    offset_right: NotRequired[float | None]
    offset_up: NotRequired[float | None]


class ShotRow(NamedPosition, ReadingValues):
    """A shot, as it now stands."""

    shot: int
    role: NotRequired[ShotRole]
    typed: NotRequired[bool]
    instrument_name: NotRequired[str]  # where the operator's replaced it
    instrument_code: NotRequired[str]
    file_prism_constant: NotRequired[float]  # these two came with a raw distance, and are in its correction
    file_ppm: NotRequired[float]
    instrument_target_height: NotRequired[float]  # where it is in conflict with the job's
    sigmas_leave_out_control: NotRequired[bool]
    can_accept: NotRequired[list[KnownFlag]]
    faces: NotRequired[FacePair]
    check: NotRequired[CheckVerdict]
    repeat: NotRequired[PlanDifference]  # less the first sighting of its name
    sighted: NotRequired[SightedRow]  # if it has no distance, and its name was sighted from elsewhere before
    staked: NotRequired[AsStaked]
    setup_id: NotRequired[str]  # of a flagged shot
    joined: NotRequired[bool]  # from a dump
    taken_after: NotRequired[int]
    crew: NotRequired[str]  # whose number it has, unless that is the job's own


class CorrectedShot(ShotRow, Corrected):
    """The first shot of a corrected range, and what the correction did."""


class RevisedShots(TypedDict):
    """The rows from this shot on may have changed."""

    shot: int


class StillMeasuring(TypedDict):
    """The instrument has not answered yet. Its shot will come as an event."""

    busy: bool


class NoShot(TypedDict):
    """The instrument did as it was asked, and sent no reading."""
