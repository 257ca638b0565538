"""`collector show`: the job's lists."""

import json
import time
from collections.abc import Callable, Iterator, Sequence

import click

from collector.cli.terminal.client import Client, with_client
from collector.cli.terminal.options import json_option
from collector.cli.terminal.printed_tables import POSITION_COLUMNS, SPARE, Column, TextTable, number, text
from collector.cli.terminal.wording import Json, TerminalUnits, flag_words, setup_lines, sigma_text
from collector.notation import printable

ALL = 2**31 - 1
LISTS = ("shots", "points", "setups", "checks", "rounds", "traverses", "staked", "history")


@click.command("show")
@click.argument("what", type=click.Choice(LISTS))
@json_option
@with_client
def command(client: Client, what: str, output: str) -> None:
    """List shots, points, setups, checks, closures or corrections."""
    rows = client.get("shots", limit=ALL) if what in ("shots", "rounds") else client.get(what)
    if what == "rounds":
        rows = [row for row in rows if row.get("faces", {}).get("with", 0) > row["shot"]]
    units = TerminalUnits.of(client.get("status"))
    if output == "json":
        click.echo(json.dumps(rows))
    elif not rows:
        click.echo(f"No {'as-staked points' if what == 'staked' else what} yet.")
    elif what in ("setups", "traverses"):
        describe = _setup if what == "setups" else _traverse
        click.echo("\n\n".join("\n".join(describe(row, units)) for row in rows))
    else:
        spare = (("Latitude", "Longitude"), ("Code",)) if what == "points" else SPARE
        TextTable(_columns(what, units), spare).print(rows)


def _columns(what: str, units: TerminalUnits) -> Sequence[Column]:
    def lengths(*keys: str) -> list[Column]:
        def cell(key: str) -> Callable[[Json], str]:
            return lambda row: units.difference(row.get(key))

        return [(f">{key.title()}", cell(key)) for key in keys]

    def of_faces(key: str, places: int) -> Callable[[Json], str]:
        return lambda row: number(key, places)(row["faces"])

    named: list[Column] = [(">Shot", text("shot")), ("Name", text("name")), ("Station", text("station"))]
    sigmas: list[Column] = [(f">σ {axis}", number(f"sigma_{axis}")) for axis in ("east", "north", "up")]
    columns: dict[str, list[Column]] = {
        "shots": POSITION_COLUMNS,
        "points": [
            *POSITION_COLUMNS[1:3],
            ("Role", text("role")),
            *POSITION_COLUMNS[4:10],
            *sigmas,
            ("Flags", flag_words),
        ],
        "checks": [
            *named,
            *lengths("out", "right", "up"),
            ('>Angle "', number("angle_arcsec", 0)),
            ("Result", lambda row: "passed" if row["passed"] else "FAILED"),
        ],
        "rounds": [
            (">Shots", lambda row: f"{row['shot']}, {row['faces']['with']}"),
            *named[1:],
            ('>Collimation "', of_faces("collimation_arcsec", 1)),
            ('>Index "', of_faces("index_arcsec", 1)),
            (">Distance m", of_faces("distance", 4)),
            ("Flags", flag_words),
        ],
        "staked": [
            *named[:2],
            ("Design", text("target")),
            *lengths("east", "north", "up"),
            (">Miss", lambda row: units.length(row.get("distance"))),
            ("Result", lambda row: row.get("problem") or ("within" if row.get("within_tolerance") else "OUTSIDE")),
            ("Flags", flag_words),
        ],
        "history": [
            (">Entry", text("entry")),
            ("Time", lambda row: time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(row["time"]))),
            ("Undone", lambda row: "undone" if row["undone"] else ""),
            # One column, or the longest change would push every reason off the screen.
            ("Change", lambda row: row["summary"] + (f' - "{row["reason"]}"' if row.get("reason") else "")),
        ],
    }
    return columns[what]


def _setup(setup: Json, units: TerminalUnits) -> Iterator[str]:
    heading, *rest = setup_lines(setup, units)
    yield click.style(heading, bold=True)
    place = [f"{label} {setup[key]:.3f}" for label, key in (("E", "east"), ("N", "north")) if key in setup]
    place += [f"{key} {units.length(setup[key])}" for key in ("h", "elevation") if key in setup]
    place += sigma_text(setup, 1)
    if place:
        yield f"  {'  '.join(place)}"
    if "orientation" in setup:
        sigma = f' ± {setup["sigma_orientation_arcsec"]:.1f}"' if "sigma_orientation_arcsec" in setup else ""
        north = "geodetic azimuth" if "lat" in setup else "bearing"
        yield f"  The circle's zero has {north} {units.angle(setup['orientation'])}{sigma}"
    yield from rest


def _traverse(traverse: Json, units: TerminalUnits) -> Iterator[str]:
    stations = printable(" - ".join(traverse["stations"]))
    verdict = {None: "open, so nothing checks it", True: "within tolerance", False: "OUTSIDE TOLERANCE"}
    yield click.style(f"{stations}: {units.length(traverse['length'])}, {verdict[traverse.get('passed')]}", bold=True)
    if "angle_arcsec" in traverse:
        yield f'  Angular  {traverse["angle_arcsec"]:+.1f}", limit {traverse["angle_limit_arcsec"]:.1f}"'
    elif "linear" in traverse:
        yield f"  Angular  not closed: set up on {printable(traverse['stations'][-1])} and sight a second mark"
    if "linear" in traverse:
        parts = ", ".join(f"{key} {units.difference(traverse[key])}" for key in ("east", "north"))
        ratio = f", 1:{traverse['ratio']:,.0f}" if "ratio" in traverse else ""
        limit = units.length(traverse["linear_limit"])
        yield f"  Linear   {units.length(traverse['linear'])} ({parts}){ratio}, limit {limit}"
    if "up" in traverse:
        yield f"  Height   {units.difference(traverse['up'])}, limit {units.length(traverse['up_limit'])}"
