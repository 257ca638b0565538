"""Makes a clean stop of a console window that is closed, and of the installer's request to make way."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from collector.windows import kernel

STOP_EVENT = r"Local\collector-make-way"  # which the installer sets before it replaces or removes the program
INSTALLED_MARK = "collector-installed.txt"  # beside the installed Python, so that a checkout's is left running
_WINDOW_CLOSED, _LOGOFF, _SHUTDOWN = 2, 5, 6


@contextmanager
def windows_stops(stop: threading.Event) -> Iterator[None]:
    """Set `stop` when Windows or the installer wants the program to end, and hold Windows back until the block ends."""
    system = kernel.kernel()
    if system is None:
        yield
        return
    stopped = threading.Event()

    def on_console_event(event: int) -> bool:
        if event not in (_WINDOW_CLOSED, _LOGOFF, _SHUTDOWN):
            return False  # Ctrl-C and Ctrl-Break go on to become signals
        stop.set()
        stopped.wait()  # Windows ends the process as soon as this returns, or else after five seconds
        return True

    def wait_for_installer() -> None:
        if system.wait_for_event(STOP_EVENT):
            stop.set()

    if (Path(sys.prefix) / INSTALLED_MARK).exists():
        threading.Thread(target=wait_for_installer, name="installer", daemon=True).start()
    with system.console_handler(on_console_event):
        try:
            yield
        finally:
            stopped.set()  # first, since Windows lets no handler be removed while it runs
