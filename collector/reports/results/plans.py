"""What a plan comes to, and the firm that signs it."""

from typing import NotRequired

from typing_extensions import TypedDict

from collector.messages import Message


class SheetGround(TypedDict):
    """The ground that one sheet shows, in the unit of the job's crs."""

    west: float
    south: float
    east: float
    north: float


class PlanReport(TypedDict):
    """A plan before it is written. Its `warnings` are printed on it too."""

    paper: str
    scale: float
    sheets: int
    maps: list[SheetGround]
    warnings: list[Message]
    notes: list[Message]


class FirmValues(TypedDict):
    """The firm's details, for every job's plans."""

    name: str
    details: str
    surveyor: str
    credential: str
    incra_code: str
    logo: NotRequired[str]  # a PNG, in base64
