"""The one table of record formats and instrument models."""

import re

from collector.messages import message, remedy
from drivers.carlson.parser import Rw5Parser
from drivers.leica.geocom.dialogue import GeoComDialogue
from drivers.leica.geocom.emulator import GeoComEmulator
from drivers.leica.geocom.parser import GeoComParser
from drivers.leica.gsi.emulator import GsiEmulator
from drivers.leica.gsi.online import GsiOnline
from drivers.leica.gsi.parser import GsiParser
from drivers.leica.gsi.point_list import Gsi8List, Gsi16List
from drivers.model import DataSheet, LineSettings, Model
from drivers.nikon.parser import NikonParser
from drivers.parser import Parser
from drivers.point_lists import PointListWriter
from drivers.sokkia.dialogue import SetDialogue
from drivers.sokkia.emulator import SetEmulator
from drivers.sokkia.live import SetParser
from drivers.sokkia.sdr import SdrParser
from drivers.topcon.dialogue import GtsDialogue
from drivers.topcon.emulator import GtsEmulator
from drivers.topcon.gts6 import Gts6Parser
from drivers.topcon.gts7 import Gts7Parser
from drivers.topcon.live import GtsParser
from drivers.trimble.dc import DcParser
from drivers.zeiss.dialogue import ZeissDialogue
from drivers.zeiss.emulator import ZeissEmulator
from drivers.zeiss.parser import ZeissParser
from drivers.zeiss.point_list import EltaM5List, M5List

# The keys are stored in jobs, with each parser's memory.
PARSERS: dict[str, type[Parser]] = {
    "gsi": GsiParser,
    "zeiss": ZeissParser,
    "nikon": NikonParser,
    "rw5": Rw5Parser,
    "geocom": GeoComParser,
    "gts": GtsParser,
    "gts6": Gts6Parser,
    "gts7": Gts7Parser,
    "set": SetParser,
    "dc": DcParser,
    "sdr": SdrParser,
}

# What shows that a rejected line was a reading, in the formats whose files also hold stations and points.
LIKE_A_READING = re.compile(
    r" 2[12][0-9.]{4}[+-]"  # GSI
    r"|[| ](?:Hz|V[1-4]) +[-+0-9]"  # Zeiss
    r"|^\s*(?:SS|F[12]|CP|SO|TR|OB|SK|[BF][DR]|R[BFS]) *,"  # Nikon RAW and RW5
    r"|^(?:09|11|79|D9)[A-Z]"  # SDR and DC
    r"|^(?:SD|HD|HV)\s|[?R<][+-]?[0-9]{7}"  # GTS-7 and GTS-6
    r"|^<Circle>"  # JobXML
)

# The keys are formats of `collector export`.
POINT_LISTS: dict[str, type[PointListWriter]] = {
    "gsi16": Gsi16List,
    "gsi8": Gsi8List,
    "m5": M5List,
    "m5-elta": EltaM5List,
}

TRIMBLE_3305 = Model(
    name="trimble-3305",
    title="Trimble 3305",
    formats=("m5", "r4", "r5", "rec500"),
    angle_unit="dms",
    line=LineSettings(baud=9600, bits=7, parity="even", flow="xonxoff"),
    data_sheet=DataSheet(angle_arcsec=5, distance_mm=2, distance_ppm=2),
    on_silence=(
        message(
            "models.trimble_silent",
            "In the interface menu, set recording to V24/1 instead of MEM, the format to M5 and the "
            "protocol to XON/XOFF, then press MEAS.",
        )
    ),
    dialogue=ZeissDialogue,
    emulator=ZeissEmulator,
)

LEICA_GSI = Model(
    name="leica-gsi",
    title="Leica (GSI)",
    formats=("gsi16", "gsi8"),
    angle_unit="gon",
    line=LineSettings(baud=19200),
    data_sheet=None,
    on_silence=(
        message(
            "models.gsi_silent",
            "Set the data output to the serial interface (RS232) instead of the internal memory, "
            "choose GSI-8 or GSI-16, and press the key that measures and records (ALL).",
        )
    ),
    dialogue=GsiOnline,
    emulator=GsiEmulator,
)

LEICA_GEOCOM = Model(
    name="leica-geocom",
    title="Leica (GeoCOM)",
    formats=("geocom",),
    angle_unit="gon",
    line=LineSettings(baud=19200),
    data_sheet=None,
    on_silence=(
        message(
            "models.geocom_silent",
            "It sends nothing until it is asked.",
            remedy=remedy(
                "models.geocom_silent_remedy",
                "Set its interface to GeoCOM, choose this model and its baud rate here, and press Measure.",
                terminal="Set its interface to GeoCOM, put `model: leica-geocom` and its baud rate in the job "
                "file, and use `collector measure`.",
            ),
        )
    ),
    dialogue=GeoComDialogue,
    emulator=GeoComEmulator,
)

TOPCON_GTS = Model(
    name="topcon-gts",
    title="Topcon GTS",
    formats=("gts", "gts-fine"),
    angle_unit="dms",
    line=LineSettings(baud=1200, bits=7, parity="even"),
    data_sheet=None,
    on_silence=message(
        "models.topcon_silent", "Leave it on its measuring screen in slope distance (SD) mode, measure, and press REC."
    ),
    dialogue=GtsDialogue,
    emulator=GtsEmulator,
)

SOKKIA_SET = Model(
    name="sokkia-set",
    title="Sokkia SET",
    formats=("set-checksum", "set"),
    angle_unit="dms",
    line=LineSettings(baud=1200),
    data_sheet=None,
    on_silence=(
        remedy(
            "models.sokkia_silent",
            "Leave it on its measuring screen and press the key that outputs data, or press Measure here.",
            terminal="Leave it on its measuring screen and press the key that outputs data, or put `model: "
            "sokkia-set` in the job file and use `collector measure`.",
        )
    ),
    dialogue=SetDialogue,
    emulator=SetEmulator,
)

MODELS: dict[str, Model] = {
    model.name: model for model in (TRIMBLE_3305, LEICA_GSI, LEICA_GEOCOM, TOPCON_GTS, SOKKIA_SET)
}
