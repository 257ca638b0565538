"""What an import did to a job."""

from typing import NotRequired

from typing_extensions import TypedDict

from collector.design.designs import DesignKind
from collector.messages import Message
from collector.reports.results.effect import Effect


class PointMove(TypedDict):
    """How far an import moved a point that the job had, in metres."""

    name: str
    horizontal: NotRequired[float | None]
    up: NotRequired[float | None]


class ImportedFigure(TypedDict):
    """A line through two points or an arc through three, by their names."""

    code: str
    line: NotRequired[list[str]]
    arc: NotRequired[list[str]]


class ImportedDesign(TypedDict):
    """A line, an alignment or a surface that an import added or replaced."""

    kind: DesignKind
    name: str


class Imported(TypedDict):
    """The answer to an import, with the largest moves and the notes on how the file was read."""

    effect: Effect
    moves: list[PointMove]
    figures: list[ImportedFigure]
    designs: list[ImportedDesign]
    notes: list[Message]
