"""The SDR records that say how the numbers of the others are to be read."""

import re
from typing import NamedTuple

from collector.messages import message
from drivers.parser import AngleUnit, CoordinateOrder, Damaged, LengthUnit

HEADER = re.compile("00[A-Z]{2}SDR *(33|2)")
HEADER_LENGTH = 46
_FLAGS = re.compile("([1-4])([12])[1-3][12]([12])([12])")
_ANGLE_UNITS: dict[str, AngleUnit] = {"1": "degrees", "2": "gon", "3": "mil", "4": "mil"}
# The mounting and the vertical zero. A long model name pushes them right; an offset may touch them.
_INSTRUMENT_FLAGS = re.compile(r".{48}(?:[0-9 ]*?[0-9]([0-9])(?: |$)|.[0-9]([0-9])-?[0-9]+\.)")


class Header(NamedTuple):
    """The field widths, units and conventions that an SDR header states."""

    wide: bool
    angle_unit: AngleUnit
    length_unit: LengthUnit
    order: CoordinateOrder
    anticlockwise: bool


def read_header(line: str) -> Header:
    """Read an SDR header record. Raises Damaged."""
    line = line.rstrip()
    version, flags = HEADER.match(line), _FLAGS.fullmatch(line[-6:])
    is_ruide = len(line) > HEADER_LENGTH + 1  # its records are wide whatever the version says
    if not version or not flags or not (len(line) == HEADER_LENGTH or is_ruide or not line[-7].isdigit()):
        raise Damaged(
            message(
                "records.sdr_damaged_header",
                "the SDR header's version or its six unit flags are damaged: send the file again",
            )
        )
    return Header(
        wide=version[1] == "33" or is_ruide,
        angle_unit=_ANGLE_UNITS[flags[1]],
        length_unit="metres" if flags[2] == "1" else "feet",
        order="NEZ" if flags[3] == "1" else "ENZ",
        anticlockwise=flags[4] == "2",
    )


def counts_from_horizon(instrument_record: str) -> bool | None:
    """Say whether an instrument record has vertical angles count from the horizon, or None if it does not say."""
    found = _INSTRUMENT_FLAGS.match(instrument_record)
    return {"1": False, "2": True}.get(found[1] or found[2]) if found else None
