"""The connection to the instrument, and the ports and models to choose from."""

from typing import NotRequired

from typing_extensions import TypedDict

from collector.messages import Message
from drivers.model import Flow, Parity


class LineValues(TypedDict):
    """The settings of a serial line."""

    baud: int
    bits: int
    parity: Parity
    stop: int
    flow: Flow


class PortChoice(TypedDict):
    """A serial port of this computer. What the system does not know is empty."""

    device: str
    description: str
    usb_id: str
    serial_number: str


class ModelChoice(TypedDict):
    """A model of instrument, with its usual line settings."""

    name: str
    title: str
    line: LineValues


class ConnectionChoices(TypedDict):
    """The ports and the models to choose from."""

    ports: list[PortChoice]
    models: list[ModelChoice]


class ChosenConnection(TypedDict, total=False):
    """What was chosen of a connection. The model's usual settings fill the rest."""

    model: str | None
    port: str | None
    baud: int | None
    bits: int | None
    parity: Parity | None
    stop: int | None
    flow: Flow | None


class InstrumentConnection(TypedDict):
    """The connection as it was chosen, the line settings in force, and the latest lines that came."""

    chosen: ChosenConnection
    line: LineValues
    recent: list[str]
    on_silence: NotRequired[Message]  # what to check on this model if nothing comes
