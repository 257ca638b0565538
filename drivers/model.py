"""What is known of one instrument model. The rows are in drivers.catalog."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from collector.messages import Message
from drivers.dialogue import Dialogue
from drivers.emulator import Emulator
from drivers.parser import AngleUnit

Parity = Literal["none", "even", "odd"]
Flow = Literal["none", "xonxoff", "rtscts"]


class LineSettings(NamedTuple):
    """The settings of a serial line."""

    baud: int = 9600
    bits: int = 8
    parity: Parity = "none"
    stop: int = 1
    flow: Flow = "none"


class DataSheet(NamedTuple):
    """An instrument's stated accuracy, as one standard deviation of one reading."""

    angle_arcsec: float
    distance_mm: float
    distance_ppm: float


@dataclass(frozen=True)
class Model:
    """An instrument model: its usual settings, and the classes that speak its protocol."""

    name: str  # as written in a job file
    title: str
    formats: tuple[str, ...]  # what it can write; the first is the simulator's default
    angle_unit: AngleUnit  # the simulator's default
    line: LineSettings
    data_sheet: DataSheet | None  # None for a family whose members differ
    on_silence: Message  # what to select on the instrument so that it sends
    dialogue: type[Dialogue]
    emulator: type[Emulator]
