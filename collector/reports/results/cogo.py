"""The answers of coordinate geometry."""

from typing import NotRequired

from typing_extensions import TypedDict

from collector.messages import Message
from collector.reports.results.positions import KnownFlag, TableRow


class InverseReport(TypedDict):
    """The way from one point to another. `flags` are the doubts of either."""

    start: str
    end: str
    azimuth: NotRequired[float]
    back_azimuth: NotRequired[float]
    grid_azimuth: NotRequired[float]
    distance: float  # level, on the ground
    grid_distance: NotRequired[float]
    slope_distance: NotRequired[float]
    height_difference: NotRequired[float]
    flags: list[KnownFlag]


class DeedMisclosure(TypedDict):
    """Where a run ends, less the point that it should end on."""

    east: float
    north: float
    distance: float
    length: float  # of the run
    ratio: NotRequired[float | None]
    passed: bool


class ConstructedPoints(TypedDict):
    """The points that a construction gives. `entry` says that they were stored."""

    points: list[TableRow]
    choices: NotRequired[list[TableRow]]  # in place of the points, while it is not said which of two is meant
    misclosure: NotRequired[DeedMisclosure]
    notes: list[Message]
    entry: NotRequired[int]


class SightedRow(TableRow):
    """The point that a sight gives together with the earlier ones of its name."""

    angle: float  # at which they cross
