"""Options that several field commands share. Values go to the API as typed, so one place reads them."""

from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def together(*options: Decorator) -> Decorator:
    def apply(function: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            function = option(function)
        return function

    return apply


def values(**options: Any) -> dict[str, Any]:
    """The options that were used. The word `none` clears a value, except a name."""
    used = {key: value for key, value in options.items() if value is not None and value != ()}
    return {key: None if value == "none" and key not in ("name", "station") else value for key, value in used.items()}


reason_option = click.option("--reason", help="Kept with the entry in the journal.")
json_option = click.option(
    "--format", "output", type=click.Choice(["table", "json"]), default="table", help="Default: table."
)
offset_options = together(
    click.option("--offset-out", metavar="M", help="From the prism to the point, away from the instrument."),
    click.option("--offset-right", metavar="M", help="Likewise, to the operator's right."),
    click.option("--offset-up", metavar="M", help="Likewise, upwards."),
)
reading_options = together(
    click.option("--hz", metavar="ANGLE", help="Degrees, or with a unit: 123-45-06, 137.5019gon."),
    click.option("--zenith", metavar="ANGLE"),
    click.option("--slope-distance", metavar="M"),
)
setup_options = together(
    click.option("--instrument-height", metavar="M"),
    click.option("--target-height", metavar="M"),
    click.option("--backsight", multiple=True, metavar="NAME", help="Repeat it for several, or for a resection."),
    click.option("--backsight-reading", metavar="ANGLE", help="Default: from the backsight's first shot."),
    click.option("--azimuth", metavar="ANGLE", help="Geodetic. Degrees, or with a unit: 123-45-06, 137.5019gon."),
    click.option("--grid-azimuth", metavar="ANGLE"),
    click.option("--leave-out", multiple=True, metavar="NAME", help="A backsight to show but not use."),
    click.option("--benchmark", metavar="NAME", help="Its first shot gives the station's height."),
    click.option("--benchmark-elevation", metavar="M", help="If the benchmark is not among the points."),
    click.option("--resection/--no-resection", default=None, help="Solve for the station even if it is known."),
    click.option("--first-shot", metavar="N", help="Default: the next shot."),
)
point_options = together(
    *(
        click.option(f"--{key}", metavar="ANGLE" if key in ("lat", "lon") else "N")
        for key in "lat lon h east north elevation ecef-x ecef-y ecef-z local-x local-y local-z sigma".split()  # noqa: SIM905
    ),
    click.option("--code"),
    click.option("--role", type=click.Choice(["control", "design"])),
)
coming_options = together(
    click.option("--name", help="In place of the instrument's."),
    click.option("--code", help="Holds until `none`."),
    click.option("--target-height", metavar="M", help="Holds until `none` hands it back to the instrument."),
    click.option("--backsight", "role", flag_value="backsight", default=None, help="The reading is the backsight."),
    click.option("--check", "role", flag_value="check", help="The reading is a check: on --name, or the backsight."),
    offset_options,
)
