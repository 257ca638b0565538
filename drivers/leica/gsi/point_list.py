"""Coordinates to load into a Leica: words 11, 81, 82, 83 and 71, in metres."""

from typing import ClassVar

from drivers.leica.gsi import words as wi
from drivers.leica.gsi.writer import BlockWriter
from drivers.parser import Conventions
from drivers.point_lists import PointListWriter
from drivers.records import Point


class Gsi16List(PointListWriter):
    """Writes points as GSI-16."""

    title = "GSI-16"
    endings: ClassVar[tuple[str, ...]] = (".gsi",)
    width = 16

    def __init__(self, conventions: Conventions) -> None:
        super().__init__(conventions)
        self._writer, self._count = BlockWriter(self.width), 0

    def line(self, point: Point) -> bytes:
        writer = self._writer
        words = [writer.name(point.name, self._count + 1)]
        for index, metres in zip(wi.COORDINATES, (point.east, point.north, point.elevation), strict=True):
            if metres is not None:
                words.append(writer.length(index, metres, keyed_in=True))
        if point.code:
            words.append(writer.text(wi.POINT_CODE, point.code))
        self._count += 1
        return f"{writer.block(*words)}\r\n".encode("ascii")

    def name_as_read(self, name: str) -> str:
        """Drop the zeros at the start of a name, which the instrument takes for the word's filling."""
        return name.lstrip("0 ") or name[:1]


class Gsi8List(Gsi16List):
    """Writes points as GSI-8."""

    title = "GSI-8"
    endings = ()
    width = 8
