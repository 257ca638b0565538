"""The instrument as a job sees it: the link's state, what arrives, and requests."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress

from collector import log
from collector.daemon.cable import Cable, LinkChange
from collector.daemon.supervisor import LinkState
from collector.engine.engine import Engine
from collector.engine.next_reading import drop_armed_with_link
from collector.errors import Conflict, StorageError, UserError
from collector.job.schema import InstrumentSpec
from collector.messages import Message, message, remedy
from collector.reports.results.status import LinkStatus
from collector.reports.results.unknowns import without_unknowns
from drivers.diagnosis import diagnose, is_text, show_bytes
from drivers.dialogue import Request, RequestEnd
from drivers.links import LinkError, check_address
from drivers.records import Rejected
from drivers.stream import UNKNOWN_FORMAT

SAMPLE_BYTES = 600
PATIENCE_SECONDS = 1.0  # before bytes that make no record are diagnosed, or given up for one
NO_PORT = message(
    "link.no_port",
    "No port is set:",
    remedy=remedy(
        "link.choose_port",
        "choose one.",
        terminal="choose one on the page, or give `--port`, or `port:` under `instrument:` in the job file.",
    ),
)
_NO_MODEL = message("link.no_model", "Measure on the instrument: the job names no model, so nothing is sent to it.")


def check_port(port: str | None) -> None:
    """Refuse a port that could never be opened."""
    if port:
        try:
            check_address(port)
        except LinkError as error:
            raise UserError(error.message) from error


def _cannot(request: Request, model: str) -> Message:
    if request.task == "turn":
        return message("link.cannot_turn", "A {model} cannot be asked to turn: do it on the instrument.", model=model)
    if request.task == "angles":
        return message(
            "link.cannot_send_angles", "A {model} cannot be asked to send angles: do it on the instrument.", model=model
        )
    return message("link.cannot_measure", "A {model} cannot be asked to measure: do it on the instrument.", model=model)


class Instrument:
    """It belongs to the engine's thread. Another may call `take_meanwhile` and `speak`, with the recorder in hand."""

    def __init__(self, engine: Engine, on_arrival: Callable[[float], None]) -> None:
        """`on_arrival` must have the engine's thread call `take` with the number that it is given."""
        self._engine, self._recorder, self._on_arrival = engine, engine.recorder, on_arrival
        self.spec = engine.state.instrument
        self.link: LinkState = "waiting"
        self._link_message: Message | None = NO_PORT
        self._cable: Cable | None = None
        self._unanswered_since: float | None = None  # when bytes arrived that are taken, but not stored and answered
        self._last_bytes_at = -math.inf
        self.recent = b""
        self._undecoded = b""
        self._undecoded_since = 0.0
        self._has_decoded = False
        self._diagnosis: Message | None = None
        self._request: tuple[Future[int | None], int] | None = None  # with the number of shots before it
        self._answer: tuple[RequestEnd, int] | None = None  # with the number of shots after it
        self._failure: Message | None = None
        self.refusal: Message | None = None  # why nothing may be asked now

    def connect(self, spec: InstrumentSpec, cable: Cable | None = None) -> None:
        """Connect to an instrument in place of the present one, through `cable` if that is open already."""
        check_port(spec.port)
        with self._engine.in_order():
            self.disconnect()
            cable = cable or (Cable(spec.port, spec.line) if spec.port else None)
            self._change_link(cable.link if cable else LinkChange("waiting", NO_PORT), is_first=self._cable is None)
            self._drop_armed_if_unlinked()
            self._note_answer()
            self.settle_request()
            self.spec, self._recorder.dialogue, self._cable = spec, spec.dialogue(), cable
            if cable:
                cable.on_arrival = self._on_arrival
                self._on_arrival(math.inf)

    def disconnect(self) -> None:
        """Close the link. What was read from it can still be taken."""
        if self._cable:
            self._cable.close()

    @property
    def is_at_rest(self) -> bool:
        """Whether no request is open and no record is half received. Silence ends a record that never will be whole."""
        is_receiving = self._recorder.decoder.unfinished or self._recorder.is_dumping
        return not self.busy and not (is_receiving and time.monotonic() - self._last_bytes_at < PATIENCE_SECONDS)

    def hand_over(self, spec: InstrumentSpec) -> Cable | None:
        """Give up the open cable, with all that is not yet taken from it, if it suits another job's instrument."""
        cable = self._cable
        if cable is None or (cable.port, cable.line) != (spec.port, spec.line):
            return None
        cable.on_arrival, self._cable = lambda number: None, None
        self.link, self._link_message = "waiting", None
        return cable

    @property
    def waiting_since(self) -> float | None:
        """When the oldest bytes arrived that are not yet stored and answered. Any thread may ask."""
        cable = self._cable
        oldest = cable and cable.oldest
        return self._unanswered_since or (oldest.time if oldest else None)

    def take(self, last: float) -> None:
        """Decode the arrivals up to that number."""
        with self._engine.in_order():
            while self._cable and (arrival := self._cable.oldest) and arrival.number <= last:
                self._take_oldest(self._cable)
                if isinstance(arrival.content, LinkChange):
                    self._drop_armed_if_unlinked()

    def take_meanwhile(self) -> None:
        """Decode what has arrived while the engine's thread is busy.

        What is armed for a reading lapses with the link or with a failed request. Only that thread can drop it,
        so what follows must then wait, or the next shot would take a name that was not meant for it.
        """
        cable, next_shot = self._cable, self._engine.state.next_shot
        for _ in range(len(cable.arrivals) if cable else 0):
            assert cable
            self._note_answer()
            has_failed = self._answer is not None and self._answer[0].failure is not None
            may_lapse = has_failed or (next_shot.lapses_with_link and isinstance(cable.arrivals[0].content, LinkChange))
            if may_lapse and next_shot.armed:
                return
            self._take_oldest(cable)

    def _take_oldest(self, cable: Cable) -> None:
        self._unanswered_since = self._unanswered_since or cable.arrivals[0].time
        content = cable.arrivals.popleft().content
        if isinstance(content, bytes):
            self._hear(content)
            return
        if content.state == "connected":
            log.info("instrument connected", port=self.spec.port)
        else:
            log.warning("link lost" if content.state == "lost" else "waiting for the port", reason=content.reason)
        cable.link = content
        self._change_link(content)

    def _change_link(self, change: LinkChange, *, is_first: bool = False) -> None:
        is_news = is_first or change.state != self.link
        self.link, self._link_message = change
        self._undecoded, self._has_decoded, self._diagnosis = b"", False, None
        if is_news:
            self._recorder.link_changed(change.state)

    def _drop_armed_if_unlinked(self) -> None:
        if self.link != "connected":
            with suppress(StorageError):  # the alarm is raised when the link's change cannot be stored either
                drop_armed_with_link(self._engine)

    def _hear(self, data: bytes) -> None:
        now = self._last_bytes_at = time.monotonic()
        try:
            records = [at.record for at in self._recorder.feed(data, now)]
        except Exception:
            log.exception("a decoder failed: its bytes are stored, but measure again and report this")
            self._recorder.link_changed(self.link)
            return
        self.recent = (self.recent + data)[-SAMPLE_BYTES:]
        if any(not isinstance(record, Rejected) for record in records):
            self._undecoded, self._has_decoded, self._diagnosis = b"", True, None
            return
        if any(isinstance(record, Rejected) and record.reason != UNKNOWN_FORMAT for record in records):
            # It has its own reason. More such bytes may come of a new setting.
            self._undecoded, self._has_decoded = b"", False
            if is_text(data):
                return
        if not self._undecoded:
            self._undecoded_since = now
        self._undecoded = (self._undecoded + data)[-SAMPLE_BYTES:]

    def tick(self) -> bool:
        """Time out a request, and diagnose bytes that make no record. Return whether the status has changed."""
        with self._recorder.lock:
            now = time.monotonic()
            self._recorder.dialogue.tick(now)
            # Once records have come, a part of one is only a pause, until it outgrows any record.
            is_suspect = len(self._undecoded.strip()) > (300 if self._has_decoded else 3)
            if not is_suspect or self._diagnosis or now - self._undecoded_since <= PATIENCE_SECONDS:
                return False
            self._diagnosis = diagnose(self._undecoded, self.spec.line)
            sample = show_bytes(self._undecoded[:120])
            log.warning("bytes arrive but nothing decodes", cause=self._diagnosis, bytes=sample)
            return True

    def speak(self) -> None:
        """Send the instrument what is due to it, once what it sent is stored."""
        with self._recorder.lock:
            if (data := self._recorder.take_outgoing()) and self._cable:
                self._cable.write(data)
            if not self._recorder.has_news:
                self._unanswered_since = None
            self._note_answer()

    def _note_answer(self) -> None:
        if (outcome := self._recorder.dialogue.take_outcome()) and self._request and not self._answer:
            self._answer = outcome, self._recorder.shots + self._recorder.unstored_shots

    def settle_request(self) -> bool:
        """End a request that is answered, once its shot is in the state. Return whether one ended."""
        with self._recorder.lock:
            if not self._request or not self._answer or self._answer[1] > len(self._engine.state.readings):
                return False
            (future, before), (outcome, after) = self._request, self._answer
            self._request, self._answer, self._failure = None, None, outcome.failure
            if outcome.failure:
                log.warning("the instrument did not do as asked", reason=outcome.failure)
                future.set_exception(Conflict(outcome.failure))
            else:
                future.set_result(after if after > before else None)
            return True

    def check_ready(self, request: Request) -> None:
        """Refuse a request that the instrument cannot take, or not now."""
        if request.task not in self._recorder.dialogue.tasks:
            raise Conflict(_NO_MODEL if self.spec.model is None else _cannot(request, self.spec.model))
        if self.refusal:
            raise Conflict(self.refusal)
        if self.link != "connected":
            reason = self._link_message or ""
            raise Conflict(message("link.not_connected", "The instrument is not connected. {reason}", reason=reason))
        if self._engine.state.dumps.takes_the_cable:
            raise Conflict(message("link.dump_open", "A memory dump is open: join or discard it first."))
        if self.busy:
            raise Conflict(message("link.busy", "The instrument is still busy with the last request: wait for it."))

    @property
    def busy(self) -> bool:
        return self._request is not None

    @property
    def awaited(self) -> "Future[int | None] | None":
        """The future of the open request."""
        return self._request[0] if self._request else None

    def ask(self, request: Request) -> "Future[int | None]":
        """Send the instrument a request. The future gives the number of the shot, once that is stored."""
        with self._engine.in_order():
            self.check_ready(request)
            future: Future[int | None] = Future()
            future.set_running_or_notify_cancel()  # a client that gives up waiting cannot cancel it
            self._request, self._failure = (future, self._recorder.shots), None
            self._recorder.dialogue.ask(request, time.monotonic())
            return future

    def status(self) -> LinkStatus:
        """Return how the link stands."""
        with self._recorder.lock:
            status = LinkStatus(
                link=self.link,
                link_message=self._link_message,
                port=self.spec.port,
                model=self.spec.model,
                can=sorted(self._recorder.dialogue.tasks),
                busy=self.busy,
                failure=self._failure,
                diagnosis=self._diagnosis,
                undecoded=show_bytes(self._undecoded[:200]) if self._diagnosis else None,
            )
        return without_unknowns(status)
