"""What a job's status says of its crews: whose work is incomplete, has no place, or failed a check."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from collector.job.state.crew_work import work_of
from collector.job.state.job_state import JobState
from collector.messages import Listed, Message, message, remedy
from collector.survey.setups.chain import Survey


class _CrewStanding(NamedTuple):
    survey: Survey
    basis: tuple[object, ...]
    is_unplaced: bool
    has_failed: bool


_judged: WeakKeyDictionary[JobState, _CrewStanding] = WeakKeyDictionary()


def crews_advice(state: JobState) -> list[Message]:
    """Warn of the crews whose work needs a look. Only a crew that has changed is judged again."""
    standings = {crew: _standing(state, crew) for crew in sorted(state.crews.loaded)}
    notes = [crew.fault for crew in state.crews if crew.fault]
    look = remedy(
        "crews.see_their_setups",
        "The field book has their setups and checks.",
        terminal="See `collector show setups --crew` and `collector show checks`.",
    )
    if names := [crew for crew, standing in standings.items() if standing.is_unplaced]:
        text = message(
            "crews.some_unplaced", "Some shots of {crews} have no position.", crews=Listed(names), remedy=look
        )
        notes.append(text)
    if names := [crew for crew, standing in standings.items() if standing.has_failed]:
        notes.append(message("crews.some_failed", "A check of {crews} failed.", crews=Listed(names), remedy=look))
    return notes


def _standing(project: JobState, crew: str) -> _CrewStanding:
    state = project.crews[crew].state
    survey, basis = state.survey, (project.crews[crew].reached, len(state.history), project.crews.arrangement)
    kept = _judged.get(state)
    if kept is None or kept.survey is not survey or kept.basis != basis:
        work = work_of(project, crew)
        failed = (setup.checks.shots[~setup.checks.passed] for setup in survey.setups if setup.checks)
        has_failed = any(len(work.own(shots)) for shots in failed)
        kept = _judged[state] = _CrewStanding(survey, basis, work.unplaced_count() > 0, has_failed)
    return kept
