"""Compiles a shape into one regular expression and a reader for each word.

A day's lines share a few shapes, so nearly every line costs one match and a few conversions.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from collector.messages import Length, message
from drivers.leica.gsi import dialect
from drivers.leica.gsi import words as wi
from drivers.leica.gsi.shape import Shape, Word, WordForm, data_pattern, describe_flaw
from drivers.parser import Damaged, Foot
from drivers.sights import LARGEST_TYPED_HEIGHT, LONGEST_SIGHT
from drivers.units import FULL_CIRCLE, RADIANS_PER, dms_to_radians, metres_per_foot

Values = dict[int, Any]  # by word index; a word with no value is left out
Reader = Callable[[str], Any]  # takes the sign and the data

_LONGEST = dict.fromkeys(wi.SIGHT, LONGEST_SIGHT) | dict.fromkeys(wi.HEIGHTS, LARGEST_TYPED_HEIGHT)
_NEEDED = frozenset(
    {
        *wi.NUMBERED,
        *wi.ANGLES,
        *wi.CODE_INFORMATION,
        *wi.STATION_COORDINATES,
        *wi.HEIGHTS,
        wi.STATION_NAME,
        wi.SLOPE_DISTANCE,
    }
)
# These hold one of a few values all day.
_REPEATING = frozenset(
    {wi.PPM_AND_PRISM, wi.PRISM_CONSTANT, wi.PPM, wi.POINT_CODE, *wi.STATION_COORDINATES, *wi.HEIGHTS}
)


@dataclass(frozen=True, slots=True)
class GsiLayout:
    """A shape compiled for reading: one pattern for the line, and a reader for each word."""

    shape: Shape
    indices: list[int]  # of every word, in order
    flawless: bool
    match: Callable[[str], re.Match[str] | None]
    readers: tuple[tuple[int, int, Reader], ...]  # a word's index, its group in the match, its reader

    def word(self, index: int) -> Word:
        """Return the word that has this word index."""
        return self.shape.words[self.indices.index(index)]


@lru_cache(maxsize=64)
def layout_of(shape: Shape, foot: Foot | None) -> GsiLayout:
    """Compile a shape. Raises Damaged if a word that the record needs is broken; other broken words are skipped."""
    patterns: list[str] = []
    readers: list[tuple[int, int, Reader]] = []
    for word in shape.words:
        if word.form in (WordForm.BROKEN, WordForm.STRANGE) and not _can_be_dropped(word, shape):
            raise Damaged(
                message(
                    "records.gsi_broken_word", "word {word} {flaw}", word=word.wi, flaw=describe_flaw(word, shape.width)
                )
            )
        numbered = word.wi == wi.NAME or (word.wi == wi.CODE_BLOCK and not patterns)
        head = f"{word.wi}[0-9.]{{4}}" if numbered else re.escape(word.head)
        form = WordForm.SOUND if word.form is WordForm.ODD else word.form
        data = "[+-]" + data_pattern(word.wi, word.size, form)
        if form in (WordForm.SOUND, WordForm.DIALECT) and (reader := _reader(word, shape, foot)):
            if word.wi in _REPEATING:
                reader = lru_cache(maxsize=64)(reader)
            readers.append((word.wi, len(readers), reader))
            data = f"({data})"
        patterns.append(head + data)
    star = r"\*?" if shape.words[0].wi in wi.NUMBERED else r"\*"
    pattern = re.compile(f" *+{star if shape.width == 16 else ''}{' ++'.join(patterns)} *+")
    indices = [word.wi for word in shape.words]
    flawless = all(word.form in (WordForm.SOUND, WordForm.ABSENT) for word in shape.words)
    return GsiLayout(shape, indices, flawless, pattern.fullmatch, tuple(readers))


def _can_be_dropped(word: Word, shape: Shape) -> bool:
    present = {other.wi for other in shape.words}
    if word.form is WordForm.STRANGE and word.wi == wi.TARGET_HEIGHT:
        return present >= wi.ANGLES
    # More than a character out, and a broken word may have swallowed others.
    if (word.form is WordForm.BROKEN and abs(word.size - shape.width) > 1) or word.wi in _NEEDED:
        return False
    if word.wi == wi.HORIZONTAL_DISTANCE:
        return wi.SLOPE_DISTANCE in present
    return word.wi not in wi.COORDINATES or present >= wi.ANGLES


def _reader(word: Word, shape: Shape, foot: Foot | None) -> Reader | None:
    is_standard = word.form is not WordForm.DIALECT
    if word.wi in wi.ANGLES:
        return _angle_reader(word.wi, word.unit, is_standard)
    if word.wi == wi.HEIGHT_DIFFERENCE and any(other.wi == wi.ZENITH for other in shape.words):
        return None
    if word.wi in wi.LENGTHS:
        number = int if is_standard else partial(dialect.length_steps, word)
        return _length_reader(word.wi, word.unit or _missing_unit(word, shape), foot, number)
    if word.wi == wi.PPM:
        steps = wi.LENGTH_STEPS[word.unit]
        return lambda text: int(text) / steps
    if word.wi == wi.PPM_AND_PRISM:
        return _ppm_and_prism
    if word.wi in wi.CODE_INFORMATION:
        return _information
    if word.wi in (*wi.NUMBERED, wi.STATION_NAME):
        return _name
    return _text if word.wi == wi.POINT_CODE else None


def _missing_unit(word: Word, shape: Shape) -> str:
    if {other.unit for other in shape.words if other.wi in wi.LENGTHS} - {"", wi.MILLIMETRES}:
        raise Damaged(
            message(
                "records.gsi_no_unit_digit",
                "word {word} has no unit digit: mend the instrument's export format",
                word=word.wi,
            )
        )
    return wi.MILLIMETRES


def _angle_reader(index: int, digit: str, is_standard: bool) -> Reader:
    unit, steps = wi.ANGLE_UNITS[digit]
    step, packed = RADIANS_PER[unit] / steps, unit == "dms"
    least = -FULL_CIRCLE if index == wi.HZ else 0.0
    unpack, number = (_dms, int) if is_standard else (dialect.dms, partial(dialect.angle_steps, digit))

    def read(text: str) -> float:
        angle = unpack(text) if packed else number(text) * step
        if least <= angle <= FULL_CIRCLE:
            return angle
        if angle < 0 and index == wi.ZENITH:
            raise Damaged(
                message(
                    "records.gsi_negative_zenith", "word 22 is negative: set the instrument's vertical angle to zenith"
                )
            )
        raise Damaged(message("records.gsi_over_full_circle", "word {word} is more than a full circle", word=index))

    return read


def _dms(text: str) -> float:
    angle = dms_to_radians(int(text[1:-5]), int(text[-5:-3]), int(text[-3:]) / 10)
    return -angle if text[0] == "-" else angle


def _length_reader(index: int, digit: str, foot: Foot | None, number: Callable[[str], float]) -> Reader:
    steps = wi.LENGTH_STEPS[digit] / (metres_per_foot(foot) if digit in wi.FEET else 1)
    most = _LONGEST.get(index, math.inf)
    least = 0 if index in (wi.SLOPE_DISTANCE, wi.HORIZONTAL_DISTANCE) else -most

    def read(text: str) -> float:
        length = number(text) / steps
        if least <= length <= most:
            return length
        raise Damaged(
            message(
                "records.gsi_impossible_length",
                "word {word} holds an impossible length, {length}",
                word=index,
                length=Length(length),
            )
        )

    return read


def _ppm_and_prism(text: str) -> tuple[float, float]:
    inner_sign = max(text.rfind("+"), text.rfind("-"))  # its place varies between instruments
    return float(int(text[:inner_sign])), int(text[inner_sign:]) / 1000


def _text(text: str) -> str:
    """Zeros fill the word. Nothing else, or a run of dashes, means that it is empty."""
    value = text[1:].lstrip("0 ")
    return value if value.strip("-") else ""


def _name(text: str) -> str:
    value = text[1:].lstrip("0 ") or "0"
    return value if value.strip("-") else ""


def _information(text: str) -> str:
    """It may be a number, so its sign counts."""
    value = _text(text)
    return f"-{value}" if value and text[0] == "-" else value
