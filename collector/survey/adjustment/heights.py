"""Carries heights through a job's network, to find which marks have one, and of which kind."""

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import NamedTuple

from collector.survey.adjustment.marks import Mark
from collector.survey.points.fix import HeightKind


class CarriedHeight(NamedTuple):
    """A mark's approximate height, and of which kind it is."""

    value: float
    kind: HeightKind
    is_datum: bool = False  # held for want of any control that its readings reach


def carry_heights(
    marks: Sequence[Mark], rises: Sequence[tuple[Mark, Mark, float]], usual: float
) -> dict[Mark, CarriedHeight]:
    """Carry heights from control to every mark, along the rises between marks.

    A rise between marks that end up with different kinds of height must not be used.
    """
    links: dict[Mark, list[tuple[Mark, float]]] = defaultdict(list)
    for start, end, rise in rises:
        links[start].append((end, rise))
        links[end].append((start, -rise))
    heights = {mark: CarriedHeight(mark.level.height, mark.level.kind) for mark in marks if mark.level}

    def spread(waiting: deque[Mark]) -> None:
        while waiting:
            value, kind, _ = heights[mark := waiting.popleft()]
            for other, rise in links[mark]:
                if other not in heights and _kind(other) in (kind, HeightKind.NONE):
                    heights[other] = CarriedHeight(value + rise, kind)
                    waiting.append(other)

    spread(deque(heights))
    for mark in sorted(marks, key=lambda mark: _kind(mark) == HeightKind.NONE):
        if mark not in heights:
            heights[mark] = CarriedHeight(mark.place.height if mark.place else usual, _kind(mark), is_datum=True)
            spread(deque([mark]))
    return heights


def _kind(mark: Mark) -> HeightKind:
    return mark.place.kind if mark.place else HeightKind.NONE
