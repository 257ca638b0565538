"""`collector surface`: define, list or remove a job's surfaces."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.cli.terminal.client import for_job
from collector.cli.terminal.options import reason_option, values
from collector.cli.terminal.speaking import misuse, print_json, say, warn
from collector.messages import Area, Length, message

if TYPE_CHECKING:
    from collector.reports.results.surfaces import SurfaceRow


@click.command("surface")
@click.argument("job", type=click.Path(path_type=Path))
@click.argument("name", required=False)
@click.option("--points", metavar="NAMES", help="Only these, such as 100-340,TP1. Default: all the ground points.")
@click.option("--boundary", metavar="LINE", help="A closed line, outside which there is no surface.")
@click.option("--hole", "holes", metavar="LINE", multiple=True, help="A closed line with no surface in it. Repeatable.")
@click.option("--max-edge", metavar="M", help="Leave out faces with a longer edge. Default: none is too long.")
@click.option("--height", type=click.Choice(["elevation", "h"]), help="Default: the one that more points have.")
@click.option("--ahead", is_flag=True, help="Define it although it has too few points as yet.")
@click.option("--update", is_flag=True, help="Replace an imported surface of that name.")
@click.option("--remove", is_flag=True, help="Take the surface out of the job. Its points stay.")
@click.option("--format", "output", type=click.Choice(["table", "json"], case_sensitive=False), default="table")
@reason_option
def command(
    job: Path, name: str | None, ahead: bool, update: bool, remove: bool, output: str, reason: str | None, **given: Any
) -> None:
    """Define a surface of the ground points and breaklines.

    It follows every later shot and correction. Given again, NAME is defined anew. With no NAME, list the surfaces.
    """
    definition = {key: value for key, value in values(**given).items() if value != ()}
    if name is None and (definition or remove):
        raise misuse(message("surfaces.needs_name", "Give the surface a name, after the job."))
    if remove and definition:
        raise misuse(message("surfaces.remove_alone", "--remove takes only the surface's name."))
    with closing(for_job(job)) as client:
        if remove:
            answer, rows = client.call("DELETE", "surfaces", name=name, reason=reason), []
        elif name is None:
            answer = rows = client.get("surfaces")
        else:
            answer = client.call(
                "POST", "surfaces", {"name": name, **definition}, update=update, ahead=ahead, reason=reason
            )
            rows = [answer := answer["surface"]]
        client.status()
    if output == "json":
        print_json(answer)
    elif remove:
        say(message("surfaces.removed", "Surface {name} is removed.", name=name))
    elif not rows:
        say(message("surfaces.none_listed", "The job has no surface."))
    for row in rows:
        _tell(row, with_figures=output != "json")


def _tell(row: "SurfaceRow", *, with_figures: bool) -> None:
    if "problem" in row:
        warn(row["problem"])
    elif with_figures:
        say(
            message(
                "surfaces.summary",
                "Surface {name}: {points:,} points, {faces:,} faces, {area}, from {lowest} to {highest}.",
                name=row["name"],
                points=row["points"],
                faces=row["faces"],
                area=Area(row["area"]),
                lowest=Length(row["lowest"]),
                highest=Length(row["highest"]),
            )
        )
    for problem in row["problems"]:
        warn(problem["message"])
