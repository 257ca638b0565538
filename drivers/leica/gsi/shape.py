"""Cuts a line into words and judges the form of each, without reading any value."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from collector.messages import Message, message
from drivers.leica.gsi import words as wi
from drivers.parser import LEVEL_DATA, Damaged

_HEAD = re.compile(r"([1-9][0-9](?:[0-9.]{4}|\.{2})|4[2-9]\.{3})[+-]")
_WIDE = re.compile(r"\*|[14]1[0-9.]{4}[+-].{15}[^ ](?: |$)")  # some office programs leave out the star
_GAP = re.compile(" *")


class WordForm(Enum):
    """How well formed a word is."""

    SOUND = auto()
    ABSENT = auto()  # dashes in place of the value
    ODD = auto()  # as a wrong export mask writes it on every line, but as damage could leave it too
    DIALECT = auto()  # with a point, or of another width, as its export mask writes it
    STRANGE = auto()  # illegible, but too far from the standard to be a damaged byte
    BROKEN = auto()


class Word(NamedTuple):
    """The form of one word of a line, without its value."""

    wi: int
    head: str  # with dots for a block number
    size: int  # of the data
    form: WordForm

    @property
    def unit(self) -> str:
        return self.head[5:].strip(".")

    @property
    def source(self) -> str:
        return self.head[4:5]


class Shape(NamedTuple):
    """All that lines written with one recording mask have in common."""

    width: int  # 8 or 16
    words: tuple[Word, ...]


def word_index(head: str) -> int:
    """Return the word index, of two or three digits, that a head begins with."""
    two = int(head[:2])
    return two if two in wi.NUMBERED or head[2] == "." else int(head[:3])


def data_pattern(index: int, size: int, form: WordForm = WordForm.SOUND) -> str:
    """Return the regular expression for the data of a word in this form."""
    if form is WordForm.ABSENT:
        return rf"(?=0*-+(?![^ ]))[0-]{{{size}}}"
    if form in (WordForm.BROKEN, WordForm.STRANGE, WordForm.DIALECT):
        return f".{{{size}}}"
    if index in wi.TEXTS:
        # A blank may stand inside a text but not at its end, where it would hide a lost character.
        return rf"[^\x00-\x1f\x7f]{{{size - 1}}}[^\x00-\x20\x7f]"
    if index == wi.PPM_AND_PRISM:
        return rf"(?=[0-9]++[+-][0-9]++(?![^ ]))[0-9+-]{{{size}}}"
    if index in wi.ANGLES or index in wi.LENGTHS or index == wi.PPM:
        return f"[0-9]{{{size}}}"
    return f"[!-~]{{{size}}}"


def shape_of(line: str) -> tuple[Shape, list[str]]:
    """Cut a line into words, and judge each. Returns their data too. Raises Damaged unless each can be identified."""
    block = line.lstrip(" ")
    width = 16 if _WIDE.match(block) else 8
    at = int(block.startswith("*"))
    words: list[Word] = []
    texts: list[str] = []
    while at < len(block) or not words:
        word, text, at = _word_at(block, at, width)
        if any(word.wi == earlier.wi for earlier in words):
            raise Damaged(
                message("records.gsi_word_twice", "word {word} occurs twice: two records ran together", word=word.wi)
            )
        if word.wi in wi.LEVELLING or word.source == wi.FROM_A_LEVEL:
            raise Damaged(LEVEL_DATA)
        words.append(word)
        texts.append(text)
    return Shape(width, tuple(words)), texts


def describe_flaw(word: Word, width: int) -> Message:
    """Say what is wrong with a word, in a clause that follows its number."""
    if word.size != width:
        return message(
            "records.gsi_wrong_size", "has {size} characters of data instead of {width}", size=word.size, width=width
        )
    if not _has_its_unit(word.wi, word.unit):
        return message("records.gsi_bad_unit_digit", "has no valid unit digit")
    if len(word.head) != 6:
        return message("records.gsi_short_head", "has a short head")
    return message("records.gsi_stray_character", "holds a character that does not belong in it")


def _word_at(block: str, at: int, width: int) -> tuple[Word, str, int]:
    """The word that starts here, its data, and where the next one does."""
    found = _HEAD.match(block, at)
    if not found:
        raise Damaged(
            message("records.gsi_not_a_word", "{text!r} is not a GSI word", text=block[at:].partition(" ")[0][:24])
        )
    head, start = found[1], found.end()
    index = word_index(head)
    if index == wi.CODE_BLOCK and at > 1 and head != "41....":  # a mask may hold word 41, but unnumbered
        raise Damaged(message("records.gsi_code_after_record", "a code block ran into the record before it"))
    if index in wi.NUMBERED and len(head) == 6:
        head = f"{index}...."
    if index not in wi.TEXTS and _data(index, width, WordForm.ABSENT).match(block, start):
        size, form = width, WordForm.ABSENT
    elif _data(index, width, WordForm.SOUND).match(block, start):
        size, form = width, _form_of_head(index, head)
    else:
        data = block[start:].partition(" ")[0]
        size, form = len(data), _form_of_short_data(index, head, data, width)
    gap = _GAP.match(block, start + size)
    assert gap
    return Word(index, head, size, form), block[start : start + size], gap.end()


@lru_cache(maxsize=256)
def _data(index: int, width: int, form: WordForm) -> re.Pattern[str]:
    return re.compile(data_pattern(index, width, form) + "(?![^ ])")


def _has_its_unit(index: int, unit: str) -> bool:
    if index in wi.ANGLES:
        return unit in wi.ANGLE_UNITS
    return unit in wi.LENGTH_STEPS or not (index in wi.LENGTHS or index == wi.PPM)


def _form_of_head(index: int, head: str) -> WordForm:
    """For a word whose data is whole."""
    if len(head) == 6 and _has_its_unit(index, head[5]):
        return WordForm.SOUND
    # No single lost character turns a head with a unit into one of two or four dots.
    may_be_odd = (*wi.COORDINATES, *wi.STATION_COORDINATES, *wi.HEIGHTS, *wi.CODE_INFORMATION)
    return WordForm.ODD if index in may_be_odd and not head[2:].strip(".") else WordForm.BROKEN


def _form_of_short_data(index: int, head: str, data: str, width: int) -> WordForm:
    if len(data) != width - 1 or _form_of_head(index, head) is not WordForm.SOUND or not data.isprintable():
        return WordForm.BROKEN
    zero_height = index in wi.HEIGHTS and not data.strip("0")
    return WordForm.ODD if zero_height or index in wi.CODE_INFORMATION else WordForm.BROKEN
