"""What the comma-separated raw formats share: units stated once at the top, and numbers of any width.

With no widths to check, a number is judged by its alphabet, its range and its decimal point.
"""

import re
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NoReturn

from collector.messages import Length, Message, message, remedy
from drivers import quantities
from drivers.parser import AngleUnit, Conventions, Damaged, Foot, LengthUnit, Parser, ShownUnits
from drivers.records import Note, Record
from drivers.sights import LARGEST_POLE_VALUE, LARGEST_TYPED_HEIGHT, LONGEST_SIGHT
from drivers.text import as_typed
from drivers.units import FULL_CIRCLE, metres_per_foot, parse_angle

# Metres, both far beyond real use.
FARTHEST_COORDINATE = 100_000_000
HIGHEST_ELEVATION = 20_000

Coordinates = tuple[float | None, float | None, float | None]

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)")
_CONTROL = re.compile("[\x00-\x08\x0a-\x1f\x7f]")


@dataclass
class Stated:
    """The units that a file has stated. None is not stated; "unreadable" is stated, but not understood."""

    angle_unit: AngleUnit | Literal["unreadable"] | None = None
    length_unit: LengthUnit | Foot | Literal["unreadable"] | None = None
    warned: list[str] = field(default_factory=list)  # topics


class DelimitedParser(Parser):
    """The base of the comma-separated formats' parsers, which checks and converts their numbers."""

    memory: Stated
    is_live = False

    def __init__(self, conventions: Conventions) -> None:
        super().__init__(conventions)
        self._cautions: dict[str, Message] = {}

    def parse(self, line: str) -> Sequence[Record]:
        if not line.isascii():
            line = as_typed(line)
        if _CONTROL.search(line):
            raise Damaged(
                message(
                    "records.control_character",
                    "the line holds a control character, as a faulty cable or a wrong parity leaves",
                )
            )
        self._cautions.clear()
        records = self.read(line.strip())
        if not self._cautions:
            return records
        self.memory.warned += self._cautions
        return (*(Note(text, warning=True) for text in self._cautions.values()), *records)

    @abstractmethod
    def read(self, line: str) -> Sequence[Record]:
        """Decode a line of text. One that raises Damaged has changed nothing that a later line needs."""

    def caution(self, topic: str, warning: Callable[[], Message]) -> None:
        """Warn once for each topic, in front of the first sound line that it concerns.

        `warning` is called only then, so that the lines after it cost no message.
        """
        if topic not in self.memory.warned:
            self._cautions[topic] = warning()

    def shown_units(self) -> ShownUnits:
        angle, length = self.memory.angle_unit, self.memory.length_unit or self.conventions.length_unit
        return ShownUnits(
            self.conventions.angle_unit if angle is None or angle == "unreadable" else angle,
            None if length == "unreadable" else "metres" if length == "metres" else "feet",
        )

    def angle(self, text: str, what: Message) -> float:
        """Read an angle in the file's unit, as radians. `what` names it if the line is rejected."""
        unit = self.memory.angle_unit
        if unit is None or unit == "unreadable":
            unit = self.conventions.angle_unit
        if unit is None:
            raise Damaged(
                message(
                    "records.no_angle_unit",
                    "the file does not state its angle unit:",
                    remedy=remedy(
                        "records.no_angle_unit_remedy",
                        "give it (dms, gon, degrees or mil) for the instrument in the job file",
                        terminal="set `angle_unit` (dms, gon, degrees or mil) under `instrument:` in the job file",
                    ),
                )
            )
        if not _NUMBER.fullmatch(text):
            _refuse(text, what)
        angle = parse_angle(text, unit)
        if abs(angle) > FULL_CIRCLE:
            raise Damaged(
                message(
                    "records.over_full_circle", "the {what} {text} is more than a full circle", what=what, text=text
                )
            )
        return angle

    def distance(self, text: str, what: Message = quantities.DISTANCE) -> float | None:
        """Read a measured distance. Blank or zero means that none was measured, and gives None."""
        metres = self.length(text, what, LONGEST_SIGHT)
        if metres is not None and metres < 0:
            raise Damaged(message("records.negative", "the {what} {text} is negative", what=what, text=text))
        return metres or None

    def height(self, text: str, what: Message) -> float | None:
        """Read a pole or instrument height.

        A huge one with no decimal point has more likely lost it than been typed.
        """
        return self.length(text, what, LARGEST_TYPED_HEIGHT if "." in text else LARGEST_POLE_VALUE)

    def coordinates(self, east: str, north: str, elevation: str) -> Coordinates:
        """Read a point's coordinates as metres. The easting and the northing must both be given, or neither."""
        if bool(east) != bool(north):
            raise Damaged(_missing(quantities.NORTHING if east else quantities.EASTING))
        return (
            self.length(east, quantities.EASTING, FARTHEST_COORDINATE, round_digits=5),
            self.length(north, quantities.NORTHING, FARTHEST_COORDINATE, round_digits=5),
            self.length(elevation, quantities.ELEVATION, HIGHEST_ELEVATION, round_digits=4),
        )

    def length(self, text: str, what: Message, limit: float, round_digits: int = 3) -> float | None:
        """Read a length as metres, or None if it is blank.

        Instruments always write a decimal point; a person leaves it out of a number of up to `round_digits` digits.
        """
        if not text:
            return None
        if not _NUMBER.fullmatch(text):
            _refuse(text, what)
        if "." not in text and len(text.lstrip("+-")) > round_digits:
            raise Damaged(
                message(
                    "records.no_decimal_point",
                    "the {what} {text} may have lost its decimal point: if not, write it as {text}.0",
                    what=what,
                    text=text,
                )
            )
        metres = float(text) * self._metres_per_unit()
        if abs(metres) > limit:
            raise Damaged(
                message(
                    "records.beyond_limit",
                    "the {what} {text} is beyond {limit:,.0f}",
                    what=what,
                    text=text,
                    limit=Length(limit),
                )
            )
        return metres

    def _metres_per_unit(self) -> float:
        unit = self.memory.length_unit
        if unit == "unreadable":
            raise Damaged(
                message(
                    "records.length_unit_rejected",
                    "the line that states the length unit was rejected: correct it in the file",
                )
            )
        if unit is None:
            unit = self.conventions.length_unit
            if unit == "metres":  # the default, so perhaps nobody chose it
                self.caution(
                    "length unit",
                    lambda: message(
                        "records.metres_assumed",
                        "The file does not state its length unit, so it is read in metres.",
                        remedy=remedy(
                            "records.metres_assumed_remedy",
                            "For feet, give the unit of length and the kind of foot for the instrument in the job "
                            "file.",
                            terminal="For feet, set `length_unit` and `foot` under `instrument:` in the job file.",
                        ),
                    ),
                )
        if unit == "metres":
            return 1.0
        return metres_per_foot(self.conventions.foot if unit == "feet" else unit)


def exactly(fields: list[str], fewest: int, most: int) -> list[str]:
    """Check the number of fields, and pad them to `most`. The empty fields that a spreadsheet adds do not count."""
    if len(fields) < fewest:
        raise Damaged(message("records.too_few_fields", "the record is cut short, or a comma is missing"))
    if any(fields[most:]):
        raise Damaged(
            message(
                "records.too_many_fields",
                "the record has too many fields: a comma was gained, or two records ran together",
            )
        )
    return fields[:most] + [""] * (most - len(fields))


def decimals(text: str) -> int:
    """Count a number's decimals. A line cut inside its last number leaves fewer than its neighbours have."""
    return len(text.partition(".")[2])


def _refuse(text: str, what: Message) -> NoReturn:
    if not text:
        raise Damaged(_missing(what))
    raise Damaged(message("records.not_a_number", "the {what} {text!r} is not a number", what=what, text=text[:40]))


def _missing(what: Message) -> Message:
    return message("records.value_missing", "the {what} is missing", what=what)
