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
    title: ClassVar[str]
    endings: ClassVar[tuple[str, ...]] = ()  # of the file names that mean this format

    def __init__(self, conventions: Conventions) -> None:
        self.conventions = conventions

    @abstractmethod
    def line(self, point: Point) -> bytes:
        """Of a point that has east and north. Raises ValueError, and changes nothing, if it does not fit."""

    def end(self) -> bytes:
        return b""

    def name_as_read(self, name: str) -> str:
        """What the instrument makes of a name."""
        return name

    def advice(self) -> Message | None:
        """What the instrument must be set to."""
        return None
