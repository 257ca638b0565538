"""Other crews' work on the map: which rows of their layers are drawn, and when a client must fetch them again."""

import operator
import secrets
from typing import NamedTuple
from weakref import WeakKeyDictionary

from collector.job.state.crew_work import CrewWork
from collector.job.state.job_state import JobState
from collector.reports.results.map import MapLayerPage, MapLayerSizes
from collector.survey.setups.chain import Survey
from collector.survey.setups.solved_setup import SolvedSetup


class _MapEdition(NamedTuple):
    survey: Survey
    setups: list[SolvedSetup]
    basis: tuple[object, ...]
    number: int


_editions: WeakKeyDictionary[JobState, _MapEdition] = WeakKeyDictionary()


def crew_layers(project: JobState, work: CrewWork) -> MapLayerSizes:
    """Size a crew's layers. Their edition stays while the crew only adds shots and setups."""
    state, survey = work.state, work.state.survey
    basis = len(state.history), len(project.history), state.dumps.joins, work.naming.tied
    kept = _editions.get(state)
    stands = kept and kept.survey is survey and kept.basis == basis and len(kept.setups) <= len(survey.setups)
    if kept and stands and all(map(operator.is_, kept.setups, survey.setups)):
        number = kept.number
    else:
        number = secrets.randbits(48)
    _editions[state] = _MapEdition(survey, list(survey.setups), basis, number)
    rests_on = [len(state.readings)] if any(spec.constructed for spec in state.points.values()) else []
    return {
        "given": {"size": len(state.points), "edition": [number, *rests_on]},
        "sent": {"size": len(state.sent_points) if survey.sent_points else 0, "edition": [number]},
        "shots": {"size": len(state.readings), "edition": [number]},
    }


def as_the_project_has_it(work: CrewWork, page: MapLayerPage, after: int, *, of_shots: bool) -> MapLayerPage:
    """Name the rows of a crew's page as the project does, and take off the map those that another layer draws."""
    naming = work.naming
    if of_shots:
        is_drawn = naming.are_own(work.state.readings.numbered(after + 1, after + len(page["name"]))).tolist()
    else:
        is_drawn = list(map(naming.lists, page["name"]))
    x, y = ([at if drawn else None for at, drawn in zip(page[axis], is_drawn, strict=True)] for axis in ("x", "y"))
    return {**page, "name": list(map(naming.of, page["name"])), "x": x, "y": y}
