"""`collector ports`: the serial ports of this computer."""

import sys

import click

from collector.cli.terminal.speaking import say
from collector.messages import message, words

# The headings of CSV, each with its heading on a terminal.
COLUMNS = {
    "port": message("commands.port", "port"),
    "description": message("commands.description", "description"),
    "usb_id": message("commands.usb_id", "usb_id"),
    "serial_number": message("commands.serial_number", "serial_number"),
}


@click.command("ports")
def command() -> None:
    """List this computer's serial ports, without opening any."""
    from collector.notation import printable
    from drivers.links import list_ports

    rows = [[printable(words(cell)) for cell in port] for port in list_ports()]
    if not sys.stdout.isatty():
        import csv

        csv.writer(sys.stdout, lineterminator="\n").writerows([list(COLUMNS), *rows])
    elif rows:
        from rich.console import Console
        from rich.table import Column, Table

        table = Table(*(Column(words(name), overflow="fold") for name in COLUMNS.values()), box=None, pad_edge=False)
        for row in rows:
            table.add_row(*row)
        Console(markup=False, emoji=False).print(table)
    if not rows:
        say(
            message(
                "commands.no_ports",
                "No serial port was found. Plug the adapter in, and install its driver if it needs one. "
                "A bluetooth:// or tcp:// address works without being listed here.",
            ),
            err=True,
        )
