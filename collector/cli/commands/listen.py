"""`collector listen`: first contact with an instrument."""

import click

from collector.errors import UserError
from collector.messages import message


@click.command("listen")
@click.argument("port")
@click.option("--baud", type=click.IntRange(50, 4_000_000), metavar="N", help="The baud rate to try first.")
@click.option(
    "--timeout",
    type=click.FloatRange(min=0, min_open=True),
    default=180,
    show_default=True,
    metavar="SECONDS",
    help="Give up after this long.",
)
def command(port: str, baud: int | None, timeout: float) -> None:
    """Find the line settings on PORT, and print them for the job file.

    Record a measurement on the instrument each time it asks. It needs no job, stores nothing and sends
    nothing. PORT is /dev/ttyUSB0, COM3, bluetooth://00:11:22:33:44:55/1 or tcp://host:port.
    """
    from collector.cli.terminal.listening import Listener
    from drivers.links import LinkError

    try:
        click.echo(Listener(port, baud, timeout).find_block(), nl=False)
    except LinkError as error:
        raise UserError(error.message) from error
    except KeyboardInterrupt:
        raise UserError(message("listen.stopped", "Stopped before any record was decoded.")) from None
