"""The open link to an instrument, and the queue of what has come over it."""

import time
from collections import deque
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from collector.daemon.supervisor import LinkState, Supervisor
from collector.messages import Message, message
from drivers.model import LineSettings


class LinkChange(NamedTuple):
    """A state of the link, and why it is not connected."""

    state: LinkState
    reason: Message | None = None


class Arrival(NamedTuple):
    """Some bytes from the instrument, or a change of its link."""

    number: int
    time: float  # by the monotonic clock
    content: bytes | LinkChange


class Cable:
    """Queues what arrives until it is taken. It belongs to no job, so it can pass from one to the next, still open."""

    def __init__(self, port: str, line: LineSettings) -> None:
        self.port, self.line = port, line
        self.arrivals: deque[Arrival] = deque()
        self.on_arrival: Callable[[int], None] = lambda number: None  # called on the reader's thread
        # As of the last arrival that was taken.
        self.link = LinkChange("waiting", message("link.opening", "Opening {port}.", port=port))
        self._numbers = count()
        self._supervisor = Supervisor(port, line, self._put, lambda *change: self._put(LinkChange(*change)))

    def _put(self, content: bytes | LinkChange) -> None:
        number = next(self._numbers)
        self.arrivals.append(Arrival(number, time.monotonic(), content))
        self.on_arrival(number)

    @property
    def oldest(self) -> Arrival | None:
        """The next arrival to be taken. Any thread may ask."""
        try:
            return self.arrivals[0]
        except IndexError:
            return None

    def write(self, data: bytes) -> None:
        """Send bytes to the instrument, without waiting for them to go."""
        self._supervisor.write(data)

    def close(self) -> None:
        """Close the link. Every byte that was read is in the queue when this returns."""
        self._supervisor.stop()
