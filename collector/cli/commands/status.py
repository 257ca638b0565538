"""`collector status`: the link, the shots and the current setup."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from collector.cli.terminal.client import Client, with_client
from collector.cli.terminal.options import json_option
from collector.cli.terminal.speaking import joined, print_json, say
from collector.cli.terminal.vocabulary import DUMP_IS_OPEN, FILE_IS_OPEN, counted_rejections, counted_shots, term
from collector.cli.terminal.wording import TerminalUnits, at_line, next_shot_line, setup_lines
from collector.messages import message, words

if TYPE_CHECKING:
    from collector.reports.results.status import Status

_LINK_STATES = {
    "waiting": message("commands.link_waiting", "waiting"),
    "connected": message("commands.link_connected", "connected"),
    "lost": message("commands.link_lost", "lost"),
}


@click.command("status")
@json_option
@with_client
def command(client: Client, output: str) -> None:
    """Show the link, the count of shots and the current setup."""
    status = client.status()
    if output == "json":
        print_json(status)
        return
    if alarm := status.get("alarm"):
        say(f" {alarm} ", fg="white", bg="red", bold=True)
    for line in _lines(status, is_running=client.contact is not None):
        say(line)


def _lines(status: "Status", is_running: bool) -> Iterator[str]:
    units = TerminalUnits.of(status)
    system = status.get("crs") or message("commands.site_coordinates", "site coordinates")
    yield message(
        "commands.job",
        "Job {job} ({system}, {solution} positions)",
        job=status.get("job"),
        system=system,
        solution=term(status["solution"]),
    )
    if georeference := status.get("georeference"):
        yield message(
            "commands.georeferenced",
            "Georeferenced by entry {entry}: the instrument may keep its site coordinates.",
            entry=georeference["entry"],
        )
    if is_running:
        yield message(
            "commands.link",
            "Link {state}: {detail}",
            state=_LINK_STATES[status["link"]],
            detail=status.get("link_message") or status.get("port"),
        )
    else:
        yield message("commands.not_running", "No collector is running on this job: start it with `collector run`.")
    if "diagnosis" in status:
        yield from (f"  ! {status['diagnosis']}", f"    {status['undecoded']}")
    yield joined([counted_shots(status["shots"]), counted_rejections(status["rejected"])], ", ")
    for rejected in status["last_rejected"]:
        yield f"  {words(at_line(rejected.get('line'), rejected['reason']))}"
    yield from setup_lines(status["setup"], units)
    yield next_shot_line(status)
    if status["dumping"]:
        yield FILE_IS_OPEN if status["dump_from"] == "file" else DUMP_IS_OPEN
    if status["staking"]:
        yield message("commands.staking", "Staking: every reading is a trial, until `collector stake --stop`.")
    yield from status["advice"]
