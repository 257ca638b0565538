"""The fields of the mode record (MO), which states a file's units and corrections."""

import re
from collections.abc import Mapping
from typing import TypeVar

from collector.messages import Message, message, verbatim
from drivers.carlson.lines import Fields
from drivers.parser import AngleUnit, Damaged, Foot, LengthUnit

Choice = TypeVar("Choice")

LENGTH_UNITS: dict[str, LengthUnit | Foot] = {"0": "international", "1": "metres", "2": "us"}
ANGLE_UNITS: dict[str, AngleUnit] = {"0": "dms", "1": "gon"}
FROM_SOUTH = {"0": False, "1": True}
NEUTRAL = {"SF": re.compile(r"1(\.0*)?"), "EO": re.compile(r"-?0*\.?0*")}


def not_applied(tag: str, value: str) -> Message:
    """Warn that the scale factor (SF) or the EDM offset (EO) that a file states is not applied."""
    if tag == "SF":
        return message(
            "records.rw5_scale",
            "The file states a scale factor of {value}. Distances are used as recorded, without it.",
            value=value,
        )
    return message(
        "records.rw5_edm_offset",
        "The file states an EDM offset of {value} inches. Distances are used as recorded, without it.",
        value=value,
    )


def chosen(fields: Fields, tag: str, choices: Mapping[str, Choice]) -> Choice:
    """Return what a field chooses. Raises Damaged if it is missing, or is none of the choices."""
    if fields.get(tag) not in choices:
        raise Damaged(
            message(
                "records.rw5_bad_mode",
                "the mode record needs {choices}",
                choices=_either(*(tag + choice for choice in choices)),
            )
        )
    return choices[fields[tag]]


def _either(first: str, *others: str) -> Message:
    if not others:
        return verbatim(first)
    return message("records.either", "{one} or {other}", one=first, other=_either(*others))
