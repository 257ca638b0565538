"""`collector next`: what the coming readings are."""

from typing import Any

import click

from collector.cli.terminal.client import Client, with_client
from collector.cli.terminal.options import next_shot_options, values, warn_of_heights
from collector.cli.terminal.wording import next_shot_line

NOTHING_SAID: dict[str, Any] = {"name": None, "role": None, "offset_out": 0, "offset_right": 0, "offset_up": 0}


@click.command("next")
@next_shot_options
@click.option("--count-from", metavar="NAME", help="Name the readings in sequence from NAME, until `none`.")
@click.option("--cancel", is_flag=True, help="Forget the name, role and offsets given for the next reading.")
@with_client
def command(client: Client, cancel: bool, **options: Any) -> None:
    """Give the next reading's name, code, target height or offsets."""
    warn_of_heights(options)
    body = (NOTHING_SAID if cancel else {}) | values(**options)
    click.echo(next_shot_line(client.call("PATCH", "next", body) if body else client.status()))
