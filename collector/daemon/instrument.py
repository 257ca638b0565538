"""The instrument as the engine's thread sees it: the link's state, what arrives, and requests."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import structlog

from collector.daemon.supervisor import LinkState, Supervisor
from collector.engine.engine import Engine
from collector.engine.next_reading import drop_armed_with_link
from collector.engine.views.rows import without_unknowns
from collector.errors import Conflict, StorageError, UserError
from collector.job.schema import InstrumentSpec
from drivers.diagnosis import diagnose, is_text, show_bytes
from drivers.dialogue import Request
from drivers.links import LinkError, check_address
from drivers.records import Rejected
from drivers.stream import UNKNOWN_FORMAT

log = structlog.get_logger()

SAMPLE_BYTES = 600
PATIENCE_SECONDS = 1.0  # before bytes that make no record are diagnosed
NO_PORT = "No port is set: choose one on the page, or give `--port`, or `port:` under `instrument:` in the job file."
TASK_NAMES = {"measure": "measure", "angles": "send angles", "turn": "turn", "track": "track"}


def check_port(port: str | None) -> None:
    if port:
        try:
            check_address(port)
        except LinkError as error:
            raise UserError(str(error)) from error


class Instrument:
    def __init__(self, engine: Engine, post: Callable[[Callable[[], Any]], Any]) -> None:
        """`post` runs a function on the engine's thread."""
        self._engine, self._post = engine, post
        self.spec = engine.state.instrument
        self.link: LinkState = "waiting"
        self._link_message = NO_PORT
        self._supervisor: Supervisor | None = None
        self._generation = 0  # of the supervisor, so that a replaced one's last words are ignored
        self.recent = b""
        self._undecoded = b""
        self._undecoded_since = 0.0
        self._has_decoded = False
        self._diagnosis: str | None = None
        self._request: tuple[Future[int | None], int] | None = None  # with the number of shots before it
        self._failure: str | None = None
        self.refusal: str | None = None  # why nothing may be asked now

    def connect(self, spec: InstrumentSpec) -> None:
        check_port(spec.port)
        self.disconnect()
        self._change_link("waiting", f"Opening {spec.port}." if spec.port else NO_PORT)
        self._settle_request()
        self.spec, self._engine.dialogue = spec, spec.dialogue()
        self._generation += 1
        if spec.port:
            self._supervisor = Supervisor(spec.port, spec.line, self._relay(self._hear), self._relay(self._tell_link))

    def _relay(self, handle: Callable[..., None]) -> Callable[..., None]:
        generation = self._generation
        return lambda *values: self._post(lambda: handle(*values) if generation == self._generation else None)

    def disconnect(self) -> None:
        if self._supervisor:
            self._supervisor.stop()

    def _tell_link(self, state: LinkState, message: str) -> None:
        if state == "connected":
            log.info("instrument connected", port=self.spec.port)
        else:
            log.warning("link lost" if state == "lost" else "waiting for the port", reason=message)
        self._change_link(state, message)

    def _change_link(self, state: LinkState, message: str) -> None:
        is_news = state != self.link or self._supervisor is None
        self.link, self._link_message = state, message
        self._undecoded, self._has_decoded, self._diagnosis = b"", False, None
        if is_news:
            self._engine.link_changed(state)
        if state != "connected":
            with suppress(StorageError):  # the alarm is raised when the link's change cannot be stored either
                drop_armed_with_link(self._engine)

    def _hear(self, data: bytes) -> None:
        now = time.monotonic()
        try:
            records = [at.record for at in self._engine.feed(data, now)]
        except Exception:
            log.exception("a decoder failed: its bytes are stored, but measure again and report this")
            self._engine.link_changed(self.link)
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
        """Whether anything that the status shows has changed."""
        now = time.monotonic()
        self._engine.dialogue.tick(now)
        # Once records have come, a part of one is only a pause, until it outgrows any record.
        is_suspect = len(self._undecoded.strip()) > (300 if self._has_decoded else 3)
        if is_suspect and not self._diagnosis and now - self._undecoded_since > PATIENCE_SECONDS:
            self._diagnosis = diagnose(self._undecoded, self.spec.line)
            log.warning(
                "bytes arrive but nothing decodes",
                cause=self._diagnosis,
                bytes=show_bytes(self._undecoded[:120]),
            )
            return True
        return False

    def speak(self) -> bool:
        """After storing: send what is due, and end a request that is answered. Whether one ended."""
        if (data := self._engine.take_outgoing()) and self._supervisor:
            self._supervisor.write(data)
        return not self._engine.unstored_shots and self._settle_request()

    def _settle_request(self) -> bool:
        outcome = self._engine.dialogue.take_outcome()
        if outcome is None or self._request is None:
            return False
        (future, before), self._request = self._request, None
        shots, self._failure = len(self._engine.state.readings), outcome.failure
        if outcome.failure:
            log.warning("the instrument did not do as asked", reason=outcome.failure)
            future.set_exception(Conflict(outcome.failure))
        else:
            future.set_result(shots if shots > before else None)
        return True

    def check_ready(self, request: Request) -> None:
        if request.task not in self._engine.dialogue.tasks:
            if self.spec.model is None:
                raise Conflict("Measure on the instrument: the job names no `model`, so nothing is sent to it.")
            raise Conflict(
                f"A {self.spec.model} cannot be asked to {TASK_NAMES[request.task]}: do it on the instrument."
            )
        if self.refusal:
            raise Conflict(self.refusal)
        if self.link != "connected":
            raise Conflict(f"The instrument is not connected. {self._link_message}")
        if self._engine.state.dumps.takes_the_cable:
            raise Conflict("A memory dump is open: join or discard it first.")
        if self.busy:
            raise Conflict("The instrument is still busy with the last request: wait for it.")

    @property
    def busy(self) -> bool:
        return self._request is not None

    @property
    def awaited(self) -> "Future[int | None] | None":
        return self._request[0] if self._request else None

    def ask(self, request: Request) -> "Future[int | None]":
        """The future gives the number of the shot, once it is stored."""
        self.check_ready(request)
        future: Future[int | None] = Future()
        future.set_running_or_notify_cancel()  # a client that gives up waiting cannot cancel it
        self._request, self._failure = (future, len(self._engine.state.readings)), None
        self._engine.dialogue.ask(request, time.monotonic())
        return future

    def status(self) -> dict[str, Any]:
        return without_unknowns(
            {
                "link": self.link,
                "link_message": self._link_message or None,
                "port": self.spec.port,
                "model": self.spec.model,
                "can": sorted(self._engine.dialogue.tasks),
                "busy": self.busy,
                "failure": self._failure,
                "diagnosis": self._diagnosis,
                "undecoded": show_bytes(self._undecoded[:200]) if self._diagnosis else None,
            }
        )
