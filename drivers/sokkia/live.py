"""Reads what a SET sends in a live session: bare readings, and the settings that say how to read them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from collector.messages import Message, message, remedy
from drivers.parser import AngleUnit, Damaged, LengthUnit, Parser, ShownUnits
from drivers.records import Note, Record, Rejected, Reply, Shot
from drivers.units import metres_per_foot, unpack_digits

ACK, NAK = "\x06", "\x15"  # these come with no line end, and so in front of the next line
REFUSED = Reply("NAK")
NO_SIGNAL = "E200"
LONGEST_READING = 26

_FIELD = "([0-9]{7}|E[0-9]{3})"
_READING = re.compile(f" *{_FIELD} +{_FIELD} +{_FIELD}(?: +([0-9A-F]{{2}}))? *")
_SETTINGS = re.compile(
    r"B ([01]), ?[0-4], ?[0-2], ?([+-]?[0-9]{1,3}(?:\.[0-9])?), ?([0-2]), ?[0-9], ?([0-2])"
    r"(?:, ?[0-9]){4,5}(?:, ?([0-9A-F]{2}))? *"
)
_IDENTITY = re.compile(r"A [A-Z]{2,4}[ -]?[0-9][^,]*, ?[0-9A-Z]+(?:,[ -~]*)")
_LAST_READING = re.compile(r"(?:[0-9]{7}|E[0-9]{3}) [0-9]{7} [0-9]{7}(?: ([0-9A-F]{2})?)?$")
_FINER_READING = re.compile("[0-9]{8} [0-9]{8} [0-9]{8}(?: [0-9A-F]{2})? *")  # its scale is not known
_ANGLE_UNITS: tuple[AngleUnit, ...] = ("dms", "gon", "mil")
_LENGTH_UNITS: tuple[LengthUnit, ...] = ("metres", "feet")
_VERTICAL_ZEROS: tuple[Literal["zenith", "horizon", "signed"], ...] = ("zenith", "horizon", "signed")


def checksum(text: str) -> str:
    """Return a line's checksum, as two hexadecimal digits."""
    return f"{sum(map(ord, text)) % 256:02X}"


def is_settings(record: Record) -> bool:
    """Say whether a record is the instrument's answer to B, which asks for its settings."""
    return isinstance(record, Reply) and record.text.startswith("B ")


def explain(error: str) -> Message:
    """Tell the operator what an error code means, and what to do."""
    if error == NO_SIGNAL:
        return message(
            "links.set_no_distance",
            "The instrument got no distance ({error}). Aim at the prism, and measure again.",
            error=error,
        )
    return message(
        "links.set_error",
        "The instrument reports error {error}. Check that it is level, and look it up in its manual.",
        error=error,
    )


@dataclass
class SokkiaMemory:
    """The settings in the instrument's latest answer to B."""

    angle_unit: AngleUnit | None = None
    length_unit: LengthUnit | None = None
    vertical_zero: Literal["zenith", "horizon", "signed"] = "zenith"
    prism_constant: float | None = None


class SetParser(Parser):
    """Decodes the lines of a live SET."""

    memory: SokkiaMemory
    memory_type = SokkiaMemory

    @staticmethod
    def recognises(line: str) -> bool:
        line = line.lstrip(ACK + NAK)
        found = _READING.fullmatch(line) or _SETTINGS.fullmatch(line) or _IDENTITY.fullmatch(line)
        return bool(found or _sound_tail(line) or _FINER_READING.fullmatch(line))

    def shown_units(self) -> ShownUnits:
        memory, given = self.memory, self.conventions
        return ShownUnits(memory.angle_unit or given.angle_unit, memory.length_unit or given.length_unit)

    def parse(self, line: str) -> Sequence[Record]:
        text = line.lstrip(ACK + NAK)
        records = self._line(text)
        return (REFUSED, *records) if NAK in line[: len(line) - len(text)] else records

    def _line(self, text: str) -> Sequence[Record]:
        if found := _READING.fullmatch(text):
            _verify(found)
            return self._reading(found[1], found[2], found[3])
        if found := _SETTINGS.fullmatch(text):
            _verify(found)
            units = _ANGLE_UNITS[int(found[3])], _LENGTH_UNITS[int(found[1])]
            self.memory = SokkiaMemory(*units, _VERTICAL_ZEROS[int(found[4])], float(found[2]) / 1000)
            return (Reply(text),)
        if _IDENTITY.fullmatch(text):
            return (Reply(text),)
        if start := _sound_tail(text):
            noise = Rejected(
                message("records.next_reading_began", "the next reading began before this line had ended"), text[:start]
            )
            return (noise, *self._line(text[start:]))
        if text.strip():
            raise Damaged(
                message("records.not_set", "not a SET reading of three fields with seven digits each: measure it again")
            )
        return ()

    def _reading(self, distance: str, vertical: str, horizontal: str) -> Sequence[Record]:
        if error := next((field for field in (vertical, horizontal, distance) if field[0] == "E"), None):
            return (Note(explain(error), warning=True), Reply(error))
        memory = self.memory
        angle_unit, length_unit = self.shown_units()
        if memory.angle_unit == "mil" or memory.vertical_zero == "signed":
            raise Damaged(
                message(
                    "records.set_unread_units",
                    "mils and ±90° are not read: choose degrees or gon, and zenith, on the instrument",
                )
            )
        if angle_unit not in ("dms", "gon"):
            raise Damaged(
                message(
                    "records.set_no_angle_unit",
                    "a SET reading does not say its angle unit:",
                    remedy=remedy(
                        "records.set_no_angle_unit_remedy",
                        "give it (dms or gon) for the instrument in the job file",
                        terminal="set `angle_unit: dms` or `angle_unit: gon` under `instrument:` in the job file",
                    ),
                )
            )
        hz, zenith = unpack_digits(horizontal, angle_unit), unpack_digits(vertical, angle_unit)
        if memory.vertical_zero == "horizon":
            zenith = (math.pi / 2 - zenith) % math.tau
        slope = int(distance) / 1000
        if slope and length_unit == "feet":
            slope *= metres_per_foot(self.conventions.foot)
        return (Shot("", "", hz, zenith, slope or None, prism_constant=memory.prism_constant),)


def _is_sound(found: re.Match[str]) -> bool:
    """The last group is the checksum, if the instrument is set to send one."""
    group = found.re.groups
    return found[group] in (None, checksum(found.string[found.start() : found.start(group)].lstrip()))


def _verify(found: re.Match[str]) -> None:
    if not _is_sound(found):
        raise Damaged(message("records.set_checksum", "the line fails its checksum: measure it again"))


def _sound_tail(text: str) -> int:
    """Where a reading starts behind noise, or behind a line that lost its end; otherwise 0."""
    found = _LAST_READING.search(text, max(0, len(text) - LONGEST_READING))
    if not found or not _is_sound(found):
        return 0
    front = text[: found.start()]
    # Behind a digit, it may be a reading that gained one. The checksum is a plain sum, and would not tell.
    is_apart = _READING.fullmatch(front) or (not front[-1:].isdigit() and (found[1] or len(front) < 3))
    return found.start() if is_apart else 0
