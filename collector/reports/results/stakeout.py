"""The guidance of a stakeout, and the stakes that were stored."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.messages import Message
from collector.reports.results.positions import KnownFlag
from collector.reports.results.roads import RoadGuidance


class AimValues(TypedDict):
    """What the instrument reads with the prism on the design point."""

    azimuth: float
    hz: float
    zenith: float
    slope_distance: float
    horizontal_distance: float


class MoveValues(TypedDict, total=False):
    """The move from the pole to the design point. `right` is the operator's, and fill is positive."""

    east: float
    north: float
    distance: float
    out: float
    right: float
    up: float | None
    within_tolerance: bool


class GuidedMove(MoveValues):
    """The move after a reading, with the turn that the instrument must make."""

    turn: float
    stale: bool  # the last reading had no distance, so only `turn` is new


class PoleOnLine(TypedDict):
    """Where the pole stands on a line or an arc."""

    chainage: float
    offset: float
    along_sight: NotRequired[float | None]


class DesignValues(TypedDict, total=False):
    """What is staked, in the keys of the request. `target` is its label, and `design_shot` the request's `shot`."""

    target: str
    design_shot: int
    line: list[str]
    arc: list[str]
    radius: float
    chainage: float
    interval: float
    offset: float
    h: float
    elevation: float
    plan_only: bool
    alignment: str
    region: int
    curve_points: bool
    construction_offset: float
    construction_height: float
    slope: Literal["left", "right"]
    catch_shot: int
    surface: str
    design_flags: list[KnownFlag]
    problem: Message  # why the design cannot be worked out
    problem_code: str


class ListedStake(TypedDict):
    """One point of the list that is being staked."""

    name: str
    staked: bool
    missed: bool
    staked_by: NotRequired[str]  # the crew, if only another has set it


class StakeProgress(TypedDict, total=False):
    """How the target and its list stand. Of a long list, `list` is a window that begins at `list_from`."""

    staked: bool
    missed: bool
    staked_by: str
    list: list[ListedStake]
    list_size: int
    list_staked: int
    list_missed: int
    list_place: int
    list_from: int


class StakeTolerances(TypedDict):
    """The limits that a stake is held to."""

    horizontal: float
    vertical: float


class Guidance(DesignValues, StakeProgress, total=False):
    """The way to the target. It is empty while nothing is being staked."""

    tolerances: StakeTolerances
    stale_after: float  # seconds
    flags: list[KnownFlag]
    aim: AimValues
    length: float
    needs_geoid: bool
    move: GuidedMove
    pole: PoleOnLine
    road: RoadGuidance
    shot: int  # the latest reading
    time: float  # of that reading
    link: str


class AsStaked(DesignValues, MoveValues):
    """A stored stake, with the move from it to its design as both now stand."""

    shot: int
    name: str


class StakedRow(AsStaked):
    """A stored stake in the job's list of them. Another crew's has that `crew`, and its number of the shot."""

    crew: NotRequired[str]
    flags: list[KnownFlag]
