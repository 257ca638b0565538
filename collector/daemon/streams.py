"""Gives each client of the event stream what it has not had."""

import asyncio
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from functools import partial

from collector.daemon.service import Service
from collector.errors import Conflict
from collector.messages import Audience
from collector.reports.results.units import DisplayUnits

MAX_STREAMS = 64
KEEP_ALIVE_SECONDS = 3  # the page takes a longer silence for a lost connection
HANDOVER_SECONDS = 0.002


class Streams:
    """The open event streams, woken from the engine's thread."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._waiting: dict[asyncio.Event, asyncio.AbstractEventLoop] = {}  # paired devices have a server of their own
        self.last_words: str | None = None  # for each client, when the job is left for another
        service.send_latest = self.wake

    @property
    def full(self) -> bool:
        return len(self._waiting) >= MAX_STREAMS

    def wake(self) -> None:
        """Wake the streams, and pause while they write, since Python runs one thread at a time."""
        for loop in set(self._waiting.copy().values()):
            written = threading.Event()
            with suppress(RuntimeError):  # that server has just stopped
                loop.call_soon_threadsafe(self._wake_all, written)
                written.wait(HANDOVER_SECONDS)

    def _wake_all(self, written: threading.Event) -> None:
        for waiting, loop in self._waiting.copy().items():
            if loop is asyncio.get_running_loop():
                waiting.set()
        asyncio.get_running_loop().call_soon(written.set)  # after those just woken

    async def follow(self, position: int | None, audience_in: Callable[[DisplayUnits], Audience]) -> AsyncIterator[str]:
        """Yield the text of the events after a position, in words for a client who is shown the job's units."""
        service, woken = self._service, asyncio.Event()
        self._waiting[woken] = asyncio.get_running_loop()
        service.has_been_followed = True
        seen = None  # the number of the last batch that this client has in full
        try:
            yield "retry: 1000\n\n"
            while not service.stopping:
                woken.clear()
                batch = service.latest
                if batch.number == seen:
                    try:
                        async with asyncio.timeout(KEEP_ALIVE_SECONDS):
                            await woken.wait()
                    except TimeoutError:
                        yield ": still here\n\n"
                    continue
                if seen is None or batch.number != seen + 1:
                    batch = await asyncio.wrap_future(service.post(partial(service.events_after, position)))
                position, seen = batch.stop, batch.number if batch.complete else None
                yield batch.text(audience_in(batch.units))
        except Conflict:  # the daemon is stopping
            pass
        finally:
            del self._waiting[woken]
        if self.last_words:
            yield self.last_words
