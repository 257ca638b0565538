"""`collector point`: add a control or design point."""

from typing import Any

import click

from collector.cli.terminal.client import Client, with_client
from collector.cli.terminal.options import echo_angles, point_options, reason_option, values
from collector.cli.terminal.printed_tables import POSITION_COLUMNS, TextTable
from collector.cli.terminal.speaking import misuse, say, warn
from collector.cli.terminal.wording import effect_text
from collector.messages import message


@click.command("point")
@click.argument("name")
@point_options
@click.option("--crossing", nargs=4, metavar="A B C D", help="Where the lines A-B and C-D cross.")
@click.option("--corner", nargs=2, metavar="AT TOWARDS", help="From a corner, with --along and --right.")
@click.option("--along", metavar="M", help="Towards the second point.")
@click.option("--right", metavar="M", help="To the right of that line.")
@click.option("--update", is_flag=True, help="Replace a point of that name, given or measured.")
@reason_option
@with_client
def command(
    client: Client,
    corner: tuple[str, str] | None,
    along: str | None,
    right: str | None,
    update: bool,
    reason: str | None,
    **options: Any,
) -> None:
    """Add a point: by coordinates, as a crossing, or from a corner."""
    body = values(**options)
    if corner:
        body["corner"] = values(at=corner[0], towards=corner[1], along=along, right=right)
    elif along or right:
        raise misuse(message("commands.needs_corner", "--along and --right go with --corner."))
    effect = client.call("POST", "points", body, update=update, reason=reason)["effect"]
    status = client.status()
    if any(effect.get(key) for key in ("shots_moved", "shots_placed", "shots_unplaced", "points_moved")):
        say(effect_text(effect))
    found = client.get("points", search=body["name"].strip())
    TextTable(POSITION_COLUMNS).print([row for row in found if row["name"] == body["name"].strip()])
    echo_angles(options)
    if status["units"]["length"] != "metres" and "crs" in status:
        warn(
            message(
                "commands.typed_in_grid_units",
                "The job shows feet, but as typed and listed here east and north are in the unit of the job's crs, "
                "and other lengths in metres.",
            )
        )
    elif status["units"]["length"] != "metres":
        warn(
            message(
                "commands.typed_in_metres",
                "The job shows feet, but as typed and listed here all lengths are in metres.",
            )
        )
    for warning in effect.get("warnings", ()):
        warn(warning)
