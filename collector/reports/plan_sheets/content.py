"""What a plan shows, in metres on the job's grid and already in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from collector.design.linework.symbols import SymbolShape
from collector.design.surfaces.contours import Contour
from collector.geodesy.ellipsoid import Array
from collector.reports.plan_sheets.paper import Ink


class PlanStyle(NamedTuple):
    """How one kind of thing is drawn, and what the legend calls it. A point has a symbol, and a line has none."""

    title: str
    ink: Ink
    symbol: SymbolShape | None = None
    radius: float = 0.9  # of the symbol, in millimetres
    is_prominent: bool = False  # its names are placed first, and in bold


class PlanPoints(NamedTuple):
    """The points of a plan, as columns."""

    places: Array
    names: Sequence[str]  # empty for one that is not to be labelled
    heights: Sequence[str]
    styles: Sequence[PlanStyle]
    flagged: Sequence[bool]


class StyledLine(NamedTuple):
    """A line, with any arcs as short chords."""

    places: Array
    style: PlanStyle


class PlanSide(NamedTuple):
    """A parcel's side, with the parcel on its right."""

    start: Array
    end: Array
    azimuth: str
    length: str
    neighbour: str


class PlanParcel(NamedTuple):
    """A parcel's rings, and what is written in it and along it."""

    rings: Sequence[Array]
    sides: Sequence[PlanSide]
    caption: Sequence[str]


class PlanTable(NamedTuple):
    """A table for the margin. Columns from `first_figure` on are set to the right."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    first_figure: int = 1


class TitleBlock(NamedTuple):
    """What a plan is, whose it is, and what it was drawn from."""

    title: str
    facts: Sequence[tuple[str, str]]
    firm: Sequence[str]  # its name first
    signer: Sequence[str]
    logo: bytes | None


@dataclass(frozen=True, kw_only=True)
class PlanContent:
    """All that goes on a plan's sheets."""

    extent: Array  # the places that must be on them
    points: PlanPoints
    lines: Sequence[StyledLine]
    contours: Sequence[Contour]
    contour_styles: tuple[PlanStyle, PlanStyle]  # ordinary, and index
    parcels: Sequence[PlanParcel]
    parcel_style: PlanStyle
    flagged_style: PlanStyle
    tables: Sequence[PlanTable]
    warnings: Sequence[str]
    notes: Sequence[str]
    north: str  # which it is
    block: TitleBlock
    grid_unit: float  # metres in a unit of the coordinates
    length_unit: float  # and in one of the scale bar and the contours
