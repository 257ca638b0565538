"""The report of a georeference, and how the one in force stands."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.messages import Message, Told
from collector.reports.results.positions import TableRow
from collector.survey.georeference.diagnosis import ProblemKind


class SiteAnchor(TypedDict):
    """One position in the survey's coordinates and on the Earth, with the height at which lengths are true."""

    east: float
    north: float
    lat: float
    lon: float
    height: float


class KnownPointResidual(TypedDict):
    """The placed survey less a known point, in metres on the ground."""

    name: str
    east: float
    north: float
    up: NotRequired[float | None]
    used: bool
    distance: float


class FitProblemRow(Told):
    """Why the points do not fit, and which of them may be to blame."""

    kind: ProblemKind
    names: list[str]


class GeoreferenceReport(TypedDict):
    """Where a survey lies on the Earth, and how well it fits. It has `points` only if it was placed."""

    crs: str
    anchor: SiteAnchor
    rotation: float
    height_shift: NotRequired[float | None]
    heights: Literal["h", "elevation"]
    scale: NotRequired[float | None]
    scale_ppm: NotRequired[float | None]
    scale_applied: bool
    rms: float
    residuals: list[KnownPointResidual]
    checked: bool
    passed: bool
    problems: list[FitProblemRow]
    notes: list[Message]
    points: NotRequired[list[TableRow] | None]
    solution: NotRequired[str]
    list_notes: NotRequired[list[Message]]  # on how the lists were read
    entry: NotRequired[int]  # once it is applied


class GeoreferenceStatus(SiteAnchor):
    """The georeference in force, and which of its points have moved since."""

    entry: int
    rotation: float
    scale: float
    shift: float
    heights: Literal["h", "elevation"]
    out_of_date: bool
    moved: list[str]
