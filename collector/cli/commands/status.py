"""`collector status`: the link, the shots and the current setup."""

import json
from collections.abc import Iterator

import click

from collector.cli.commands.dump import DUMP_IS_OPEN, FILE_IS_OPEN
from collector.cli.terminal.client import Client, with_client
from collector.cli.terminal.options import json_option
from collector.cli.terminal.wording import Json, TerminalUnits, coming_line, setup_lines
from collector.notation import counted, printable


@click.command("status")
@json_option
@with_client
def command(client: Client, output: str) -> None:
    """Show the link, the count of shots and the current setup."""
    status = client.get("status")
    if output == "json":
        click.echo(json.dumps(status))
        return
    if "alarm" in status:
        click.secho(f" {printable(status['alarm'])} ", fg="white", bg="red", bold=True)
    for line in _lines(status, is_running=client.contact is not None):
        click.echo(printable(line))


def _lines(status: Json, is_running: bool) -> Iterator[str]:
    units = TerminalUnits.of(status)
    yield f"Job {status['job']} ({status.get('crs', 'site coordinates')}, {status['solution']} positions)"
    if "georeference" in status:
        yield f"Georeferenced by entry {status['georeference']['entry']}: the instrument may keep its site coordinates."
    if is_running:
        yield f"Link {status['link']}: {status.get('link_message') or status.get('port')}"
    else:
        yield "No collector is running on this job: start it with `collector run`."
    if "diagnosis" in status:
        yield from (f"  ! {status['diagnosis']}", f"    {status['undecoded']}")
    yield f"{counted(status['shots'], 'shot')}, {counted(status['rejected'], 'rejected record')}"
    for rejected in status["last_rejected"]:
        yield f"  Line {rejected.get('line')}: {rejected['reason']}"
    yield from setup_lines(status["setup"], units)
    yield coming_line(status)
    if status["dumping"]:
        yield FILE_IS_OPEN if status["dump_from"] == "file" else DUMP_IS_OPEN
    if status["staking"]:
        yield "Staking: every reading is a trial, until `collector stake --stop`."
    yield from status["advice"]
