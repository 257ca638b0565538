"""GTS-6 memory dumps: one stream of pieces, each closed by an underscore, in which lines mean nothing.

A piece's first character says what it is. A station is its name, code and instrument height; a shot is its
name, measurement, code and target height.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from drivers.parser import AngleUnit, Conventions, Damaged, LengthUnit, Parser, ShownUnits
from drivers.records import Doubt, Note, Point, Record, Rejected, Reply, Station
from drivers.text import as_typed
from drivers.topcon import blocks, readings
from drivers.topcon.frames import CHECK_DIGITS, EOT, STX, body_of
from drivers.units import metres_per_foot

BLOCK_RECEIVED = Reply("block")
UNCHECKED = "000"
LONGEST_PIECE = 200
MOST_PIECES = 6
USUAL_DECIMALS = 3

_OPENERS = ("'", "+")
_CLOSERS = (")", ",", " z")
_TEXT = "[^_\0-\x1f]{0,32}"
_STATION = re.compile(rf"'({_TEXT})(?:_\(({_TEXT}))?_\)({_TEXT})")
_SHOT = re.compile(rf"\+({_TEXT})_(?: |(?=[?<]))([?<('][^_]+)(?:_\*({_TEXT}))?(?:_,([^_]*))?")
_POINT = re.compile(rf"\+({_TEXT})" + "".join(f"_ {axis}([+-][0-9]{{8,12}})" for axis in "xyz"))
_CODE = re.compile(rf"\*({_TEXT})")
_HEIGHT = re.compile(r"[+-]?[0-9]{1,2}\.([0-9]{1,4})")

_PLAINLY_A_DUMP = re.compile(r"_'[^_]*_[()]|_ [?(]\+[0-9]{8}|_ [<'][0-9]{7,8}[+-]|_ x[+-][0-9]{8}")
_START = re.compile(rf" *_?(?:['+*]{_TEXT}(?:_|$)|$)")
_STATION_PIECE = re.compile(rf"(?:^|[_{STX}])['()]")
# NULs are those of a file saved as UTF-16.
_RECORD_END = rb"_(?:\0?[,)][-+0-9. \0]{3,24}| z[+-][0-9]{8,12}|\*[^_\r\n]{0,32}_,)_"
_ANY_RECORD_END = re.compile(_RECORD_END)
_RECORD_END_OUTSIDE_BLOCKS = re.compile(rb"\x02[^\r\n\x03]{0,270}|(" + _RECORD_END + rb")")
_ENDS_A_RECORD = re.compile(_RECORD_END.decode() + "$")


@dataclass
class Memory(blocks.BlockMemory):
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


class Gts6Parser(Parser):
    memory: Memory

    def __init__(self, conventions: Conventions) -> None:
        super().__init__(conventions)
        self.memory = Memory()

    @staticmethod
    def recognises(line: str) -> bool:
        return bool(_PLAINLY_A_DUMP.search(line))

    @staticmethod
    def record_ends(data: bytes) -> list[int]:
        if b"_" not in data or not _ANY_RECORD_END.search(data):
            return []
        return [found.end() for found in _RECORD_END_OUTSIDE_BLOCKS.finditer(data) if found[1]]

    def shown_units(self) -> ShownUnits:
        return ShownUnits(self.memory.angle_unit, self.memory.length_unit)

    def parse(self, line: str) -> Sequence[Record]:
        if line.startswith(EOT):
            rest = line.lstrip(EOT)
            if not rest.strip():
                return self._end_of_dump()
            if self.recognises(rest):
                return [*self._end_of_dump(), *self._or_rejected(rest)]
        front, opened, block = line.rpartition(STX)
        if opened and blocks.is_block(block):
            noise = self._reject(front, "the next block began before this had ended") if front.strip() else ()
            self.memory.framed = True
            return [*noise, *self._block(block)]
        if self.memory.framed or (opened and len(block) >= blocks.DATA):
            raise Damaged("the block fails its check: unless the instrument repeats it, send the dump again")
        return self._unframed(line)

    def lost(self, line: str) -> None:
        memory = self.memory
        if memory.last_block:  # the block may yet be repeated, and the next sound one will tell
            memory.remains = (memory.remains + line)[: 2 * blocks.SIZE]
        else:
            memory.station_in_doubt |= bool(_STATION_PIECE.search(line) or len(line) > LONGEST_PIECE)
            memory.unclosed = "\0" if memory.pieces or memory.unclosed else ""  # spoils the record under way

    def end(self) -> Sequence[Record]:
        records = self._end_of_dump()
        # What a dump sends while the link is down is not seen.
        self.memory.station_in_doubt |= self.memory.station is not None
        return records

    def _or_rejected(self, line: str) -> Sequence[Record]:
        try:
            return self.parse(line)
        except Damaged as damage:
            self.lost(line)
            return (Rejected(str(damage), line),)

    def _end_of_dump(self) -> Sequence[Record]:
        memory = self.memory
        records = self._break()
        if memory.remains:
            memory.station_in_doubt = True
        memory.last_block, memory.framed, memory.line, memory.remains = "", False, "", ""
        return records

    def _block(self, block: str) -> Sequence[Record]:
        memory = self.memory
        if block == memory.last_block:
            memory.remains = ""
            return (BLOCK_RECEIVED,)
        before = self._gap(block)
        return [*before, *self._take(block[: blocks.DATA]), BLOCK_RECEIVED]

    def _gap(self, block: str) -> Sequence[Record]:
        """Note a sound block, and account for any that are missing before it."""
        memory = self.memory
        missed, remains = memory.missed_before(block), memory.remains
        memory.last_block, memory.remains = block, ""
        if not missed:
            return ()
        records = self._break()
        seen_whole = missed == 1 and abs(len(remains) - blocks.SIZE) <= 2
        memory.station_in_doubt |= not seen_whole or bool(_STATION_PIECE.search(remains))
        return records if remains else [*records, Rejected("a block is missing: send the dump again")]

    def _unframed(self, text: str) -> Sequence[Record]:
        """A bare stream, wrapped anywhere or nowhere, or blocks that have lost their STX and ETX."""
        memory = self.memory
        line = (memory.line + text)[: blocks.SIZE + 1]
        if blocks.is_block(line):
            memory.line = ""
            records = self._take(text[: -blocks.TRAILER])
            missed, memory.last_block = memory.missed_before(line), line
            memory.station_in_doubt |= bool(missed)
            return records
        if not self._continues(text):
            raise Damaged("not part of a GTS-6 dump")
        ends_a_line = not _ENDS_A_RECORD.search(text)
        memory.line = "" if ends_a_line else line
        if ends_a_line and memory.last_block:  # its sequence digit and block check must not pass for data
            return [*self._break(), *self._reject(text, "the block fails its check: send the dump again")]
        return self._take(text)

    def _continues(self, text: str) -> bool:
        """Anything could continue the stream, but what the instrument sends after the dump must not."""
        memory = self.memory
        if "_" not in text:
            return bool(memory.line and _START.match(text) and not body_of(text))
        return bool(memory.pieces or memory.unclosed or _START.match(text) or self.recognises(text))

    def _take(self, text: str) -> list[Record]:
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

    def _break(self) -> Sequence[Record]:
        """Nothing that follows belongs to the record under way."""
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
                return (self._station(found[1], found[3]),)
            if found := _POINT.fullmatch(text):
                return (self._point(*found.groups()),)
        except Damaged as damage:
            return self._reject(text, str(damage))
        if found := _CODE.fullmatch(text):  # a point has been given out before its code comes
            return (Note(f"code {_name(found[1])}"),) if found[1].strip() else ()
        return self._reject(text.rstrip("\0"), "not a whole GTS-6 station, shot or point") if text else ()

    def _reject(self, text: str, reason: str) -> Sequence[Record]:
        self.memory.station_in_doubt |= bool(_STATION_PIECE.search(text))
        return (Rejected(reason, text[:LONGEST_PIECE]),)

    def _station(self, name: str, height: str) -> Station:
        memory = self.memory
        value, odd = self._height(height)
        if value is None and height.strip():
            raise Damaged(f"the instrument height {height!r} is not a number")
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
            doubts=Doubt.TARGET_HEIGHT.value * doubted | Doubt.STATION.value * memory.station_in_doubt,
        )
        return (*restated, *reading.warnings, shot)

    def _measurement(self, text: str) -> readings.Reading:
        if body := body_of(text):
            return readings.read(body, self.conventions.foot)
        if text.endswith(UNCHECKED) and len(text) == readings.USUAL_LENGTHS[text[0]] + CHECK_DIGITS:
            return readings.read(text[:-CHECK_DIGITS], self.conventions.foot, readings.USUAL_SCALE)
        raise Damaged("the measurement fails its block check: send the dump again")

    def _point(self, name: str, *millimetres: str) -> Point:
        if len(set(map(len, millimetres))) > 1:
            raise Damaged("the coordinates differ in width, so one has lost or gained a digit")
        unit = self.memory.length_unit or self.conventions.length_unit
        x, y, z = (self._metres(int(text) / 1000, unit) for text in millimetres)
        east, north = (y, x) if self.conventions.north_axis == "X" else (x, y)
        return Point(_name(name), "", east, north, z)

    def _height(self, text: str) -> tuple[float | None, bool]:
        """As written, and whether its decimals suggest a lost or gained digit."""
        found = _HEIGHT.fullmatch(text.strip())
        if not found:
            return None, False
        odd = self.memory.decimals is not None and len(found[1]) not in (USUAL_DECIMALS, self.memory.decimals)
        self.memory.decimals = len(found[1])
        return float(text), odd

    def _metres(self, length: float | None, unit: LengthUnit) -> float | None:
        if length is None or unit == "metres":
            return length
        return length * metres_per_foot(self.conventions.foot)


def _name(text: str) -> str:
    return as_typed(text).strip()
