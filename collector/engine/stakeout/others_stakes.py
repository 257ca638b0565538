"""The stakes that other crews have set: those that a job has merged, and those that its office tells of."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from collector.engine.crews.feed_format import StakesPart, is_same_system, read_stakes
from collector.errors import UserError
from collector.job.state.crews import Crew
from collector.job.state.job_state import JobState
from collector.survey.observations.readings import Indices, Role
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix
from collector.survey.points.point_table import locate
from collector.survey.stakeout.request import StakeoutSpec


class CrewStake(NamedTuple):
    """A stake of another crew, in this job's names."""

    crew: str
    design: StakeoutSpec
    pole: Fix
    time: float  # of its shot


class _Gathered(NamedTuple):
    basis: tuple[object, ...]
    stakes: tuple[CrewStake, ...]
    edition: int


_gathered: WeakKeyDictionary[JobState, _Gathered] = WeakKeyDictionary()
_of_crews: WeakKeyDictionary[JobState, tuple[tuple[object, ...], list[CrewStake]]] = WeakKeyDictionary()


def standing_stakes(state: JobState, crew: Crew | None = None) -> Indices:
    """List the shots that count as stakes: the job's own, or those of a crew that no other copy of its job has."""
    own = crew.state if crew else state
    shots = np.array(list(own.stakings.stored), np.intp)
    shots = shots[(own.readings.role[shots] == Role.STAKED) & ~own.readings.left_out[shots]]
    return np.asarray(shots[crew.naming.are_own(shots)] if crew and len(shots) else shots)


def in_project(crew: Crew, design: StakeoutSpec) -> StakeoutSpec:
    """Give a crew's design with the project's names for its points. A vertex that the office sent keeps its name."""

    def named(name: str) -> str:
        return name if crew.state.is_from_office(name) else crew.project_name(name)

    ends = {key: tuple(map(named, names)) for key, names in (("line", design.line), ("arc", design.arc)) if names}
    return design.model_copy(update={"target": named(design.target)} if design.target else ends)


def stakes_of(state: JobState, crew: Crew | None = None) -> list[CrewStake]:
    """List the stakes of the job or of one crew. Those set by a shot's number mean nothing to any other crew."""
    own = crew.state if crew else state
    if not own.stakings.stored:
        return []
    survey = own.survey
    # Whatever moves a point makes a new survey, or solves its last setup again.
    basis = survey, id(survey.setups[-1]), own.stakings.revision, state.crews.arrangement
    if own not in _of_crews or _of_crews[own][0][:-1] != basis:
        shots, stakes = standing_stakes(state, crew), []
        poles = locate(survey, shots, mean_faces=False, sigmas=False)
        for row, shot in enumerate(shots.tolist()):
            design, time = own.stakings.stored[shot], float(own.readings.time[shot])
            if not (design.shot or design.catch_shot) and (pole := poles.position(row)):
                design = in_project(crew, design) if crew else design
                stakes.append(CrewStake(crew.name if crew else state.crews.own_name, design, pole, time))
        _of_crews[own] = (*basis, survey.setups[-1]), stakes
    return _of_crews[own][1]


def others_stakes(state: JobState) -> tuple[CrewStake, ...]:
    """List the other crews' stakes. While none changes, the answer is the same object."""
    return _gather(state).stakes


def others_edition(state: JobState) -> int:
    """Give a number that changes with the other crews' stakes, and is 0 if there are none."""
    return _gather(state).edition


def _gather(state: JobState) -> _Gathered:
    told, control = state.inbox.get("stakes", read_stakes), state.survey.control
    lists = [each for crew in state.crews if (each := stakes_of(state, crew))]
    basis, kept = (told, control, *lists), _gathered.get(state)
    if not (kept and len(kept.basis) == len(basis) and all(a is b for a, b in zip(kept.basis, basis, strict=True))):
        stakes = (*(stake for each in lists for stake in each), *(_told_of(state, told, control) if told else ()))
        edition = hash(tuple((stake.crew, stake.pole.lat, stake.pole.lon, stake.pole.height) for stake in stakes))
        kept = _gathered[state] = _Gathered(basis, stakes, edition % 2**48 + 1 if stakes else 0)
    return kept


def _told_of(state: JobState, told: StakesPart, control: Control) -> Iterator[CrewStake]:
    """Yield the stakes that the office tells of, but for this job's and its merged crews', which it knows better."""
    known = {(state.inbox.job_id, time) for time in state.readings.time[:].tolist()}
    known.update((crew.job_id, time) for crew in state.crews for time in crew.state.readings.time[:].tolist())
    for stake in told.stakes if is_same_system(state.settings.crs, told.crs) else ():
        if (stake.job, stake.time) not in known:
            with suppress(UserError):  # outside this job's geoid
                yield CrewStake(stake.crew, stake.design, control.locate(stake.at), stake.time)
