"""Drawing and mending lines, and changing the code library."""

import math
from collections.abc import Sequence
from itertools import count, product
from typing import Annotated

from pydantic import Field

from collector.design.designs import Designs
from collector.design.linework.line import JobLine, LineVertex
from collector.design.linework.mending import anchor_at
from collector.design.linework.spec import MAX_VERTICES, LineSpec, Mend, MendKind
from collector.engine.corrections.of_designs import put_designs, remove_design
from collector.engine.corrections.whole_job import change_settings
from collector.engine.crews.crew_engine import engine_of
from collector.engine.effects import correct
from collector.engine.engine import Engine
from collector.engine.views.lines import find_line
from collector.errors import Conflict, UserError
from collector.fields import Many, Name, Spec, Text
from collector.job.actions.kinds import MendLine
from collector.job.state.job_state import JobState
from collector.job.state.linework import linework_of
from collector.messages import message
from collector.reports.results.effect import Effect
from collector.survey.codes.spec import Coding, folded
from collector.survey.points.named_points import PointFinder
from collector.survey.spec import Settings


class NewLine(Spec):
    """A line to draw between any of the job's points."""

    points: Annotated[Many[Name], Field(min_length=2, max_length=MAX_VERTICES)]
    name: Name | None = None
    code: Text = ""
    closed: bool = False
    through: Many[Name] = ()  # those of the points that lie in the middle of an arc
    reason: Text = ""


class MendRequest(Spec):
    """A change to a line. A break follows `point`; a join meets the line `to`, at `point` or where they are nearest."""

    line: Annotated[str, Field(min_length=1, max_length=300)]
    how: MendKind
    point: Name | None = None
    to: Annotated[str, Field(min_length=1, max_length=300)] | None = None
    reason: Text = ""


def draw_line(engine: Engine, new: NewLine) -> Effect:
    """Draw a line. One that ends on its first point is closed."""
    engine.store()
    found, finder = linework_of(engine.state), PointFinder(engine.state.survey)
    names = [name for at, name in enumerate(new.points) if not at or name != new.points[at - 1]]
    for name in names:
        finder.find(name)
    uses = found.library.read(new.code).uses
    returns = len(names) > 1 and names[0] == names[-1]
    names = names[:-1] if returns else names
    closed = new.closed or returns or bool(uses and uses[0].code.spec.kind == "area" and len(names) > 2)
    if len(names) < 2 + closed:
        raise UserError(message("lines.too_short", "a line needs two different points, and a closed one three"))
    inner = names[1 : None if closed else -1]
    if not set(new.through) <= set(inner):
        raise UserError(message("lines.arc_without_ends", "an arc needs a point of the line before and after it"))
    taken = {
        *found.lines,
        *engine.state.designs.lines,
        *(line.string for line in found.lines.values() if not line.crew),
    }
    if new.name in taken:
        raise Conflict(
            message("lines.name_taken", "the job already has a line {name}: use another name", name=new.name)
        )
    name = new.name or next(name for number in count(1) if (name := f"L{number}") not in taken)
    arcs = tuple(at for at, point in enumerate(inner, 1) if point in new.through)
    spec = LineSpec(name=name, code=new.code, points=tuple(names), arcs=arcs, closed=closed)
    return put_designs(engine, Designs(lines=(spec,)), reason=new.reason)


def remove_line(engine: Engine, name: str, reason: str = "") -> Effect:
    """Remove a line that was drawn or imported. Its points stay."""
    engine.store()
    line = None if name in engine.state.designs.lines else find_line(engine.state, name)
    if line and line.source == "coded":
        raise Conflict(
            message(
                "lines.is_coded",
                "{name} is drawn by the codes of its points: correct those, or leave points out of it",
                name=name,
            )
        )
    if line and line.crew:
        raise Conflict(
            message(
                "lines.of_a_crew",
                "{name} was drawn by {crew}, and only that crew can remove it: leave points out of it, or break it",
                name=name,
                crew=line.crew,
            )
        )
    return remove_design(engine, "lines", line.string if line else name, reason)


