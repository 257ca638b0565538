"""The event loop of the page's server and of NMEA, which must outlive any client on any system."""

import asyncio
import select
import selectors
import sys
import time

MOST_IN_ONE_SELECT = 500  # Windows' Python raises beyond 512 sockets, which would end the loop
_PAUSE_SECONDS = 0.005


def new_event_loop() -> asyncio.AbstractEventLoop:
    """Make a selector loop. Windows' default one closes a listening socket when a client resets as it connects."""
    return asyncio.SelectorEventLoop(BatchedSelector() if sys.platform == "win32" else None)


class BatchedSelector(selectors.SelectSelector):
    """Watches any number of sockets, by asking about a crowd of them in batches."""

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if len(self.get_map()) <= MOST_IN_ONE_SELECT:
            return super().select(timeout)
        keys, ready = list(self.get_map().values()), []
        for start in range(0, len(keys), MOST_IN_ONE_SELECT):
            batch = keys[start : start + MOST_IN_ONE_SELECT]
            readers = [key.fd for key in batch if key.events & selectors.EVENT_READ]
            writers = [key.fd for key in batch if key.events & selectors.EVENT_WRITE]
            readable, writable, failed = map(set, select.select(readers, writers, writers, 0))
            writable |= failed
            for key in batch:
                events = selectors.EVENT_READ * (key.fd in readable) | selectors.EVENT_WRITE * (key.fd in writable)
                if events:
                    ready.append((key, events))
        if not ready:
            time.sleep(_PAUSE_SECONDS if timeout is None else max(0, min(timeout, _PAUSE_SECONDS)))
        return ready
