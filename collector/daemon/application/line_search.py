"""Finds an instrument's line settings for the page, by the search that `collector listen` makes."""

import threading
import time
from collections.abc import Callable

from collector.messages import Message, message, verbatim
from collector.reports.results.instrument import ChosenConnection, LineValues
from collector.reports.results.jobs import LineSearchState
from collector.reports.results.unknowns import without_unknowns
from drivers.diagnosis import name_cause, show_bytes
from drivers.links import Link, LinkError, SettingsRefused, is_serial, open_link
from drivers.model import LineSettings
from drivers.search import LineSearch, Trial, try_sample

BURST_SECONDS = 3.0  # a stream that never pauses is judged after this long,
BURST_BYTES = 512  # or this much
KEPT_BYTES = 8192
UNWATCHED_SECONDS = 15.0  # after which a page that was closed no longer keeps the port from the job
SET_BRIDGE = message("listen.set_bridge", "Set the Bluetooth or network bridge to match the instrument.")


def line_values(line: LineSettings) -> LineValues:
    """Give line settings as the API shows them."""
    return LineValues(baud=line.baud, bits=line.bits, parity=line.parity, stop=line.stop, flow=line.flow)


def read_burst(link: Link) -> bytes:
    """Read until the instrument pauses."""
    burst = b""
    limit = time.monotonic() + BURST_SECONDS
    while len(burst) < BURST_BYTES and time.monotonic() < limit:
        try:
            data = link.read()
        except LinkError:
            if not burst:
                raise
            break  # judge what did arrive; the next read fails again
        if not data:
            break
        burst += data
    return burst


class PortSearch:
    """Tries line settings on a port, on a thread of its own, until a record decodes. It sends and stores nothing."""

    def __init__(self, port: str, on_end: Callable[[], None]) -> None:
        """`on_end` is called once the port is free again."""
        self._port, self._on_end, self._search = port, on_end, LineSearch()
        self._state = LineSearchState(state="listening", tries=0, needs_units=False)
        self._watched_at, self._stopping = time.monotonic(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="line search", daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._state["state"] == "listening"

    def state(self) -> LineSearchState:
        """Say how it stands. A search that nobody asks about ends by itself."""
        self._watched_at = time.monotonic()
        return without_unknowns(self._state.copy())

    def stop(self) -> None:
        """End the search, and wait until the port is free."""
        self._stopping.set()
        self._thread.join()

    def _goes_on(self) -> bool:
        return not self._stopping.is_set() and time.monotonic() - self._watched_at < UNWATCHED_SECONDS

    def _run(self) -> None:
        ended = LineSearchState(state="off", tries=0, needs_units=False)
        try:
            if trial := self._find():
                line = trial.line
                found = ChosenConnection(model=trial.model, port=self._port, bits=line.bits, parity=line.parity)
                found |= ChosenConnection(stop=line.stop, baud=line.baud if is_serial(self._port) else None)
                ended = self._state.copy()
                ended.update({"state": "found", "found": without_unknowns(found), "needs_units": trial.needs_units})
        except LinkError as error:
            ended.update({"state": "failed", "said": error.message})
        finally:
            try:
                self._on_end()
            finally:
                self._state = ended

    def _find(self) -> Trial | None:
        while self._goes_on():
            try:
                link = open_link(self._port, self._search.line)
            except SettingsRefused:
                if not self._state["tries"]:
                    raise
                self._search.rule_out()
                continue
            with link:
                if trial := self._try(link):
                    return trial
        return None

    def _try(self, link: Link) -> Trial | None:
        """Listen until a record decodes, or the settings prove wrong."""
        line, sample, has_settings = link.line, b"", is_serial(self._port)
        self._state.update({"line": line_values(line) if has_settings else None, "tries": self._state["tries"] + 1})
        while self._goes_on():
            if not (burst := read_burst(link)):
                continue
            sample = sample[-KEPT_BYTES:] + burst
            trial = try_sample(sample, line)
            self._state["arrived"] = show_bytes((burst if trial.garbled else trial.text[-len(burst) :])[:120])
            if trial.format:
                self._state["said"] = None
                return trial
            cause: Message = verbatim(trial.complaint or name_cause(trial.text, trial.line))
            self._state["said"] = SET_BRIDGE if trial.garbled and not has_settings else cause
            if trial.garbled and has_settings:
                self._search.move_on(sample)
                return None
            if trial.garbled:
                sample = b""
        return None
