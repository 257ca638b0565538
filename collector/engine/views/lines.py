"""A job's lines and the use of its codes, as results."""

from typing import cast, get_args

import numpy as np

from collector.design.linework.line import JobLine
from collector.design.linework.spec import Mend
from collector.engine.views.map_layers import to_map
from collector.errors import NotFound
from collector.job.state.job_state import JobState
from collector.job.state.linework import linework_of
from collector.messages import Message, message
from collector.reports.results.lines import (
    CodesInUse,
    CommandWords,
    LineDetails,
    LineRow,
    LineSide,
    MapLine,
    MapLines,
    QuickCode,
)
from collector.survey.codes.spec import Command
from collector.survey.flags import flag_names

MOST_LISTED = 200  # of the open strings, the unknown codes and the problems, each
VERTICES_IN_PAGE = 5000  # short enough for capture to go on in between
GAP_ON_MAP = 0.005


def find_line(state: JobState, name: str) -> JobLine:
    """Find a line by its name, or refuse."""
    if line := linework_of(state).lines.get(name):
        return line
    raise NotFound(message("lines.no_such", "the job has no line {name}: check the name among its lines", name=name))


def line_row(line: JobLine) -> LineRow:
    """Describe a line."""
    row = LineRow(
        name=line.name,
        code=line.code,
        kind=line.kind,
        source=line.source,
        layer=line.layer,
        closed=line.closed,
        points=line.points,
        length=line.length,
        flags=list(flag_names(line.flags)),
    )
    if line.area is not None:
        row["area"] = line.area
    if line.crew:
        row["crew"] = line.crew
    return row


def line_details(line: JobLine) -> LineDetails:
    """Describe a line with its sides. The sides at a rectangle's computed corner cannot be staked."""
    names, sides = [vertex.name for vertex in line.path], []
    arcs = _arcs(line)
    for at, bulge in enumerate(line.bulges):
        side = LineSide(start=names[at], end=names[at + 1])
        if at in arcs:
            side["arc"] = arcs[at]
        elif names[at] and names[at + 1] and not bulge:
            side["line"] = names[at : at + 2]
        sides.append(side)
    return {**line_row(line), "sides": sides}


def _arcs(line: JobLine) -> dict[int, list[str]]:
    """Find for each curved side three points of its circle: its own two, and the next or the one before."""
    if not any(line.bulges):
        return {}
    bends, names = line.bends(), [vertex.name for vertex in line.path]
    arcs: dict[int, list[str]] = {}
    for at, bend in enumerate(bends):
        if bend and at not in arcs:
            for first in (at, at - 1):
                if 0 <= first < len(bends) - 1 and abs(bends[first] - bends[first + 1]) < 1e-4 * abs(bend):
                    arcs = {first: names[first : first + 3], first + 1: names[first : first + 3]} | arcs
                    break
    return arcs


def codes_in_use(state: JobState) -> CodesInUse:
    """List the codes for the quick buttons, the open strings, the unknown codes and the lines' problems."""
    found = linework_of(state)
    library, taken = found.library, {own.string for own in found.open_strings}
    codes = []
    for code in library.codes.values():
        strings = (f"{code.key}{number}" for number in range(1, len(taken) + 2))
        # A number on the end of a code such as 20 or K1 could spell another code, or none.
        usable = (name for name in strings if [use.string for use in library.read(name).uses] == [name])
        free = (name for name in usable if name not in taken and library.read(name).uses[0].code == code)
        quick = QuickCode(
            code=code.key,
            name=code.spec.name,
            kind=code.spec.kind,
            attributes=list(code.spec.attributes),
            next_string=code.key if code.spec.kind == "point" else next(free, code.key),
        )
        codes.append(quick | {"colour": code.rgb} if code.rgb else quick)
    return {
        "codes": codes,
        "commands": {command: word for command in get_args(Command) if (word := library.word_for(command))},
        "command_words": cast(CommandWords, library.commands.model_dump(mode="json")),
        "open": [
            {"string": own.string, "code": own.code.key, "points": len(own.vertices), "last": own.vertices[-1].name}
            for own in found.open_strings[::-1][:MOST_LISTED]
        ],
        "unknown": [
            {"code": code, "count": len(names), "points": names[:5]}
            for code, names in list(found.unknown.items())[:MOST_LISTED]
        ],
        "problems": [
            {"string": string, "point": point, "code": said.code, "message": said}
            for string, point, said in found.problems[:MOST_LISTED]
        ],
    }


def map_lines(state: JobState, edition: int, after: int) -> MapLines:
    """Give a page of the lines that a client lacks, if it has those of that edition up to `after`."""
    found = linework_of(state)
    after = after if edition == found.edition else 0
    fresh = sorted((line for line in found.lines.values() if line.serial > after), key=lambda line: line.serial)
    sizes = np.cumsum([len(line.vertices) + 50 * any(line.bulges) + 5 for line in fresh])
    page = fresh[: np.searchsorted(sizes, VERTICES_IN_PAGE) + 1]
    traces, lines = [line.densified(GAP_ON_MAP) for line in page], []
    if page:
        x, y = to_map(state, *(np.concatenate(column) for column in list(zip(*traces, strict=True))[:2]))
        paths = np.split(np.column_stack([x, y]).round(3), np.cumsum([len(trace.lat) for trace in traces])[:-1])
        for line, path in zip(page, paths, strict=True):
            code = line.definition
            drawn = MapLine(
                name=line.name,
                source=line.source,
                line_type=code.spec.line_type if code else "continuous",
                is_area=line.kind == "area",
                path=path.ravel().tolist(),
            )
            if code and code.rgb:
                drawn["colour"] = code.rgb
            if any(line.bulges):
                drawn["sides"] = [0, *np.cumsum(line.chord_counts(GAP_ON_MAP))[:-1].tolist()]
            lines.append(drawn)
    last = page[-1].serial if page else after
    return {"edition": found.edition, "after": last, "more": len(page) < len(fresh), "lines": lines}


def mend_summary(mend: Mend) -> Message:
    """Tell a mend in a sentence, for the history."""
    line, point = mend.at.string, mend.at.point
    if mend.to:
        return message(
            "lines.joined",
            "Line {line} joined at {point} to {other}, at {other_point}",
            line=line,
            point=point,
            other=mend.to.string,
            other_point=mend.to.point,
        )
    match mend.how:
        case "break":
            return message("lines.broken", "Line {line} broken after {point}", line=line, point=point)
        case "reverse":
            return message("lines.reversed", "Line {line}, through {point}, reversed", line=line, point=point)
        case "close":
            return message("lines.closed", "Line {line} closed at {point}", line=line, point=point)
        case "open":
            return message("lines.opened", "Line {line}, through {point}, opened", line=line, point=point)
    return message("lines.left_out", "Point {point} left out of line {line}", line=line, point=point)
