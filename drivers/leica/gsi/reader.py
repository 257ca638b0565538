"""From a line to its words' values: finds the layout, and tells a wrong export mask from damage.

Some masks are wrong on every line, and these faults are read with one warning: a height of zero that is a digit
short, a height or a coordinate with no unit digit (millimetres), and code block words that are a character short.
Once a word has arrived whole, the same fault in it is damage.
"""

import re

from collector.messages import Message, message
from drivers.leica.gsi import words as wi
from drivers.leica.gsi.dialect import WordHistory, in_dialect, learn
from drivers.leica.gsi.layout import GsiLayout, Values, layout_of
from drivers.leica.gsi.shape import Shape, Word, WordForm, describe_flaw, shape_of
from drivers.parser import Damaged, Foot
from drivers.records import Note

_RECENT = 6  # layouts tried before a line is cut into words
_DATA = re.compile(r"(?<=[0-9.]{4}[+-])[^ ]+")


class BlockReader:
    """Reads the words of GSI lines, trying the layouts of recent lines first."""

    def __init__(self, foot: Foot | None) -> None:
        self._foot = foot
        # Flawless layouts only: whether a flaw is excused depends on the lines before it.
        self._recent: list[GsiLayout] = []

    def read(self, line: str, history: WordHistory) -> tuple[GsiLayout, Values]:
        """Return a line's layout, and its values by word index. Raises Damaged."""
        if not line.isascii():
            line = _DATA.sub(_from_utf8, line)
        for layout in () if history.dialect or history.suspected else self._recent:
            if match := layout.match(line):
                break
        else:
            layout, match = self._lay_out(line, history)
        values, texts = {}, match.groups()
        for index, group, reader in layout.readers:
            values[index] = reader(texts[group])
        return layout, values

    def _lay_out(self, line: str, history: WordHistory) -> tuple[GsiLayout, re.Match[str]]:
        if line.endswith((" ", "\t")):
            line = line.rstrip(" \t") + " "
        shape, texts = shape_of(line)
        shape = _without_excuses(in_dialect(shape, texts, history, is_ended=line.endswith(" ")), history)
        last = shape.words[-1]
        if last.form is WordForm.BROKEN and last.size < shape.width and not line.endswith(" "):
            raise Damaged(message("records.gsi_cut_short", "the line is cut short in word {word}", word=last.wi))
        layout = layout_of(shape, self._foot)
        match = layout.match(line)
        assert match, "a layout is made of the patterns that cut the line"
        learn(shape, texts, history)
        if layout.flawless:
            self._recent = [layout, *self._recent[: _RECENT - 1]]
        return layout, match


def warnings_for(shape: Shape, history: WordHistory) -> list[Note]:
    """Warn of a line's flawed words. One that has never been whole is the export mask's fault, and is reported once."""
    notes = []
    for word in shape.words:
        if word.form in (WordForm.SOUND, WordForm.ABSENT):
            continue
        if word.wi in history.whole and word.form is not WordForm.DIALECT:
            notes.append(Note(_treatment(word, shape.width), warning=True))
        elif word.wi not in history.warned:
            history.warned.append(word.wi)
            warning = message(
                "records.gsi_export_mask",
                "{treatment} Check it, and the instrument's export format.",
                treatment=_treatment(word, shape.width),
            )
            notes.append(Note(warning, warning=True))
    return notes


def _treatment(word: Word, width: int) -> Message:
    """Say what is wrong with a word, and what is made of it."""
    index, flaw = word.wi, describe_flaw(word, width)
    if word.form is WordForm.DIALECT:
        return message(
            "gsi_masks.own_form", "Word {word} is not in GSI's own form, and is read as written.", word=index
        )
    if word.form in (WordForm.BROKEN, WordForm.STRANGE):
        return message("records.gsi_left_out", "Word {word} {flaw}, and is left out.", word=index, flaw=flaw)
    if index in wi.CODE_INFORMATION:
        return message(
            "records.gsi_as_it_stands", "Word {word} {flaw}, and is read as it stands.", word=index, flaw=flaw
        )
    if word.unit:
        return message("records.gsi_as_zero", "Word {word} {flaw}, and is read as zero.", word=index, flaw=flaw)
    return message(
        "records.gsi_as_millimetres", "Word {word} {flaw}, and is read as millimetres.", word=index, flaw=flaw
    )


def _without_excuses(shape: Shape, history: WordHistory) -> Shape:
    """Once a word has come whole, its odd form is damage: 00002000 less its 2 is a short run of zeros."""
    words = (
        word._replace(form=WordForm.BROKEN) if word.form is WordForm.ODD and word.wi in history.whole else word
        for word in shape.words
    )
    return Shape(shape.width, tuple(words))


def _from_utf8(data: re.Match[str]) -> str:
    """An editor that saves UTF-8 keeps a word's width in characters; an instrument may count bytes."""
    try:
        text = data[0].encode("latin-1").decode()
    except UnicodeError:
        return data[0]
    return text.rjust(len(data[0]), "0") if len(data[0]) in (8, 16) else text
