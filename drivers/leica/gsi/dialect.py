"""Words that an export mask writes with a decimal point, or to a width of its own.

GSI's only defence against a lost byte is the width of its words. So another form is taken for the mask's only where
one damaged byte cannot explain it, and each later line must keep to it.

One byte cannot explain a form that several words of a line share, or that is two characters or more from the standard.
Any other form costs its first line, and is accepted when it comes again. A word that is illegible from the first line
on is left out if the reading can do without it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from drivers.leica.gsi import words as wi
from drivers.leica.gsi.shape import Shape, Word, WordForm
from drivers.units import dms_to_radians, unpack_dms

STANDARD = "standard"
TALLEST_IN_METRES, LOWEST_IN_MILLIMETRES = 20, 100  # of a pole or an instrument

_NUMBERS = wi.ANGLES | wi.LENGTHS
_LABELS = frozenset({wi.NAME, wi.STATION_NAME, wi.POINT_CODE})
_NUMBER = re.compile(r"[0-9]{1,24}(?:\.[0-9]{1,16})?")
_PADDED = re.compile("0[^.]")
_NOT_ONE_WORD = re.compile(r"[0-9]{2}[0-9.]{4}[+-]|[\x00-\x1f\x7f*]")
_DECIMALS = {unit: len(str(steps)) - 1 for unit, steps in wi.LENGTH_STEPS.items()}


@dataclass
class WordHistory:
    """The forms in which earlier lines had each word, and which words have been warned of."""

    whole: list[int] = field(default_factory=list)
    warned: list[int] = field(default_factory=list)
    # By word index, as text: the mask's own forms, and those that have been seen only once. See `_form`.
    dialect: dict[str, str] = field(default_factory=dict)
    suspected: dict[str, str] = field(default_factory=dict)


def in_dialect(shape: Shape, texts: Sequence[str], history: WordHistory, *, is_ended: bool) -> Shape:
    """Judge a line's words again, by each other and by the lines before. `is_ended`: a blank follows the last."""
    if not history.dialect and all(word.form is not WordForm.BROKEN for word in shape.words):
        return shape
    if shape.words[0].wi not in (wi.NAME, wi.STATION_NAME):  # the tail of a GSI-16 line has lost the star of its width
        return shape
    if _NOT_ONE_WORD.search(texts[0]):  # another record has run into the name, and made it look wide
        return shape
    line = _Line(shape, texts, history, is_ended)
    return Shape(shape.width, tuple(word._replace(form=line.judge(word)) for word in shape.words))


def learn(shape: Shape, texts: Sequence[str], history: WordHistory) -> None:
    """Remember the forms of a line that has been read."""
    for word, text in zip(shape.words, texts, strict=True):
        key = str(word.wi)
        if word.form is WordForm.DIALECT:
            if not _keeps_to(history.dialect.get(key), word, text):
                history.dialect[key] = _form(word, text)
            history.suspected.pop(key, None)
        elif word.form is WordForm.SOUND:
            history.dialect.pop(key, None)
            history.suspected.pop(key, None)
            history.whole += [word.wi] * (word.wi not in history.whole)


def dms(text: str) -> float:
    """Read a signed sexagesimal angle as radians: DDD.MMSS, DDDMMSS.ss, or the standard's DDDMMSSs at any width."""
    whole, point, fraction = text[1:].partition(".")
    if len(fraction) >= 4:
        return unpack_dms(text)
    if not point:
        whole, fraction = whole[:-1], whole[-1]
    whole = whole.zfill(5)
    angle = dms_to_radians(int(whole[:-4]), int(whole[-4:-2]), float(f"{whole[-2:]}.{fraction}"))
    return -angle if text[0] == "-" else angle


def angle_steps(unit: str, text: str) -> float:
    """Read a decimal angle in the steps of its unit digit."""
    return float(text) * (wi.ANGLE_UNITS[unit][1] if "." in text else 1)


def length_steps(word: Word, text: str) -> float:
    """Read a length in the steps of its unit digit."""
    if "." not in text:
        return int(text)
    return float(text) * wi.LENGTH_STEPS[word.unit] / (1000 if _is_in_thousandths(word, text) else 1)


def _decimals(text: str) -> int:
    return len(text.partition(".")[2])


def _is_in_thousandths(word: Word, text: str) -> bool:
    """No mask writes millimetres to three decimals, or a survey's metres to fewer. A typed height may have any."""
    if _decimals(text) >= 3:
        return False
    return word.wi not in wi.HEIGHTS or abs(float(text)) >= LOWEST_IN_MILLIMETRES


def _is_legible(word: Word, text: str, width: int) -> bool:
    """Whether the text has only one meaning, if it is the mask's."""
    if len(word.head) != 6 or not text or _NOT_ONE_WORD.search(text):
        return False
    if word.wi in _LABELS:
        return True
    units = wi.ANGLE_UNITS if word.wi in wi.ANGLES else wi.LENGTH_STEPS
    if word.wi not in _NUMBERS or word.unit not in units or not _NUMBER.fullmatch(text):
        return False
    decimals = _decimals(text)
    if not decimals:
        return True
    if word.wi in wi.ANGLES:
        return decimals != 3 if word.unit == "4" else decimals >= 3
    if decimals >= 3:
        return True
    if word.wi in wi.HEIGHTS:
        return not TALLEST_IN_METRES < float(text) < LOWEST_IN_MILLIMETRES
    return word.size >= width and decimals == max(1, _DECIMALS[word.unit] - 3)


