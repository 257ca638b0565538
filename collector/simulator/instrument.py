"""Any catalog model's emulator, live on a pseudo-terminal or on loopback TCP."""

import random
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from collector.errors import UserError
from collector.messages import Listed, message
from collector.simulator.faults import Fault, spoil
from collector.simulator.outlet import Outlet, TcpOutlet
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.wire import transmit
from collector.simulator.world import Place
from drivers.catalog import MODELS
from drivers.emulator import Observation
from drivers.model import LineSettings
from drivers.parser import AngleUnit

POLL_INTERVAL = 0.005
LONGEST_COMMAND = 1024


class SimulatedInstrument:
    """A simulated instrument that a client can connect to, used as a context manager.

    Like a real instrument, it speaks whether or not anyone listens: what it sends before `wait_until_open` has returned
    may be lost.

    With `line`, it has line settings of its own, and a client set otherwise reads what a real port would. Without,
    every setting works. Windows has no pseudo-terminals, so there it always uses TCP.
    """

    def __init__(
        self,
        model: str,
        sensor: SimulatedSensor,
        *,
        format: str | None = None,
        angle_unit: AngleUnit | None = None,
        tcp: bool = False,
        line: LineSettings | None = None,
        seed: int = 0,
    ) -> None:
        if model not in MODELS:
            raise UserError(
                message(
                    "simulator.no_such_model",
                    "There is no model {model!r}. Choose from {models}.",
                    model=model,
                    models=Listed(MODELS, len(MODELS)),
                )
            )
        self.model = MODELS[model]
        formats = {name.lower(): name for name in self.model.formats}
        chosen = formats.get((format or self.model.formats[0]).lower())
        if chosen is None:
            raise UserError(
                message(
                    "simulator.no_such_format",
                    "A {model} does not write {format!r}. Choose from {formats}.",
                    model=model,
                    format=format,
                    formats=Listed(formats.values()),
                )
            )
        self.sensor = sensor
        self.emulator = self.model.emulator(sensor, chosen, angle_unit or self.model.angle_unit)
        self.line = line
        self.silent = False  # while set, it neither sends nor answers, though the link stays up
        self.plugged = True
        self.received = bytearray()  # everything that clients have sent
        self.tcp = tcp or sys.platform == "win32"
        self._chance = random.Random(seed)
        self._fault: Fault | None = None
        self._command = b""
        self._lock = threading.RLock()
        self._stop = threading.Event()
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._serve, name="simulated instrument", daemon=True)

    def __enter__(self) -> Self:
        self._outlet = _make_outlet(self.tcp)
        self._outlet.plug()
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop.set()
        self._thread.join()
        with self._lock:
            self._outlet.poll()
            self._outlet.close()
        if self._failure:
            raise self._failure

    @property
    def port(self) -> str:
        return self._outlet.address

    @property
    def opening(self) -> int | None:
        """The number of the client that has the port open, counted from 1; None while nobody has."""
        with self._lock:
            self._attend()
            return self._outlet.openings if self._outlet.ready else None

    def job_block(self) -> dict[str, Any]:
        """Return the `instrument:` block of a job file that reads this instrument."""
        return {"model": self.model.name, "port": self.port, "angle_unit": self.emulator.angle_unit}

    def wait_until_open(self, timeout: float = 30.0) -> None:
        """Return once a client has opened the port and flushed it.

        A client that reopens within POLL_INTERVAL can seem never to have left: watch `opening` for that.
        """
        deadline = time.monotonic() + timeout
        while self.opening is None:
            if time.monotonic() > deadline:
                raise TimeoutError(f"nobody opened {self.port} within {timeout:g} s")
            time.sleep(POLL_INTERVAL)

    def press(self, place: Place | None = None, *, distance: bool = True, **aim: Any) -> Observation:
        """Measure and record. With a place, aim there first, as `SimulatedSensor.aim(place, **aim)`.

        An instrument that only answers is just aimed, and keeps any fault for the client's request.
        """
        with self._lock:
            self._attend()
            if place is not None:
                self.sensor.aim(place, **aim)
            elif aim:
                raise TypeError(f"{', '.join(aim)} needs a place to aim at")
            if not self.emulator.sends_unasked:
                return self.sensor.observe(distance=distance)
            with self._sight():
                observation = self.sensor.observe(distance=distance)
            self._say(self.emulator.record(observation))
            return observation

    def send(self, data: bytes) -> None:
        """Send any bytes. Returns once the client has room for them all."""
        with self._lock:
            self._attend()
            self._write(data)

    def fail_next(self, fault: Fault | str) -> None:
        """Spoil the next record or answer. After Fault.UNPLUG, the port is gone until `replug`."""
        with self._lock:
            self._fault = Fault(fault)

    def unplug(self) -> None:
        """Break the link, and take the port away until `replug`."""
        with self._lock:
            self._outlet.unplug()
            self._command, self.plugged = b"", False

    def replug(self) -> None:
        """Bring the port back, at the same address."""
        with self._lock:
            self._outlet.plug()
            self.plugged = True

    def _serve(self) -> None:
        try:
            while not self._stop.wait(POLL_INTERVAL):
                with self._lock:
                    self._attend()
                    self._write(self.emulator.tick(time.monotonic()))
        except Exception as failure:  # raised again on exit, where the owner sees it
            self._failure = failure

    def _attend(self) -> None:
        data = self._outlet.poll()
        self.received += data
        if not data or self.silent or (self.line and self._client_line(self.line).baud != self.line.baud):
            return
        *commands, unfinished = self.emulator.command_end.split(self._command + data)
        self._command = unfinished[-LONGEST_COMMAND:]
        for command in filter(None, commands):
            with self._sight():
                answer = self.emulator.answer(command.decode("latin-1"))
            if answer:
                self._say(answer)

    @contextmanager
    def _sight(self) -> Iterator[None]:
        """Hide the prism meanwhile, if that is the fault to come. It is spent once a distance is tried."""
        distances = self.sensor.distances
        hide = self._fault is Fault.NO_PRISM and self.sensor.prism
        if hide:
            self.sensor.prism = False
        try:
            yield
        finally:
            if hide:
                self.sensor.prism = True
            if self._fault is Fault.NO_PRISM and self.sensor.distances > distances:
                self._fault = None

    def _say(self, message: bytes) -> None:
        fault = self._fault
        if fault is not Fault.NO_PRISM:
            self._fault = None
        self._write(spoil(message, fault, self._chance) if fault else message)
        if fault is Fault.UNPLUG:
            self.unplug()

    def _write(self, data: bytes) -> None:
        if data and self._outlet.ready and not self.silent:
            self._outlet.write(transmit(data, self.line, self._client_line(self.line)) if self.line else data)

    def _client_line(self, own: LineSettings) -> LineSettings:
        # Both kinds of outlet carry 8N1, whatever the client asked for.
        return LineSettings(baud=self._outlet.client_baud() or own.baud)


def _make_outlet(tcp: bool) -> Outlet:
    if tcp:
        return TcpOutlet()
    from collector.simulator.terminal import TerminalOutlet

    return TerminalOutlet()
