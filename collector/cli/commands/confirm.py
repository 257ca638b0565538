"""`collector confirm`: settle what is in doubt about a setup."""

from typing import Any

import click

from collector.cli.terminal.client import Client, with_crew_client
from collector.cli.terminal.options import reason_option, values
from collector.cli.terminal.speaking import joined, say
from collector.cli.terminal.vocabulary import counted_shots
from collector.cli.terminal.wording import TerminalUnits, effect_text, flag_words, setup_lines
from collector.messages import message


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
@with_crew_client
def command(client: Client, **options: Any) -> None:
    """Say that a setup is right, which clears its flags of doubt."""
    effect = client.call("POST", "confirm", values(**options))["effect"]
    status, number = client.status(), options["setup"]
    told = [message("commands.confirmed", "Confirmed.")]
    if flags := flag_words({"flags": effect["cleared"]}):
        told.append(
            message(
                "commands.cleared",
                "That clears {flags} from {shots}.",
                flags=flags,
                shots=counted_shots(effect["shots_cleared"]),
            )
        )
    say(joined([*told, effect_text(effect)]))
    setup = client.get("setups")[number - 1] if number else client.get("setups")[-1] if client.crew else status["setup"]
    if setup["problems"]:
        say(message("commands.still_to_mend", "Still to be mended:"))
        click.echo("\n".join(setup_lines(setup, TerminalUnits.of(status))))
