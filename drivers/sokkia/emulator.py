"""A SET for the simulator."""

import re

from drivers.emulator import Emulator, Observation, Sensor
from drivers.parser import AngleUnit
from drivers.sokkia.live import ACK, NAK, NO_SIGNAL, checksum
from drivers.units import pack_digits

_ANGLES, _DISTANCE = ("\x00", "\x13"), "\x11"


class SetEmulator(Emulator):
    """Plays a Sokkia SET."""

    sends_names = False
    command_end = re.compile(rb"[\r\n]|(?<=[\x00\x11\x12\x13])")

    def __init__(self, sensor: Sensor, format: str, angle_unit: AngleUnit) -> None:
        super().__init__(sensor, format, "gon" if angle_unit == "gon" else "dms")
        self._clockwise = True
        self._circle_zero = 0.0

    def record(self, observation: Observation) -> bytes:
        return self._reading(observation, "0000000")

    def answer(self, command: str) -> bytes:
        if command in _ANGLES:
            return self.record(self.sensor.observe(distance=False))
        if command == _DISTANCE:
            return self._reading(self.sensor.observe(distance=True), NO_SIGNAL)
        if command == "A":
            return self._line("A SET500,000001,4100,2506", ",")
        if command == "B":
            return self._line(f"B 0,0,0,0,{int(self.angle_unit == 'gon')},0,0,0,0,0,0,0", ",")
        if command in ("Xk", "Xl"):
            self._clockwise = command == "Xk"
        elif command == "Xh":
            self._circle_zero = self.sensor.observe(distance=False).hz
        elif command != "Xa":
            return NAK.encode() if command.startswith(("X", "/")) else b""
        return ACK.encode()

    def _reading(self, observation: Observation, no_distance: str) -> bytes:
        slope, turned = observation.slope_distance, observation.hz - self._circle_zero
        distance = no_distance if slope is None or slope >= 9999.9995 else f"{round(slope * 1000):07}"
        zenith = pack_digits(observation.zenith, self.angle_unit)
        hz = pack_digits(turned if self._clockwise else -turned, self.angle_unit)
        return self._line(f"{distance} {zenith} {hz} ", "")

    def _line(self, text: str, before_checksum: str) -> bytes:
        if self.format == "set-checksum":
            text += before_checksum + checksum(text + before_checksum)
        return f"{text}\r\n".encode()
