"""A job's roads, the guidance along one, and cut sheets."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.messages import Message
from collector.reports.results.positions import KnownFlag

Pair = tuple[float, float]


class AlignmentRow(TypedDict):
    """One of the job's alignments. One that cannot be worked out has only its `problems`, and no length."""

    name: str
    start_chainage: float
    end_chainage: NotRequired[float]
    length: NotRequired[float]
    line: NotRequired[str]  # of the job, that it follows
    regions: int  # more than one if it has station equations
    has_profile: bool
    has_slopes: bool
    problems: list[Message]
    flags: list[KnownFlag]


class AlignmentPoint(TypedDict):
    """A place on a road. Its height is there only where the design gives one."""

    east: float
    north: float
    elevation: NotRequired[float]
    h: NotRequired[float]


class AlignmentLocation(TypedDict):
    """Where a place lies along a road. `region` is there if the chainage occurs twice."""

    chainage: float
    offset: float
    region: NotRequired[int]


class CurvePoint(TypedDict):
    """One of the curves' own points, with its place on the map."""

    chainage: float
    kind: str
    at: NotRequired[Pair]


class DrawnRoad(TypedDict):
    """A road on the map: its centreline, in runs that end at any gap, its edges, and its curves' points."""

    name: str
    runs: list[list[Pair]]
    edges: list[list[Pair]]
    points: list[CurvePoint]


class IntersectionRow(TypedDict):
    """A row of a table of intersection points. East and north are in the unit of the job's grid."""

    east: float
    north: float
    radius: NotRequired[float]
    spiral_in: NotRequired[float]
    spiral_out: NotRequired[float]


class GradeRow(TypedDict):
    """A row of a profile."""

    chainage: float
    elevation: float
    length: NotRequired[float]
    radius: NotRequired[float]


class RoadTable(TypedDict, total=False):
    """What a file's table holds: intersection points, or a profile."""

    intersections: list[IntersectionRow]
    profile: list[GradeRow]


class LaneValues(TypedDict):
    """One strip of a cross-section. Its crossfall is in per cent."""

    width: float
    crossfall: float


class SectionValues(TypedDict, total=False):
    """A cross-section as it was given."""

    chainage: float
    region: int
    left: list[LaneValues]
    right: list[LaneValues]
    cut_slope: float
    fill_slope: float


class AlignmentDetail(AlignmentRow, RoadTable):
    """An alignment with what can be edited of it. An imported one has neither `line` nor `intersections`."""

    height: Literal["elevation", "h"]
    sections: list[SectionValues]
    remarks: list[Message]
    drawn: NotRequired[DrawnRoad]


class SlopeFigures(TypedDict):
    """A catch point's figures. The distances run from it towards the road, and a rise is positive."""

    kind: Literal["cut", "fill"]
    ratio: float  # run over rise
    catch_offset: float
    catch_level: float
    hinge_offset: float
    hinge_level: float
    to_hinge: float
    to_hinge_up: float
    slope_length: float
    to_centreline_up: float


class RoadGuidance(TypedDict, total=False):
    """What a road adds to the guidance. Levels are heights of the design's kind, and fill is positive."""

    stake_chainage: float
    stake_offset: float  # with any construction offset
    stake_level: float
    level_from: Literal["centreline", "edge"]  # where the offset itself has no design level
    curve_point: str
    forward: float  # the move, along the road and across it as one faces along it
    across: float
    pole_level: float
    pole_up: float  # cut or fill to the design where the pole stands
    pole_level_from: Literal["centreline", "edge"]
    pole_along: float  # from the stake, on the scale of `profile`
    off_end: bool
    profile: list[list[Pair]]  # runs of the distance from the stake and the centreline's level
    section: list[Pair]  # offset and level, at the pole or else at the stake
    slope: SlopeFigures


class CutRow(TypedDict, total=False):
    """One stored stake of a cut sheet, as the job now stands. `up` is fill, and negative for cut."""

    crew: str  # if it is another's; `shot` is then that crew's number
    shot: int
    name: str
    alignment: str
    target: str  # the label of a design that is on no road
    is_ellipsoidal: bool  # the levels of such a stake, if it has no elevation
    kind: Literal["grade", "catch", "offset"]
    chainage: float
    region: int
    curve_point: str
    offset: float
    construction_offset: float
    construction_height: float
    staked_chainage: float
    staked_offset: float
    design_level: float
    stake_level: float
    level_from: Literal["centreline", "edge"]
    up: float
    marked_up: float  # as it was when the stake was stored
    miss: float  # in plan
    slope: SlopeFigures
    status: Literal["holds", "misses", "remark", "no_design", "replaced"]
    problem: Message
    flags: list[KnownFlag]
