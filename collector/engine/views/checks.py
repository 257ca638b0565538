"""Lists of how the work compares with what is known: checks and traverses."""

from typing import cast

from collector.engine.views.rows import check_verdict
from collector.job.state.job_state import JobState
from collector.reports.results.checks import CheckRow, TraverseClosure, TraverseKind, TraverseRow
from collector.reports.results.unknowns import without_unknowns
from collector.survey.observations.uncertainty import ARCSECOND
from collector.survey.setups.traverse import Traverse, find_traverses


def checks(state: JobState) -> list[CheckRow]:
    """List the shots that were taken as checks, each with how far it missed."""
    readings = state.readings
    return [
        {
            "shot": readings.number_of(shot),
            "name": readings.names[shot],
            "station": setup.declaration.station,
            **check_verdict(state, setup.checks, index),
        }
        for setup in state.survey.setups
        if setup.checks
        for index, shot in enumerate(setup.checks.shots.tolist())
    ]


def traverses(state: JobState) -> list[TraverseRow]:
    """List the traverses with their misclosures. These are as measured, since an adjusted traverse always closes."""
    return [
        {
            "stations": traverse.names,
            "kind": cast(TraverseKind, traverse.kind),
            "length": traverse.length,
            **_closure(traverse),
        }
        for traverse in find_traverses(state.measured)
    ]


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
