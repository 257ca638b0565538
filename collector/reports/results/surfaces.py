"""Surfaces, their contours on the map, and volumes. Lengths are metres, areas square metres and volumes cubic."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.design.surfaces.surface import ProblemKind
from collector.messages import Message
from collector.reports.results.effect import Effect


class SurfaceProblemRow(TypedDict):
    """Something doubtful in a surface, or left out of it."""

    kind: ProblemKind
    message: Message
    code: str
    names: list[str]  # of the points or lines; at most 1,000


class SurfaceChoices(TypedDict, total=False):
    """How a surface of the job's points is defined."""

    points: str
    boundary: str
    holes: list[str]
    max_edge: float
    height: Literal["elevation", "h"]


class SurfaceRow(TypedDict):
    """One surface. While it cannot be built it has no faces, and `problem` says why."""

    name: str
    imported: bool
    definition: SurfaceChoices
    points: int
    faces: int
    grid_area: NotRequired[float]  # in square metres, whatever the unit of the grid
    area: NotRequired[float]  # in plan, on the ground
    height: NotRequired[Literal["elevation", "h"]]
    lowest: NotRequired[float]
    highest: NotRequired[float]
    breaklines: NotRequired[int]
    flags: list[str]
    problems: list[SurfaceProblemRow]
    problem: NotRequired[Message]
    problem_code: NotRequired[str]


class SurfaceNames(TypedDict):
    """The names of a job's surfaces."""

    names: list[str]


class DefinedSurface(TypedDict):
    """A surface that has just been stored."""

    effect: Effect
    surface: SurfaceRow


class SurfaceHeight(TypedDict):
    """A surface's height at one place, under the key of its kind."""

    elevation: NotRequired[float]
    h: NotRequired[float]
    flags: NotRequired[list[str]]


class MapContour(TypedDict):
    """One contour on the map."""

    level: float
    index: bool
    xy: list[float]  # x, y, x, y…


class MapProblem(TypedDict):
    """Where one of a surface's problems lies on the map."""

    problem: int  # its place in `problems`
    xy: list[float]


class SurfaceMap(TypedDict):
    """A surface for drawing, in the map's x and y."""

    surface: SurfaceRow
    interval: NotRequired[float]
    contours: list[MapContour]
    outline: list[float]  # x, y, x, y of each outer edge
    marks: list[MapProblem]


class VolumeReport(TypedDict):
    """Cut and fill on the ground. Cut is where `surface` is the higher, and `net` is cut less fill."""

    surface: str
    method: Literal["level", "against", "base"]
    level: NotRequired[float | None]
    against: NotRequired[str | None]
    boundary: NotRequired[str | None]
    height: Literal["elevation", "h"]
    cut: float
    fill: float
    net: float
    area: float  # that the volumes are of
    cut_area: float
    fill_area: float
    grid_area: float
    boundary_area: NotRequired[float | None]
    uncovered_area: float  # of the boundary, or else of `surface`, where a surface is lacking
    deepest_cut: float
    deepest_fill: float
    solution: str
    flags: list[str]
    warnings: list[Message]
