"""What `parcel`, `divide` and `compare` share: naming a parcel, and saying how to cut it."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from collector.cli.terminal.inputs import config_option
from collector.cli.terminal.named_lists import Answers, asking, list_options, opened
from collector.cli.terminal.options import echo_angles, together
from collector.cli.terminal.speaking import misuse, shown
from collector.errors import UserError
from collector.messages import message
from collector.notation import parse_number
from collector.text_files import file_errors

if TYPE_CHECKING:
    from collector.office.parcel_requests import RingRequest
    from collector.office.parcel_source import JobCopy

Request = TypeVar("Request", bound="RingRequest")


def _height(context: click.Context, option: click.Parameter, text: str | None) -> float | None:
    try:
        return None if text is None else parse_number(text)
    except ValueError as error:
        raise click.BadParameter(shown(error.args[0])) from error


_naming_options = together(
    click.argument("file", type=click.Path(path_type=Path, allow_dash=True)),
    click.option("--points", metavar="NAMES", help="The vertices in order, as 1-12,15. Default: all of a list."),
    config_option,
    click.option("--crs", metavar="CODE", help="Of a list, in place of a job file: EPSG:31982."),
    click.option("--mean-height", metavar="M", callback=_height, help="Ellipsoidal, for vertices that have none."),
    list_options,
)
cut_options = together(
    click.option("--area", multiple=True, metavar="AREA", help="Of a part: 25000 (m²), 2.5ha. Repeat it."),
    click.option("--shares", metavar="1:2:1", help="The parts' proportions."),
    click.option("--parts", type=click.IntRange(2, 200), metavar="N", help="So many equal parts."),
    click.option("--parallel-to", metavar="A,B", help="Lines parallel to this side, where part 1 lies."),
    click.option("--azimuth", metavar="ANGLE", help="Lines at this azimuth, with part 1 on their left."),
    click.option("--through", metavar="NAME", help="Lines through this vertex or point."),
)


@dataclass(frozen=True)
class NamedParcel:
    """A parcel as a command line names it: its file, its vertices, and how to read them."""

    file: Path
    points: str | None
    config: Path | None
    crs: str | None
    mean_height: float | None
    answers: Answers

    def read(self, job: Path | None = None) -> "JobCopy":
        """Take a snapshot of a job, or read a point list, which is laid over the `job` if one is named."""
        from collector.exchange.lists import ListOptions
        from collector.job.store.journal import is_job
        from collector.office.parcel_source import open_job

        file = self.file
        with file_errors(file, "read"):
            if is_job(file) and job:
                raise UserError(message("divisions.job_twice", "{file} is a job itself: leave out --job", file=file))
            copy = open_job(file if is_job(file) else job, self.config, self.crs)
        if job or not copy.is_stored:
            with opened(file) as points:
                asking(self.answers, lambda given: copy.read(points, ListOptions.of(given)))
        copy.name = file.name
        return copy

    def request(self, model: type[Request], **options: Any) -> Request:
        """Check a command's further options, and return them as the office's request about this parcel."""
        from collector.office.outcome import request_of

        given = {key: value for key, value in options.items() if value != ()}
        return request_of(model, points=self.points, mean_height=self.mean_height, **given)


def parcel_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that name a parcel, which it receives together as `parcel`."""

    @wraps(command)
    def with_parcel(**options: Any) -> None:
        parcel = NamedParcel(**{field.name: options.pop(field.name) for field in fields(NamedParcel)})
        command(parcel=parcel, **options)

    decorated: Callable[..., None] = _naming_options(with_parcel)
    return decorated


def check_cut(options: dict[str, Any]) -> None:
    """Require one way to size the parts and one way to run the lines, and show how a typed azimuth was read."""
    given = {key for key, value in options.items() if value not in (None, ())}
    if len(given & {"area", "shares", "parts"}) != 1:
        raise misuse(message("divisions.size_option", "give one of --area, --shares and --parts"))
    if len(given & {"parallel_to", "azimuth", "through"}) != 1:
        raise misuse(message("divisions.line_option", "give one of --parallel-to, --azimuth and --through"))
    echo_angles(options)
