"""`collector divide`: cut a parcel into given areas, and put the new vertices into the job."""

from contextlib import closing
from pathlib import Path
from typing import Any

import click

from collector.cli.terminal.client import for_job
from collector.cli.terminal.options import reason_option
from collector.cli.terminal.parcel_options import NamedParcel, check_cut, cut_options, parcel_options
from collector.cli.terminal.sheets import deliver, output_option, report_option, show
from collector.cli.terminal.speaking import say
from collector.messages import Listed, Message, message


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
    parcel: NamedParcel,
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
    from collector.office.divide import divide_parcel
    from collector.office.parcel_requests import DivideRequest

    check_cut(cut)
    request = parcel.request(DivideRequest, apply=not dry_run, reason=(reason or "")[:1000], **cut)
    outcome = divide_parcel(parcel.read(job), request)
    deliver(outcome, to)
    report = outcome.report
    if outcome.action:
        with closing(for_job(job or parcel.file)) as client:
            report["entry"] = client.call("POST", "divisions", outcome.action.given())["effect"]["entry"]
    show(outcome.sheet(), report, report["points"], output)
    if outcome.action:
        say(_stored(report["entry"], [point["name"] for point in report["points"]]), err=True)
        say(message("divisions.how_to_undo", "`collector edit undo` takes it back."), err=True)
    elif dry_run:
        say(message("divisions.not_stored", "Nothing is stored."), err=True)
    else:
        say(
            message("divisions.no_job", "Nothing is stored: --job puts the new vertices into a job, to stake."),
            err=True,
        )


def _stored(entry: int, names: list[str]) -> Message:
    if not names:
        return message(
            "divisions.stored_no_points",
            "Entry {entry} of the job. Points to stake: none, since the lines join old vertices.",
            entry=entry,
        )
    return message(
        "divisions.stored", "Entry {entry} of the job. Points to stake: {names}.", entry=entry, names=Listed(names)
    )
