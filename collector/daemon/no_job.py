"""The status and the event stream of a collector that has no job open."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable

from collector.daemon.events import StreamEvent
from collector.daemon.streams import KEEP_ALIVE_SECONDS
from collector.messages import Audience
from collector.messages.audience import PROGRAMS
from collector.reports.results.jobs import ChangedJob, NoJobStatus
from collector.reports.results.units import DisplayUnits

LOOK_SECONDS = 0.05


def no_job_status() -> NoJobStatus:
    """Give the status while no job is open."""
    return NoJobStatus(link="waiting", shots=0, now=time.time())


def job_event(name: str | None) -> str:
    """Write the event that ends a stream, because that job, or none, is open from now on."""
    return StreamEvent("job", ChangedJob(name=name) if name else ChangedJob()).text(PROGRAMS)


class WaitingStreams:
    """The event streams of clients that wait for a job to be opened."""

    full = False  # they cost the job nothing

    def __init__(self) -> None:
        self.last_words: str | None = None  # setting it ends them

    async def follow(self, position: int | None, audience_in: Callable[[DisplayUnits], Audience]) -> AsyncIterator[str]:
        """Yield the status, and then the `job` event when one is opened."""
        yield f"retry: 1000\n\n{StreamEvent('status', no_job_status()).text(PROGRAMS)}"
        spoke = time.monotonic()
        while self.last_words is None:
            await asyncio.sleep(LOOK_SECONDS)
            if time.monotonic() - spoke > KEEP_ALIVE_SECONDS:
                spoke = time.monotonic()
                yield ": still here\n\n"
        yield self.last_words
