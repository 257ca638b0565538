"""Writes GSI blocks. What does not fit a word is an error: a cut name or number would be believed."""

import math
from dataclasses import dataclass

from collector.messages import Message, message
from drivers.leica.gsi import words as wi
from drivers.parser import AngleUnit, Foot
from drivers.point_lists import DoesNotFit
from drivers.units import METRES_PER_FOOT, RADIANS_PER, split_dms

_ANGLE_DIGITS = {unit: (digit, steps) for digit, (unit, steps) in wi.ANGLE_UNITS.items()}
_ABSENT = "-----"


@dataclass(frozen=True)
class BlockWriter:
    """Makes words from metres and radians, and a block from words. None is written as dashes."""

    width: int = 16
    angle_unit: AngleUnit = "gon"
    foot: Foot | None = None  # None for metres
    decimals: int = 3  # of a length: 3 or 4

    def block(self, *words: str) -> str:
        """Join words into a block, without its line end."""
        return "*" * (self.width == 16) + "".join(f"{word} " for word in words)

    def name(self, name: str, block_number: int) -> str:
        """Write word 11, the point's name. A reader takes zeros at the start of a text for filling."""
        return self._text(f"{wi.NAME}{block_number % 10_000:04}", name or _ABSENT)

    def text(self, index: int, text: str) -> str:
        """Write a word that holds text."""
        return self._text(f"{index:.<6}", text)

    def angle(self, index: int, radians: float) -> str:
        """Write a word that holds an angle."""
        digit, steps = _ANGLE_DIGITS[self.angle_unit]
        if self.angle_unit == "dms":
            degrees, minutes, seconds = split_dms(radians % math.tau, decimals=1)
            count = degrees % 360 * 100_000 + minutes * 1000 + round(seconds * 10)
        else:
            step = RADIANS_PER[self.angle_unit] / steps
            count = round(radians / step) % round(math.tau / step)
        return f"{index}.32{digit}+{count:0{self.width}}"

    def length(self, index: int, metres: float | None, *, keyed_in: bool = False) -> str:
        """Write a word that holds a length, marked as measured or as keyed in."""
        steps = 10**self.decimals
        digit = next(
            digit
            for digit in wi.LENGTH_STEPS
            if wi.LENGTH_STEPS[digit] == steps and (digit in wi.FEET) == bool(self.foot)
        )
        head = f"{index}..{int(keyed_in)}{digit}"
        if metres is None or math.isnan(metres):
            return self._text(head, _ABSENT)
        value = metres / METRES_PER_FOOT[self.foot] if self.foot else metres
        if not abs(value * steps) < 10**self.width - 0.5:
            raise self._too_long(
                message(
                    "models.gsi_number_too_long",
                    "{value} is longer than the {width} digits of GSI-{width}: use smaller numbers",
                    value=f"{value:.{self.decimals}f}",
                    width=self.width,
                )
            )
        return f"{head}{round(value * steps):+0{self.width + 1}}"

    def _text(self, head: str, text: str) -> str:
        if not (text.isascii() and text.isprintable()) or text != text.strip():
            raise DoesNotFit(
                message(
                    "models.gsi_not_plain",
                    "GSI cannot hold {text!r}: use plain letters, digits and signs, without accents",
                    text=text,
                )
            )
        if len(text) > self.width:
            raise self._too_long(
                message(
                    "models.gsi_text_too_long",
                    "{text!r} is longer than the {width} characters of GSI-{width}: shorten it",
                    text=text,
                    width=self.width,
                )
            )
        return f"{head}+{text:0>{self.width}}"

    def _too_long(self, cause: Message) -> DoesNotFit:
        if self.width == 8:
            cause = message("models.or_gsi16", "{cause}, or write GSI-16", cause=cause)
        return DoesNotFit(cause)
