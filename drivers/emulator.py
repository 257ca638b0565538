"""The instrument's side of a protocol, for the simulator. It does no I/O."""

import re
from abc import ABC, abstractmethod
from typing import NamedTuple, Protocol

from drivers.parser import AngleUnit


class Observation(NamedTuple):
    """What the instrument's sensors and keypad hold, before any rounding."""

    name: str
    code: str
    hz: float
    zenith: float
    slope_distance: float | None  # None when no prism answers
    target_height: float


class Sensor(Protocol):
    """What an emulator takes its readings from."""

    def observe(self, *, distance: bool) -> Observation:
        """Take a reading, with or without a distance."""

    def turn(self, hz: float, zenith: float) -> None:
        """Turn the telescope to those readings."""


class Emulator(ABC):
    """Plays an instrument: it writes readings in one format, rounded as the instrument rounds them."""

    sends_unasked = True  # False for an instrument whose keys send nothing: it only answers
    sends_names = True  # False where a reading comes with no name, code or target height
    command_end = re.compile(rb"[\r\n]")

    def __init__(self, sensor: Sensor, format: str, angle_unit: AngleUnit) -> None:
        self.sensor = sensor
        self.format = format  # one of the model's `formats`
        self.angle_unit = angle_unit

    @abstractmethod
    def record(self, observation: Observation) -> bytes:
        """Return what the instrument sends when its key is pressed, with any height record that must precede it."""

    @abstractmethod
    def answer(self, command: str) -> bytes:
        """Return the reply to one command from the computer, which is given without its `command_end`."""

    def tick(self, now: float) -> bytes:
        """Return what the instrument sends because time has passed."""
        return b""
