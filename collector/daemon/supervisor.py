"""Keeps the link to the instrument open: waits for its port, reads it, and reconnects."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Literal

from collector.messages import Message
from drivers.links import Link, LinkError, open_link
from drivers.model import LineSettings

LinkState = Literal["waiting", "connected", "lost"]

RETRY_SECONDS = 0.25
RADIO_RETRY_SECONDS = 2.0  # a Bluetooth stack is busy for a while after each attempt


class Supervisor:
    """Reads one port on a thread of its own, and reports its bytes and each change of its state."""

    def __init__(
        self,
        port: str,
        line: LineSettings,
        on_bytes: Callable[[bytes], None],
        on_state: Callable[[LinkState, Message | None], None],
    ) -> None:
        self.port, self.line = port, line
        self._on_bytes, self._on_state = on_bytes, on_state
        self._link: Link | None = None
        self._stopping = threading.Event()
        self._writer = ThreadPoolExecutor(1, "link writer")  # flow control can hold a write up
        self._reader = threading.Thread(target=self._run, name="link reader", daemon=True)
        self._reader.start()

    def write(self, data: bytes) -> None:
        """Send bytes if the link is open, without waiting for them to go."""
        if link := self._link:
            with suppress(RuntimeError):  # stopped, while the last records are still being answered
                self._writer.submit(_write, link, data)

    def stop(self) -> None:
        """Close the link. Every byte that was read has been handed on when this returns."""
        self._stopping.set()
        self._reader.join(timeout=2 if self._link else 0)  # opening by radio can take many seconds
        self._writer.shutdown(wait=False, cancel_futures=True)

    def _run(self) -> None:
        state: LinkState = "waiting"
        told = None
        by_radio = "bluetooth" in self.port.lower() or "rfcomm" in self.port
        while not self._stopping.is_set():
            try:
                with open_link(self.port, self.line) as link:
                    if self._stopping.is_set():
                        return
                    self._link, state, told = link, "lost", None
                    self._on_state("connected", None)
                    while not self._stopping.is_set():
                        if data := link.read():
                            self._on_bytes(data)
            except LinkError as error:
                self._link = None
                if str(error) != told and not self._stopping.is_set():
                    told = str(error)
                    self._on_state(state, error.message)
                self._stopping.wait(RADIO_RETRY_SECONDS if by_radio else RETRY_SECONDS)


def _write(link: Link, data: bytes) -> None:
    try:
        link.write(data)
    except LinkError:
        link.close()  # the reader then reports the loss, and reconnects
