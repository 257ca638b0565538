"""Writes lines in any of the four formats. What does not fit is an error, and is never cut."""

import math
from typing import NamedTuple

from collector.messages import message
from drivers.parser import AngleUnit
from drivers.point_lists import DoesNotFit
from drivers.units import RADIANS_PER, split_dms
from drivers.zeiss.layouts import REC500, UNIT_WIDTH, ZeissLayout
from drivers.zeiss.names import ELTA_R, SHORT, TEXT_WIDTH, TRIMBLE, Arrangement

_UNIT_TEXTS: dict[AngleUnit, str] = {"dms": "DMS", "gon": "grd", "degrees": "DEG", "mil": "mil"}
_DECIMALS: dict[AngleUnit, int] = {"gon": 4, "degrees": 4, "mil": 2}


_NAME = message("models.name_field", "name")
_CODE = message("models.code_field", "code")
_TEXT = message("models.text_field", "text")


class Block(NamedTuple):
    """One value of a line, as it is written."""

    identifier: str
    value: str
    unit: str = ""


def length(identifier: str, metres: float) -> Block:
    """Make the block for a length in metres."""
    if not math.isfinite(metres):
        raise DoesNotFit(message("models.no_value", "{identifier} has no value", identifier=identifier))
    return Block(identifier, f"{metres:z.3f}", "m")


def angle(identifier: str, radians: float, unit: AngleUnit) -> Block:
    """Make the block for a circle reading, from zero to just under a full turn."""
    radians %= math.tau
    if unit == "dms":
        degrees, minutes, seconds = split_dms(radians)
        text = f"{degrees % 360}.{minutes:02}{seconds:02.0f}"
    else:
        decimals, turn = _DECIMALS[unit], round(math.tau / RADIANS_PER[unit])
        text = f"{round(radians / RADIANS_PER[unit], decimals) % turn:.{decimals}f}"
    return Block(identifier, text, _UNIT_TEXTS[unit])


class Writer:
    """Writes lines in one layout, and numbers them from 1 as the instrument's memory does."""

    def __init__(self, layout: ZeissLayout, arrangement: Arrangement | None = None) -> None:
        """`arrangement` replaces the layout's usual columns for the name and the code."""
        self.layout = layout
        self.address = 1
        short = layout.information_width == TEXT_WIDTH
        self._arrangement = arrangement or (SHORT if short else ELTA_R if layout is REC500 else TRIMBLE)
        self.name_width, self.code_width = (field.stop - field.start for field in self._arrangement)

    @property
    def is_full(self) -> bool:
        """Whether the next address is too long for its columns."""
        return 0 < self.layout.address_width < len(str(self.address))

    def point(self, name: str, code: str, *blocks: Block | None) -> bytes:
        """Write a point's line, with up to three values."""
        information = [" "] * self.layout.information_width
        information[self._arrangement.name] = self._fitted(_NAME, name, self.name_width).rjust(self.name_width)
        # Left-aligned, a code A or S would look like the instrument's own mark.
        information[self._arrangement.code] = self._fitted(_CODE, code, self.code_width).rjust(self.code_width)
        return self._line(self.layout.point_kind, "".join(information), blocks)

    def text(self, word: str, *blocks: Block | None) -> bytes:
        """Write a line of text, with up to three values."""
        information = self._fitted(_TEXT, word, TEXT_WIDTH).ljust(self.layout.information_width)
        return self._line(self.layout.text_kind, information, blocks)

    def end(self) -> bytes:
        """Write the line that closes a transfer."""
        return _encoded("END".ljust(self.layout.width))

    def _line(self, kind: str, information: str, blocks: tuple[Block | None, ...]) -> bytes:
        layout = self.layout
        if self.is_full:
            raise DoesNotFit(
                message(
                    "models.too_many_lines",
                    "{format} holds {most} lines at most",
                    format=layout.title,
                    most=self.address - 1,
                )
            )
        line = layout.head(str(self.address).zfill(layout.address_width), kind) + information
        for block, width in zip((*blocks, *[None] * (3 - len(blocks))), layout.value_widths, strict=True):
            identifier, value, unit = block or ("", "", "")
            value = self._fitted(identifier, value, width).rjust(width)
            line += f"|{identifier:2} {value} {unit:{UNIT_WIDTH}}" if layout.tag else f" {identifier:2}{value}"
        self.address += 1
        return _encoded(line + layout.ending)

    def _fitted(self, what: str, text: str, width: int) -> str:
        if len(text) > width:
            raise DoesNotFit(
                message(
                    "models.too_long",
                    "{what} {text!r} has {length} characters, and {format} holds {width}",
                    what=what,
                    text=text,
                    length=len(text),
                    format=self.layout.title,
                    width=width,
                )
            )
        if writable(text) != text:
            raise DoesNotFit(
                message(
                    "models.character_lacking",
                    "{what} {text!r} has a character that the instrument lacks: use plain ASCII, without |",
                    what=what,
                    text=text,
                )
            )
        return text


def writable(text: str) -> str:
    """Return the text with a question mark for each character that a line cannot hold."""
    return "".join(letter if " " <= letter <= "~" and letter != "|" else "?" for letter in text)


def _encoded(line: str) -> bytes:
    return f"{line}\r\n".encode("ascii")
