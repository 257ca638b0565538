"""`collector papers`: all that a kept parcel needs signed, in one archive."""

from pathlib import Path
from typing import Any

import click

from collector.cli.terminal.options import json_option
from collector.cli.terminal.sheets import deliver, misuse_shown
from collector.cli.terminal.speaking import print_json, say, use_units, warn
from collector.messages import message, plural
from collector.text_files import read_bytes


@click.command("papers")
@click.argument("job", type=click.Path(path_type=Path))
@click.option("--parcel", metavar="NAME", required=True, help="A parcel that the job keeps.")
@click.option("--to", type=click.Path(path_type=Path), help="A .zip. Without it, nothing is written.")
@click.option("--with-parts", is_flag=True, help="Also the plan of its division, and each part's papers.")
@click.option("--paper", metavar="A4..A0", help="Of the plans. Default: A3.")
@click.option("--scale", metavar="N", help="For 1:N. Default: the largest usual one that fits on one sheet.")
@click.option("--model", type=click.Path(path_type=Path), help="Your copy of INCRA's model (.ods). It is kept.")
@json_option
def command(job: Path, to: Path | None, model: Path | None, output: str, **given: Any) -> None:
    """Write a parcel's plan, memorial, declarations and SIGEF's sheet. Nothing here certifies a parcel."""
    from collector.exchange.sigef.spreadsheet import MAX_MODEL_BYTES
    from collector.office.outcome import request_of
    from collector.office.papers import make_papers
    from collector.office.papers_request import PapersRequest
    from collector.office.parcel_source import open_job
    from collector.office.sigef_model import keep_model

    with misuse_shown():
        request = request_of(PapersRequest, **given)
    if model:
        keep_model(str(model), read_bytes(model, MAX_MODEL_BYTES))
    outcome = make_papers(open_job(job), request)
    use_units(outcome.units or {})
    for row in outcome.report["parcels"]:
        findings = (_about(finding["vertex"], finding["message"]) for finding in row.get("findings", ()))
        for said in (*row["warnings"], *findings, *row["notes"]):
            warn(_about(row["name"], said))
    deliver(outcome, to)
    if output == "json":
        print_json(outcome.report)
    elif to:
        count = len(outcome.report["files"])
        say(plural("papers.written", "{file}: {count} file.", "{file}: {count} files.", file=str(to), count=count))
    else:
        say(message("papers.not_written", "Nothing is written without --to."))


def _about(name: str, said: str) -> str:
    return message("papers.about", "{name}: {said}", name=name, said=said)
