"""Putting a division into a job, and telling how each stands. The cutting is done before, off the engine's thread."""

from collections.abc import Collection, Container
from typing import cast

from collector.engine.corrections import correct
from collector.engine.engine import Engine
from collector.errors import Conflict
from collector.job.actions.kinds import Divide
from collector.job.state.crew_work import point_names
from collector.job.state.job_state import JobState
from collector.messages import Listed, Message, message
from collector.reports.results.effect import Effect
from collector.reports.results.parcels import StatedCut, StoredDivision
from collector.survey.points.pins import has_moved


def names_in_use(state: JobState) -> Container[str]:
    """Return the names that a new vertex cannot take. They include all that was ever staked, as the stake may stand."""
    staked = (name for staking in state.stakings.all for name in staking.names)
    return {*point_names(state), *staked}


def add(engine: Engine, action: Divide) -> Effect:
    """Put a division's points into the job, unless their names are taken or its vertices have moved since."""
    engine.store()
    taken = names_in_use(engine.state)
    if clashes := [point.name for point in (*action.vertices, *action.points) if point.name in taken]:
        raise Conflict(
            message(
                "divisions.names_used", "the job has used {names} already: choose other names", names=Listed(clashes)
            )
        )

    def check(state: JobState) -> None:
        if moved := [point.name for point in action.rests_on if has_moved(state.survey, point)]:
            raise Conflict(
                message(
                    "divisions.vertices_moved",
                    "the job has {names} elsewhere than the division has: divide again, from the job",
                    names=Listed(moved),
                )
            )

    return correct(engine, action, check)


def rivals(state: JobState, ring: Collection[str]) -> list[Message]:
    """Warn of each division that the job already has of these vertices."""
    return [
        message(
            "divisions.already_divided",
            "Entry {entry} has divided this parcel already, and its points stay: to replace it, undo that entry.",
            entry=entry,
        )
        for entry, action in state.divisions.made.items()
        if {p.name for p in action.rests_on} ^ {*ring, *(p.name for p in action.points)} <= {action.spec.through}
    ]


def reports(state: JobState) -> list[StoredDivision]:
    """List the job's divisions, and tell whether each is out of date."""
    return [
        {
            "entry": entry,
            **cast(StatedCut, action.spec.given()),
            "solution": action.solution,
            "points": [point.name for point in action.points],
            "out_of_date": bool(moved),
            "moved": list(moved),
        }
        for entry, action, moved in state.divisions.standing(state.survey)
    ]


def advice(state: JobState) -> list[Message]:
    """Advise on each division that is out of date."""
    return [
        message(
            "divisions.out_of_date",
            "The division at {points} is OUT OF DATE, because {moved} moved. "
            "Its points have stayed: undo entry {entry}, and divide again.",
            points=Listed(point.name for point in action.points)
            if action.points
            else message("divisions.old_vertices", "old vertices"),
            moved=Listed(moved),
            entry=entry,
        )
        for entry, action, moved in state.divisions.standing(state.survey)
        if moved
    ]
