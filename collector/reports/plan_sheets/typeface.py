"""The plans' font, Noto Sans, which has the Latin, Greek and Cyrillic letters, and the measuring of text in it."""

import io
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

import pymupdf_fonts
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from collector.notation import printable

CAPITALS = 0.714  # their height, as a part of the font's size
DESCENT = 0.3  # how far letters hang below the baseline, in heights of a capital


@cache
def font(*, bold: bool = False) -> TTFont:
    """Load the font, and make it known to the PDF writer."""
    loaded = TTFont(f"NotoSans{'-Bold' * bold}", io.BytesIO(pymupdf_fonts.myfont("notosbo" if bold else "notos")))
    pdfmetrics.registerFont(loaded)
    return loaded


def as_printed(text: str) -> str:
    """Give a text on one line, with each accent joined to its letter."""
    return unicodedata.normalize("NFC", printable(" ".join(text.split())))


@lru_cache(1024)  # a label is measured for each place that is tried
def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """Measure a text whose capitals are so high."""
    return float(font(bold=bold).stringWidth(text, size / CAPITALS))


def wrapped(text: str, size: float, width: float, *, bold: bool = False) -> list[str]:
    """Break a text into lines that fit a width, between words where it can."""
    lines = [""]
    for word in as_printed(text).split():
        if lines[-1] and text_width(f"{lines[-1]} {word}", size, bold=bold) > width:
            lines.append("")
        for letter in f" {word}" if lines[-1] else word:
            if lines[-1] and text_width(lines[-1] + letter, size, bold=bold) > width:
                lines.append("")
            lines[-1] += letter
    return lines


def lacking_letters(texts: Iterable[str]) -> list[str]:
    """List the characters of some texts that the font cannot print."""
    known = font().face.charToGlyph
    return sorted(letter for letter in set().union(*texts) if ord(letter) not in known)
