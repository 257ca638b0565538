"""`collector confirm`: settle what is in doubt about a setup."""

from typing import Any

import click

from collector.cli.terminal.client import Client, with_client
from collector.cli.terminal.options import reason_option, values
from collector.cli.terminal.wording import TerminalUnits, effect_text, flag_words, setup_lines
from collector.notation import counted


@click.command("confirm")
@click.option("--setup", type=click.IntRange(min=1), metavar="N", help="Default: the current one.")
@click.option(
    "--use",
    type=click.Choice(["job", "instrument"]),
    default="job",
    show_default=True,
    help="Whose station and heights hold, where they differ.",
)
@reason_option
@with_client
def command(client: Client, **options: Any) -> None:
    """Say that a setup is right, which clears its flags of doubt."""
    effect = client.call("POST", "confirm", values(**options))["effect"]
    flags = flag_words({"flags": effect["cleared"]})
    cleared = f"That clears {flags} from {counted(effect['shots_cleared'], 'shot')}. " if flags else ""
    click.echo(f"Confirmed. {cleared}{effect_text(effect)}")
    status, number = client.get("status"), options["setup"]
    setup = client.get("setups")[number - 1] if number else status["setup"]
    if setup["problems"]:
        click.echo("\n".join(["Still to be mended:", *setup_lines(setup, TerminalUnits.of(status))]))
