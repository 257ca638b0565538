"""Takes a GTS-6 stream out of the checked blocks in which it crosses the cable.

A block is STX, 128 characters of the stream, a sequence digit, a block check and ETX.
"""

from dataclasses import dataclass

from drivers.topcon.frames import CHECK_DIGITS, body_of

DATA = 128
TRAILER = 1 + CHECK_DIGITS
SIZE = DATA + TRAILER


def is_block(text: str) -> bool:
    """Say whether a text, given without its STX and ETX, is a sound block."""
    return len(text) == SIZE and text[DATA] in "0123456789" and body_of(text) is not None


@dataclass
class BlockMemory:
    """What is kept of earlier blocks, to tell one that is repeated or missing."""

    last_block: str = ""
    before_break: str = ""  # the last one before a lost link, whose acknowledgement may not have left
    line: str = ""  # what has come of the present line, in case it is a block that lacks its STX
    remains: str = ""  # of what was rejected since the last sound block

    def missed_before(self, block: str) -> int:
        """Count the blocks that are missing before this one, as far as one digit can count."""
        return (int(block[DATA]) - int(self.last_block[DATA]) - 1) % 10 if self.last_block else 0
