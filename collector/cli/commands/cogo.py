"""`collector cogo`: points that are constructed from others, and follow them."""

import re
from typing import Any

import click

from collector.cli.terminal.client import Client, with_client
from collector.cli.terminal.options import json_option, reason_option, together, values
from collector.cli.terminal.printed_tables import POSITION_COLUMNS, TextTable
from collector.cli.terminal.speaking import misuse, print_json, say, warn
from collector.errors import UserError
from collector.messages import Length, message

_shared = together(
    click.option("--name", help="Of the first new point; the others count on. Default: K1, or the next free."),
    click.option("--code"),
    click.option("--elevation", metavar="M", help="Of every new point."),
    click.option("--h", metavar="M", help="Likewise, above the ellipsoid."),
    click.option("--preview", is_flag=True, help="Store nothing."),
    reason_option,
    json_option,
    with_client,
)
_north = click.option("--north", type=click.Choice(["grid", "geodetic"]), help="Of the azimuths. Default: grid.")
_line = together(click.argument("at", metavar="A"), click.argument("towards", metavar="B"))


@click.group("cogo")
def command() -> None:
    """Construct points from others, such as a run or an intersection."""


@command.command()
@click.argument("at", metavar="FROM")
@click.option("--leg", "legs", nargs=2, multiple=True, required=True, metavar="AZIMUTH M", help="Or N45-30-00E.")
@click.option("--closes-on", metavar="NAME", help="The point on which the last leg should end.")
@_north
@_shared
def run(client: Client, legs: tuple[tuple[str, str], ...], **options: Any) -> None:
    """Make a point by azimuth and distance, or a deed's run of them."""
    _construct(client, "run", legs=[{"azimuth": azimuth, "distance": length} for azimuth, length in legs], **options)


@command.command()
@click.option("--azimuth", nargs=2, multiple=True, metavar="FROM AZIMUTH", help="A line from a point.")
@click.option("--line", nargs=2, multiple=True, metavar="A B", help="A line through two points.")
@click.option("--distance", nargs=2, multiple=True, metavar="FROM M", help="A circle round a point.")
@click.option("--choice", type=click.Choice(["first", "second"]), help="Of two places.")
@_north
@_shared
def intersect(client: Client, azimuth: Any, line: Any, distance: Any, **options: Any) -> None:
    """Make the point where two of these meet."""
    given = (("azimuth", azimuth), ("towards", line), ("distance", distance))
    loci = [{"at": at, key: value} for key, pairs in given for at, value in pairs]
    if len(loci) != 2:
        raise misuse(message("commands.two_loci", "Give two in all of --azimuth, --line and --distance."))
    _construct(client, "intersect", first=loci[0], second=loci[1], **options)


@command.command()
@click.argument("points", nargs=-1, required=True)
@click.option("--offset", metavar="M", required=True, help="To the right; negative is to the left.")
@_shared
def offset(client: Client, **options: Any) -> None:
    """Make the corners of a parallel line. Name the first point again to close it."""
    _construct(client, "offset", **options)


@command.command()
@_line
@click.option("--parts", metavar="N", help="Equal ones.")
@click.option("--interval", metavar="M")
@click.option("--right", metavar="M", help="Beside the line.")
@click.option("--on-grade", is_flag=True, help="Take heights from the slope between A and B.")
@_shared
def divide(client: Client, **options: Any) -> None:
    """Make points along the line from A to B."""
    _construct(client, "divide", **options)


@command.command()
@_line
@click.option("--bays-along", metavar="BAYS", required=True, help='Between the numbered axes, such as "3x5 4.2".')
@click.option("--bays-across", metavar="BAYS", required=True, help="Between the lettered axes.")
@click.option("--along", metavar="M", help="From A to the crossing A1.")
@click.option("--right", metavar="M")
@click.option("--to-left", is_flag=True, help="The letters go to the left of the line.")
@_shared
def grid(client: Client, bays_along: str, bays_across: str, **options: Any) -> None:
    """Make a building grid from A, along the line to B. --name is a prefix."""
    _construct(client, "grid", bays_along=_bays(bays_along), bays_across=_bays(bays_across), **options)


def _bays(text: str) -> list[str]:
    """List the bays of a text such as `3x5 4,2`. A comma before a digit is a decimal mark, and the API reads them."""
    words = re.split(r"[\s;]+|,\s+", re.sub(r"\s*[x×*]\s*", "x", text.strip().lower()))
    repeats = (re.fullmatch(r"(?:(\d{1,3})x)?(.*)", word) for word in words if word)
    return [match[2] for match in repeats if match for _ in range(int(match[1] or 1))]


def _construct(client: Client, route: str, preview: bool, output: str, **options: Any) -> None:
    body = values(**options)
    client.status()
    made = client.call("POST", f"cogo/{route}", body)
    if not (preview or "choices" in made):
        made = client.call("POST", f"cogo/{route}", body | {"apply": True})
    if output == "json":
        print_json(made)
    else:
        TextTable(POSITION_COLUMNS).print(made.get("choices", made["points"]))
        if miss := made.get("misclosure"):
            say(
                message(
                    "cogo.misclosure",
                    "Misclosure: {distance:.3f} in {length:,.3f}.",
                    distance=Length(miss["distance"]),
                    length=Length(miss["length"]),
                )
            )
    for note in made["notes"]:
        warn(note)
    if "choices" in made and not preview:
        raise UserError(
            message(
                "commands.choose_place",
                "They meet in these two places. Say which with --choice first or --choice second.",
            )
        )