def mend_line(engine: Engine, asked: MendRequest) -> Effect:
    """Mend a line, or refuse a change that would do nothing."""
    engine.store()
    line = find_line(engine.state, asked.line)
    if asked.to is not None and find_line(engine.state, asked.to).crew != line.crew:
        raise Conflict(
            message(
                "lines.of_two_crews",
                "{line} and {other} are of different crews, so they stay apart: draw a line between their ends",
                line=line.name,
                other=asked.to,
            )
        )
    if line.crew:
        return mend_line(engine_of(engine, line.crew), _in_crews_names(engine.state, asked))
    named = [vertex for vertex in line.vertices if vertex.name]
    if (asked.how == "join") != (asked.to is not None):
        raise UserError(message("lines.join_needs_two", "name a second line to join to, and only for a join"))
    if asked.to is not None:
        mend = _join(line, find_line(engine.state, asked.to), asked.point)
    elif asked.how in ("break", "leave_out"):
        vertex = _vertex(line, named, asked.point)
        if asked.how == "break" and vertex is line.vertices[-1] and not line.closed:
            raise Conflict(
                message("lines.ends_there", "{line} already ends at {point}", line=line.name, point=vertex.name)
            )
        mend = Mend(how=asked.how, at=anchor_at(line.string, vertex))
    else:
        if asked.how == "close" and (line.closed or len(named) < 3):
            raise Conflict(
                message("lines.cannot_close", "{line} is closed already, or has only two points", line=line.name)
            )
        if asked.how == "open" and not line.closed:
            raise Conflict(message("lines.not_closed", "{line} is not closed", line=line.name))
        mend = Mend(how=asked.how, at=anchor_at(line.string, line.vertices[-1] if asked.how == "close" else named[0]))
    return correct(engine, MendLine(mend=mend, reason=asked.reason))


def _in_crews_names(state: JobState, asked: MendRequest) -> MendRequest:
    """A mend is kept in the crew's own names, which outlast ties and later merges."""
    of_crews = linework_of(state).of_crews
    crew, line = of_crews[asked.line]
    point = next((name for name in line.points if state.crews[crew].project_name(name) == asked.point), asked.point)
    return asked.model_copy(update={"line": line.name, "point": point, "to": asked.to and of_crews[asked.to].line.name})


def _vertex(line: JobLine, among: Sequence[LineVertex], name: str | None) -> LineVertex:
    if vertex := next((vertex for vertex in among if vertex.name == name), None):
        return vertex
    raise UserError(message("lines.which_point", "name the point of {line} at which to mend it", line=line.name))


def _join(line: JobLine, other: JobLine, point: str | None) -> Mend:
    if closed := next((each for each in (line, other) if each.closed), None):
        raise Conflict(message("lines.join_closed", "{line} is closed: open it before joining it", line=closed.name))
    if line is other:
        raise UserError(message("lines.join_itself", "choose another line to join, or close this one"))
    ends = line.vertices[-1], line.vertices[0]
    here, there = min(
        product([_vertex(line, ends, point)] if point else ends, (other.vertices[0], other.vertices[-1])),
        key=lambda pair: math.dist(*(line.ellipsoid.to_geocentric(end.lat, end.lon, 0.0) for end in pair)),
    )
    return Mend(
        how="join",
        at=anchor_at(line.string, here, is_start=here is line.vertices[0]),
        to=anchor_at(other.string, there, is_start=there is other.vertices[0]),
    )


def take_library(engine: Engine, coding: Coding, *, replace: bool, reason: str = "") -> Effect:
    """Put a library's codes in the job, beside those that it has or in their place."""
    engine.store()
    new = {folded(code) for code in coding.codes or {}}
    gone = {code: None for code in engine.state.settings.codes or {} if replace or folded(code) in new}
    values = coding.given()
    return change_settings(engine, Settings(**values | {"codes": gone | (values.get("codes") or {})}), reason)
