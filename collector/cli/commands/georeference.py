"""`collector georeference`: a site job or a list in assumed coordinates, onto the Earth."""

from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import click

from collector.cli.terminal.client import for_job
from collector.cli.terminal.named_lists import Answers, asking, list_options, opened, tell_notes
from collector.cli.terminal.options import reason_option
from collector.cli.terminal.sheets import deliver, file_option, keep_inputs, misuse_shown, output_option, show
from collector.cli.terminal.speaking import say
from collector.messages import message


@click.command("georeference")
@click.argument("file", metavar="JOB|LIST", type=click.Path(path_type=Path, allow_dash=True))
@click.option("--known", type=click.Path(path_type=Path), help="Some of its points, on the Earth. Default: --config's.")
@click.option("--crs", help="To arrive in, such as EPSG:31982. Default: --config's.")
@click.option("--config", type=click.Path(path_type=Path), help="A job file, for its `crs`, `geoid` and points.")
@click.option("--geoid", metavar="M|GRID", help="h less elevation: a number, or a grid file.")
@click.option("--azimuth", nargs=3, metavar="FROM TO ANGLE", help="Geodetic. With it, one known point is enough.")
@click.option("--grid-azimuth", nargs=3, metavar="FROM TO ANGLE", help="Likewise, on the grid of the crs.")
@click.option("--leave-out", multiple=True, metavar="NAME", help="A known point to show but not use.")
@click.option("--scale", is_flag=True, help="Apply the scale that fits best. Default: only report it.")
@click.option("--swap-axes", is_flag=True, help="The list's east is north, and its north east.")
@click.option("--origin", metavar="NAME", help="The list's lengths are true at its height. Default: at the mean.")
@click.option("--tolerance", metavar="M", help="The largest residual that passes. Default: the job's tolerances.")
@click.option("--force", is_flag=True, help="Go on even if the points do not fit.")
@click.option("--apply", is_flag=True, help="Put the job on the Earth. `collector edit undo` takes it back.")
@reason_option
@output_option
@file_option("--to", "The points (.csv), a report (.html) or the plan (.svg).", ".csv", ".html", ".htm", ".svg")
@list_options
def command(
    file: Path, known: Path | None, config: Path | None, output: str, to: Path | None, answers: Answers, **options: Any
) -> None:
    """Put a site job or a list in assumed coordinates on the Earth.

    It is turned about the vertical and shifted onto two or more known points, or one and an azimuth. The options
    from --order on describe LIST, or the known points if the survey is a job.
    """
    from collector.office.georeference import GeoreferenceRequest, georeference
    from collector.office.outcome import request_of
    from collector.office.snapshot import names_a_job

    keep_inputs(to, file, known)
    with ExitStack() as lists, misuse_shown():
        survey = file if names_a_job(file) else lists.enter_context(opened(file))
        points = lists.enter_context(opened(known)) if known else None
        outcome = asking(
            answers,
            lambda given: georeference(survey, points, request_of(GeoreferenceRequest, **options, **given), config),
        )
    report, said = (
        outcome.report,
        message("georeference.not_applied", "Nothing is changed: --apply puts the job on the Earth."),
    )
    deliver(outcome, to)
    tell_notes(report.get("list_notes", ()))
    if outcome.action and options["apply"]:
        with closing(for_job(file)) as client:
            report["entry"] = client.call("POST", "georeference", outcome.action.given())["effect"]["entry"]
        said = message(
            "georeference.applied",
            "Entry {entry}: the job is in {crs}. Its job file can stay as it is.",
            entry=report["entry"],
            crs=report["crs"],
        )
    show(outcome.sheet(), report, report.get("points") or (), output)
    if outcome.refusal:
        raise outcome.refusal
    if outcome.action:
        say(said, err=True)
