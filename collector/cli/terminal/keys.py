"""Single key presses, without Enter, while the screen goes on being drawn."""

import os
import re
import select
import sys
from collections.abc import Iterator
from contextlib import contextmanager

ESCAPE = "\x1b"
_ENDS_A_SEQUENCE = re.compile(r"[A-Za-z~]|$")


@contextmanager
def single_keys() -> Iterator[None]:
    """Let the terminal hand over each key as it is pressed, for as long as the block lasts.

    click.getchar would do, but its raw mode spoils what other threads print while it waits.
    """
    if sys.platform == "win32" or not sys.stdin.isatty():
        yield
        return
    import termios
    import tty

    before = termios.tcgetattr(sys.stdin)
    tty.setcbreak(sys.stdin)
    try:
        yield
    finally:
        termios.tcsetattr(sys.stdin, termios.TCSANOW, before)


def read_key() -> str:
    """Wait for a key and return it, or an empty string at the end of input.

    Arrows and function keys are skipped, because their codes end in letters that would act as commands.
    """
    if sys.platform == "win32" and sys.stdin.isatty():
        import msvcrt

        while (key := msvcrt.getwch()) in "\x00\xe0":
            msvcrt.getwch()
        return key.replace("\r", "\n")
    while (key := _read()) == ESCAPE and sys.stdin.isatty() and _is_waiting():
        if _read() in "[O":
            while _is_waiting() and not _ENDS_A_SEQUENCE.match(_read()):
                pass
    return key.replace("\r", "\n")


def _read() -> str:
    # Unbuffered, so that the thread that waits here holds no lock when the program ends.
    return os.read(sys.stdin.fileno(), 1).decode("latin-1")


def _is_waiting() -> bool:
    return bool(select.select([sys.stdin], [], [], 0.05)[0])
