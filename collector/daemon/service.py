"""The engine's thread. It alone touches the decoder, the journal and the survey; others post work to it."""

import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import structlog

from collector.daemon.events import EventBatch, event
from collector.daemon.instrument import Instrument
from collector.daemon.notify import notify, watchdog_interval
from collector.engine.corrections import Json
from collector.engine.engine import Engine, Notice
from collector.engine.stakeout import staking
from collector.engine.views import status as reports
from collector.engine.views.revisions import Revisions
from collector.engine.views.rows import detailed_rows, without_unknowns
from collector.errors import Conflict, StorageError, UserError
from collector.survey.points.point_table import Table, shot_table
from drivers.dialogue import Request

log = structlog.get_logger()
Result = TypeVar("Result")

TICK_SECONDS = 0.25
CATCH_UP = 500  # shots in one batch for a client that is behind
TRACKING_SECONDS = 0.2  # at least, between requests


class Update(NamedTuple):
    """What has just been stored."""

    table: Table | None
    rows: list[Json]
    notices: list[Notice]
    revised: int | None
    status: Json


class Service:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.instrument = Instrument(engine, self.post)
        self.listeners: list[Callable[[Update], None]] = []  # called on this thread, so they must not wait
        self.latest = EventBatch(0, engine.position, "")
        self.send_latest: Callable[[], None] = lambda: None  # to the clients of the event stream
        self.on_rescue: Callable[[Path], None] = lambda path: None  # told the file that capture goes on in
        self.stopping = False
        self._crashed = False
        self.tracking = False
        self.has_been_followed = False  # by a client of the event stream
        self._alarm: str | None = None  # nothing can be stored
        self._job_alarm: str | None = None  # all is stored, but not all in the file that the user takes for the job
        self._rescues = 0
        self._work: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any], bool] | None] = queue.SimpleQueue()
        self._revisions = Revisions(engine.state)
        self._revised = [(engine.position, 1)]  # journal position, and first shot; before this run, any
        self._shots = len(engine.state.readings)
        self._was_staking = False
        self._last_tracked = 0.0
        self._thread = threading.Thread(target=self._run, name="engine", daemon=True)

    def guard_job(self) -> None:
        """Keep every shot if another program takes the job's file away, and say so if that happened in a past run."""
        journal = self.engine.journal
        assert journal
        journal.guard()
        if fuller := journal.fuller_rescue():
            self._job_alarm = (
                f"WRONG JOB FILE: {journal.path} lacks work that was rescued to {fuller}. Stop the collector, and "
                f"{_restoring(journal.path, fuller)}. To go on without that work, give the rescued file another name."
            )
            log.critical(self._job_alarm)

    def start(self) -> None:
        self._thread.start()

    def post(self, work: Callable[[], Result], *, changes: bool = False) -> "Future[Result]":
        """`changes` tells clients afterwards, even if the journal has not grown."""
        future: Future[Result] = Future()
        if self.stopping:
            future.set_exception(Conflict("the collector is stopping"))
        self._work.put((work, future, changes))
        if self._crashed:
            self._refuse_waiting_work()
        return future

    def wait(self, stop: threading.Event) -> None:
        while not stop.wait(0.5):
            if self._crashed:
                raise UserError("the collector failed, as the log shows. What was shown is stored: start it again.")

    def stop(self) -> None:
        """Stop the link, and store all that it read."""
        self.instrument.disconnect()
        self.stopping = True
        self._work.put(None)
        self._thread.join()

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
                is_due = now - stored > TICK_SECONDS
                if is_due or ((changed or self._work.empty()) and self.engine.has_news and not self._alarm):
                    stored = now
                    changed |= self._store()
                changed |= self._speak()
                if changed or self.engine.position != self.latest.stop:
                    self._publish()
                if self.engine.journal:
                    self.engine.journal.checkpoint()
        except Exception:
            log.exception("the engine failed; what was shown is stored")
            self.stopping = self._crashed = True
            self._refuse_waiting_work()

    def _refuse_waiting_work(self) -> None:
        """Or a command that holds the job itself would wait for ever."""
        with suppress(queue.Empty):
            while True:
                if item := self._work.get_nowait():
                    with suppress(InvalidStateError):  # it was refused or given up already
                        item[1].set_exception(Conflict("the collector failed, as the log shows"))

    def _do(self, work: Callable[[], Any], future: "Future[Any]", changes: bool) -> bool:
        if future.done() or not future.set_running_or_notify_cancel():
            return False
        link = self.instrument.status()
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)
        return changes or link != self.instrument.status()

    def _store(self) -> bool:
        """Whether the alarm has changed."""
        was = self._alarm
        try:
            if self.engine.journal:
                self.engine.journal.watch()
            self.engine.store()
            self._alarm = None
        except StorageError as error:
            held = self.engine.unstored_shots
            self._alarm = f"NOT STORING: {error} Shots held in memory until then: {held}. Do not stop the collector."
        self.instrument.refusal = self._alarm
        if self._alarm != was:
            log.critical(self._alarm) if self._alarm else log.warning("storing again; nothing was lost")
        return self._tell_of_rescue() or self._alarm != was

    def _tell_of_rescue(self) -> bool:
        """Whether there has been a new one."""
        rescues = self.engine.journal.rescues if self.engine.journal else []
        if len(rescues) == self._rescues:
            return False
        self._rescues, (lost, mishap, saved) = len(rescues), rescues[-1]
        self._job_alarm = (
            f"JOB MOVED: {lost} was {mishap} by another program. Every shot is now in {saved}, and capture goes on "
            f"there. After stopping the collector, {_restoring(rescues[0].lost, saved)}. "
            "Keep jobs out of folders that are synced."
        )
        log.critical(self._job_alarm)
        self.on_rescue(saved)
        return True

    def _speak(self) -> bool:
        try:
            return self.instrument.speak()
        except StorageError:
            return self._store()  # what cannot be journalled is not sent; this raises the alarm

    def _track(self, now: float) -> None:
        self.tracking &= self.engine.state.staking.design is not None and not self._alarm
        instrument = self.instrument
        is_free = instrument.link == "connected" and not instrument.busy
        if self.tracking and is_free and now - self._last_tracked >= TRACKING_SECONDS:
            self._last_tracked = now
            instrument.ask(Request("measure"))

    def status(self) -> Json:
        extra = without_unknowns({"alarm": self._alarm or self._job_alarm, "tracking": self.tracking})
        if "alarm" in extra:
            extra["alarm_kind"] = "not_storing" if self._alarm else "job_moved" if self._rescues else "wrong_job_file"
        if journal := self.engine.journal:
            extra |= {"job_id": journal.id, "crew": journal.crew}
            if journal.rescues:
                extra["rescued_from"] = [str(rescue.lost) for rescue in journal.rescues]
        return self.instrument.status() | reports.status(self.engine) | extra

    def guidance(self) -> Json:
        report = staking.guidance(self.engine)
        return report and report | {"link": self.instrument.link}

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
            self._send(self._events(revised, rows))
        status = self.status()
        self._send(self._state_events(status, self._was_staking))
        self._was_staking = status["staking"]
        notices, engine.notices = engine.notices, []
        for listener in self.listeners:
            listener(Update(table, rows, notices, revised, status))

    def _send(self, text: str) -> None:
        self.latest = EventBatch(self.latest.number + 1, self.engine.position, text)
        self.send_latest()

    def events_after(self, position: int | None) -> EventBatch:
        """For a client that is new, or has missed a batch."""
        state, stop = self.engine.state, self.latest.stop
        start = stop if position is None else min(position, stop)
        by_number = state.readings.numbered(1, self._shots)
        first = int(np.searchsorted(state.readings.position[by_number], start, side="right"))
        shots = by_number[first : first + CATCH_UP]
        revised = min((shot for at, shot in self._revised if at > start and shot <= first), default=None)
        text = self._events(revised, detailed_rows(state, shot_table(state.survey, shots)) if len(shots) else [])
        if first + CATCH_UP < self._shots:
            return EventBatch(self.latest.number, int(state.readings.position[shots[-1]]), text, complete=False)
        return EventBatch(self.latest.number, stop, text + self._state_events(self.status(), position is not None))

    def _events(self, revised: int | None, rows: list[Json]) -> str:
        readings = self.engine.state.readings
        shots = "".join(event("shot", row, int(readings.position[readings.index_of(row["shot"])])) for row in rows)
        return (event("revised", {"shot": revised}) if revised else "") + shots

    def _state_events(self, status: Json, may_have_ended: bool) -> str:
        guidance = event("guidance", self.guidance()) if status["staking"] or may_have_ended else ""
        return guidance + event("status", status)


def _restoring(job: Path, rescued: Path) -> str:
    return f'run `collector restore "{job}" --from "{rescued}"`'
