"""A job's codes, and the lines that they and its drawings give."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.design.linework.line import LineSource
from collector.survey.codes.spec import CodeKind, Command, LineType, SurfacePart, SymbolName


class CodeValues(TypedDict):
    """What one code of the library means."""

    name: str
    kind: CodeKind
    layer: str
    colour: NotRequired[str]
    line_type: LineType
    symbol: NotRequired[SymbolName]
    surface: SurfacePart
    attributes: list[str]
    aliases: list[str]


class CommandWords(TypedDict):
    """The words that shape a line."""

    begin: list[str]
    end: list[str]
    close: list[str]
    arc_start: list[str]
    arc_end: list[str]
    rectangle: list[str]
    circle: list[str]


class LineRow(TypedDict):
    """A line, with its length and its area on the ground."""

    name: str
    code: str
    kind: Literal["line", "area"]
    source: LineSource
    layer: str
    closed: bool
    points: list[str]
    length: float
    area: NotRequired[float]
    flags: list[str]  # of all its points
    crew: NotRequired[str]  # if it is another crew's


class LineSide(TypedDict):
    """A side of a line, with the points that stake it: its two ends, or three of its arc."""

    start: str
    end: str
    line: NotRequired[list[str]]
    arc: NotRequired[list[str]]


class LineDetails(LineRow):
    """A line with its sides."""

    sides: list[LineSide]


class QuickCode(TypedDict):
    """A code, as a button shows it."""

    code: str
    name: str
    kind: CodeKind
    colour: NotRequired[str]
    attributes: list[str]
    next_string: str  # the first of its strings that is not open


class OpenString(TypedDict):
    """A string that the next shot of its name will join."""

    string: str
    code: str
    points: int
    last: str


class UnknownCode(TypedDict):
    """A code that the library lacks."""

    code: str
    count: int
    points: list[str]  # the first few


class LineProblemRow(TypedDict):
    """Something that a line could not do as it was told."""

    string: str
    point: str
    code: str
    message: str


class CodesInUse(TypedDict):
    """The job's codes, and how its shots have used them."""

    codes: list[QuickCode]
    commands: dict[Command, str]  # one word for each
    command_words: CommandWords  # all of them
    open: list[OpenString]  # the latest first
    unknown: list[UnknownCode]
    problems: list[LineProblemRow]


class MapLine(TypedDict):
    """A line in the map's plane, with its arcs as chords."""

    name: str
    source: LineSource
    colour: NotRequired[str]
    line_type: LineType
    is_area: bool
    path: list[float]  # x, y, x, y, …
    sides: NotRequired[list[int]]  # where each side begins in the path, if it has arcs


class MapLines(TypedDict):
    """The lines that have come or changed. With another `edition`, forget those that came before."""

    edition: int
    after: int  # to ask with next
    more: bool
    lines: list[MapLine]
