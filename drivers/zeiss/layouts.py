"""The columns of the four formats. Each line is an information field and three value blocks.

There is no checksum, so a pattern holds every separator to its column and every number to the right
edge of its field. A line that has lost or gained a byte then fails to match.
"""

import re
from dataclasses import dataclass
from functools import cached_property

UNIT_WIDTH = 4
_TEXT = r"[^\x00-\x1f\x7f]"
_IDENTIFIER = "([!-~][ -~])"

# The groups of a pattern. An unused block has none, and `number` only if it is a well-formed decimal.
KIND, INFORMATION = 1, 2
IDENTIFIERS, NUMBERS, UNITS = (3, 6, 9), (4, 7, 10), (5, 8, 11)


@dataclass(frozen=True)
class ZeissLayout:
    """The columns of one of the four formats."""

    name: str
    tag: str  # empty in Rec500, which also has no bars, kinds or units
    address_width: int
    point_kind: str
    text_kind: str
    information_width: int
    value_widths: tuple[int, int, int]
    ending: str  # what follows the last block

    @property
    def title(self) -> str:
        return self.name.capitalize()

    def head(self, address: str, kind: str) -> str:
        """Write all of a line that comes before its information field."""
        if not self.tag:
            return f"   {address} "
        return f"{self.tag}|Adr {address}|{kind} " if self.address_width else f"{self.tag}|{kind} "

    @cached_property
    def address(self) -> slice:
        """The columns of the line's address."""
        start = len(f"{self.tag}|Adr ") if self.tag else 3
        return slice(start, start + self.address_width)

    @cached_property
    def information(self) -> slice:
        """The columns of the information field."""
        start = len(self.head(" " * self.address_width, self.text_kind))
        return slice(start, start + self.information_width)

    @cached_property
    def values(self) -> "tuple[slice[int, int, None], ...]":
        """The columns of the three values."""
        found, column = [], self.information.stop
        for width in self.value_widths:
            start = column + len("|SD " if self.tag else " SD")
            found.append(slice(start, start + width))
            column = start + width + self._after_value
        return tuple(found)

    @cached_property
    def width(self) -> int:
        """The length of a line, without its line end."""
        return self.values[-1].stop + self._after_value + len(self.ending)

    @property
    def _after_value(self) -> int:
        return 1 + UNIT_WIDTH if self.tag else 0

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """The pattern that a whole, sound line matches."""
        address = f"[ 0-9]{{{self.address_width}}}"
        if not self.tag:
            head, ending = f"() {{3}}{address} ", " *"
        else:
            kind = "PI[0-9]|T[IO][ 0-9]" if self.name == "m5" else f"{self.point_kind}|{self.text_kind}"
            address = rf"Adr {address}\|" if self.address_width else ""
            head, ending = rf"For[ _]{self.title}\|{address}({kind}) ", r"\| *"
        blocks = "".join(self._block_pattern(value) for value in self.values)
        return re.compile(f"{head}({_TEXT}{{{self.information_width}}}){blocks}{ending}", re.DOTALL)

    def _block_pattern(self, value: slice) -> str:
        width = value.stop - value.start
        number = rf" *+([-+]?+[0-9]*+\.[0-9]++)(?<=^.{{{value.stop}}})"
        if self.tag:
            used = f"{_IDENTIFIER} (?:{number}|{_TEXT}{{{width}}}) ([ -~]{{{UNIT_WIDTH}}})"
            return rf"\|(?:{used}| {{{width + 4 + UNIT_WIDTH}}})"
        # With no bar after it, only its right edge shows that a value has not moved.
        return f" (?:{_IDENTIFIER}(?:{number}|{_TEXT}{{{width}}}(?<! ))()| {{{width + 2}}})"


M5 = ZeissLayout("m5", "For M5", 5, "PI1", "TI ", 27, (14, 14, 14), "| ")
R5 = ZeissLayout("r5", "For R5", 4, "KR", "TR", 7, (11, 11, 11), "|")
R4 = ZeissLayout("r4", "For R4", 0, "KR", "TR", 7, (11, 11, 11), "|")
REC500 = ZeissLayout("rec500", "", 4, "", "", 27, (12, 13, 9), " ")
LAYOUTS = {layout.name: layout for layout in (M5, R4, R5, REC500)}
