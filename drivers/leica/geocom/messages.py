"""The two lines: `%R1Q,procedure[,id[,crc]]:arguments` and `%R1P,link code[,id[,crc]]:code,values`."""

import re
from typing import NamedTuple

from collector.messages import message
from drivers.parser import Damaged

REQUEST, REPLY = "%R1Q", "%R1P"

_VALUE = re.compile(r""""(?:[^"\\]|\\.)*"|'[0-9a-fA-F]{2}'|0x[0-9a-fA-F]+|-?[0-9]+(?:\.[0-9]*)?(?:[eE][+-]?[0-9]+)?""")
_LINE = re.compile(
    r"(%R1[QP]),([0-9]{1,5})(?:,([0-9]{1,5})(,[0-9]{1,5})?)?"
    rf":((?:{_VALUE.pattern})(?:,(?:{_VALUE.pattern}))*)?"
)


class GeoComLine(NamedTuple):
    """One request or one reply."""

    kind: str  # REQUEST or REPLY
    number: int  # a request's procedure, or a reply's link code
    id: int  # echoed in the reply; 0 if there was none
    values: tuple[str, ...]  # a reply's first is the procedure's return code
    checked: bool = False  # it carries a checksum

    def encode(self) -> bytes:
        """Return the line as it is sent, with its line end."""
        head, tail = f"{self.kind},{self.number},{self.id}", f":{','.join(self.values)}"
        checksum = f",{crc16(head + tail)}" if self.checked else ""
        return f"{head}{checksum}{tail}\r\n".encode("ascii")


class BadChecksum(Damaged):
    """Raised for a line that is well formed, but fails its checksum."""


def decode(line: str) -> GeoComLine:
    """Read a request or a reply. Raises Damaged."""
    found = _LINE.fullmatch(line)
    values = tuple(_VALUE.findall(found[5] or "")) if found else ()
    if not found or (found[1] == REPLY and not (values and values[0].isdigit() and len(values[0]) <= 5)):
        raise Damaged(message("records.geocom_unsound", "not a sound GeoCOM message"))
    if found[4] and int(found[4][1:]) != crc16(line[: found.start(4)] + line[found.end(4) :]):
        raise BadChecksum(message("records.geocom_checksum", "the GeoCOM message fails its checksum"))
    return GeoComLine(found[1], int(found[2]), int(found[3] or 0), values, bool(found[4]))


def fixed(number: float) -> str:
    """Write a number with no exponent, which not every instrument reads."""
    return f"{number:.12f}"


def crc16(text: str) -> int:
    """Return the CRC-16/ARC of a text."""
    crc = 0
    for byte in text.encode("latin-1"):
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return crc
