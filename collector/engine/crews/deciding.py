"""What a user decides between crews: whose control the project takes, and which of their marks are one."""

import math
from collections.abc import Iterator
from typing import Any

from collector.engine.crews.overview import control_differences, differ, shared_marks
from collector.engine.effects import correct
from collector.engine.engine import Engine
from collector.errors import Conflict, NotFound, UserError
from collector.fields import Many, Name, Spec, Text
from collector.job.actions.crew_parts import TiedMark
from collector.job.actions.kinds import MergeCrews
from collector.job.state.job_state import JobState
from collector.messages import message
from collector.reports.results.effect import Effect
from collector.survey.crews.naming import SEPARATOR, prefixed
from collector.survey.points.fix import SAME_MARK
from collector.survey.points.named_points import find_point
from collector.survey.points.pins import has_moved
from collector.survey.spec import PointSpec


class CrewDecisions(Spec):
    """Answers to what an overview of the crews asks. With none, marks stay apart and the project's control stands."""

    take: Many[Name] = ()  # given points of crews, as `north:M1`, that become the project's
    take_new: bool = False  # all those that the project lacks
    tie: Many[Name] = ()  # marks that are offered, by their names
    tie_all: bool = False
    untie: Many[Name] = ()
    reason: Text = ""

    @property
    def is_empty(self) -> bool:
        return not (self.take or self.take_new or self.tie or self.tie_all or self.untie)


def decide(engine: Engine, decisions: CrewDecisions) -> Effect:
    """Journal decisions about the crews that the job has."""
    engine.store()
    if not (values := decided(engine.state, decisions)):
        raise UserError(message("crews.nothing_decided", "There is nothing to change: choose a point or a mark."))
    return correct(engine, MergeCrews(**values, reason=decisions.reason))


def decided(state: JobState, decisions: CrewDecisions) -> dict[str, Any]:
    """Give the keys of the entry that carries out decisions."""
    values = {"points": tuple(_taken_points(state, decisions)), "ties": tuple(_ties(state, decisions))}
    return {key: value for key, value in values.items() if value}


def _taken_points(state: JobState, decisions: CrewDecisions) -> list[PointSpec]:
    if not (decisions.take or decisions.take_new):
        return []
    offered = {
        prefixed(row["crew"], row["name"]): row for row in control_differences(state) if row["kind"] != "namesake"
    }
    new = [label for label, row in offered.items() if row["kind"] == "theirs"] if decisions.take_new else []
    taken: dict[str, tuple[str, PointSpec]] = {}
    for label in (*decisions.take, *new):
        if label not in offered:
            raise NotFound(
                message(
                    "crews.not_on_offer",
                    "No crew has a given point {name} that differs from the project's. Write it as {example}.",
                    name=label,
                    example=f"north{SEPARATOR}M1",
                )
            )
        crew, name = state.crews[offered[label]["crew"]], offered[label]["name"]
        first, point = taken.setdefault(name, (label, crew.surveys.proposals[name]))
        is_chosen = label not in decisions.take and first in decisions.take
        if not is_chosen and _disagree(state, point, crew.surveys.proposals[name]):
            raise Conflict(
                message(
                    "crews.control_in_conflict",
                    "{one} and {other} have different coordinates. Choose one of them.",
                    one=first,
                    other=label,
                )
            )
        if name not in state.points and name in state.measured.readings.ids and _is_elsewhere(state, point):
            raise Conflict(
                message(
                    "crews.name_is_measured",
                    "This job has measured its own {name} at another place. Rename that first, or leave {label} out.",
                    name=name,
                    label=label,
                )
            )
    return [point for _, point in taken.values()]


def _disagree(state: JobState, one: PointSpec, other: PointSpec) -> bool:
    control = state.measured.control
    return one != other and differ(control, control.locate(one), control.locate(other))


def _is_elsewhere(state: JobState, point: PointSpec) -> bool:
    try:
        find_point(state.measured, point.name)
    except UserError:
        return False
    return has_moved(state.measured, point, SAME_MARK, math.inf)


def _ties(state: JobState, decisions: CrewDecisions) -> Iterator[TiedMark]:
    if not (decisions.tie or decisions.tie_all or decisions.untie):
        return
    marks = {mark["name"]: mark for mark in shared_marks(state)}
    for name in (*decisions.tie, *decisions.untie):
        if name not in marks:
            raise NotFound(
                message("crews.no_shared_mark", "No two crews have measured {name} at one place.", name=name)
            )
    for name, mark in marks.items():
        if name in decisions.untie:
            yield from [TiedMark(name=name, crews=())] if name in state.crews.standing_ties() else []
        elif not mark["is_tied"] and (decisions.tie_all or name in decisions.tie):
            yield TiedMark(name=name, crews=tuple("" if c == state.crews.own_name else c for c in mark["crews"]))
