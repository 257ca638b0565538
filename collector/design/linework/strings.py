"""Joins coded points into strings, one point at a time, so that a new shot costs the same in any job."""

from collections.abc import Set
from dataclasses import dataclass, field

from collector.design.linework.library import Code, CodeUse
from collector.design.linework.line import LineVertex
from collector.design.linework.shapes import LineShape, as_commanded
from collector.geodesy.ellipsoid import Ellipsoid
from collector.survey.codes.spec import Command

_FIGURES: Set[Command] = frozenset({"rectangle", "circle"})
_ENDINGS: Set[Command] = frozenset({"end", "close"})


@dataclass(eq=False)
class CodedString:
    """The points that one string has joined, from its beginning to its end."""

    string: str
    code: Code
    vertices: list[LineVertex] = field(default_factory=list)
    commands: list[Set[Command]] = field(default_factory=list)
    is_closed: bool = False
    is_finished: bool = False
    is_figure: bool = False  # a rectangle or a circle, which its third point finishes
    was_ended: bool = False  # by a shot that is now left out, and that the next one may take again
    shaped: LineShape | None = None  # kept until it changes

    def shape(self, ellipsoid: Ellipsoid) -> LineShape:
        """Give its geometry."""
        if self.shaped is None:
            closed = self.is_closed or self.code.spec.kind == "area"
            self.shaped = as_commanded(
                ellipsoid, self.string, tuple(self.vertices), self.commands, closed=closed, is_finished=self.is_finished
            )
        return self.shaped


class Stringer:
    """Takes coded points in the order in which they were taken."""

    def __init__(self) -> None:
        self.strings: list[CodedString] = []  # in the order of their beginnings
        self.open: dict[str, CodedString] = {}  # the one that was added to last comes last
        self._last: dict[str, CodedString] = {}
        self._owed: dict[str, Set[Command]] = {}  # by points that were passed over, to the next one

    def add(self, use: CodeUse, vertex: LineVertex) -> None:
        """Join a point to its string."""
        name = use.string
        commands = use.commands | self._owed.pop(name) if name in self._owed else use.commands
        last = self._last.get(name)
        if last and last.vertices[-1][2:4] == vertex[2:4] and commands <= last.commands[-1]:
            return  # the other face, or one more sighting
        own = self.open.get(name)
        if own and ("begin" in commands or (own.was_ended and not commands & _ENDINGS)):
            self._finish(name)
            own = None
        if own is None:
            own = self._begin(name, use.code)
        self.open[name], own.shaped, own.was_ended = self.open.pop(name), None, False
        if own.vertices and own.vertices[-1][2:4] == vertex[2:4]:
            own.commands[-1] = own.commands[-1] | commands
        elif len(own.vertices) > 2 and own.vertices[0][2:4] == vertex[2:4]:
            own.is_closed = True
        else:
            own.vertices.append(vertex)
            own.commands.append(commands)
        if commands & _FIGURES:
            own = self._as_figure(own)
        own.is_closed |= "close" in commands
        if own.is_closed or "end" in commands or (own.is_figure and len(own.vertices) == 3):
            self._finish(name)

    def pass_over(self, use: CodeUse) -> None:
        """Take the commands of a point that cannot be joined, so that the rest of its line is drawn as meant."""
        name, commands = use.string, use.commands
        if "begin" in commands:
            self._finish(name)
        if own := self.open.get(name):
            own.commands[-1], own.shaped = own.commands[-1] | (commands & {"arc_end"}), None
            own.is_closed |= "close" in commands
        if commands & _ENDINGS or (commands & _FIGURES and own):
            self._finish(name)
        elif owed := commands & {"arc_start", *_FIGURES}:
            self._owed[name] = owed

    def left_out(self, use: CodeUse) -> None:
        """Take note of a shot that is left out. It joins nothing, but the lines that it kept apart stay apart."""
        if "begin" in use.commands:
            self._finish(use.string)
        elif (own := self.open.get(use.string)) and use.commands & {*_ENDINGS, *_FIGURES}:
            own.was_ended = not use.commands & _FIGURES

    def finish_all(self) -> None:
        """End every string, since the points to come are from another source."""
        for name in list(self.open):
            self._finish(name)
        self._last.clear()
        self._owed.clear()

    def _begin(self, name: str, code: Code) -> CodedString:
        own = self.open[name] = self._last[name] = CodedString(name, code)
        self.strings.append(own)
        return own

    def _finish(self, name: str) -> None:
        if own := self.open.pop(name, None):
            own.is_finished, own.shaped = True, None

    def _as_figure(self, own: CodedString) -> CodedString:
        """Make a figure of a string's last three points. Any before them stay a line of their own."""
        if len(own.vertices) > 3:
            self._finish(own.string)
            earlier, own = own, self._begin(own.string, own.code)
            own.vertices, own.commands = earlier.vertices[-3:], earlier.commands[-3:]
            del earlier.vertices[-3:], earlier.commands[-3:]
        own.is_figure = True
        return own
