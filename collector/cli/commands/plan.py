"""`collector plan`: a sheet to sign."""

from base64 import b64encode
from pathlib import Path
from typing import Any

import click

from collector.cli.terminal.options import json_option
from collector.cli.terminal.sheets import deliver, misuse_shown
from collector.cli.terminal.speaking import print_json, say, use_units, warn
from collector.messages import plural
from collector.text_files import read_bytes

_OF_FIRM = {"firm": "name", "firm_details": "details"} | {key: key for key in ("surveyor", "credential", "incra_code")}


@click.command("plan")
@click.argument("job", type=click.Path(path_type=Path))
@click.option("--to", type=click.Path(path_type=Path), required=True, help="A .pdf or a .dxf.")
@click.option("--scale", metavar="N", help="For 1:N. Default: the largest usual one that fits on one sheet.")
@click.option("--paper", metavar="A4..A0", help="Default: A3.")
@click.option("--points", metavar="NAMES", help="Only these, such as 3-10,15, and their lines.")
@click.option("--ring", metavar="NAMES", help="The vertices of a parcel, in order. The plan is then that parcel's.")
@click.option("--parcel", metavar="NAME", help="Or a parcel that the job keeps, with its neighbours.")
@click.option("--with-parts", is_flag=True, help="The plan of that parcel's division.")
@click.option("--far-control/--no-far-control", default=None, help="Whether the sheet must take in all control.")
@click.option("--names/--no-names", default=None, help="Of ordinary points.")
@click.option("--heights/--no-heights", default=None)
@click.option("--height", type=click.Choice(["elevation", "h"]), help="Default: the kind that most points have.")
@click.option("--surface", metavar="NAME", help="Whose contours to draw. Default: the job's only one.")
@click.option("--contours", metavar="INTERVAL", help="In metres, or `none`. Default: a round one.")
@click.option("--title")
@click.option("--client")
@click.option("--location")
@click.option("--firm", metavar="NAME", help="This and the next five are kept for every later plan.")
@click.option("--firm-details", metavar="TEXT", help="Such as an address and a telephone.")
@click.option("--surveyor", metavar="NAME")
@click.option("--credential", metavar="TEXT")
@click.option("--incra-code", metavar="ABCD", help="The surveyor's code at INCRA, for memorials.")
@click.option("--logo", type=click.Path(path_type=Path), help="A picture, or `none`.")
@json_option
def command(job: Path, to: Path, logo: Path | None, output: str, **given: Any) -> None:
    """Draw a plan to sign, as PDF or DXF."""
    from collector.office.firm import MAX_LOGO_BYTES, FirmChanges, change_firm
    from collector.office.outcome import request_of
    from collector.office.parcel_source import open_job
    from collector.office.plan import draw_job_plan
    from collector.office.plan_request import PlanRequest

    firm = {key: given.pop(option) for option, key in _OF_FIRM.items()}
    if logo and str(logo) != "none":
        firm["logo"] = {"name": logo.name, "base64": b64encode(read_bytes(logo, MAX_LOGO_BYTES)).decode()}
    with misuse_shown():
        request, changes = request_of(PlanRequest, **given), request_of(FirmChanges, **firm)
    if logo or changes.model_fields_set:
        change_firm(changes.model_copy(update={"logo": changes.logo}) if logo else changes)
    outcome = draw_job_plan(open_job(job), request)
    report = outcome.report
    use_units(outcome.units or {})
    for said in (*report["warnings"], *report["notes"]):
        warn(said)
    deliver(outcome, to)
    if output == "json":
        print_json(report)
    else:
        say(
            plural(
                "plotting.written",
                "{file}: {count} sheet of {paper}, at 1:{scale:,.0f}.",
                "{file}: {count} sheets of {paper}, at 1:{scale:,.0f}.",
                file=str(to),
                count=report["sheets"],
                paper=report["paper"],
                scale=report["scale"],
            )
        )
