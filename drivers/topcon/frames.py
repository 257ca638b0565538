"""Every message, either way, is a body, its block check in three decimal digits, and ETX."""

from functools import reduce
from operator import xor

STX, ETX, EOT, ACK, NAK = "\x02", "\x03", "\x04", "\x06", "\x15"
CHECK_DIGITS = 3


def block_check(body: str) -> str:
    """Return a body's block check, in three decimal digits."""
    return f"{reduce(xor, map(ord, body), 0):03}"


def frame(body: str) -> bytes:
    """Return a body as it is sent, with its block check and ETX."""
    return f"{body}{block_check(body)}{ETX}".encode("latin-1")


def body_of(line: str) -> str | None:
    """Return the body of a frame given without its ETX, or None unless its block check holds."""
    body = line[:-CHECK_DIGITS]
    # A port gives NUL for a byte that fails its parity check, and the block check is blind to NUL.
    return body if body and "\0" not in body and line[-CHECK_DIGITS:] == block_check(body) else None
