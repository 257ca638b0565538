"""`collector inverse`: the way from one point to another."""

from contextlib import closing
from pathlib import Path

import click

from collector.cli.terminal.client import for_job
from collector.cli.terminal.options import json_option
from collector.cli.terminal.speaking import print_json, say, shown, warn
from collector.cli.terminal.wording import TerminalUnits, flag_words
from collector.messages import message


@click.command("inverse")
@click.argument("job", type=click.Path(path_type=Path))
@click.argument("start", metavar="A")
@click.argument("end", metavar="B")
@json_option
def command(job: Path, start: str, end: str, output: str) -> None:
    """Give the azimuths, distances and height from one point to another."""
    with closing(for_job(job)) as client:
        units, way = TerminalUnits.of(client.status()), client.get("inverse", start=start, end=end)
    if output == "json":
        return print_json(way)
    facts = [
        (message("cogo.azimuth", "Azimuth"), units.angle(way.get("azimuth"))),
        (message("cogo.back_azimuth", "Back azimuth"), units.angle(way.get("back_azimuth"))),
        (message("cogo.grid_azimuth", "Grid azimuth"), units.angle(way.get("grid_azimuth"))),
        (message("cogo.distance", "Level distance, on the ground"), units.length(way["distance"])),
        (message("cogo.grid_distance", "Grid distance"), units.length(way.get("grid_distance"))),
        (message("cogo.slope_distance", "Slope distance"), units.length(way.get("slope_distance"))),
        (message("cogo.height_difference", "Height difference"), units.difference(way.get("height_difference"))),
    ]
    for label, value in facts:
        if value:
            say(f"{shown(label):34}{value}")
    if way["flags"]:
        warn(message("cogo.in_doubt", "One of these points is in doubt: {flags}.", flags=flag_words(way)))
    return None
