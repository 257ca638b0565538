"""`collector setup`: a new station."""

from typing import Any

import click

from collector.cli.terminal.client import Client, with_crew_client
from collector.cli.terminal.options import echo_angles, reason_option, setup_options, values, warn_of_heights
from collector.cli.terminal.speaking import joined, say
from collector.cli.terminal.wording import TerminalUnits, effect_text, setup_lines
from collector.errors import NeedsForce, UserError
from collector.messages import message


@click.command("setup")
@click.argument("station")
@setup_options
@click.option("--force", is_flag=True, help="Even on points that the job lacks. The shots wait for them.")
@reason_option
@with_crew_client
def command(client: Client, force: bool, **options: Any) -> None:
    """Set up on STATION, from the next shot on.

    A known station needs one backsight or an azimuth. A new name with two or more backsights is a resection.
    """
    try:
        setup = client.call("POST", "setups", values(**options), force=force)
    except NeedsForce as error:
        raise UserError(
            joined([error.message, message("commands.force_setup", "To make it all the same, add --force.")])
        ) from error
    click.echo("\n".join(setup_lines(setup, TerminalUnits.of(client.status()))))
    if options["first_shot"]:
        say(effect_text(setup["effect"]))
    echo_angles(options)
    warn_of_heights(options)
