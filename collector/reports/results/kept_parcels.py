"""The parcels that a job keeps, and their papers."""

from typing import NotRequired

from typing_extensions import TypedDict

from collector.messages import Message
from collector.reports.results.parcels import FindingRow


class HoldingValues(TypedDict):
    """Who holds a piece of land, and under which title."""

    owner: str
    tax_number: str
    registration: str
    cns: str
    sncr: str


class KeptSideRow(HoldingValues):
    """A side, with its kind and its neighbour."""

    start: str
    end: str
    neighbour: str
    boundary: str
    inaccessible: bool


class KeptCornerRow(TypedDict):
    """A vertex. `stake` is the point that was stored on staking it, and `staked` says that it takes its place."""

    name: str
    code: str
    method: str
    staked: bool
    stake: NotRequired[str]


class KeptParcelRow(HoldingValues):
    """A parcel, with all that it inherits if it is a part."""

    name: str
    municipality: str
    nature: str
    situation: str
    responsibility: str
    mean_height: NotRequired[float]
    incra: bool
    sides: list[KeptSideRow]
    corners: list[KeptCornerRow]
    whole: NotRequired[str]  # the parcel that it is a part of
    is_divided: bool
    parts: list[str]  # those that are kept


class ParcelPapers(TypedDict):
    """One parcel's figures and doubts. It has `findings` only if it asks for INCRA's checks."""

    name: str
    area: float
    perimeter: float
    warnings: list[Message]  # which are marked on the papers
    notes: list[Message]
    findings: NotRequired[list[FindingRow]]


class PapersReport(TypedDict):
    """What the papers come to, and the files that their archive holds."""

    parcels: list[ParcelPapers]
    files: list[str]


class SigefModelState(TypedDict):
    """Whether the user's copy of INCRA's model is kept."""

    is_kept: bool
