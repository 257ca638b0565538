"""Parcels, their divisions, and the comparison of methods."""

from typing import Literal, NotRequired, Required

from typing_extensions import TypedDict

from collector.messages import Message, Told
from collector.reports.results.positions import KnownFlag

SideEnds = TypedDict("SideEnds", {"from": str, "to": str})


class SideRow(SideEnds):
    """A side or a dividing line, with its horizontal length and its azimuth."""

    length: float
    azimuth: float


class VertexParticulars(TypedDict, total=False):
    """What a land registry asks about a vertex, and about the side that leaves it."""

    code: str
    method: str
    boundary: str
    inaccessible: bool
    cns: str
    registration: str
    neighbour: str


class VertexRow(VertexParticulars, total=False):
    """A vertex, with its coordinates and its precision."""

    name: Required[str]
    lat: float
    lon: float
    h: float
    east: float
    north: float
    elevation: float
    parcel_east: float | None  # in the parcel's local system
    parcel_north: float | None
    sigma_east: float
    sigma_north: float
    sigma_up: float
    precision: float
    flags: list[KnownFlag]
    precision_limit: float


class NewVertexRow(VertexRow, SideEnds):
    """A vertex that a division makes, with its distances from the two ends of its side."""

    distance: float
    remaining: float


class LocalOrigin(TypedDict):
    """The origin of a parcel's local geodetic system."""

    lat: float
    lon: float
    height: float


class CoordinateSource(TypedDict):
    """The system and the solution that a report's coordinates come from, and the doubts about them."""

    crs: NotRequired[str | None]
    solution: str
    warnings: list[Message]


class ParcelHeading(CoordinateSource):
    """The plane in which a parcel is measured."""

    system: Literal["local_geodetic", "site"]
    origin: NotRequired[LocalOrigin | None]


class RingReport(TypedDict):
    """A ring's area and perimeter, or an open boundary's length, with its sides and vertices."""

    area: NotRequired[float | None]
    perimeter: NotRequired[float | None]
    length: NotRequired[float | None]
    sides: list[SideRow]
    vertices: list[VertexRow]


class FindingRow(Told):
    """One of INCRA's rules that a vertex does not meet."""

    vertex: str
    check: str


class ParcelReport(ParcelHeading, RingReport):
    """A measured parcel. It has `findings` only where INCRA's rules apply."""

    inner_rings: NotRequired[list[RingReport] | None]
    findings: NotRequired[list[FindingRow] | None]


class PartRow(TypedDict):
    """A part of a divided parcel, with the vertices' names round each of its pieces."""

    part: int
    area: float
    own_area: float  # as a parcel of its own
    perimeter: float
    rings: list[list[str]]


class DivisionReport(ParcelHeading):
    """A divided parcel. It has an `entry` once it is stored."""

    area: float
    perimeter: float
    parts: list[PartRow]
    lines: list[SideRow]
    points: list[NewVertexRow]
    entry: NotRequired[int]


class MethodRow(TypedDict):
    """A parcel and its division as one method's plane gives them."""

    method: str
    area: float
    perimeter: float
    parts: NotRequired[list[float] | None]
    largest_shift: NotRequired[float | None]
    problem: NotRequired[Message | None]
    area_difference: float


class ParcelComparison(ParcelHeading):
    """A parcel in each method's plane."""

    utm_zone: str
    methods: list[MethodRow]


class MethodMisses(TypedDict, total=False):
    """A horizontal distance, and each method's miss from the orthogonal transform."""

    distance: float
    puissant: float
    utm_corrected: float
    utm_uncorrected: float


class ComparedShot(MethodMisses):
    """A shot, carried from its station by each method."""

    shot: int
    name: str
    station: str
    crew: NotRequired[str]  # whose number it has, unless that is the job's own


class ShotComparison(CoordinateSource):
    """A job's shots, carried by each method."""

    largest: MethodMisses
    shots: list[ComparedShot]


class StatedCut(TypedDict, total=False):
    """How a division was asked for."""

    areas: list[float]
    shares: list[float]
    parallel_to: list[str]
    azimuth: float
    through: str
    first_name: str


class StoredDivision(StatedCut):
    """A division in the job, with the vertices that have moved since it was made."""

    entry: int
    solution: str
    points: list[str]
    out_of_date: bool
    moved: list[str]
