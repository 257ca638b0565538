"""`collector georeference`: a site job or a list in assumed coordinates, onto the Earth."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.cli.terminal.client import for_job
from collector.cli.terminal.georeference_sheet import georeference_sheet
from collector.cli.terminal.named_lists import Answers, list_options, read_list
from collector.cli.terminal.options import reason_option
from collector.cli.terminal.sheets import file_option, keep_inputs, output_option, save, show, write
from collector.errors import Question, UserError

if TYPE_CHECKING:
    from collector.office.georeference import Georeferenced, GeoreferenceRequest, GivenAzimuth
    from collector.survey.spec import PointSpec, Settings

_REMEDIES = {
    "swapped_axes": "For a list, use --swap-axes. For a job, check the known points' columns, and its `north_axis`.",
    "scale": "If that is right, use --scale; for a list in feet, --units ft.",
    "mistyped": "Correct the coordinates, or use --leave-out.",
    "mistyped_height": "Correct the height, or use --leave-out.",
    "azimuth": "Check the azimuth, and whether it is geodetic or grid.",
    "misfit": "Check the points, or give a wider --tolerance.",
}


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
    file: Path, apply: bool, reason: str | None, output: str, to: Path | None, answers: Answers, **options: Any
) -> None:
    """Put a site job or a list in assumed coordinates on the Earth.

    It is turned about the vertical and shifted onto two or more known points, or one and an azimuth. The options
    from --order on describe LIST, or the known points if the survey is a job.
    """
    from collector.job.store.journal import is_job

    keep_inputs(to, file, options["known"])
    is_stored = file.suffix.lower() == ".job" or is_job(file)
    if not is_stored and apply:
        raise click.UsageError("--apply is for a job: write a list's points with --to or --format csv.")
    if is_stored and (options["swap_axes"] or options["origin"]):
        raise click.UsageError("--swap-axes and --origin are for a list: a job's readings settle both.")
    report, state, action = (_of_job if is_stored else _of_list)(file, answers, options)
    sheet = georeference_sheet(file.name, report)
    if to and state and to.suffix.lower() == ".csv":
        from collector.exchange.tables.csv_rows import csv_header, csv_lines

        write(to, [csv_header(), csv_lines(state.all_points().table)])
    elif to and state:
        from collector.reports.plans.network_plan import fit_plan

        save(to, sheet, fit_plan(report, state.survey.control.grid.metres_per_unit))
    outcome = "Nothing is changed: --apply puts the job on the Earth." if is_stored else ""
    if action and apply:
        with closing(for_job(file)) as client:
            body = action.given() | {"reason": reason or ""}
            report["entry"] = client.call("POST", "georeference", body)["effect"]["entry"]
        outcome = f"Entry {report['entry']}: the job is in {report['crs']}. Its job file can stay as it is."
    show(sheet if state else sheet._replace(warnings=report["notes"]), report, report.get("points", ()), output)
    if state is None:
        problems = (f"{problem['message']} {_REMEDIES[problem['kind']]}" for problem in report["problems"])
        raise UserError(f"{file}: the points do not fit, so nothing is placed. {' '.join(problems)}")
    click.echo(outcome, err=True, nl=bool(outcome))


def _of_job(file: Path, answers: Answers, options: dict[str, Any]) -> "Georeferenced":
    from collector.job.store.journal import Journal
    from collector.job.store.loading import load
    from collector.office.georeference import georeference_job

    with closing(Journal(file)) as journal:
        return georeference_job(lambda: load(journal), _request(load(journal).settings, answers, options))


def _of_list(file: Path, answers: Answers, options: dict[str, Any]) -> "Georeferenced":
    from collector.office.georeference import georeference_list
    from collector.survey.spec import Settings

    request, points = _request(Settings(), None, options), read_list(file, answers)
    return georeference_list(points, request, swap_axes=options["swap_axes"], origin=options["origin"])


def _request(own: "Settings", answers: Answers | None, options: dict[str, Any]) -> "GeoreferenceRequest":
    """`answers` are about the known points; None if the command's are about another list."""
    from pydantic import ValidationError

    from collector.exchange.job_file import read_job_file
    from collector.fields import explain
    from collector.office.georeference import GeoreferenceRequest
    from collector.survey.spec import Settings

    file = read_job_file(options["config"]).file if options["config"] else None
    values: dict[str, Any] = {"tolerances": own.tolerances.given()}
    values |= file.model_dump(mode="json", exclude_unset=True, include=set(Settings.model_fields)) if file else {}
    values |= {key: options[key] for key in ("crs", "geoid") if options[key] is not None}
    if options["geoid"] and Path(options["geoid"]).is_file():
        values["geoid"] = str(Path(options["geoid"]).resolve())
    if options["tolerance"] is not None:
        values["tolerances"] = dict.fromkeys(("horizontal", "vertical"), options["tolerance"])
    try:
        settings, azimuth = Settings.model_validate(values), _azimuth(options)
    except ValidationError as error:
        raise click.UsageError(explain(error.errors()[0])) from error
    if not settings.crs:
        raise click.UsageError("Name the system of the known points: --crs EPSG:31982, or a job file with a `crs`.")
    if options["known"] is None and not (file and file.points):
        raise click.UsageError("Give the points that are known on the Earth: --known FILE.")
    known = file.points if file and not options["known"] else _known(options["known"], settings, answers)
    return GeoreferenceRequest(settings, known, azimuth, options["leave_out"], options["scale"], options["force"])


def _azimuth(options: dict[str, Any]) -> "GivenAzimuth | None":
    from collector.office.georeference import GivenAzimuth

    if options["azimuth"] and options["grid_azimuth"]:
        raise click.UsageError("Give --azimuth or --grid-azimuth, not both.")
    given = options["azimuth"] or options["grid_azimuth"]
    return given and GivenAzimuth(start=given[0], end=given[1], degrees=given[2], is_grid=not options["azimuth"])


def _known(path: Path, settings: "Settings", answers: Answers | None) -> list["PointSpec"]:
    from collector.engine.importing import site_of, survey_of
    from collector.job.schema import JobFile

    try:
        return read_list(path, answers or {}, site_of(survey_of(JobFile.model_validate(settings.given()))))
    except Question as question:
        if answers is not None:
            raise
        remedy = "Name its columns in a header, such as name,lat,lon,h or name,east,north,elevation."
        raise UserError(f"{question.asked} {remedy}") from question
