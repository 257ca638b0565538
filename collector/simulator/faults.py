"""What can be made to go wrong with one record."""

import random
import re
from enum import StrEnum


class Fault(StrEnum):
    """A way to spoil one record."""

    DROP = "drop"  # a byte is lost
    INSERT = "insert"  # a stray digit is gained
    FLIP = "flip"  # a bit is inverted, which may leave a record that looks sound
    UNPLUG = "unplug"  # the link breaks halfway through the record
    NO_PRISM = "no-prism"
    SILENCE = "silence"  # the record is never sent


def spoil(message: bytes, fault: Fault, chance: random.Random) -> bytes:
    """Return what a fault leaves of a message.

    Damage falls in its last line, since those before it only give heights.
    """
    lines = list(re.finditer(rb"[^\r\n]*[^\r\n ]", message))  # a trailing blank would not be missed
    if fault is Fault.SILENCE:
        return b""
    if fault is Fault.NO_PRISM or not lines:
        return message
    start, end = lines[-1].span()
    if fault is Fault.UNPLUG:
        return message[: (start + end) // 2]
    at = chance.randrange(start, end)
    byte = message[at]
    replacement = {
        Fault.DROP: [],
        Fault.INSERT: [chance.choice(b"0123456789"), byte],
        Fault.FLIP: [byte ^ 1 << chance.randrange(7)],
    }[fault]
    return message[:at] + bytes(replacement) + message[at + 1 :]
