"""The job's setups as JSON, with what is in doubt about each and what confirming it would clear."""

import math
from typing import cast

import numpy as np

from collector.engine.next_reading import check_mark, wanted_backsight
from collector.engine.views.confirmation import confirmation
from collector.engine.views.rows import differences_report
from collector.job.state.job_state import JobState
from collector.job.state.setup_sources import as_spec
from collector.messages import message, told, verbatim
from collector.messages.remedies import CHECK_OR_CONFIRM
from collector.reports.results.positions import PositionColumns
from collector.reports.results.setups import (
    BacksightRow,
    CurrentSetup,
    SetupProblem,
    SetupRow,
    SetupSummary,
    StatedSetup,
)
from collector.reports.results.unknowns import without_unknowns
from collector.survey.flags import flag_names
from collector.survey.observations.readings import Indices, Readings
from collector.survey.observations.uncertainty import ARCSECOND
from collector.survey.points.point_table import Fixes, views
from collector.survey.setups.declaration import OPEN_END, Concern, FormerPart
from collector.survey.setups.solved_setup import SolvedSetup

OVERDUE = message("status.overdue", "Hours have passed, and the tripod may have moved.", remedy=CHECK_OR_CONFIRM)
_UNCONFIRMED = "setup_unconfirmed"


def current_setup(state: JobState, now: float) -> CurrentSetup:
    """Describe the setup that the next reading will belong to."""
    setup = state.survey.current
    report: CurrentSetup = {
        **setup_summary(state, setup),
        "check_on": check_mark(setup),
        "backsight_wanted": wanted_backsight(setup),
    }
    if setup.declaration.former and (part := setup.declaration.former[-1]).numbers.stop == OPEN_END:
        _show_as_part(state, report, part)
    if setup.station and state.is_overdue(now):
        overdue: SetupProblem = {"flags": [_UNCONFIRMED], **told(OVERDUE), "first_shot": None, "last_shot": None}
        report["problems"].append(without_unknowns(overdue))
        if "confirm" in report and _UNCONFIRMED not in report["confirm"]["clears"]:
            report["confirm"]["clears"].append(_UNCONFIRMED)
    return without_unknowns(report)


def setup_summary(state: JobState, setup: SolvedSetup) -> SetupSummary:
    """Describe a setup: what was stated of it, how it was oriented, and what is in doubt."""
    declaration, readings, station = setup.declaration, state.readings, setup.station
    problems = [_problem(readings, setup, concern) for concern in setup.concerns]
    if declaration.source == "none":
        return {"id": declaration.id, "ready": station is not None, "problems": problems}
    backsights = [
        BacksightRow(
            name=sight.name,
            shot=None if sight.shot is None else readings.number_of(sight.shot),
            used=sight.used,
            residual=differences_report(sight.residual, 0) if sight.residual else None,
        )
        for sight in setup.backsights
    ]
    summary: SetupSummary = {
        "number": declaration.number,
        **cast(StatedSetup, as_spec(declaration)),
        "source": declaration.source,
        "method": setup.method,
        "orientation": math.degrees(station.orientation % math.tau) if station else None,
        "adjusted": setup.is_adjusted or None,
        "variance_factor": setup.variance_factor,
        "confirmed": declaration.confirmed.start == 1,
        "backsights": [without_unknowns(sight) for sight in backsights],
        "confirm": confirmation(state, setup),
        "id": declaration.id,
        "ready": station is not None,
        "problems": problems,
    }
    return without_unknowns(summary)


def _problem(readings: Readings, setup: SolvedSetup, concern: Concern) -> SetupProblem:
    problem: SetupProblem = {
        "flags": list(flag_names(int(concern.flag))),
        **told(verbatim(concern.message)),
        "first_shot": readings.number_of(max(concern.start, setup.declaration.first)),
        "last_shot": None if concern.stop == OPEN_END else readings.number_of(concern.stop - 1),
    }
    return without_unknowns(problem)


def setups(state: JobState) -> list[SetupRow]:
    """List every setup, with its position and its count of shots."""
    return [row for row, _ in setups_with_shots(state)]


def setups_with_shots(state: JobState) -> list[tuple[SetupRow, Indices]]:
    """List every setup with the indices of its shots."""
    survey, readings, rows = state.survey, state.readings, list[tuple[SetupRow, Indices]]()
    listed = [setup for setup in survey.setups if setup.declaration.source != "none"]
    marks = Fixes.unknown(len(listed))
    for index, setup in enumerate(listed):
        if setup.mark:
            marks.put(index, setup.mark, with_sigmas=survey.stated_accuracy is not None)
    numbers = views(survey, marks)
    for index, setup in enumerate(listed):
        shots, declaration = setup.shots(readings), setup.declaration
        position = cast(PositionColumns, {key: float(column[index]) for key, column in numbers.items()})
        variance = setup.station.covariance[3, 3] if setup.station and survey.stated_accuracy else math.nan
        row: SetupRow = {
            **setup_summary(state, setup),
            **position,
            "sigma_orientation_arcsec": math.sqrt(variance) / ARCSECOND,
            "shots": len(shots),
        }
        sent = float(readings.instrument_height[shots[0]]) if len(shots) else declaration.sent_instrument_height
        if declaration.instrument_height is None and sent is not None:
            row["instrument_height"] = sent
        rows += _with_parts(state, setup, row, shots) if declaration.former else [(row, shots)]
    return sorted(((without_unknowns(row), shots) for row, shots in rows), key=lambda pair: pair[0]["number"])


def _with_parts(state: JobState, setup: SolvedSetup, whole: SetupRow, shots: Indices) -> list[tuple[SetupRow, Indices]]:
    """List a setup as format 1 did, with a row for each part of it around a dump."""
    numbers, rows = state.readings.number_of(shots), []
    left = np.ones(len(shots), np.bool_)
    for part in (*setup.declaration.former, None):
        is_own = left if part is None else (numbers >= part.numbers.start) & (numbers < part.numbers.stop)
        own, left = shots[is_own], left & ~is_own
        is_open = part is not None and part.numbers.stop == OPEN_END
        problems = [
            _problem(state.readings, setup, concern)
            for concern in setup.concerns
            if not concern.start
            or (is_open and concern.stop == OPEN_END)
            or ((own >= concern.start) & (own < concern.stop)).any()
        ]
        row = whole | {"problems": problems, "shots": len(own)}
        rows.append((row, own))
        if part:
            _show_as_part(state, row, part)
    return rows


def _show_as_part(state: JobState, report: SetupSummary, part: FormerPart) -> None:
    report["number"], report["first_shot"] = part.number, part.numbers.start
    report["confirmed"] = part.id in state.setups.confirmed
