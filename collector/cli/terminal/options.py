"""Options that several field commands share. Values go to the API as typed, so one place reads them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import click

from collector.cli.terminal.speaking import say, warn
from collector.messages import audience, message
from collector.notation import TALLEST_POLE, format_dms, parse_degrees, parse_number, unpacked_dms

# The options that hold an angle, each with the hemisphere letters that it may have.
ANGLES = dict.fromkeys(("hz", "zenith", "backsight_reading", "azimuth", "grid_azimuth"), "")
ANGLES |= {"lat": "NS", "lon": "EWLO"}

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def together(*options: Decorator) -> Decorator:
    """Make one decorator of several options."""

    def apply(function: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            function = option(function)
        return function

    return apply


def values(**options: Any) -> dict[str, Any]:
    """Return the options that were used. The word `none` clears a value, except a name."""
    used = {key: value for key, value in options.items() if value is not None and value != ()}
    return {key: None if value == "none" and key not in ("name", "station") else value for key, value in used.items()}


def echo_angles(options: Mapping[str, Any]) -> None:
    """Show how each typed angle was read, and warn if it may have been meant as packed D.MMSS.

    Other field software reads 123.4530 as 123°45'30". This writes to standard error, and leaves a value that is
    no angle for the API to refuse.
    """
    typed = {key: options[key].strip() for key in ANGLES if isinstance(options.get(key), str)}
    # A latitude and its longitude are written alike, so if one cannot be packed then neither is.
    is_decimal = {"lat", "lon"} if any(not unpacked_dms(typed[key]) for key in typed.keys() & {"lat", "lon"}) else ()
    for key, text in typed.items():
        with suppress(ValueError, OverflowError):
            option, decimals = f"--{key.replace('_', '-')}", 5 if ANGLES[key] else 1
            read = audience().figures(format_dms(parse_degrees(text, ANGLES[key]), decimals))
            if (packed := unpacked_dms(text)) and key not in is_decimal:
                meant = audience().figures(format_dms(parse_degrees(packed), decimals))
                warn(
                    message(
                        "terminal.maybe_packed",
                        "{option} {text} is read as decimal degrees: {read}. For {meant}, write {option} {packed}.",
                        option=option,
                        text=text,
                        read=read,
                        meant=meant,
                        packed=packed,
                    )
                )
            else:
                say(
                    message("terminal.angle_read", "{option} {text} is {read}.", option=option, text=text, read=read),
                    err=True,
                )


def warn_of_heights(options: Mapping[str, Any]) -> None:
    """Warn of a typed pole or instrument height that is too great to be likely, such as 152 for 1.52."""
    for key in ("instrument_height", "target_height"):
        with suppress(ValueError):
            if isinstance(options.get(key), str) and abs(height := parse_number(options[key])) > TALLEST_POLE:
                # In metres whatever the job shows, since that is how it was typed.
                warn(
                    message(
                        "terminal.tall_pole",
                        "{option} is read as {metres:.3f} m, which is over {most:g} m. "
                        "If that is a slip, correct it: heights are typed in metres.",
                        option=f"--{key.replace('_', '-')}",
                        metres=height,
                        most=TALLEST_POLE,
                    )
                )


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
next_shot_options = together(
    click.option("--name", help="In place of the instrument's."),
    click.option("--code", help="Holds until `none`."),
    click.option("--target-height", metavar="M", help="Holds until `none` hands it back to the instrument."),
    click.option("--backsight", "role", flag_value="backsight", default=None, help="The reading is the backsight."),
    click.option("--check", "role", flag_value="check", help="The reading is a check: on --name, or the backsight."),
    offset_options,
)
