"""`collector measure`: ask the instrument for a shot, or type one."""

from typing import Any

import click

from collector.cli.terminal.client import Client, with_client
from collector.cli.terminal.options import echo_angles, next_shot_options, reading_options, values, warn_of_heights
from collector.cli.terminal.speaking import say
from collector.cli.terminal.wording import TerminalUnits, flag_words, setup_lines, shot_lines
from collector.messages import message

WAIT_SECONDS = 300  # the daemon gives up on the instrument first


@click.command("measure")
@next_shot_options
@click.option("--angles-only", is_flag=True, help="Measure no distance.")
@reading_options
@with_client
def command(client: Client, angles_only: bool, role: str | None, **options: Any) -> None:
    """Ask the instrument for a shot, or type one with --hz and --zenith."""
    body = values(**options)
    echo_angles(options)
    warn_of_heights(options)
    if body.keys() & {"hz", "zenith", "slope_distance"}:
        lasting = {key: body[key] for key in ("code", "target_height") if key in body}
        if handed_back := {key: None for key, value in lasting.items() if value is None}:
            client.call("PATCH", "next", handed_back)
        row = client.call("POST", "shots", values(**body, role=role))
        if lasting != handed_back:  # only now, so that a refused reading changes nothing
            client.call("PATCH", "next", lasting)
    else:
        client.need_daemon()
        row = client.call("POST", "measure", body | values(role=role, distance=not angles_only), wait=WAIT_SECONDS)
    status = client.status()
    units = TerminalUnits.of(status)
    if "shot" in row:
        click.echo("\n".join(shot_lines(row, units)))
    else:
        say(message("commands.no_reading", "The instrument sent no reading."))
    if row.get("flags"):
        click.secho(f"      ! {flag_words(row)}", fg="yellow", bold=True)
    if row.get("role") == "backsight" or status["setup"]["problems"]:
        click.echo("\n".join(setup_lines(status["setup"], units)))
