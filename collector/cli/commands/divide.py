"""`collector divide`: cut a parcel into given areas, and put the new vertices into the job."""

from contextlib import closing
from pathlib import Path
from typing import Any

import click

from collector.cli.terminal.client import for_job
from collector.cli.terminal.named_lists import Answers
from collector.cli.terminal.options import reason_option
from collector.cli.terminal.parcel_options import cut_options, division_spec, open_file, parcel_options, units_of
from collector.cli.terminal.parcel_sheets import division_sheet
from collector.cli.terminal.sheets import output_option, report_option, save, show
from collector.notation import listed, printable


@click.command("divide")
@parcel_options
@cut_options
@click.option("--first-name", metavar="NAME", help="Of the new vertices, which count on from it. Default: D1.")
@click.option("--job", type=click.Path(path_type=Path), help="For a list: the job that gets the points to stake.")
@click.option("--dry-run", is_flag=True, help="Put nothing into the job.")
@reason_option
@output_option
@report_option
def command(
    file: Path,
    points: str | None,
    config: Path | None,
    crs: str | None,
    mean_height: float | None,
    answers: Answers,
    job: Path | None,
    dry_run: bool,
    reason: str | None,
    output: str,
    to: Path | None,
    **cut: Any,
) -> None:
    """Cut a parcel into given areas or shares, and make points to stake.

    FILE is a job with --points, a point list, or SIGEF's CSV download. What the areas leave is one more part.
    """
    from collector.office.parcel_reports import division_report
    from collector.reports.plans.parcel_plan import division_plan

    source = open_file(file, config, crs, answers, job)
    parcel = source.parcel(points, mean_height)
    division = source.divide(parcel, division_spec(parcel.names, cut))
    report = division_report(source, division)
    sheet = division_sheet(file.name, report, units_of(source))
    if to:
        save(to, sheet, division_plan(division).svg)
    outcome = "Nothing is stored" + ("." if dry_run else ": --job puts the new vertices into a job, to stake.")
    if source.is_stored and not dry_run:
        action = source.as_action(division, (reason or "")[:1000])
        with closing(for_job(job or file)) as client:
            report["entry"] = client.call("POST", "divisions", action.given())["effect"]["entry"]
        names = printable(listed([point.name for point in action.points])) or "none, since the lines join old vertices"
        outcome = f"Entry {report['entry']} of the job. Points to stake: {names}.\n`collector edit undo` takes it back."
    show(sheet, report, report["points"], output)
    click.echo(outcome, err=True)
