"""Single key presses, without Enter, while the screen goes on being drawn."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def single_keys() -> Iterator[None]:
    """click.getchar would do, but its raw mode spoils what other threads print while it waits."""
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
    """Empty at the end of input."""
    if sys.platform == "win32" and sys.stdin.isatty():
        import msvcrt

        return msvcrt.getwch().replace("\r", "\n")
    import os

    # Unbuffered, so that the thread that waits here holds no lock when the program ends.
    return os.read(sys.stdin.fileno(), 1).decode("latin-1").replace("\r", "\n")
