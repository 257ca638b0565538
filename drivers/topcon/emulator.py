"""A GTS for the simulator: answers commands, and repeats a reading until it is acknowledged."""

import math
import re

from drivers.emulator import Emulator, Observation, Sensor
from drivers.parser import AngleUnit
from drivers.topcon.frames import ACK, NAK, body_of, frame
from drivers.units import pack_digits, unpack_digits

REPEAT_INTERVAL = 1.0  # seconds
MOST_REPEATS = 9

_ANGLE_MODES = ("Z10", "Z12")
_DISTANCE_MODES = ("Z32", "Z33", "Z34", "Z35")
_SET_CIRCLE = re.compile(r"J\+([0-2][0-9]{2}|3[0-5][0-9])([0-5][0-9]){2}d")


class GtsEmulator(Emulator):
    """Plays a Topcon GTS."""

    sends_names = False
    command_end = re.compile(rb"[\r\n\x03]")

    def __init__(self, sensor: Sensor, format: str, angle_unit: AngleUnit) -> None:
        super().__init__(sensor, format, "gon" if angle_unit == "gon" else "dms")
        self._extra_digits = int(format == "gts-fine")
        self._measures_distance = False
        self._circle_zero = 0.0
        self._unacknowledged = b""
        self._repeats = 0
        self._repeat_at: float | None = None

    def record(self, observation: Observation) -> bytes:
        self._unacknowledged, self._repeats, self._repeat_at = _line(self._body(observation)), 0, None
        return self._unacknowledged

    def answer(self, command: str) -> bytes:
        body = body_of(command)
        if body is None:
            return _line(NAK)
        if body == NAK:
            return self._repeat()
        self._unacknowledged = b""
        if body == "C":
            observation = self.sensor.observe(distance=self._measures_distance)
            missed = self._measures_distance and observation.slope_distance is None
            return _line(ACK) + (b"" if missed else self.record(observation))
        if body in (*_ANGLE_MODES, *_DISTANCE_MODES):
            self._measures_distance = body in _DISTANCE_MODES
        elif _SET_CIRCLE.fullmatch(body):
            self._circle_zero = self.sensor.observe(distance=False).hz - unpack_digits(body[2:-1], "dms")
        elif body not in ("J", "N"):
            return b""
        return _line(ACK)

    def tick(self, now: float) -> bytes:
        if self._repeat_at is None:
            self._repeat_at = now + REPEAT_INTERVAL
        return self._repeat() if now >= self._repeat_at else b""

    def _repeat(self) -> bytes:
        self._repeats += 1
        self._repeat_at = None
        return self._unacknowledged if self._repeats <= MOST_REPEATS else b""

    def _body(self, observation: Observation) -> str:
        extra, slope = self._extra_digits, observation.slope_distance
        zenith, hz = (
            pack_digits(angle, self.angle_unit, extra)
            for angle in (observation.zenith, observation.hz - self._circle_zero)
        )
        unit = self.angle_unit[0]
        if slope is None:
            return f"'{zenith}+{hz}+00000{unit}" if extra else f"<{zenith}+{hz}+0000{unit}"
        distance, level = (
            f"{round(metres * 10 ** (3 + extra)):+0{9 + extra}}"
            for metres in (slope, slope * abs(math.sin(observation.zenith)))
        )
        reading = f"{distance}m{zenith}+{hz}{unit}{level}t60"
        return f"({reading}+0000+000**" if extra else f"?{reading}+00+00"


def _line(body: str) -> bytes:
    return frame(body) + b"\r\n"