def _form(word: Word, text: str) -> str:
    """The width, if zeros fill the word to one, and the count of decimals."""
    return f"{word.size if _PADDED.match(text) else ''}.{_decimals(text) if word.wi in _NUMBERS else 0}"


def _keeps_to(form: str | None, word: Word, text: str) -> bool:
    if form is None:
        return False
    size, _, decimals = form.partition(".")
    own_size, _, own_decimals = _form(word, text).partition(".")
    # A value that fills its width has no zeros to show that width.
    return own_decimals == decimals and (size == str(word.size) if size else not own_size)


class _Line:
    def __init__(self, shape: Shape, texts: Sequence[str], history: WordHistory, is_ended: bool) -> None:
        self._width, self._history = shape.width, history
        self._texts = dict(zip(shape.words, texts, strict=True))
        self._maybe_cut = None if is_ended or shape.words[-1].size >= shape.width else shape.words[-1]
        # A height is often the one word that a mask treats otherwise, so it speaks for no other.
        self._measured = [w for w in shape.words if w.wi in _NUMBERS and w.wi not in wi.HEIGHTS]

    def judge(self, word: Word) -> WordForm:
        text, known = self._texts[word], self._history.dialect.get(str(word.wi))
        if word.form is WordForm.ABSENT or (word.form is not WordForm.BROKEN and known is None):
            return word.form
        is_legible = _is_legible(word, text, self._width)
        if is_legible and _keeps_to(known, word, text):
            return WordForm.DIALECT
        if word.form is not WordForm.BROKEN:
            return word.form if self._is_standard_again(word, known or "") else WordForm.BROKEN
        is_new = known is None and word.wi not in self._history.whole
        if is_legible and (self._has_company(word) or (is_new and self._speaks_for_itself(word))):
            return WordForm.DIALECT
        is_far = abs(word.size - self._width) > 1 and word is not self._maybe_cut and not _NOT_ONE_WORD.search(text)
        return WordForm.STRANGE if is_new and is_far and text else WordForm.BROKEN

    def _is_standard_again(self, word: Word, known: str) -> bool:
        """A word that has lost its point can look standard. Another mask changes others too, or does so again."""
        size = known.partition(".")[0]
        if size and abs(int(size) - self._width) > 1:
            return True
        if not size and word.wi not in wi.ANGLES and _PADDED.match(self._texts[word]):
            return True
        others = (other for other in self._measured if other is not word and str(other.wi) in self._history.dialect)
        return any(o.form is WordForm.SOUND and not self._is_known(o) for o in others) or self._recurs(word, STANDARD)

    def _is_known(self, word: Word) -> bool:
        return _keeps_to(self._history.dialect.get(str(word.wi)), word, self._texts[word])

    def _has_company(self, word: Word) -> bool:
        """Whether the rest of the line departs from the standard as this word does."""
        text, texts, history = self._texts[word], self._texts, self._history
        if "." not in text and not any(_PADDED.match(texts[w]) or "." in texts[w] for w in (word, *self._measured)):
            departures = sum(abs(other.size - self._width) for other in self._measured if other is not self._maybe_cut)
            if departures > 1:
                return word is not self._maybe_cut or word.wi not in history.whole or word.wi in wi.HEIGHTS
        others = [o for o in self._measured if o is not word and o.form is WordForm.BROKEN and o is not self._maybe_cut]
        if word.wi in history.whole or str(word.wi) in history.dialect:
            if self._shows_its_width(word):
                return True
            others = [other for other in others if not self._is_known(other)]
        if word.wi in _NUMBERS and "." in text:
            return any("." in texts[other] for other in others)
        if word.size > self._width and not _PADDED.match(text):  # too large for its word, as a grid's coordinates are
            return any(other.size > self._width and "." not in texts[other] for other in others)
        return any(other.size == word.size and "." not in texts[other] for other in others)

    def _shows_its_width(self, word: Word) -> bool:
        """Whether a word with decimals, whose values have so far filled it, is only now seen to be padded."""
        form = _form(word, self._texts[word])
        return not form.endswith(".0") and self._history.dialect.get(str(word.wi)) == form[form.index(".") :]

    def _speaks_for_itself(self, word: Word) -> bool:
        """Whether a lone word, which has never come in another form, is the mask's."""
        text, decimals = self._texts[word], _decimals(self._texts[word]) if word.wi in _NUMBERS else 0
        if decimals and word.size == self._width + 1:
            usual = (5 if word.unit != "5" else 4,) if word.wi in wi.ANGLES else (_DECIMALS[word.unit],)
            if decimals in usual or (word.wi not in wi.ANGLES and decimals == usual[0] - 3):
                return True  # with or without its point, it reads the same
        elif decimals and word.size != self._width:
            return True
        elif not (_PADDED.match(text) or word.wi in wi.ANGLES) and abs(word.size - self._width) > 1:
            return word is not self._maybe_cut or (word.wi in wi.HEIGHTS and text != "0")
        return word is not self._maybe_cut and self._recurs(word, _form(word, text))

    def _recurs(self, word: Word, form: str) -> bool:
        recurs = self._history.suspected.get(str(word.wi)) == form
        self._history.suspected[str(word.wi)] = form
        return recurs
