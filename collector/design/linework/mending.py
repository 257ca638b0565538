"""Makes the operator's changes to the lines that codes and drawings give."""

from typing import NamedTuple

from collector.design.linework.library import Code
from collector.design.linework.line import LineProblem, LineSource, LineVertex
from collector.design.linework.shapes import LineShape
from collector.design.linework.spec import Anchor, Mend
from collector.messages import message


class Draft(NamedTuple):
    """A line that has no name yet."""

    string: str
    code: str
    definition: Code | None
    source: LineSource
    shape: LineShape


def anchor_at(string: str, vertex: LineVertex, *, is_start: bool = False) -> Anchor:
    """Describe a vertex so that it can be found again."""
    values = {"string": string, "point": vertex.name, "shot": vertex.shot, "is_start": is_start}
    return Anchor.model_validate({key: value for key, value in values.items() if value or key == "point"})


class Mender:
    """Applies mends to drafts, in the order in which they were made."""

    def __init__(self, drafts: list[Draft]) -> None:
        self.problems: list[LineProblem] = []
        self._by_string: dict[str, list[Draft]] = {}
        for draft in drafts:
            self._by_string.setdefault(draft.string, []).append(draft)

    @property
    def drafts(self) -> list[Draft]:
        return [draft for drafts in self._by_string.values() for draft in drafts]

    def apply(self, mend: Mend) -> None:
        """Make one change, or tell that its points are no longer on the line. Leaving out is not done here."""
        for anchor in filter(None, (mend.at, mend.to)):
            if not self._find(anchor):
                said = message(
                    "lines.mend_lapsed",
                    "{string} was mended at {point}, which is no longer on it: look at the line, and mend it again",
                    string=anchor.string,
                    point=anchor.point,
                )
                self.problems.append(LineProblem(anchor.string, anchor.point, said))
                return
        if mend.to:
            self._join(mend.at, mend.to)
            return
        draft, at = self._found(mend.at)
        shape = draft.shape
        if mend.how == "reverse":
            self._replace(draft, _reversed(shape))
        elif mend.how == "open":
            self._replace(draft, _opened(shape))
        elif mend.how == "close" and not shape.closed:
            # Shots that the string has gained since are another line.
            self._replace(draft, _closed(_part(shape, 0, at)), _part(shape, at + 1, len(shape.vertices)))
        elif mend.how == "break" and shape.closed:
            vertices = shape.vertices[at + 1 :] + shape.vertices[: at + 1]
            self._replace(draft, LineShape(vertices, shape.bulges[at + 1 :] + shape.bulges[:at], False))
        elif mend.how == "break":
            self._replace(draft, _part(shape, 0, at), _part(shape, at + 1, len(shape.vertices)))

    def _find(self, anchor: Anchor) -> tuple[Draft, int] | None:
        for draft in self._by_string.get(anchor.string, ()):
            for at, vertex in enumerate(draft.shape.vertices):
                if vertex.shot == anchor.shot if anchor.shot else (vertex.name, vertex.shot) == (anchor.point, 0):
                    return draft, at
        return None

    def _found(self, anchor: Anchor) -> tuple[Draft, int]:
        found = self._find(anchor)
        assert found
        return found

    def _replace(self, draft: Draft, *shapes: LineShape) -> None:
        drafts = self._by_string[draft.string]
        at = next(at for at, other in enumerate(drafts) if other is draft)
        drafts[at : at + 1] = [draft._replace(shape=shape) for shape in shapes if shape.vertices]

    def _end_at(self, anchor: Anchor) -> None:
        """Cut off whatever a line has gained beyond the end that was joined, so that the join stays where it was."""
        draft, at = self._found(anchor)
        shape, cut = _opened(draft.shape), at - anchor.is_start
        self._replace(draft, _part(shape, 0, cut), _part(shape, cut + 1, len(shape.vertices)))

    def _join(self, here: Anchor, there: Anchor) -> None:
        self._end_at(here)
        self._end_at(there)
        (own, _), (other, _) = self._found(here), self._found(there)
        if own is other:
            self._replace(own, _closed(own.shape))
            return
        # The first line keeps its direction.
        added = _reversed(other.shape) if here.is_start == there.is_start else other.shape
        head, tail = (added, own.shape) if here.is_start else (own.shape, added)
        if head.vertices[-1][2:4] == tail.vertices[0][2:4]:
            joined = LineShape(head.vertices + tail.vertices[1:], head.bulges + tail.bulges, False)
        else:
            joined = LineShape(head.vertices + tail.vertices, (*head.bulges, 0.0, *tail.bulges), False)
        self._replace(other)
        self._replace(own, joined)


def _part(shape: LineShape, first: int, last: int) -> LineShape:
    return LineShape(shape.vertices[first : last + 1], shape.bulges[first : max(last, 0)], False)


def _opened(shape: LineShape) -> LineShape:
    return LineShape(shape.vertices, shape.bulges[:-1], False) if shape.closed else shape


def _closed(shape: LineShape) -> LineShape:
    vertices = shape.vertices
    if len(vertices) > 3 and vertices[0][2:4] == vertices[-1][2:4]:
        return LineShape(vertices[:-1], shape.bulges, True)
    return LineShape(vertices, (*shape.bulges, 0.0), True) if len(vertices) > 2 else shape


def _reversed(shape: LineShape) -> LineShape:
    sides = len(shape.vertices) - 1
    bulges = (*shape.bulges[:sides][::-1], *shape.bulges[sides:])
    return LineShape(shape.vertices[::-1], tuple(0.0 - bulge for bulge in bulges), shape.closed)
