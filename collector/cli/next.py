"""`collector next`: what the coming readings are."""

from typing import Any

import click

from collector.cli.client import Client, with_client
from collector.cli.options import coming_options, values
from collector.cli.wording import coming_line


@click.command("next")
@coming_options
@click.option("--count-from", metavar="NAME", help="Name the readings in sequence from NAME, until `none`.")
@with_client
def command(client: Client, **options: Any) -> None:
    """Give the next reading's name, code, target height or offsets."""
    body = values(**options)
    click.echo(coming_line(client.call("PATCH", "next", body) if body else client.get("status")))
