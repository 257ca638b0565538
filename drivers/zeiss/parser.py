"""Reads M5, R5, R4 and Rec500. A line's identifiers decide what it is: its words differ between models."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Self

from drivers.parser import Conventions, Damaged, Parser, ShownUnits
from drivers.records import Note, Record, Rejected, Reply
from drivers.zeiss import damage, lines, points, programs, settings, shots
from drivers.zeiss.blocks import LABELS, BlockForm, Line, Meaning
from drivers.zeiss.layouts import LAYOUTS, REC500, ZeissLayout
from drivers.zeiss.memory import Lost, ZeissMemory

REPLIES = ("Q", "E", "A", "Z")

# One that raises Damaged has changed nothing in the memory.
Handler = Callable[[ZeissMemory, BlockForm, Line], Sequence[Record]]

_ON_ANY_LINE: dict[Meaning, Handler] = {
    Meaning.ORIENTATION: points.orientation,
    Meaning.SETTINGS: settings.entered,
    Meaning.HEADER: settings.header,
    Meaning.TEXT: programs.text,
}
_ON_POINT_LINES: dict[Meaning, Handler] = _ON_ANY_LINE | {
    Meaning.READING: shots.reading,
    Meaning.REDUCED: shots.reduced,
    Meaning.OFFSET: shots.offset,
    Meaning.INCOMPLETE: shots.incomplete,
    Meaning.COORDINATES: points.coordinates,
    Meaning.ELEVATION: points.elevation,
}


@lru_cache(maxsize=16)
def _planner(conventions: Conventions) -> Callable[[str, tuple[str | None, ...]], tuple[Handler, BlockForm]]:
    @lru_cache(maxsize=256)
    def plan(layout: str, labels: tuple[str | None, ...]) -> tuple[Handler, BlockForm]:
        form = BlockForm(conventions, LAYOUTS[layout], labels)
        handlers = _ON_ANY_LINE if form.is_text else _ON_POINT_LINES
        return handlers.get(form.meaning, programs.result), form

    return plan


class ZeissParser(Parser):
    """Decodes M5, R5, R4 and Rec500 lines."""

    memory: ZeissMemory
    memory_type = ZeissMemory

    def __init__(self, conventions: Conventions) -> None:
        super().__init__(conventions)
        self._plan = _planner(conventions)

    def shown_units(self) -> ShownUnits:
        return ShownUnits(self.memory.angle_unit, self.memory.length_unit)

    @staticmethod
    def recognises(line: str) -> bool:
        if line in REPLIES or lines.tagged_layout(line):
            return True
        match = lines.fit(line, REC500, may_be_trimmed=True)
        return bool(match and lines.says_something(match))

    def parse(self, line: str) -> Sequence[Record]:
        memory = self.memory
        match = LAYOUTS[memory.layout].pattern.fullmatch(line) or self._fit(line)
        if not match:
            return self._without_layout(line)
        if memory.layout == "rec500" and line.endswith(" "):
            memory.padded = True
        handler, form = self._plan(memory.layout, match.group(*LABELS))
        address = self._follow_address(match.string)
        records = handler(memory, form, match)
        memory.address = address
        return records

    def _follow_address(self, line: str) -> int | None:
        """The line's address. The instrument numbers every line, so a jump forward shows that some never arrived."""
        memory = self.memory
        try:
            address = int(line[LAYOUTS[memory.layout].address])
        except ValueError:  # R4 has none, and a live line may leave it blank
            return None
        if memory.address is not None and address > memory.address + 1:
            self.missed()
            memory.lost |= Lost.WHOLE_LINES
        memory.address = address - 1  # `lost` counts this line, if it is rejected after all
        return address

    def lost(self, line: str) -> None:
        damage.account_for(self.memory, line, self._likely_layout(line))

    def missed(self) -> None:
        self.memory.lost |= Lost.TARGET_HEIGHT | Lost.INSTRUMENT_HEIGHT | Lost.STATION | Lost.OFFSET
        self.memory.last_name = None

    def skip_past(self, other: Self) -> None:
        own, theirs = self.memory, other.memory
        if own.address is not None and theirs.address is not None and own.address != theirs.address:
            own.address = theirs.address
            self.missed()  # they may have changed the heights or the station
            if not (theirs.offsets or theirs.lost & Lost.OFFSET):  # every offset among them has had its reading
                own.spend_offsets()

    def _likely_layout(self, line: str) -> ZeissLayout:
        return lines.tagged_layout(line) or LAYOUTS[self.memory.layout]

    def _fit(self, line: str) -> Line | None:
        layout = lines.tagged_layout(line) or REC500
        match = lines.fit(line, layout, may_be_trimmed=not self.memory.padded)
        if match and (layout.tag or self.memory.layout == layout.name or lines.says_something(match)):
            if layout.name != self.memory.layout:
                self.memory.layout, self.memory.address = layout.name, None
            return match
        return None

    def _without_layout(self, line: str) -> Sequence[Record]:
        if line in REPLIES:
            return (Reply(line),)
        if line.rstrip() == "END":
            return *programs.begin(self.memory, "survey"), Note("end of the transfer")
        parts = lines.separate(line)
        if len(parts) == 1:
            raise lines.misfit(line, self._likely_layout(line))
        return [record for part in parts if not part.isspace() for record in self._parse_part(part)]

    def _parse_part(self, part: str) -> Sequence[Record]:
        try:
            return self.parse(part)
        except Damaged as cause:
            if len(part) > 1:  # one byte before a whole record is only a stray
                self.lost(part)
            return (Rejected(cause.reason, part),)
