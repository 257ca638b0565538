"""A job's sync at work, on a thread of its own: it connects, and connects again whenever anything fails."""

import asyncio
import random
import threading
import time
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any, Protocol

from collector import log
from collector.engine.engine import Engine
from collector.errors import UserError
from collector.job.sync_spec import SyncSpec
from collector.messages import Message, message
from collector.sync.collecting import JournalCollector
from collector.sync.feeding import FeedSender, FeedTaker
from collector.sync.progress import SyncProgress
from collector.sync.sending import JournalSender
from collector.sync.server import NatsServer, NoProject, connected
from collector.sync.settings import ServerLogin
from collector.sync.subjects import crews_shelf, feed_shelf, office_shelf, own_shelf

RETRY_SECONDS = 0.25, 4.0  # at first, and at most
PARTING_SECONDS = 1.0  # for the last rows to leave, when the job is closed
NOTE_SECONDS = 5.0

FAILED = message("sync.failed", "Sync failed, as the log shows, and will try again. Work is kept here.")


class Poster(Protocol):
    """Has the engine's thread do some work. `changes` tells the job's clients afterwards."""

    def __call__(self, work: Callable[[], Any], *, changes: bool = False) -> "Future[Any]": ...


class SyncThread:
    """Syncs one open job until it is stopped. Nothing ever waits for it, but `stop`, and that not for long."""

    def __init__(
        self,
        engine: Engine,
        post: Poster,
        spec: SyncSpec,
        login: ServerLogin,
        progress: SyncProgress,
        note_progress: Callable[[], None],
    ) -> None:
        """`note_progress` is called on this thread from time to time."""
        assert engine.journal
        self._engine, self._journal, self._post = engine, engine.journal, post
        self._spec, self._login, self._progress, self._note_progress = spec, login, progress, note_progress
        crews, feed = crews_shelf(spec.project), feed_shelf(spec.project)
        self._sender = JournalSender(self._journal, own_shelf(spec), progress)
        change = partial(self._on_engine, changes=True)
        self._duties: list[Callable[[NatsServer], Coroutine[Any, Any, None]]] = [self._sender.run]
        if spec.office:
            self._duties.append(partial(self._collect, JournalCollector(self._journal, crews, progress, change)))
            self._duties.append(FeedSender(self._journal.id, feed, progress, self._on_engine).run)
        else:
            self._duties.append(FeedTaker(feed, progress, change).run)
        self._loop, self._stopping = asyncio.new_event_loop(), asyncio.Event()
        self._thread = threading.Thread(target=self._run, name="sync", daemon=True)
        self._thread.start()

    def wake(self) -> None:
        """Say that the journal may have grown."""
        with suppress(RuntimeError):  # the thread has ended
            self._loop.call_soon_threadsafe(self._sender.grown.set)

    def stop(self) -> None:
        """Give what is not yet sent a moment to leave, and end."""
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._stopping.set)
        self._thread.join(PARTING_SECONDS + 2)

    async def _on_engine(self, work: Callable[[Engine], Any], *, changes: bool = False) -> Any:
        return await asyncio.wrap_future(self._post(partial(work, self._engine), changes=changes))

    async def _collect(self, collector: JournalCollector, _: NatsServer) -> None:
        async with connected(self._spec, self._login) as its_own:
            await collector.run(its_own)

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._work_until_stopped())

    async def _work_until_stopped(self) -> None:
        working = asyncio.create_task(self._keep_connected())
        while not self._stopping.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(self._stopping.wait(), NOTE_SECONDS)
            self._note_progress()
        self._sender.grown.set()
        deadline, progress = time.monotonic() + PARTING_SECONDS, self._progress
        with suppress(UserError):
            while (
                progress.is_connected and progress.sent < self._journal.last_position() and time.monotonic() < deadline
            ):
                await asyncio.sleep(0.02)
        while not working.done():  # the client swallows a cancellation in places
            working.cancel()
            await asyncio.wait([working], timeout=0.6)
        self._note_progress()

    async def _keep_connected(self) -> None:
        pause = RETRY_SECONDS[0]
        while not self._stopping.is_set():
            began = time.monotonic()
            try:
                async with connected(self._spec, self._login) as server:
                    await self._work(server)
            except NoProject as error:
                self._tell(error.message, is_connected=True)
            except UserError as error:
                self._tell(error.message, is_connected=False)
            except Exception:
                if self._progress.problem is not FAILED:
                    log.exception("sync failed")
                self._tell(FAILED, is_connected=False)
            pause = RETRY_SECONDS[0] if time.monotonic() - began > 30 else min(pause * 1.5, RETRY_SECONDS[1])
            await asyncio.sleep(pause * random.uniform(0.5, 1))  # so that the crews do not all come back at once

    def _tell(self, problem: Message | None, *, is_connected: bool) -> None:
        progress = self._progress
        if (problem, is_connected) != (progress.problem, progress.is_connected):
            if problem:
                log.warning("sync waits", cause=problem)
            else:
                log.info("sync is connected", project=self._spec.project)
        progress.problem, progress.is_connected = problem, is_connected

    async def _work(self, server: NatsServer) -> None:
        if self._spec.office:
            project = self._spec.project
            await server.make(feed_shelf(project), max_msgs_per_subject=1)
            for shelf in (office_shelf(project), crews_shelf(project)):
                await server.make(shelf, deny_delete=True, deny_purge=True)
        await self._sender.resume(server)
        self._tell(None, is_connected=True)
        tasks = [asyncio.create_task(duty(server)) for duty in self._duties]
        try:
            ended, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            ended.pop().result()
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
