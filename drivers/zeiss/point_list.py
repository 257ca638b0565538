"""Coordinates to load into a Trimble 3305 or an Elta: M5 lines, in metres."""

from typing import ClassVar

from collector.messages import Message, message, remedy
from drivers.parser import Conventions
from drivers.point_lists import PointListWriter
from drivers.records import Point
from drivers.zeiss.layouts import M5
from drivers.zeiss.names import ELTA_R, TRIMBLE
from drivers.zeiss.writer import Writer, length


class M5List(PointListWriter):
    """Writes points as M5, with the name and the code where a Trimble M3 or 3300 has them."""

    title = "M5"
    endings: ClassVar[tuple[str, ...]] = (".m5", ".dat")
    arrangement = TRIMBLE

    def __init__(self, conventions: Conventions) -> None:
        super().__init__(conventions)
        self._writer = Writer(M5, self.arrangement)

    def line(self, point: Point) -> bytes:
        assert point.east is not None and point.north is not None
        y, x = (point.east, point.north) if self.conventions.north_axis == "X" else (point.north, point.east)
        height = None if point.elevation is None else length("Z", point.elevation)
        return self._writer.point(point.name, point.code, length("Y", y), length("X", x), height)

    def end(self) -> bytes:
        return self._writer.end()

    def advice(self) -> Message:
        return message(
            "models.north_axis",
            "{axis} is north.",
            axis=self.conventions.north_axis,
            remedy=remedy(
                "models.north_axis_remedy",
                "The instrument's axes must agree: if they do not, give its north axis in the job file.",
                terminal="The instrument's axes must agree: if they do not, set `north_axis` under `instrument:` "
                "in the job file.",
            ),
        )


class EltaM5List(M5List):
    """Writes points as M5, with the name and the code where an Elta R has them."""

    title = "M5 (Elta R)"
    endings = ()
    arrangement = ELTA_R
