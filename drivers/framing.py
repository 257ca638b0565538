"""Seven-bit characters on a link that carries eight.

A serial port takes the parity bit off by itself. A bridge set to 8N1, or a pseudo-terminal, hands it on
as each byte's top bit; with no parity, a stop bit stands there.
"""

from functools import cache

from collector.messages import Message, message
from drivers.model import LineSettings, Parity


def parity_bit(character: int, parity: Parity) -> int:
    """Return the bit that follows a character's data bits."""
    if parity == "none":
        return 1
    return (character.bit_count() + (parity == "odd")) % 2


def as_eight_bits(character: int, line: LineSettings) -> int:
    """Return what a receiver set to 8N1 reads for an ASCII character."""
    return character | parity_bit(character, line.parity) << 7 if line.bits == 7 else character


def strip_parity(data: bytes, line: LineSettings) -> bytes:
    """Clear each top bit that the framing explains. Any other stays, and so spoils its record."""
    return data.translate(_stripping_table(line)) if line.bits == 7 else data


def describe(line: LineSettings) -> Message:
    """Name line settings as instruments' menus do: 9600 baud 7E1."""
    return message(
        "links.settings",
        "{baud} baud {framing}",
        baud=line.baud,
        framing=f"{line.bits}{line.parity[0].upper()}{line.stop}",
    )


@cache
def _stripping_table(line: LineSettings) -> bytes:
    return bytes.maketrans(bytes(as_eight_bits(code, line) for code in range(128)), bytes(range(128)))
