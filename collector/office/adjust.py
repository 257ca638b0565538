"""Adjust: least squares of a job's readings, or of a GNU Gama network.

The solver is imported only when it is needed, since it loads scipy and the daemon imports this module.
"""

from dataclasses import replace
from pathlib import Path

from collector.engine.views.units import units
from collector.errors import UserError
from collector.fields import Spec, Text
from collector.job.actions.kinds import ApplyAdjustment
from collector.job.state.job_state import JobState
from collector.messages import message
from collector.office.outcome import Misuse, Outcome
from collector.office.snapshot import names_a_job, snapshot_of
from collector.reports.plans.network_plan import network_plan
from collector.reports.results.adjustment import AdjustmentReport
from collector.reports.sheets.adjustment import adjustment_sheet
from collector.survey.least_squares.network import Unsolvable


class AdjustRequest(Spec):
    """The options of an adjustment."""

    apply: bool = False
    force: bool = False  # apply it even if it fails its tests
    reason: Text = ""
    all_residuals: bool = True  # on the sheet, and not only the largest. The report has them all


def adjust(file: Path, request: AdjustRequest, *, side_shots: bool = True) -> Outcome[AdjustmentReport]:
    """Adjust a stored job or a .gkf network. Without `side_shots`, the report has only the network's points."""
    try:
        if not names_a_job(file):
            return _adjust_gkf(file, request)
        engine = snapshot_of(file)
        outcome = adjust_job(engine.state, request, name=file.name, side_shots=side_shots)
    except Unsolvable as error:
        raise UserError(message("adjust.in_file", "{file}: {cause}", file=file.name, cause=error.message)) from error
    return replace(outcome, units=units(engine))


def adjust_job(
    state: JobState, request: AdjustRequest | None = None, *, name: str = "", side_shots: bool = True
) -> Outcome[AdjustmentReport]:
    """Adjust a job's readings as measured, whichever solution is in force. `name` is for the sheet's title."""
    from collector.office.adjustment_report import job_report

    request = request or AdjustRequest()
    report, stored = job_report(state, side_shots=side_shots)
    outcome = _outcome(name, report, request, state.survey.control.grid.metres_per_unit)
    return replace(outcome, action=ApplyAdjustment(adjustment=stored, reason=request.reason))


def _adjust_gkf(file: Path, request: AdjustRequest) -> Outcome[AdjustmentReport]:
    from collector.office.adjustment_report import gkf_report

    if request.apply:
        raise Misuse(
            message(
                "adjust.apply_needs_job", "Only a job's adjustment can be applied: a .gkf network is only reported."
            )
        )
    if file.suffix.lower() in (".yaml", ".yml"):
        raise UserError(
            message(
                "adjust.job_file",
                "{file} is a job file, which holds no readings: name the job, such as {stem}.job",
                file=file,
                stem=file.stem,
            )
        )
    return _outcome(file.name, gkf_report(file), request, 1.0)


def _outcome(name: str, report: AdjustmentReport, request: AdjustRequest, unit: float) -> Outcome[AdjustmentReport]:
    return Outcome(
        report,
        sheet=lambda: adjustment_sheet(name, report, all_residuals=request.all_residuals),
        figure=lambda: network_plan(report, unit),
        on_paper=lambda: adjustment_sheet(name, report, all_residuals=True),
    )
