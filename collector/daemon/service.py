"""A job's two threads. The engine's does the work that others post to it, and publishes what has changed.

It also decodes and stores what arrives, which is the quickest way for a shot. The recorder's thread does that in its
place whenever bytes have been kept waiting, so that no operation is slow enough to keep a shot off the disk.
"""

import math
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

import numpy as np

from collector import log
from collector.daemon.alarms import Alarms
from collector.daemon.events import EventBatch, StreamEvent
from collector.daemon.instrument import Instrument
from collector.daemon.notify import notify, watchdog_interval
from collector.engine.engine import Engine, Notice
from collector.engine.stakeout import guiding
from collector.engine.views import status as reports
from collector.engine.views.revisions import Revisions
from collector.engine.views.rows import detailed_rows
from collector.engine.views.units import units
from collector.errors import Conflict, StorageError, UserError
from collector.messages import message
from collector.reports.results.shots import RevisedShots, ShotRow
from collector.reports.results.stakeout import Guidance
from collector.reports.results.status import Status
from collector.survey.points.point_table import Table, shot_table
from drivers.dialogue import Request

Result = TypeVar("Result")

TICK_SECONDS = 0.25
OVERTAKE_SECONDS = 0.05  # that bytes wait for the engine's thread. Overtaking an action costs a load of the job
CATCH_UP = 500  # shots in one batch for a client that is behind
TRACKING_SECONDS = 0.2  # at least, between requests

STOPPING = message("daemon.stopping", "the collector is stopping, or has left this job")
FAILED = message("daemon.failed", "the collector failed, as the log shows. What was shown is stored: start it again.")


class Update(NamedTuple):
    """What has just been stored."""

    table: Table | None
    rows: list[ShotRow]
    notices: list[Notice]
    revised: int | None
    status: Status


