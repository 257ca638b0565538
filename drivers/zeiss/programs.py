"""Follows the instrument's programs, in which the codes A, B, S and ! are marks and not the user's."""

import re
from collections.abc import Sequence

from collector.messages import message
from drivers.records import Note, Record
from drivers.zeiss.blocks import BlockForm, Line, Meaning
from drivers.zeiss.memory import Lost, Program, ZeissMemory

OPENERS: dict[str, Program] = {
    **dict.fromkeys(("KN STAT", "UN STAT", "EL STAT", "OR.COOR"), "stationing"),
    **dict.fromkeys(("ST-OUT", "SO P-LN", "SO D-LN"), "setting-out"),
    **dict.fromkeys(("STA+OFF", "CON. DST.", "OBJ. HT", "VERT. PL"), "other"),
    "POLAR": "survey",
}
_NOMINAL_MARKS = ("!", "%")
_REFERENCE_MARKS = ("A", "B", "C", "D", "E")
_CHANGES_NOTHING = re.compile(r"|INPUT|END|ADJUST|COM-ON|COM-OFF|PR|DR|[ABP][-=][ABPS].*")
_RESULTS = (Meaning.OTHER, Meaning.ELEVATION, Meaning.INCOMPLETE)


def _key(word: str) -> str:
    """The same whether or not the word was squeezed into R4's seven characters."""
    return re.sub("[ .]", "", word)[:5]


_PROGRAMS = {_key(word): program for word, program in OPENERS.items()}


def text(memory: ZeissMemory, form: BlockForm, line: Line) -> Sequence[Record]:
    """Decode a line of text alone, which may open a program."""
    word = form.describe(line)
    memory.last_name = None
    return *hear_word(memory, word), Note(word)


def nominal(memory: ZeissMemory, form: BlockForm, line: Line) -> Sequence[Record]:
    """Keep a design value of setting out as a note, since it was not measured."""
    if memory.program == "unknown":
        memory.program = "setting-out"
    memory.last_name = None
    return (Note(f"nominal {form.describe(line)}"),)


def result(memory: ZeissMemory, form: BlockForm, line: Line) -> Sequence[Record]:
    """Keep a program's result, such as a distance between targets, as a note.

    What is not understood draws a warning.
    """
    return (Note(form.describe(line), warning=bool(form.unknown) or form.meaning not in _RESULTS),)


def scale_warning(form: BlockForm, line: Line) -> list[Note]:
    """Warn if the line gives a scale other than 1."""
    scale = form.texts(line).get("m", "1")
    if re.fullmatch(r"1(\.0*)?", scale):
        return []
    return [
        Note(
            message(
                "records.instrument_scale",
                "The instrument has a scale of {scale}, which may be in its distances.",
                scale=scale,
            ),
            warning=True,
        )
    ]


def hear_word(memory: ZeissMemory, word: str) -> list[Record]:
    """Follow the program that a line of text opens.

    Words differ between models, so an unknown one may open anything.
    """
    return [] if _CHANGES_NOTHING.fullmatch(word) else begin(memory, _PROGRAMS.get(_key(word), "unknown"))


def hear_orientation(memory: ZeissMemory) -> None:
    """Note that Om has come. It stands just before or after its station's line."""
    if memory.orientation == "awaited":
        memory.orientation = None
    else:
        memory.program, memory.orientation = "stationing", "given"
        memory.lost |= Lost.STATION  # until that line comes


def begin(memory: ZeissMemory, program: Program) -> list[Record]:
    """Enter a program, and warn if a stationing was left unfinished."""
    unfinished = memory.marks
    memory.program, memory.marks, memory.candidate = program, None, None
    if program != "survey":
        memory.orientation = None
    if not unfinished:
        return []
    names = ", ".join(unfinished.values())
    return [
        Note(
            message(
                "records.stationing_unfinished",
                "A stationing on {names} gave no station. Its sights are not shots.",
                names=names,
            ),
            warning=True,
        )
    ]


def leave_stationing(memory: ZeissMemory) -> list[Record]:
    """Take any stationing as given up, because an ordinary point has come."""
    return begin(memory, "survey") if memory.program in ("stationing", "unknown") else []


def claims(memory: ZeissMemory, name: str, mark: str) -> bool:
    """Say whether this is a reference point of the stationing under way, which then holds the letter for it.

    Letters are taken in order, and each names one point. So once a stationing is given up, the user's own codes A and B
    are not mistaken for its marks.
    """
    if memory.program != "stationing" or mark not in _REFERENCE_MARKS:
        return False
    marks = memory.marks or {}
    if mark in marks:
        return marks[mark] == name
    if _REFERENCE_MARKS.index(mark) > len(marks) and not memory.lost & Lost.STATION:
        return False
    memory.marks = {**marks, mark: name}
    return True


def may_be_reference(memory: ZeissMemory, mark: str) -> bool:
    """Say whether a point may be a reference point of a program that was not recognised."""
    return memory.program == "unknown" and mark in _REFERENCE_MARKS


def is_nominal(memory: ZeissMemory, mark: str) -> bool:
    """Say whether a line's mark makes it a design value, and not a measurement."""
    return mark in _NOMINAL_MARKS and memory.program != "survey"
