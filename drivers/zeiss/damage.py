"""Judges from the remains of a rejected line what it may have held."""

import difflib
import re

from drivers.zeiss import programs
from drivers.zeiss.blocks import OFFSETS
from drivers.zeiss.layouts import ZeissLayout
from drivers.zeiss.memory import Lost, ZeissMemory

_SLACK = 2  # how far columns may have moved in a line that is still taken to be whole
_FEWEST_BLANKS = 12  # in any record
_LABEL = re.compile(r"(?<![A-Za-z0-9])([A-Za-z][A-Za-z_1-4]?) *-?[0-9]*\.[0-9]{2}")
_ANGLE_UNIT = re.compile(r"[0-9] (?:DMS|grd|gon|DEG|deg|mil) ?\|")
_HEADER_ITEM = re.compile(r"\|(0[1-6]|2[0-2]) {4}")
_TEXT_KIND = re.compile(r"\|T[IOR] ")
_POINT_KIND = re.compile(r"\|(?:PI[0-9]|KR) ")
_STATION_MARK = re.compile(r"(?<![A-Za-z])S(?![A-Za-z])")

_STATED = {"th": Lost.TARGET_HEIGHT, "ih": Lost.INSTRUMENT_HEIGHT, **dict.fromkeys(OFFSETS, Lost.OFFSET)}
_READING = {"SD", "HD", "Hz", "V1", "V2", "V3", "V4"}
_PLANE = {"X", "Y", "N_", "E_"}
# Never on one line with a height, a station or an offset.
_HARMLESS = re.compile(r"(?<![A-Za-z0-9])(?:T_|S[ZK]|Om|d[xyzlcqr]|[xyneO]|Fl) {2,}-?[0-9]|\bm +[01]\.[0-9]{6}")


def account_for(memory: ZeissMemory, line: str, layout: ZeissLayout) -> None:
    """Note in the memory what a rejected line may have held, so that the shots that depend on it are doubted."""
    remains = _Remains(line, layout)
    if remains.is_noise:
        return
    if memory.address is not None:
        memory.address += 1
    if remains.is_reading:
        memory.spend_offsets()  # they were that reading's
    elif memory.candidate is not None:
        memory.lost |= Lost.STATION
    elif "Om" in remains.labels:
        programs.hear_orientation(memory)
    if remains.word is not None:
        programs.hear_word(memory, remains.word)
    if "PC" in remains.labels:
        memory.prism_constant = None
    memory.lost |= remains.may_have_held(stationing=memory.program in ("stationing", "unknown"))
    if memory.north_axis:  # an earlier header has told it
        memory.lost &= ~Lost.AXES
    memory.last_name = None


class _Remains:
    def __init__(self, line: str, layout: ZeissLayout) -> None:
        self.line, self.layout = line, layout
        self.labels = set(_LABEL.findall(line))
        self.is_whole = abs(len(line) - layout.width) <= _SLACK and line.count(" ") >= _FEWEST_BLANKS
        self.is_text = bool(_TEXT_KIND.search(line))
        self.is_point = bool(_POINT_KIND.search(line) or self.labels & _PLANE) and not self.is_text
        # A block that did not arrive may have been in use.
        self.used = [not self.is_whole or len(line[value][_SLACK:].replace(" ", "")) > 1 for value in layout.values]

    @property
    def is_noise(self) -> bool:
        """Too little to have been a record, as when an instrument is switched on."""
        text = self.line.strip("\0\xff")
        return not text or (len(text) <= _SLACK + 1 and not "For".startswith(text))

    @property
    def is_reading(self) -> bool:
        angles = self.labels & _READING or (_ANGLE_UNIT.search(self.line) and "Om" not in self.labels)
        return bool(angles) and not self.is_text

    @property
    def word(self) -> str | None:
        """For a line of text alone, the opener that it was, or its text as it came."""
        if any(self.used):
            return None
        text = self.line[self.layout.information].strip(" |")
        return next(iter(difflib.get_close_matches(text, programs.OPENERS, 1, cutoff=0.75)), text)

    def may_have_held(self, *, stationing: bool) -> int:
        """Return the `Lost` bits of all that the line may have held."""
        found = 0
        for label in self.labels:
            found |= _STATED.get(label, 0)
        if self.is_reading:
            return found
        if self.is_whole and (items := set(_HEADER_ITEM.findall(self.line))):
            return found | (Lost.AXES if items & {"05", "06"} else 0)
        if self.is_whole and _HARMLESS.search(self.line):
            return found
        if not self.is_point:
            found |= self._as_settings()
        if not self.is_text and not self.labels & {"th", "ih", "PC"}:
            found |= self._as_point(stationing)
        return found

    def _as_settings(self) -> int:
        if self.labels & OFFSETS or (self.is_whole and self.labels == {"Z"} and not self.used[0]):
            return 0
        first, second, third = self.used
        if "PC" in self.labels:  # only the weather or a target height stands before it
            return 0 if re.search("T_|hPa|Hg", self.line) else Lost.TARGET_HEIGHT
        return first * Lost.TARGET_HEIGHT | second * Lost.INSTRUMENT_HEIGHT | third * Lost.STATION_HEIGHT

    def _as_point(self, stationing: bool) -> int:
        first, second, third = self.used
        if self.labels & _PLANE or (self.is_whole and second):
            return Lost.STATION | Lost.STATION_HEIGHT if stationing else 0
        if self.is_whole:
            return first * Lost.OFFSET | (third and not first) * Lost.STATION_HEIGHT
        code_arrived = self.is_point and len(self.line) >= self.layout.information.stop
        if code_arrived and not _STATION_MARK.search(self.line, 0, self.layout.information.stop):
            return Lost.OFFSET
        return Lost.OFFSET | Lost.STATION | Lost.STATION_HEIGHT
