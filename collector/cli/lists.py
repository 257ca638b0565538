"""Point lists named on the command line, and the options that say what a list leaves unsaid."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from collector.survey.spec import PointSpec

Answers = dict[str, Any]

_OPTIONS: dict[str, dict[str, Any]] = {
    "order": {"metavar": "ORDER", "help": "Of columns with no header: PNEZD, PENZD, or name,lat,lon,h."},
    "xy": {
        "type": click.Choice(["east-north", "north-east", "lon-lat", "lat-lon", "ecef", "local"]),
        "help": "What columns X and Y are.",
    },
    "height": {
        "type": click.Choice(["h", "elevation", "none"]),
        "help": "What Z or altitude is: h is above the ellipsoid.",
    },
}


def list_options(function: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options of a point list, as one argument, `answers`."""

    @functools.wraps(function)
    def command(**options: Any) -> None:
        answers = {key: value for key in _OPTIONS if (value := options.pop(f"list_{key}")) not in (None, ())}
        function(answers=answers, **options)

    for key, settings in reversed(_OPTIONS.items()):
        click.option(f"--{key}", f"list_{key}", **settings)(command)
    return command


def read_list(path: Path, answers: Answers) -> list["PointSpec"]:
    from collector.exchange.reading import ListOptions, read_points

    return read_points(path, ListOptions(**answers))
