"""What a maker provides so that points can be loaded into its instruments. The rows are in drivers.catalog."""

from abc import ABC, abstractmethod
from typing import ClassVar

from collector.messages import Message
from drivers.parser import Conventions
from drivers.records import Point


class DoesNotFit(ValueError):
    """Raised for a value that a format cannot hold. Its message names the value, and what the format can hold."""

    def __init__(self, said: Message) -> None:
        super().__init__(said)
        self.message = said


class PointListWriter(ABC):
    """Writes points, one at a time, in a format that an instrument can load."""

    title: ClassVar[str]
    endings: ClassVar[tuple[str, ...]] = ()  # of the file names that mean this format

    def __init__(self, conventions: Conventions) -> None:
        self.conventions = conventions

    @abstractmethod
    def line(self, point: Point) -> bytes:
        """Return the line for a point that has east and north. Raises DoesNotFit, and then changes nothing."""

    def end(self) -> bytes:
        """Return what follows the last point."""
        return b""

    def name_as_read(self, name: str) -> str:
        """Return what the instrument makes of a name."""
        return name

    def advice(self) -> Message | None:
        """Say what the instrument must be set to, if anything."""
        return None
