"""Chains a drawing's straight lines and arcs into the lines that the job keeps."""

from collections.abc import Mapping, Sequence
from itertools import count

from collector.design.linework.spec import LineSpec
from collector.exchange.features import DrawnFigure


def chained(figures: Sequence[DrawnFigure], existing: Mapping[str, LineSpec]) -> tuple[LineSpec, ...]:
    """Make a line of each run of figures that follow on from one another, and leave out those that the job has.

    A line is named after its code, with a number if that name is taken.
    """
    chains: list[tuple[str, list[str], list[int]]] = []
    for code, names in figures:
        last = chains[-1][1] if chains and chains[-1][0] == code else []
        # CAD draws every arc anticlockwise, so one may come the other way round.
        names = names[::-1] if last and last[-1] == names[-1] and last[-1] != last[0] else names
        if not last or last[-1] != names[0] or last[-1] == last[0]:
            chains.append((code, [names[0]], []))
        _, points, arcs = chains[-1]
        arcs += [len(points)] if len(names) == 3 else []
        points += names[1:]
    known = {(spec.code, spec.points, spec.arcs, spec.closed) for spec in existing.values()}
    taken, numbers, lines = set(existing), {code: count(2) for code, _, _ in chains}, []
    for code, points, arcs in chains:
        closed = len(points) > 3 and points[0] == points[-1]
        through = tuple(points[:-1] if closed else points)
        if (code, through, tuple(arcs), closed) in known:
            continue
        name = stem = code.strip()[:180] or "L"
        while name in taken:
            name = f"{stem}-{next(numbers[code])}"
        taken.add(name)
        lines.append(LineSpec(name=name, code=code, points=through, arcs=tuple(arcs), closed=closed, imported=True))
    return tuple(lines)
