"""What a record format must provide: a parser of single lines, with a memory that can be stored."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple, Self

from collector.messages import Message, message
from drivers.records import Record

AngleUnit = Literal["dms", "gon", "degrees", "mil"]
LengthUnit = Literal["metres", "feet"]
Foot = Literal["us", "international"]
NorthAxis = Literal["X", "Y"]
CoordinateOrder = Literal["NEZ", "ENZ"]

LEVEL_DATA = message("records.level_data", "this is a digital level's record: only total stations are read")


@dataclass(frozen=True)
class Conventions:
    """The job's units and axes, for a stream that does not state its own.

    The names are keys of a job file's `instrument:` block.
    """

    angle_unit: AngleUnit | None = None
    length_unit: LengthUnit = "metres"
    foot: Foot | None = None
    north_axis: NorthAxis = "X"
    coordinate_order: CoordinateOrder | None = None  # of coordinates with no labels; None is the format's own


class ShownUnits(NamedTuple):
    """The units of the latest reading, for screens that should match the instrument's."""

    angle: AngleUnit | None = None
    length: LengthUnit | None = None


class Damaged(ValueError):
    """Raised to reject a line. Its reason gives the cause and, where there is one, the remedy."""

    def __init__(self, reason: Message) -> None:
        super().__init__(reason)
        self.reason = reason


class Parser(ABC):
    """Decodes one format. It judges each line by itself and those before it, never by waiting for the next."""

    # A dataclass of JSON values: everything that earlier lines left in force. The journal stores
    # it, so that capture resumes at any line. New fields need defaults.
    memory: Any
    memory_type: ClassVar[type]
    is_live = True  # False for a format that only a dump sends, and so goes on while the link is down

    def __init__(self, conventions: Conventions) -> None:
        self.conventions, self.memory = conventions, self.memory_type()

    def shown_units(self) -> ShownUnits:
        """Return the units that the instrument shows, as far as they are known."""
        return ShownUnits()

    @staticmethod
    @abstractmethod
    def recognises(line: str) -> bool:
        """Say whether the line is plainly of this format, and of no other."""

    @staticmethod
    def record_ends(data: bytes) -> Sequence[int]:
        """Return the offsets at which records end, for a format that needs no line ends. Each is cut off like a line.

        It is asked of every stream, so an end must be plainly this format's, and found from the bytes before it alone.
        `data` starts where a line or a record does.
        """
        return ()

    @abstractmethod
    def parse(self, line: str) -> Sequence[Record]:
        """Decode one non-blank line, given as Latin-1 without its line end. Raises Damaged."""

    def lost(self, line: str) -> None:  # noqa: B027 (in some formats no line governs another)
        """Learn of a rejected line or fragment, so as to doubt the shots that it may have governed."""

    def missed(self) -> None:  # noqa: B027
        """Learn that any records may have gone by unseen, as when a link is lost during a dump."""

    def skip_past(self, other: Self) -> None:  # noqa: B027
        """Learn that the lines up to where another parser stands went to another job, and so are not missing."""

    def end(self) -> Sequence[Record]:
        """Give up any record that was to go on in later lines, because the file, the link or this format has ended."""
        return ()
