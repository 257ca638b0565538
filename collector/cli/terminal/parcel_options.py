"""What `parcel`, `divide` and `compare` share: naming a parcel, and saying how to cut it."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.cli.terminal.inputs import config_option
from collector.cli.terminal.named_lists import Answers, asking, list_options, opened
from collector.cli.terminal.options import echo_angles, together
from collector.cli.terminal.wording import TerminalUnits
from collector.errors import UserError
from collector.notation import parse_number
from collector.text_files import file_errors

if TYPE_CHECKING:
    from collector.office.parcel_source import JobCopy
    from collector.survey.parcels.request import DivisionSpec


def _height(context: click.Context, option: click.Parameter, text: str | None) -> float | None:
    try:
        return None if text is None else parse_number(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from error


parcel_options = together(
    click.argument("file", type=click.Path(path_type=Path, allow_dash=True)),
    click.option("--points", metavar="NAMES", help="The vertices in order, as 1-12,15. Default: all of a list."),
    config_option,
    click.option("--crs", metavar="CODE", help="Of a list, in place of a job file: EPSG:31982."),
    click.option("--mean-height", metavar="M", callback=_height, help="Ellipsoidal, for vertices that have none."),
    list_options,
)
cut_options = together(
    click.option("--area", "areas", multiple=True, metavar="AREA", help="Of a part: 25000 (m²), 2.5ha. Repeat it."),
    click.option("--shares", metavar="1:2:1", help="The parts' proportions."),
    click.option("--parts", type=click.IntRange(2, 200), metavar="N", help="So many equal parts."),
    click.option("--parallel-to", metavar="A,B", help="Lines parallel to this side, where part 1 lies."),
    click.option("--azimuth", metavar="ANGLE", help="Lines at this azimuth, with part 1 on their left."),
    click.option("--through", metavar="NAME", help="Lines through this vertex or point."),
)


def open_file(file: Path, config: Path | None, crs: str | None, answers: Answers, job: Path | None = None) -> "JobCopy":
    """A job, or a point list, which is laid over the `job` if one is named."""
    from collector.exchange.lists import ListOptions
    from collector.job.store.journal import is_job
    from collector.office.parcel_source import open_job

    with file_errors(file, "read"):
        if is_job(file) and job:
            raise UserError(f"{file} is a job itself: leave out --job")
        copy = open_job(file if is_job(file) else job, config, crs)
    if job or not copy.is_stored:
        with opened(file) as points:
            asking(answers, lambda given: copy.read(points, ListOptions.of(given)))
    return copy


def units_of(source: "JobCopy") -> TerminalUnits:
    from collector.engine.views.status import units

    return TerminalUnits.of({"units": units(source.engine)})


def division_spec(names: list[str], options: dict[str, Any]) -> "DivisionSpec":
    from pydantic import ValidationError

    from collector.fields import explain
    from collector.notation import expand_names
    from collector.survey.parcels.request import DivisionSpec

    values = {key: value for key, value in options.items() if value not in (None, ())}
    if sum(key in values for key in ("areas", "shares", "parts")) != 1:
        raise click.UsageError("give one of --area, --shares and --parts")
    if sum(key in values for key in ("parallel_to", "azimuth", "through")) != 1:
        raise click.UsageError("give one of --parallel-to, --azimuth and --through")
    echo_angles(values)
    if "areas" not in values:
        values["shares"] = values["shares"].split(":") if "shares" in values else [1] * values.pop("parts")
    try:
        if side := values.get("parallel_to"):
            values["parallel_to"] = ends = expand_names(side, names)
            if len(ends) != 2:
                raise UserError(f"--parallel-to takes a side's two vertices, such as {names[0]},{names[1]}")
        return DivisionSpec.model_validate(values)
    except ValueError as error:
        raise UserError(explain(error.errors()[0]) if isinstance(error, ValidationError) else str(error)) from error