class Service:
    """Runs one engine and its instrument."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.instrument = Instrument(engine, self._on_arrival)
        self.alarms = Alarms(engine.recorder)
        self.listeners: list[Callable[[Update], None]] = []  # called on the engine's thread, so they must not wait
        self.latest = EventBatch(0, engine.position, (), units(engine))
        self.send_latest: Callable[[], None] = lambda: None  # to the clients of the event stream
        self.stopping = False
        self.has_failed = False
        self.tracking = False
        self.syncs = False
        self.has_been_followed = False  # by a client of the event stream
        self._work: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any], bool] | None] = queue.SimpleQueue()
        self._revisions = Revisions(engine.state)
        self._revised = [(engine.position, 1)]  # journal position, and first shot; before this run, any
        self._shots = len(engine.state.readings)
        self._was_staking = False
        self._last_tracked = 0.0
        self._arrived, self._ended = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="engine", daemon=True)
        self._recording = threading.Thread(target=self._record_while_busy, name="recorder", daemon=True)

    def start(self) -> None:
        """Start the threads."""
        self._thread.start()
        self._recording.start()

    def post(self, work: Callable[[], Result], *, changes: bool = False) -> "Future[Result]":
        """Have the engine's thread do some work, as `Engine.operate` does.

        `changes` tells clients afterwards, even if the journal has not grown.
        """
        future: Future[Result] = Future()
        if self.stopping:
            future.set_exception(Conflict(FAILED if self.has_failed else STOPPING))
            return future
        self._work.put((work, future, changes))
        if self.has_failed or self._ended.is_set():
            self._refuse_waiting_work()
        return future

    def wait(self, stop: threading.Event) -> None:
        """Wait for the event. Raise an error if the engine fails first."""
        while not stop.wait(0.5):
            if self.has_failed:
                raise UserError(FAILED)

    def stop(self) -> None:
        """Stop the link, and hand the recorder all that it read."""
        self.instrument.disconnect()
        self.stopping = True
        self._work.put(None)
        self._thread.join()
        self._ended.set()
        self._arrived.set()
        self._recording.join()
        self._refuse_waiting_work()
        if self.has_failed:
            with self.engine.overtaking():
                self.instrument.take_meanwhile()
        else:
            self.instrument.take(math.inf)

    def _on_arrival(self, number: float) -> None:
        self.post(lambda: self.instrument.take(number))
        self._arrived.set()

    def _run(self) -> None:
        ping, pinged, stored = watchdog_interval(), 0.0, time.monotonic()
        try:
            while True:
                now = time.monotonic()
                if ping and now - pinged >= ping / 2:
                    notify("WATCHDOG=1")
                    pinged = now
                changed = False
                with suppress(queue.Empty):
                    item = self._work.get(timeout=min(TICK_SECONDS, (ping or 1) / 2))
                    if item is None:
                        return
                    changed = self._do(*item)
                changed |= self.instrument.tick()
                self._track(now)
                # A part of a record can wait a moment for its end, which saves a sync for every few bytes.
                is_due, is_free = now - stored > TICK_SECONDS, changed or self._work.empty()
                if is_due or (is_free and self.engine.has_news and not self.alarms.not_storing):
                    stored = now
                    changed |= self._store()
                changed |= self._speak()
                self.engine.catch_up()
                changed |= self.instrument.settle_request()
                if changed or self.engine.position != self.latest.stop:
                    self._publish()
                if self.engine.journal:
                    self.engine.journal.checkpoint()
        except Exception:
            log.exception("the engine failed; what was shown is stored")
            self.has_failed = self.stopping = True
            self._refuse_waiting_work()

    def _record_while_busy(self) -> None:
        while self._arrived.wait() and not self._ended.is_set():
            self._arrived.clear()
            while (since := self.instrument.waiting_since) is not None:
                if self._ended.wait(TICK_SECONDS if self.alarms.not_storing else OVERTAKE_SECONDS):
                    return
                if self.instrument.waiting_since == since and self.engine.journal:
                    self._overtake()
            if self._ended.is_set():  # its call may just have been cleared
                return

    def _overtake(self) -> None:
        with self.engine.overtaking() as recorder:
            link = self.instrument.status()
            self.instrument.take_meanwhile()
            if self._store() | self._speak() or link != self.instrument.status():
                self.post(lambda: None, changes=True)
            if recorder.journal:
                recorder.journal.checkpoint()

    def _refuse_waiting_work(self) -> None:
        """Answer work that will never be done, or its caller would wait for ever."""
        with suppress(queue.Empty):
            while True:
                if item := self._work.get_nowait():
                    with suppress(InvalidStateError):  # it was given up already
                        item[1].set_exception(Conflict(FAILED if self.has_failed else STOPPING))

    def _do(self, work: Callable[[], Any], future: "Future[Any]", changes: bool) -> bool:
        if not future.set_running_or_notify_cancel():
            return False
        link = self.instrument.status()
        try:
            future.set_result(self.engine.operate(work))
        except Exception as error:
            future.set_exception(error)
        return changes or link != self.instrument.status()

    def _store(self) -> bool:
        """Store what has arrived, and return whether an alarm has changed."""
        with self.engine.recorder.lock:
            has_changed = self.alarms.store()
            self.instrument.refusal = self.alarms.not_storing
        return has_changed

    def _speak(self) -> bool:
        try:
            self.instrument.speak()
        except StorageError:
            return self._store()  # what cannot be journalled is not sent; this raises the alarm
        return False

    def _track(self, now: float) -> None:
        self.tracking &= self.engine.state.staking.design is not None and not self.alarms.not_storing
        instrument = self.instrument
        if self.tracking and not instrument.busy and now - self._last_tracked >= TRACKING_SECONDS:
            self._last_tracked = now
            with suppress(Conflict):  # until the link is back
                instrument.ask(Request("measure"))

    def status(self) -> Status:
        """Return the status of the link, the job and its storing."""
        link, storing = self.instrument.status(), self.alarms.status(tracking=self.tracking)
        if self.syncs:
            storing["syncs"] = True
        return Status(**link, **reports.status(self.engine), **storing)

    def guidance(self) -> Guidance:
        """Return the way to the point that is being staked, with the link's state. It is empty if there is none."""
        guidance = guiding.guidance(self.engine)
        if guidance:
            guidance["link"] = self.instrument.link
        return guidance

    def _publish(self) -> None:
        engine, state = self.engine, self.engine.state
        start, self._shots = self._shots, len(state.readings)
        if revised := self._revisions.first_changed(state):
            self._revised = [entry for entry in self._revised if entry[1] < revised] + [(engine.position, revised)]
        table = (
            shot_table(state.survey, state.readings.numbered(start + 1, self._shots)) if self._shots > start else None
        )
        rows = detailed_rows(state, table) if table else []
        if rows or revised:  # they do not wait for the status to be worked out
            self._send(self._shot_events(revised, rows))
        status = self.status()
        self._send(self._state_events(status, self._was_staking))
        self._was_staking = status["staking"]
        notices, engine.notices = engine.notices, []
        for listener in self.listeners:
            listener(Update(table, rows, notices, revised, status))

    def _send(self, events: list[StreamEvent]) -> None:
        self.latest = EventBatch(self.latest.number + 1, self.engine.position, events, units(self.engine))
        self.send_latest()

    def events_after(self, position: int | None) -> EventBatch:
        """Gather the events for a client that is new, or has missed a batch."""
        state, number, stop = self.engine.state, self.latest.number, self.latest.stop
        start = stop if position is None else min(position, stop)
        by_number = state.readings.numbered(1, self._shots)
        first = int(np.searchsorted(state.readings.position[by_number], start, side="right"))
        shots = by_number[first : first + CATCH_UP]
        revised = min((shot for at, shot in self._revised if at > start and shot <= first), default=None)
        events = self._shot_events(revised, detailed_rows(state, shot_table(state.survey, shots)) if len(shots) else [])
        if first + CATCH_UP < self._shots:
            return EventBatch(number, int(state.readings.position[shots[-1]]), events, units(self.engine), False)
        events += self._state_events(self.status(), position is not None)
        return EventBatch(number, stop, events, units(self.engine))

    def _shot_events(self, revised: int | None, rows: list[ShotRow]) -> list[StreamEvent]:
        readings = self.engine.state.readings
        shots = [StreamEvent("shot", row, int(readings.position[readings.index_of(row["shot"])])) for row in rows]
        return [StreamEvent("revised", RevisedShots(shot=revised)), *shots] if revised else shots

    def _state_events(self, status: Status, may_have_ended: bool) -> list[StreamEvent]:
        guidance = [StreamEvent("guidance", self.guidance())] if status["staking"] or may_have_ended else []
        return [*guidance, StreamEvent("status", status)]
