"""How a daemon, which runs all day, sets its memory up around its start."""

import ctypes
import gc
import sys
from contextlib import suppress

_M_ARENA_MAX = -8  # from glibc's malloc.h


def begin_start() -> None:
    """Call this before the libraries and the job are loaded, and before any thread begins."""
    gc.disable()  # searching them for cycles again and again would slow the start
    if sys.platform == "linux":
        # Python's threads take turns, so a heap for each only keeps what one has freed from the others.
        with suppress(AttributeError):  # only glibc has several
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def end_start() -> None:
    """Free what the start has left over, and keep the rest out of later searches, which would hold a shot up."""
    gc.collect()
    gc.freeze()
    gc.enable()
