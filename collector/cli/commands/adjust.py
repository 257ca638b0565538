"""`collector adjust`: least squares of a job's readings, or of a GNU Gama network."""

from contextlib import closing
from pathlib import Path

import click

from collector.cli.terminal.client import for_job
from collector.cli.terminal.garbage import keep_garbage
from collector.cli.terminal.options import reason_option
from collector.cli.terminal.sheets import deliver, misuse_shown, output_option, report_option, show
from collector.cli.terminal.speaking import say
from collector.cli.terminal.wording import effect_text
from collector.messages import message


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
    keep_garbage()
    from collector.office.adjust import AdjustRequest, adjust
    from collector.office.outcome import request_of

    with misuse_shown():
        request = request_of(AdjustRequest, apply=apply, force=force, reason=reason, all_residuals=all_residuals)
        outcome = adjust(file, request, side_shots=output != "table")
    deliver(outcome, to)
    report, said = (
        outcome.report,
        message("adjust.not_applied", "Nothing is changed: --apply puts this adjustment in force."),
    )
    try:
        if outcome.action and apply:
            with closing(for_job(file)) as client:
                effect = client.call("POST", "adjustments", outcome.action.given(), force=force)["effect"]
            report["entry"] = effect["entry"]
            said = message(
                "adjust.applied",
                "Entry {entry}: the adjustment is in force. {effect}",
                entry=effect["entry"],
                effect=effect_text(effect),
            )
    finally:  # the reason for a refusal is in the report
        show(outcome.sheet(), report, report["points"], output)
    if outcome.action:
        say(said, err=True)
