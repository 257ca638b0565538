"""`collector adjust`: least squares of a job's readings, or of a GNU Gama network."""

import gc
from contextlib import closing
from pathlib import Path

import click

from collector.cli.terminal.adjust_sheet import adjustment_sheet
from collector.cli.terminal.client import for_job
from collector.cli.terminal.options import reason_option
from collector.cli.terminal.sheets import output_option, report_option, save, show
from collector.cli.terminal.wording import effect_text
from collector.errors import UserError


@click.command("adjust")
@click.argument("file", metavar="JOB|FILE.gkf", type=click.Path(path_type=Path))
@click.option("--apply", is_flag=True, help="Put the result in force for the job. `collector edit undo` takes it back.")
@click.option("--force", is_flag=True, help="Apply it even if it fails its tests.")
@reason_option
@click.option("--all-residuals", is_flag=True, help="In the table. Default: the largest ten.")
@output_option
@report_option
def command(
    file: Path, apply: bool, force: bool, reason: str | None, all_residuals: bool, output: str, to: Path | None
) -> None:
    """Adjust a job's readings or a GNU Gama network by least squares.

    Gives coordinates, sigmas, error ellipses and residuals, and names the likeliest blunder. Capture may go on.
    """
    gc.disable()  # a network's many small objects all live to the end, so looking for garbage only costs time
    click.get_current_context().call_on_close(gc.enable)
    from collector.engine.engine import Engine
    from collector.job.store.journal import Journal, is_job
    from collector.office.adjust import adjust_gkf, adjust_job
    from collector.reports.plans.network_plan import network_plan
    from collector.survey.least_squares.network import Unsolvable

    done, unit = None, 1.0
    if file.suffix.lower() == ".job" or is_job(file):
        with closing(Engine(Journal(file))) as engine:
            state = engine.state
        try:
            done = adjust_job(state, side_shots=output != "table")
        except Unsolvable as error:
            raise UserError(f"{file}: {error}") from error
        report, unit = done.report, state.survey.control.grid.metres_per_unit
    elif apply:
        raise click.UsageError("--apply is for a job: a .gkf network is only reported.")
    elif file.suffix.lower() in (".yaml", ".yml"):
        raise UserError(f"{file} is a job file, which holds no readings: name the job, such as {file.stem}.job")
    else:
        report = adjust_gkf(file)
    if to:
        plan = network_plan(report, unit)
        if not plan and to.suffix.lower() == ".svg":
            raise UserError(f"cannot write {to}: a network of heights has no plan. Write a report (.html).")
        save(to, adjustment_sheet(file.name, report, all_residuals=True), plan)
    outcome = "Nothing is changed: --apply puts this adjustment in force." if done else ""
    try:
        if done and apply:
            with closing(for_job(file)) as client:
                effect = client.call("POST", "adjustments", done.action.given() | {"reason": reason or ""}, force=force)
            report["entry"] = effect["effect"]["entry"]
            outcome = f"Entry {report['entry']}: the adjustment is in force. {effect_text(effect['effect'])}"
    finally:  # the reason for a refusal is in the report
        show(adjustment_sheet(file.name, report, all_residuals=all_residuals), report, report["points"], output)
    click.echo(outcome, err=True, nl=bool(outcome))
