"""The one table of record formats and instrument models."""

from drivers.leica.gsi.emulator import GsiEmulator
from drivers.leica.gsi.online import GsiOnline
from drivers.leica.gsi.parser import GsiParser
from drivers.model import LineSettings, Model
from drivers.parser import Parser

# The keys are stored in jobs, with each parser's memory.
PARSERS: dict[str, type[Parser]] = {"gsi": GsiParser}

LEICA_GSI = Model(
    name="leica-gsi",
    title="Leica (GSI)",
    formats=("gsi16", "gsi8"),
    angle_unit="gon",
    line=LineSettings(baud=19200),
    data_sheet=None,
    on_silence=(
        "Set the data output to the serial interface (RS232) instead of the internal memory, "
        "choose GSI-8 or GSI-16, and press the key that measures and records (ALL)."
    ),
    dialogue=GsiOnline,
    emulator=GsiEmulator,
)

MODELS: dict[str, Model] = {model.name: model for model in (LEICA_GSI,)}
