"""`collector show`: the job's lists."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

import click

from collector.cli.terminal.client import Client, with_crew_client
from collector.cli.terminal.options import json_option
from collector.cli.terminal.printed_tables import POSITION_COLUMNS, SPARE, Column, TextTable, number, right, text
from collector.cli.terminal.speaking import misuse, print_json, say, shown
from collector.cli.terminal.vocabulary import term
from collector.cli.terminal.wording import Json, TerminalUnits, differences, figure, setup_lines, sigma_text
from collector.messages import Length, Listed, Message, message, words
from collector.notation import printable
from collector.reports.sheets.columns import crew_column

if TYPE_CHECKING:
    from collector.reports.results.checks import TraverseRow
    from collector.reports.results.setups import SetupRow

ALL = 2**31 - 1
# Each list, with what is said while it is empty.
LISTS = {
    "shots": message("commands.no_shots", "No shots yet."),
    "points": message("commands.no_points", "No points yet."),
    "setups": message("commands.no_setups", "No setups yet."),
    "checks": message("commands.no_checks", "No checks yet."),
    "rounds": message("commands.no_rounds", "No rounds yet."),
    "traverses": message("commands.no_traverses", "No traverses yet."),
    "staked": message("commands.no_staked", "No as-staked points yet."),
    "history": message("commands.no_history", "No history yet."),
}
_PASSED, _FAILED = message("commands.passed", "passed"), message("commands.failed", "FAILED")
_WITHIN, _OUTSIDE = message("commands.within", "within"), message("commands.outside", "OUTSIDE")
_UNDONE = message("commands.is_undone", "undone")
_VERDICTS = {
    None: message("commands.traverse_open", "open, so nothing checks it"),
    True: message("commands.traverse_closes", "within tolerance"),
    False: message("commands.traverse_fails", "OUTSIDE TOLERANCE"),
}


@click.command("show")
@click.argument("what", type=click.Choice(list(LISTS)))
@json_option
@with_crew_client
def command(client: Client, what: str, output: str) -> None:
    """List shots, points, setups, checks, closures or corrections."""
    if client.crew and what in ("points", "staked", "history"):
        raise misuse(
            message("commands.whole_job_list", "`show {what}` is of the whole job: leave --crew out.", what=what)
        )
    rows = client.get("shots", limit=ALL) if what in ("shots", "rounds") else client.get(what)
    if what == "rounds":
        rows = [row for row in rows if row.get("faces", {}).get("with", 0) > row["shot"]]
    units = TerminalUnits.of(client.status())
    if output == "json":
        print_json(rows)
    elif not rows:
        say(LISTS[what])
    elif what in ("setups", "traverses"):
        described = (_setup(row, units) if what == "setups" else _traverse(row, units) for row in rows)
        click.echo("\n\n".join("\n".join(lines) for lines in described))
    else:
        spare = (("Latitude", "Longitude"), ("Code",)) if what == "points" else SPARE
        crews = crew_column(rows) if what == "checks" else []
        TextTable([*crews, *_columns(what, units)], spare).print(rows)


def _columns(what: str, units: TerminalUnits) -> Sequence[Column]:
    def lengths(*keys: str) -> list[Column]:
        def cell(key: str) -> Callable[[Json], str]:
            return lambda row: units.difference(row.get(key))

        return [(right(term(key).capitalize()), cell(key)) for key in keys]

    def of_faces(key: str, places: int) -> Callable[[Json], str]:
        return lambda row: number(key, places)(row["faces"])

    named, flags = [*POSITION_COLUMNS[:2], POSITION_COLUMNS[3]], POSITION_COLUMNS[-1]
    sigmas: list[Column] = [(right(f"σ {term(axis)}"), number(f"sigma_{axis}")) for axis in ("east", "north", "up")]
    result = message("commands.heading.result", "Result")
    columns: dict[str, list[Column]] = {
        "shots": POSITION_COLUMNS,
        "points": [
            *POSITION_COLUMNS[1:3],
            (message("commands.heading.role", "Role"), lambda row: term(row["role"])),
            *POSITION_COLUMNS[4:10],
            *sigmas,
            flags,
        ],
        "checks": [
            *named,
            *lengths("out", "right", "up"),
            (right(message("commands.heading.angle", 'Angle "')), number("angle_arcsec", 0)),
            (result, lambda row: _PASSED if row["passed"] else _FAILED),
        ],
        "rounds": [
            (right(message("commands.heading.shots", "Shots")), lambda row: f"{row['shot']}, {row['faces']['with']}"),
            *named[1:],
            (right(message("commands.heading.collimation", 'Collimation "')), of_faces("collimation_arcsec", 1)),
            (right(message("commands.heading.index", 'Index "')), of_faces("index_arcsec", 1)),
            (right(message("commands.heading.distance", "Distance m")), of_faces("distance", 4)),
            flags,
        ],
        "staked": [
            *named[:2],
            (message("commands.heading.design", "Design"), text("target")),
            *lengths("east", "north", "up"),
            (right(message("commands.heading.miss", "Miss")), lambda row: units.length(row.get("distance"))),
            (result, lambda row: row.get("problem") or (_WITHIN if row.get("within_tolerance") else _OUTSIDE)),
            flags,
        ],
        "history": [
            (right(message("commands.heading.entry", "Entry")), text("entry")),
            (
                message("commands.heading.time", "Time"),
                lambda row: time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(row["time"])),
            ),
            (message("commands.heading.undone", "Undone"), lambda row: _UNDONE if row["undone"] else ""),
            # One column, or the longest change would push every reason off the screen.
            (
                message("commands.heading.change", "Change"),
                lambda row: row["summary"] + (f' - "{row["reason"]}"' if row.get("reason") else ""),
            ),
        ],
    }
    return columns[what]


def _setup(setup: "SetupRow", units: TerminalUnits) -> Iterator[str]:
    heading, *rest = setup_lines(setup, units)
    yield click.style(heading, bold=True)
    position = [f"E {figure(setup['east'])}", f"N {figure(setup['north'])}"] if "east" in setup else []
    position += [f"h {units.length(setup['h'])}"] if "h" in setup else []
    position += [f"{term('elevation')} {units.length(setup['elevation'])}"] if "elevation" in setup else []
    position += sigma_text(setup, 1)
    if position:
        yield f"  {'  '.join(position)}"
    if "orientation" in setup:
        angle = units.angle(setup["orientation"])
        if (sigma := setup.get("sigma_orientation_arcsec")) is not None:
            angle += f' ± {figure(sigma, ".1f")}"'
        if "lat" in setup:
            zero = message("commands.zero_azimuth", "The circle's zero has geodetic azimuth {angle}", angle=angle)
        else:
            zero = message("commands.zero_bearing", "The circle's zero has bearing {angle}", angle=angle)
        yield f"  {shown(zero)}"
    yield from rest


def _traverse(traverse: "TraverseRow", units: TerminalUnits) -> Iterator[str]:
    said = _VERDICTS[traverse.get("passed")]
    if tied := traverse.get("tied"):
        said = message("commands.traverse_tied", "open, but tied to another crew at {names}", names=Listed(tied))
    stations, verdict = printable(" - ".join(traverse["stations"])), printable(words(said))
    yield click.style(f"{stations}: {units.length(traverse['length'])}, {verdict}", bold=True)
    yield from (f"  {shown(closure)}" for closure in _closures(traverse, units))


def _closures(traverse: "TraverseRow", units: TerminalUnits) -> Iterator[Message]:
    if "angle_arcsec" in traverse:
        yield message(
            "commands.angular_closure",
            'Angular  {miss:+.1f}", limit {limit:.1f}"',
            miss=traverse["angle_arcsec"],
            limit=traverse["angle_limit_arcsec"],
        )
    elif "linear" in traverse:
        yield message(
            "commands.no_angular_closure",
            "Angular  not closed: set up on {station} and sight a second mark",
            station=traverse["stations"][-1],
        )
    if "linear" in traverse:
        parts = differences({"east": traverse["east"], "north": traverse["north"]}, units)
        miss = f"{units.length(traverse['linear'])} ({parts})"
        if ratio := traverse.get("ratio"):
            miss += f", 1:{figure(ratio, ',.0f')}"
        yield message(
            "commands.linear_closure",
            "Linear   {miss}, limit {limit}",
            miss=miss,
            limit=Length(traverse["linear_limit"]),
        )
    if "up" in traverse:
        yield message(
            "commands.height_closure",
            "Height   {miss}, limit {limit}",
            miss=units.difference(traverse["up"]),
            limit=Length(traverse["up_limit"]),
        )
