"""What the office has sent to a crew, and the crew has not taken."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.messages import Message
from collector.reports.results.map import MapPosition


class OfficeChange(TypedDict):
    """One thing that differs. `horizontal` and `vertical` are the most that it would move, where that is known."""

    kind: Literal["point", "line", "alignment", "surface", "code", "setting"]
    name: str
    title: Message
    change: Literal["added", "changed", "removed"]
    horizontal: NotRequired[float]
    vertical: NotRequired[float]
    notes: list[Message]


class OfficeChanges(TypedDict):
    """The first of the changes that wait, and of those that the crew has declined or undone."""

    revision: NotRequired[str]  # of what the office last sent, if it has sent anything
    waiting: list[OfficeChange]
    waiting_count: int
    kept: list[OfficeChange]
    kept_count: int
    problem: NotRequired[Message]  # why nothing can be taken


class OfficeStatus(TypedDict):
    """How a crew's job stands to the office's feed."""

    revision: str
    waiting: int
    kept: int
    other_system: bool
    target_changed: bool  # a change of what is being staked is among those that wait


class OthersStake(TypedDict):
    """A stake that another crew has set within tolerance, on the map."""

    crew: str
    name: str
    at: MapPosition
