"""Putting a division into a job, and telling how each stands. The cutting is done before, off the engine's thread."""

from collections.abc import Collection, Container

from collector.engine.corrections import Json, correct
from collector.engine.engine import Engine
from collector.errors import Conflict
from collector.job.actions.kinds import Divide
from collector.job.state.job_state import JobState
from collector.notation import listed
from collector.survey.points.pins import has_moved


def names_in_use(state: JobState) -> Container[str]:
    """Whatever was ever staked keeps its name, so that an old stake is never taken for a new point."""
    state.readings.index()
    staked = (name for staking in state.stakings.all for name in staking.names)
    stations = (declaration.station for declaration in state.survey.declarations)
    return {*state.points, *state.readings.ids, *state.survey.sent_points, *staked, *stations}


def add(engine: Engine, action: Divide) -> Json:
    engine.store()
    taken = names_in_use(engine.state)
    if clashes := [point.name for point in (*action.vertices, *action.points) if point.name in taken]:
        raise Conflict(f"the job has used {listed(clashes)} already: choose other names")

    def check(state: JobState) -> None:
        if moved := [point.name for point in action.rests_on if has_moved(state.survey, point)]:
            raise Conflict(f"the job has {listed(moved)} elsewhere than the division has: divide again, from the job")

    return correct(engine, action, check)


def rivals(state: JobState, ring: Collection[str]) -> list[str]:
    """Warnings of the divisions that the job already has of these vertices."""
    return [
        f"Entry {entry} has divided this parcel already, and its points stay: to replace it, undo that entry."
        for entry, action in state.divisions.made.items()
        if {p.name for p in action.rests_on} ^ {*ring, *(p.name for p in action.points)} <= {action.spec.through}
    ]


def reports(state: JobState) -> list[Json]:
    return [
        {"entry": entry, **action.spec.given(), "solution": action.solution}
        | {"points": [point.name for point in action.points], "out_of_date": bool(moved), "moved": list(moved)}
        for entry, action, moved in state.divisions.standing(state.survey)
    ]


def advice(state: JobState) -> list[str]:
    return [
        f"The division at {listed([point.name for point in action.points]) or 'old vertices'} is OUT OF DATE, because "
        f"{listed(moved)} moved. Its points have stayed: undo entry {entry}, and divide again."
        for entry, action, moved in state.divisions.standing(state.survey)
        if moved
    ]
