"""What a surveyor states about field codes: what each one draws, and the words that begin, end and bend a line."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from collector.fields import Name, Names, Spec, Text
from collector.messages import Listed, Message, message

MAX_CODES = 5000
COLOURS = {  # the first seven are CAD's colours 1 to 7
    **{"red": "#ff0000", "yellow": "#ffff00", "green": "#00ff00", "cyan": "#00ffff", "blue": "#0000ff"},
    **{"magenta": "#ff00ff", "black": "#000000", "white": "#ffffff", "grey": "#808080", "orange": "#ff7f00"},
    **{"brown": "#994c00", "purple": "#7f00ff"},
}
_SYNONYMS = {
    **{"ponto": "point", "linha": "line", "área": "area", "polygon": "area", "polígono": "area"},
    **{"ground": "point", "terreno": "point", "nenhum": "none", "não": "none", "no": "none", "quebra": "breakline"},
    **{"limite": "boundary", "furo": "hole", "solid": "continuous", "contínua": "continuous"},
    **{"tracejada": "dashed", "pontilhada": "dotted", "gray": "grey", "cinza": "grey", "vermelho": "red"},
    **{"amarelo": "yellow", "verde": "green", "ciano": "cyan", "azul": "blue", "preto": "black", "branco": "white"},
    **{"laranja": "orange", "marrom": "brown", "roxo": "purple"},
    **{str(number): name for number, name in enumerate(list(COLOURS)[:7], 1)},
}

CodeKind = Literal["point", "line", "area"]
SurfacePart = Literal["point", "none", "breakline", "boundary", "hole"]
LineType = Literal["continuous", "dashed", "dotted", "dashdot"]
SymbolName = Literal["circle", "square", "triangle", "diamond", "cross", "tree", "pole", "manhole", "drain", "mark"]
Command = Literal["begin", "end", "close", "arc_start", "arc_end", "rectangle", "circle"]


def _usual_word(value: Any) -> Any:
    return _SYNONYMS.get(word := str(value).strip().lower(), word) if isinstance(value, str | int) else value


def _known_colour(colour: str) -> str:
    if colour not in COLOURS and not re.fullmatch("#[0-9a-f]{6}", colour):
        raise ValueError(
            message(
                "codes.unknown_colour",
                "{colour!r} is not a colour: give one such as #ff8000, or one of {names}",
                colour=colour,
                names=Listed(COLOURS, len(COLOURS)),
            )
        )
    return colour


_AnyWord = BeforeValidator(_usual_word)


class CodeSpec(Spec):
    """What one code means."""

    name: Text = ""  # in words, for buttons and legends
    kind: Annotated[CodeKind, _AnyWord] = "point"
    layer: Text = ""  # by default the code itself
    colour: Annotated[str, _AnyWord, AfterValidator(_known_colour)] | None = None
    line_type: Annotated[LineType, _AnyWord] = "continuous"
    symbol: Annotated[SymbolName, _AnyWord] | None = None
    surface: Annotated[SurfacePart, _AnyWord] = "point"
    attributes: Names = ()  # filled by the values that follow the code
    aliases: Names = ()


class Commands(Spec):
    """The words that follow a line's code to shape the line."""

    begin: Names = ("B", "BEG", "+7")
    end: Names = ("E", "END", "-7")
    close: Names = ("CLS", "CLO")
    arc_start: Names = ("PC",)
    arc_end: Names = ("PT",)
    rectangle: Names = ("RECT", "RC")
    circle: Names = ("CIR", "CI")


def _starter_or_codes(value: Any) -> Any:
    from collector.survey.codes.starters import STARTERS, starter

    if not isinstance(value, str):
        return value
    if value.lower() not in STARTERS:
        raise ValueError(
            message(
                "codes.no_starter",
                "there is no library {name!r}: give the codes themselves, or one of {starters}",
                name=value,
                starters=Listed(STARTERS),
            )
        )
    return starter(value.lower())


# As a change of the settings, these go code by code, and null removes one.
Codes = Annotated[dict[Name, CodeSpec | None], Field(max_length=MAX_CODES), BeforeValidator(_starter_or_codes)]


class Coding(Spec):
    """A code library: the keys that a library file shares with a job's settings."""

    codes: Codes | None = None
    commands: Commands | None = None
    code_width: Annotated[int, Field(ge=1, le=8)] | None = None  # of codes that are digits only


def folded(text: str) -> str:
    """Give the form in which codes are compared, since their case and spacing mean nothing."""
    return " ".join(text.upper().split())


def first_clash(codes: Mapping[str, CodeSpec | None], commands: Commands | None) -> tuple[str, Message] | None:
    """Find a word that would have two meanings, and return its code with the refusal.

    The usual words for a rectangle and a circle give way to a code, since few libraries were made with them in mind.
    """
    commands = commands or Commands()
    yielding = {"rectangle", "circle"} - commands.model_fields_set
    reserved: dict[str, str] = {}
    for command, words in commands:
        for word in words if command not in yielding else ():
            if reserved.setdefault(folded(word), command) != command:
                return word, message("codes.command_twice", "{word} stands for two commands: keep one", word=word)
    owners: dict[str, str] = {}
    for code, spec in codes.items():
        for word in (code, *spec.aliases) if spec else ():
            if folded(word) in reserved:
                return code, message(
                    "codes.is_command",
                    "{word} is both a code and a command for lines: rename the code, or choose other commands",
                    word=word,
                )
            if (other := owners.setdefault(folded(word), code)) != code:
                return code, message(
                    "codes.word_twice",
                    "{word} would mean both {other} and {code}: keep it for one of them",
                    word=word,
                    other=other,
                    code=code,
                )
    return None
