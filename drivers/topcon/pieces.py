"""The GTS-6 stream: pieces, each closed by an underscore, among which line ends mean nothing.

A piece's first character says what it is. A station is its name, code and instrument height; a shot is its
name, measurement, code and target height.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from collector.messages import Message, message
from drivers.parser import AngleUnit, Conventions, Damaged, LengthUnit
from drivers.records import Doubt, Note, Point, Record, Rejected, Station
from drivers.text import as_typed
from drivers.topcon import blocks, readings
from drivers.topcon.frames import CHECK_DIGITS, STX, body_of
from drivers.units import metres_per_foot

UNCHECKED = "000"
LONGEST_PIECE = 200
MOST_PIECES = 6
USUAL_DECIMALS = 3

STATION_PIECE = re.compile(rf"(?:^|[_{STX}])['()]")
_OPENERS = ("'", "+")
_CLOSERS = (")", ",", " z")
TEXT = "[^_\0-\x1f]{0,32}"
_STATION = re.compile(rf"'({TEXT})(?:_\(({TEXT}))?_\)({TEXT})")
_SHOT = re.compile(rf"\+({TEXT})_(?: |(?=[?<]))([?<('][^_]+)(?:_\*({TEXT}))?(?:_,([^_]*))?")
_POINT = re.compile(rf"\+({TEXT})" + "".join(f"_ {axis}([+-][0-9]{{8,12}})" for axis in "xyz"))
_CODE = re.compile(rf"\*({TEXT})")
_HEIGHT = re.compile(r"[+-]?[0-9]{1,5}\.([0-9]{1,4})")


@dataclass
class Gts6Memory(blocks.BlockMemory):
    """The GTS-6 record under way, and what earlier ones have left in force."""

    pieces: list[str] = field(default_factory=list)  # of the record under way
    unclosed: str = ""  # the piece under way

    station: str | None = None
    station_in_doubt: bool = False
    instrument_height: float | None = None  # these two are as written, for only a measurement has a unit
    target_height: float | None = None
    decimals: int | None = None  # of the latest height
    angle_unit: AngleUnit | None = None
    length_unit: LengthUnit | None = None
    station_unit: LengthUnit | None = None  # in which the station's height was given out


class Pieces:
    """Gathers the pieces of a GTS-6 stream into stations, shots and points."""

    def __init__(self, memory: Gts6Memory, conventions: Conventions) -> None:
        self.memory, self.conventions = memory, conventions

    def take(self, text: str) -> list[Record]:
        """Take more of the stream, and return the records that it completes."""
        memory = self.memory
        *closed, unclosed = (memory.unclosed + text).split("_")
        memory.unclosed = unclosed[-LONGEST_PIECE:]
        records: list[Record] = []
        for piece in closed:
            if piece.startswith(_OPENERS) or len(memory.pieces) >= MOST_PIECES:
                records += self._judge()
            if piece.strip():
                memory.pieces.append(piece[:LONGEST_PIECE])
            if piece.startswith(_CLOSERS):
                records += self._judge()
        return records

    def break_off(self) -> Sequence[Record]:
        """Judge the record under way as it stands, because nothing that follows belongs to it."""
        memory = self.memory
        unclosed, memory.unclosed = memory.unclosed, ""
        if unclosed.strip() and not _SHOT.fullmatch("_".join(memory.pieces)):
            memory.pieces.append(f"{unclosed}\0")  # so that what is left of it cannot pass for whole
        return self._judge()

    def _judge(self) -> Sequence[Record]:
        text, self.memory.pieces = "_".join(self.memory.pieces), []
        try:
            if found := _SHOT.fullmatch(text):
                return self._shot(*found.groups())
            if found := _STATION.fullmatch(text):
                return (self._station(*found.groups()),)
            if found := _POINT.fullmatch(text):
                return (self._point(*found.groups()),)
        except Damaged as damage:
            return self.reject(text, damage.reason)
        if found := _CODE.fullmatch(text):  # a point has been given out before its code comes
            return (Note(f"code {_name(found[1])}"),) if found[1].strip() else ()
        return (
            self.reject(
                text.rstrip("\0"), message("records.gts6_not_whole", "not a whole GTS-6 station, shot or point")
            )
            if text
            else ()
        )

    def reject(self, text: str, reason: Message) -> Sequence[Record]:
        """Reject a stretch of the stream, and doubt the station if it may have held one."""
        self.memory.station_in_doubt |= bool(STATION_PIECE.search(text))
        return (Rejected(reason, text[:LONGEST_PIECE]),)

    def _station(self, name: str, code: str | None, height: str) -> Station:
        memory = self.memory
        if code is None and "(" in name:
            raise Damaged(message("records.gts6_name_and_code", "the station's name and code ran together"))
        value, odd = self._height(height)
        if value is None and height.strip():
            raise Damaged(
                message("records.gts6_bad_height", "the instrument height {height!r} is not a number", height=height)
            )
        memory.station, memory.instrument_height, memory.station_in_doubt = _name(name), value, odd
        return self._as_station(memory.length_unit or self.conventions.length_unit)

    def _as_station(self, unit: LengthUnit) -> Station:
        memory = self.memory
        height = self._metres(memory.instrument_height, unit)
        memory.station_unit = unit
        return Station(memory.station or "", instrument_height=height, oriented=False)

    def _shot(self, name: str, measurement: str, code: str | None, height: str | None) -> Sequence[Record]:
        memory = self.memory
        target_height, odd = self._height(height or "")
        doubted = odd or height is None or (target_height is None and bool(height.strip()))
        if target_height is not None:
            memory.target_height = target_height
        reading = self._measurement(measurement)
        memory.angle_unit, memory.length_unit = reading.angle_unit, reading.length_unit or memory.length_unit
        unit = memory.length_unit or self.conventions.length_unit
        # The station came before any measurement had told the unit of its height.
        restated = (self._as_station(unit),) if memory.station_unit not in (None, unit) else ()
        shot = reading.shot._replace(
            name=_name(name),
            code=_name(code or ""),
            target_height=self._metres(memory.target_height, unit),
            instrument_height=self._metres(memory.instrument_height, unit),
            states_target_height=target_height is not None,
            doubts=reading.shot.doubts | Doubt.TARGET_HEIGHT * doubted | Doubt.STATION * memory.station_in_doubt,
        )
        return (*restated, *reading.warnings, shot)

    def _measurement(self, text: str) -> readings.TopconReading:
        if body := body_of(text):
            return readings.read(body, self.conventions.foot)
        if text.endswith(UNCHECKED) and len(text) == readings.USUAL_LENGTHS[text[0]] + CHECK_DIGITS:
            return readings.read(text[:-CHECK_DIGITS], self.conventions.foot, readings.USUAL_SCALE)
        raise Damaged(
            message("records.gts6_bad_measurement", "the measurement fails its block check: send the dump again")
        )

    def _point(self, name: str, *millimetres: str) -> Point:
        if len(set(map(len, millimetres))) > 1:
            raise Damaged(
                message(
                    "records.gts6_uneven_coordinates",
                    "the coordinates differ in width, so one has lost or gained a digit",
                )
            )
        unit = self.memory.length_unit or self.conventions.length_unit
        x, y, z = (self._metres(int(text) / 1000, unit) for text in millimetres)
        east, north = (y, x) if self.conventions.north_axis == "X" else (x, y)
        return Point(_name(name), "", east, north, z)

    def _height(self, text: str) -> tuple[float | None, bool]:
        """Read a height as written, and tell whether its decimals suggest a lost or gained digit."""
        found = _HEIGHT.fullmatch(text.strip())
        if not found:
            return None, False
        odd = self.memory.decimals is not None and len(found[1]) not in (USUAL_DECIMALS, self.memory.decimals)
        self.memory.decimals = len(found[1])
        return float(found[0]), odd

    def _metres(self, length: float | None, unit: LengthUnit) -> float | None:
        if length is None or unit == "metres":
            return length
        return length * metres_per_foot(self.conventions.foot)


def _name(text: str) -> str:
    return as_typed(text).strip()
