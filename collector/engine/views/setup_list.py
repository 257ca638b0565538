"""The job's setups as JSON, with what is in doubt about each and what confirming it would clear."""

import math

import numpy as np

from collector.engine.effects import Json
from collector.engine.next_reading import check_mark, wanted_backsight
from collector.engine.views.confirmation import confirmation
from collector.engine.views.rows import differences_report, without_unknowns
from collector.job.state.job_state import JobState
from collector.job.state.setup_sources import as_spec
from collector.survey.flags import Flag, flag_names
from collector.survey.observations.readings import Indices, Readings
from collector.survey.observations.uncertainty import ARCSECOND
from collector.survey.points.point_table import Fixes, views
from collector.survey.setups.declaration import OPEN_END, Concern, FormerPart
from collector.survey.setups.solved_setup import SolvedSetup

OVERDUE = "Hours have passed, and the tripod may have moved: check the backsight, or say `collector confirm`."


def current_setup(state: JobState, now: float) -> Json:
    """Describe the setup that the next reading will belong to."""
    setup = state.survey.current
    is_overdue = bool(setup.station) and now - state.last_active > state.settings.tolerances.resume_hours * 3600
    report = setup_summary(state, setup)
    if setup.declaration.former and (part := setup.declaration.former[-1]).numbers.stop == OPEN_END:
        report |= _as_part(state, part)
    if is_overdue:
        report["problems"].append({"flags": list(flag_names(int(Flag.SETUP_UNCONFIRMED))), "message": OVERDUE})
        if "confirm" in report:
            report["confirm"]["clears"] = list(dict.fromkeys([*report["confirm"]["clears"], "setup_unconfirmed"]))
    return report | without_unknowns({"check_on": check_mark(setup), "backsight_wanted": wanted_backsight(setup)})


def setup_summary(state: JobState, setup: SolvedSetup) -> Json:
    declaration, readings = setup.declaration, state.readings
    problems = [_problem(readings, setup, concern) for concern in setup.concerns]
    report: Json = {"id": declaration.id, "ready": setup.station is not None, "problems": problems}
    if declaration.source == "none":
        return report
    backsights = [
        without_unknowns(
            {"name": b.name, "shot": None if b.shot is None else readings.number_of(b.shot), "used": b.used}
        )
        | ({"residual": differences_report(b.residual, 0)} if b.residual else {})
        for b in setup.backsights
    ]
    values = {
        "number": declaration.number,
        **as_spec(declaration),
        "source": declaration.source,
        "method": setup.method,
    }
    values["orientation"] = setup.station and math.degrees(setup.station.orientation % math.tau)
    values["adjusted"] = setup.is_adjusted or None
    values["variance_factor"] = setup.variance_factor
    values["confirmed"] = declaration.confirmed.start == 1
    return without_unknowns(values) | {"backsights": backsights, "confirm": confirmation(state, setup)} | report


def _problem(readings: Readings, setup: SolvedSetup, concern: Concern) -> Json:
    first = readings.number_of(max(concern.start, setup.declaration.first))
    problem = {"flags": list(flag_names(int(concern.flag))), "message": concern.message, "first_shot": first}
    return problem | ({} if concern.stop == OPEN_END else {"last_shot": readings.number_of(concern.stop - 1)})


def setups(state: JobState) -> list[Json]:
    """List every setup, with its position and its count of shots."""
    survey, readings, reports = state.survey, state.readings, list[Json]()
    listed = [setup for setup in survey.setups if setup.declaration.source != "none"]
    marks = Fixes.unknown(len(listed))
    for row, setup in enumerate(listed):
        if setup.mark:
            marks.put(row, setup.mark, with_sigmas=survey.stated_accuracy is not None)
    numbers = views(survey, marks)
    for row, setup in enumerate(listed):
        shots = setup.shots(readings)
        report = setup_summary(state, setup) | without_unknowns(
            {key: float(column[row]) for key, column in numbers.items()}
        )
        if "instrument_height" not in report:
            sent = (
                float(readings.instrument_height[shots[0]]) if len(shots) else setup.declaration.sent_instrument_height
            )
            report |= without_unknowns({"instrument_height": sent})
        if setup.station and survey.stated_accuracy:
            report["sigma_orientation_arcsec"] = math.sqrt(setup.station.covariance[3, 3]) / ARCSECOND
        reports += (
            _with_parts(state, setup, report, shots) if setup.declaration.former else [report | {"shots": len(shots)}]
        )
    return sorted(reports, key=lambda report: report["number"])


def _with_parts(state: JobState, setup: SolvedSetup, report: Json, shots: Indices) -> list[Json]:
    """List a setup as format 1 did, with a row for each part of it around a dump."""
    numbers, rows = state.readings.number_of(shots), []
    left = np.ones(len(shots), np.bool_)
    for part in (*setup.declaration.former, None):
        is_own = left if part is None else (numbers >= part.numbers.start) & (numbers < part.numbers.stop)
        own, left = shots[is_own], left & ~is_own
        is_open = part is not None and part.numbers.stop == OPEN_END
        problems = [
            problem
            for problem, (_, _, start, stop, _) in zip(report["problems"], setup.concerns, strict=True)
            if not start or (is_open and stop == OPEN_END) or ((own >= start) & (own < stop)).any()
        ]
        rows.append(report | (_as_part(state, part) if part else {}) | {"problems": problems, "shots": len(own)})
    return rows


def _as_part(state: JobState, part: FormerPart) -> Json:
    return {"number": part.number, "first_shot": part.numbers.start, "confirmed": part.id in state.setups.confirmed}
