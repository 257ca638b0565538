"""How measurements compare with what is known: checks, and the misclosures of traverses."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

TraverseKind = Literal["open", "loop", "link"]


class PlanDifference(TypedDict, total=False):
    """One position less another, in metres on the ground."""

    east: float
    north: float
    up: float


class SightDifference(PlanDifference, total=False):
    """Measured less known, also along and across the line of sight."""

    out: float
    right: float
    angle_arcsec: float


class CheckVerdict(SightDifference):
    """How far a check missed its point, and whether that is acceptable."""

    passed: bool
    closes_traverse: NotRequired[bool | None]


class CheckRow(CheckVerdict):
    """A shot that was taken as a check."""

    shot: int
    name: str
    station: str
    crew: NotRequired[str]  # whose number the shot has, unless that is the job's own


class TraverseClosure(TypedDict, total=False):
    """A traverse's misclosures, as measured, with their limits."""

    angle_arcsec: float | None
    angle_limit_arcsec: float | None
    east: float
    north: float
    linear: float
    linear_limit: float
    up: float | None
    up_limit: float
    ratio: float | None
    passed: bool


class TraverseRow(TraverseClosure):
    """A traverse. An open one has no misclosures."""

    stations: list[str]
    kind: TraverseKind
    length: float
    crew: NotRequired[str]
    tied: NotRequired[list[str]]  # of an open one: its marks that are tied to another crew's
