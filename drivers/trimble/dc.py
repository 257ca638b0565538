"""The grid points of a DC file. Its readings are refused, since no real file has shown how to correct them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from collector.messages import Message, message
from drivers import complaints
from drivers.axes import east_and_north
from drivers.delimited import FARTHEST_COORDINATE, HIGHEST_ELEVATION
from drivers.parser import Damaged, LengthUnit, Parser, ShownUnits
from drivers.records import Note, Point, Record, Rejected
from drivers.text import as_typed
from drivers.units import metres_per_foot

HEADER = re.compile(r"\x02?00[A-Z]{2}.{0,10}SC V10")
POINT_LENGTH = 86  # the type and origin, five fields, and two flags

_FLAGS = re.compile(r".{40}[0-9]([123])[0-9]{2}([0-9])[0-9]\s*")
_RECORD = re.compile("[0-9A-Z][0-9][A-Z][A-Z12]|[0-9A-F][A-F][A-Z]{2}")
_POINT = re.compile(r"69..(.{16})(.{16})(.{16})(.{16})(.{16})[0-9A-Z ]{2}")
_NUMBER = re.compile(r" *(?:[+-]?[0-9]*\.[0-9]+|[+-]?[0-9]+\.?)? *")
_READINGS = frozenset({"09", "79", "D9"})
_GNSS = frozenset({"66", "67"})

_NO_HEADER = message("trimble.dc_header", "the DC header or its unit flags are missing or damaged: export it again")
_READING = message("trimble.dc_reading", "readings in a DC file are not read: export the job as JobXML")
_GNSS_LEFT_OUT = message("trimble.dc_gnss", "GNSS records in a DC file are not read: export the job as JobXML.")
_OTHER_ORDER = message(
    "trimble.dc_order",
    "The header shows the easting first, but the northing is read first, as DC files store it: check one point.",
)


@dataclass
class DcMemory:
    """What a DC file's header has left in force."""

    length_unit: LengthUnit | None = None
    warned: list[str] = field(default_factory=list)


class DcParser(Parser):
    """Decodes the lines of a Trimble DC file."""

    memory: DcMemory
    memory_type = DcMemory
    is_live = False

    @staticmethod
    def recognises(line: str) -> bool:
        return bool(HEADER.match(line))

    def shown_units(self) -> ShownUnits:
        return ShownUnits(None, self.memory.length_unit)

    def parse(self, line: str) -> Sequence[Record]:
        if HEADER.match(line):
            return self._header(line.lstrip("\x02"))
        kind = line[:2]
        if kind == "00" or not _RECORD.match(line):
            raise Damaged(message("trimble.not_dc", "not a DC record"))
        if kind == "69":
            return (self._point(line),)
        if kind in _READINGS:  # not raised, or SDR's parser would claim the line
            return (Rejected(_READING, line[:POINT_LENGTH]),)
        if kind in _GNSS:
            return self._once(_GNSS_LEFT_OUT)
        return (Note(" ".join(as_typed(line).split())),)

    def _header(self, line: str) -> Sequence[Record]:
        self.memory = DcMemory()
        flags = _FLAGS.fullmatch(line)
        if not flags:
            raise Damaged(_NO_HEADER)
        self.memory.length_unit = "metres" if flags[1] == "1" else "feet"
        is_plain = flags[2] == "1" or self.conventions.coordinate_order
        return (Note(" ".join(line[4:40].split())), *(() if is_plain else self._once(_OTHER_ORDER)))

    def _point(self, line: str) -> Point:
        """Decode a point. The fields touch, so only the line's length shows a lost or gained byte."""
        if self.memory.length_unit is None:
            raise Damaged(_NO_HEADER)
        # An editor that saves UTF-8 keeps a field's width in characters, and a controller may count bytes.
        found = _POINT.fullmatch(line.rstrip()) or _POINT.fullmatch(as_typed(line).rstrip()) or _POINT.fullmatch(line)
        if not found or not all(map(_NUMBER.fullmatch, found.group(2, 3, 4))):
            raise Damaged(complaints.OUT_OF_COLUMNS)
        unit = 1.0 if self.memory.length_unit == "metres" else metres_per_foot(self.conventions.foot)
        first, second, elevation = (float(text) * unit if text.strip() else None for text in found.group(2, 3, 4))
        if (first is None) != (second is None):
            raise Damaged(complaints.ONE_COORDINATE)
        if max(abs(first or 0), abs(second or 0)) > FARTHEST_COORDINATE or abs(elevation or 0) > HIGHEST_ELEVATION:
            raise Damaged(complaints.OUT_OF_COLUMNS)
        name, code = (as_typed(text).strip() for text in found.group(1, 5))
        return Point(name, code, *east_and_north(first, second, self.conventions.coordinate_order or "NEZ"), elevation)

    def _once(self, warning: Message) -> Sequence[Record]:
        if warning.code in self.memory.warned:
            return ()
        self.memory.warned.append(warning.code)
        return (Note(warning, warning=True),)
