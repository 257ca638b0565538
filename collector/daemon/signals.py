"""Signals that stop the daemon. Light, so that they are caught from its first moments."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from collector.windows.stopping import windows_stops


@contextmanager
def stop_signals() -> Iterator[threading.Event]:
    """Give an event that SIGTERM, Ctrl-C, a closed terminal or the installer sets, in place of their usual effect."""
    stop = threading.Event()
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGINT", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        numbers.remove(signal.SIGHUP)  # started with nohup
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        with windows_stops(stop):
            yield stop
    finally:
        for number, handler in before.items():
            with suppress(TypeError):
                signal.signal(number, handler)
