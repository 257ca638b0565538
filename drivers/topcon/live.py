"""Reads what a GTS sends in a live session, with or without a dialogue.

A frame is a repeat if it equals the reading before it, and the instrument has acknowledged no command since. That
holds across a lost link and a restart.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from collector.messages import message
from drivers.parser import AngleUnit, Damaged, LengthUnit, Parser, ShownUnits
from drivers.records import Record, Rejected, Reply
from drivers.topcon import readings
from drivers.topcon.frames import ACK, EOT, NAK, STX, body_of

ACCEPTED, REFUSED, REPEATED = Reply("ACK"), Reply("NAK"), Reply("the reading before, again")
LONGEST_FRAME = 62

_REPLIES = {ACK: ACCEPTED, NAK: REFUSED}
_COMMAND = re.compile(r"[CJN]|Z[0-9]{2}|J\+[0-9]{7}[dg]")  # in a capture of both directions, or echoed
_OTHER_MODE = re.compile(r"[DRU/][+-][0-9]{8}[!-~]+")
_FIRST_CHARACTER = re.compile(f"[{re.escape(''.join([*_REPLIES, *readings.LAYOUTS]))}]")
_LIKE_A_READING = re.compile(r"[?(]\+[0-9]{8,9}[a-z][0-9]{7,8}[+-][0-9]{7}")


@dataclass
class GtsMemory:
    """The latest reading of a live GTS, by which a repeat is known, and its units."""

    last_reading: str = ""  # until the instrument takes a command
    angle_unit: AngleUnit | None = None
    length_unit: LengthUnit | None = None


class GtsParser(Parser):
    """Decodes the frames of a live GTS.

    An instrument repeats a reading until it is acknowledged, and acknowledges each request for a new one. So the same
    frame again, with no acknowledgement between, is the same shot.
    """

    memory: GtsMemory
    memory_type = GtsMemory

    @staticmethod
    def recognises(line: str) -> bool:
        if "_" in line or STX in line:  # a GTS-6 dump holds the same readings
            return False
        return bool(_LIKE_A_READING.search(line) or _last_frame(line))

    def shown_units(self) -> ShownUnits:
        return ShownUnits(self.memory.angle_unit, self.memory.length_unit)

    def parse(self, line: str) -> Sequence[Record]:
        line = line.lstrip(EOT).strip(" \t")  # a dump ends in EOT, with no line end after it
        found = _last_frame(line) if "_ " not in line else None
        if not found:
            raise Damaged(
                message(
                    "records.gts_bad_frame",
                    "the frame fails its block check: unless the instrument repeats it, measure again",
                )
            )
        start, body = found
        records = self._frame(body)
        if start:
            return (
                Rejected(
                    message("records.next_frame_began", "the next frame began before this one had ended"), line[:start]
                ),
                *records,
            )
        return records

    def _frame(self, body: str) -> Sequence[Record]:
        memory = self.memory
        if body == ACK:
            memory.last_reading = ""
        if body in _REPLIES or _COMMAND.fullmatch(body):
            return (_REPLIES.get(body, Reply(body)),)
        if body == memory.last_reading:
            return (REPEATED,)
        reading = readings.read(body, self.conventions.foot)
        memory.last_reading, memory.angle_unit = body, reading.angle_unit
        memory.length_unit = reading.length_unit or memory.length_unit
        return (*reading.warnings, reading.shot)


def _last_frame(line: str) -> tuple[int, str] | None:
    """Where the sound frame that ends the line starts, and its body. Noise in front does not cost it."""
    if len(line) <= LONGEST_FRAME and (body := body_of(line)) and _is_known(body):
        return 0, body
    for first in _FIRST_CHARACTER.finditer(line, max(1, len(line) - LONGEST_FRAME)):
        if (body := body_of(line[first.start() :])) and _is_known(body):
            return first.start(), body
    return None


def _is_known(body: str) -> bool:
    layout = readings.LAYOUTS.get(body[0])
    if layout:
        return bool(layout.fullmatch(body))
    return bool(body in _REPLIES or _COMMAND.fullmatch(body) or _OTHER_MODE.fullmatch(body))
