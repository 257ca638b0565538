"""The report of an adjustment, and how the one in force stands."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.messages import Message
from collector.reports.results.positions import KnownFlag, PositionColumns
from collector.survey.least_squares.labels import ObservationLabel

NetworkRole = Literal["fixed", "weighted", "adjusted", "side shot"]


class AdjustedPoint(PositionColumns):
    """A point of the network, with its error ellipse and its shift from the measured position, in metres."""

    name: str
    role: NetworkRole
    shift_east: NotRequired[float]
    shift_north: NotRequired[float]
    shift_up: NotRequired[float]
    semi_major: NotRequired[float]
    semi_minor: NotRequired[float]
    ellipse_azimuth: NotRequired[float]
    semi_major_95: NotRequired[float]
    semi_minor_95: NotRequired[float]
    flags: NotRequired[list[KnownFlag]]


class ObservationRow(ObservationLabel, total=False):
    """An observation with its residual: the reading less its adjusted value. An angle's keys end in `_arcsec`."""

    value: float
    residual: float
    sigma: float
    residual_arcsec: float
    sigma_arcsec: float
    standardised: float  # left out if nothing checks it
    redundancy: float


class RivalRow(ObservationLabel):
    """An observation that would explain the misfit about as well as the likeliest blunder."""

    description: Message


class BlunderRow(ObservationRow):
    """The likeliest blunder. `size` is in metres: for an angle, at its target."""

    size: NotRequired[float | None]
    size_arcsec: NotRequired[float | None]
    description: Message
    rivals: list[RivalRow]


class OrientationRow(TypedDict):
    """The azimuth of a circle's zero."""

    station: str
    setup: NotRequired[int | None]
    crew: NotRequired[str | None]
    line: NotRequired[int | None]
    orientation: float
    sigma_arcsec: float


class VarianceVerdict(TypedDict):
    """The limits of the variance factor, and whether it lies within them."""

    lower: float
    upper: float
    result: Literal["passed", "too large", "too small"]
    confidence: float


class UnsolvedPoint(TypedDict):
    """A point that the readings do not fix, and whether it is its position or its height that has no answer."""

    name: str
    position: bool
    height: bool


class AdjustmentReport(TypedDict):
    """A network's adjusted points, its residuals and its tests."""

    description: NotRequired[str | None]  # a Gama file's own
    crs: NotRequired[str | None]
    points: list[AdjustedPoint]
    variance_factor: NotRequired[float | None]
    degrees_of_freedom: int
    test: NotRequired[VarianceVerdict | None]
    passed: bool
    sigmas_are_scaled: bool
    residual_limit: float
    blunder: NotRequired[BlunderRow | None]
    orientations: list[OrientationRow]
    observations: list[ObservationRow]
    notes: list[Message]
    unsolved: NotRequired[list[UnsolvedPoint]]
    entry: NotRequired[int]  # once it is applied


class AdjustmentStatus(TypedDict):
    """The adjustment in force, and what has changed since it was worked out."""

    entry: int
    degrees_of_freedom: int
    variance_factor: NotRequired[float | None]
    passed: bool
    out_of_date: bool
    changed: list[Message]
