"""A Trimble 3305 that records measured values to its serial port."""

import math

from drivers.emulator import Emulator, Observation, Sensor
from drivers.parser import AngleUnit
from drivers.sights import reduce
from drivers.zeiss.layouts import LAYOUTS
from drivers.zeiss.writer import Block, Writer, angle, length, writable

_REQUESTS = ("FMS", "FMW", "FMD", "FMR", "FMK")
_ERROR = b"E\r\n"


class ZeissEmulator(Emulator):
    """Plays a Trimble 3305."""

    def __init__(self, sensor: Sensor, format: str, angle_unit: AngleUnit) -> None:
        super().__init__(sensor, format, angle_unit)
        self._writer = Writer(LAYOUTS[format])
        self._target_height: Block | None = None

    def record(self, observation: Observation) -> bytes:
        return self._send(observation, "FMS")

    def answer(self, command: str) -> bytes:
        if not command:
            return b""
        if command not in _REQUESTS:
            return _ERROR
        needs_prism = command != "FMW"
        observation = self.sensor.observe(distance=needs_prism)
        if needs_prism and observation.slope_distance is None:
            return _ERROR
        return self._send(observation, command)

    def _send(self, observation: Observation, request: str) -> bytes:
        sent = b""
        target_height = length("th", observation.target_height)
        if target_height != self._target_height:
            self._target_height = target_height
            sent = self._next_line().text("INPUT", target_height)
        writer = self._next_line()
        # Like the instrument, keep the end of what is too long for the format.
        name = writable(observation.name)[-writer.name_width :]
        code = writable(observation.code)[-writer.code_width :]
        return sent + writer.point(name, code, *self._blocks(observation, request))

    def _next_line(self) -> Writer:
        if self._writer.is_full:
            self._writer.address = 1
        return self._writer

    def _blocks(self, observation: Observation, request: str) -> tuple[Block | None, ...]:
        slope, direction = observation.slope_distance, observation.hz
        hz, vertical = (
            angle("Hz", direction, self.angle_unit),
            angle("V1", observation.zenith, self.angle_unit),
        )
        if slope is None or request == "FMW":
            return None, hz, vertical
        if request == "FMS":
            return length("SD", slope), hz, vertical
        if request == "FMD":
            return (length("SD", slope),)
        level, rise = reduce(slope, observation.zenith)
        if observation.zenith > math.pi:  # reduced values do not tell the face
            direction -= math.pi
        if request == "FMR":
            return length("HD", level), angle("Hz", direction, self.angle_unit), length("h", rise)
        return (
            length("y", level * math.sin(direction)),
            length("x", level * math.cos(direction)),
            length("h", rise),
        )
