"""`collector ports`: the serial ports of this computer."""

import sys

import click

COLUMNS = ("port", "description", "usb_id", "serial_number")


@click.command("ports")
def command() -> None:
    """List this computer's serial ports, without opening any."""
    from collector.notation import printable
    from drivers.links import list_ports

    rows = [[printable(cell) for cell in port] for port in list_ports()]
    if not sys.stdout.isatty():
        import csv

        csv.writer(sys.stdout, lineterminator="\n").writerows([COLUMNS, *rows])
    elif rows:
        from rich.console import Console
        from rich.table import Column, Table

        table = Table(*(Column(name, overflow="fold") for name in COLUMNS), box=None, pad_edge=False)
        for row in rows:
            table.add_row(*row)
        Console(markup=False, emoji=False).print(table)
    if not rows:
        click.echo(
            "No serial port was found. Plug the adapter in, and install its driver if it needs one. "
            "A bluetooth:// or tcp:// address works without being listed here.",
            err=True,
        )
