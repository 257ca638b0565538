"""Lists of how the work compares with what is known: checks and traverses."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from collector.engine.views.rows import check_verdict
from collector.job.state.crew_work import CrewWork, all_work
from collector.job.state.job_state import JobState
from collector.reports.results.checks import CheckRow, TraverseClosure, TraverseKind, TraverseRow
from collector.reports.results.unknowns import without_unknowns
from collector.survey.crews.naming import Naming
from collector.survey.observations.uncertainty import ARCSECOND
from collector.survey.setups.traverse import Traverse, find_traverses


def checks(state: JobState) -> list[CheckRow]:
    """List the shots that any crew took as checks, each with how far it missed."""
    return [row for work in all_work(state) for row in _checks(work)]


def _checks(work: CrewWork) -> Iterator[CheckRow]:
    state, naming = work
    for setup in state.survey.setups:
        for index in np.flatnonzero(naming.are_own(setup.checks.shots)).tolist() if setup.checks else ():
            assert setup.checks
            shot = int(setup.checks.shots[index])
            row: CheckRow = {
                "shot": state.readings.number_of(shot),
                "name": naming.of(state.readings.names[shot]),
                "station": naming.of(setup.declaration.station),
                **check_verdict(state, setup.checks, index),  # type: ignore[typeddict-item]
            }
            yield row | {"crew": work.crew} if work.crew else row


def traverses(state: JobState) -> list[TraverseRow]:
    """List all crews' traverses with their misclosures. These are as measured, since an adjusted one always closes."""
    return [row for work in all_work(state) for row in _traverses(work)]


def _traverses(work: CrewWork) -> Iterator[TraverseRow]:
    """A traverse that a copy of a job has left as it was belongs to the job that was copied."""
    parent = work.naming.parent
    shared = [_traverse_row(parent, traverse) for traverse in find_traverses(parent.survey)] if parent else []
    for traverse in find_traverses(work.naming.survey):
        if (row := _traverse_row(work.naming, traverse)) not in shared:
            if traverse.misclosure is None and (tied := _tied_marks(work.naming, traverse)):
                row["tied"] = tied
            yield row | {"crew": work.crew} if work.crew else row


def _tied_marks(naming: Naming, traverse: Traverse) -> list[str]:
    """Name the tied marks that rest on a traverse: its new stations, and the points that were shot from those."""
    survey, stations = naming.survey, set(traverse.names[1:])

    def is_shot_from_it(name: str) -> bool:
        shot = survey.readings.first_fix_of(name)
        return shot is not None and survey.declarations[survey.setup_index_of(shot)].station in stations

    return [naming.of(name) for name in naming.tied if name in stations or is_shot_from_it(name)]


def _traverse_row(naming: Naming, traverse: Traverse) -> TraverseRow:
    return {
        "stations": list(map(naming.of, traverse.names)),
        "kind": cast(TraverseKind, traverse.kind),
        "length": traverse.length,
        **_closure(traverse),  # type: ignore[typeddict-item]
    }


def _closure(traverse: Traverse) -> TraverseClosure:
    miss = traverse.misclosure
    if miss is None:
        return {}
    return without_unknowns(
        TraverseClosure(
            angle_arcsec=None if miss.angle is None else miss.angle / ARCSECOND,
            angle_limit_arcsec=None if miss.angle is None else miss.angle_limit / ARCSECOND,
            east=miss.east,
            north=miss.north,
            linear=miss.linear,
            linear_limit=miss.linear_limit,
            up=miss.up,
            up_limit=miss.up_limit,
            ratio=traverse.length / miss.linear if miss.linear else None,
            passed=miss.passed,
        )
    )
