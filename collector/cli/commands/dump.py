"""`collector dump`: take the instrument's memory into a job, once."""

import sys
from pathlib import Path

import click

from collector.cli.terminal.client import Client, with_client
from collector.cli.terminal.inputs import whole
from collector.cli.terminal.wording import dump_lines
from collector.errors import UserError
from collector.notation import counted, printable

_END_IT = "End it with `collector dump --accept` or `--discard`."
DUMP_IS_OPEN = f"A dump is open, and takes all that arrives. {_END_IT}"
FILE_IS_OPEN = f"A dump from a file is open. {_END_IT}"


@click.command("dump")
@click.argument("file", type=click.Path(path_type=Path, allow_dash=True), required=False)
@click.option("--accept", is_flag=True, help="Join it without asking.")
@click.option("--discard", is_flag=True, help="Drop the open dump, and go back to live capture.")
@click.option("--again", is_flag=True, help="Open again a dump that was discarded with new readings.")
@with_client
def command(client: Client, file: Path | None, accept: bool, discard: bool, again: bool) -> None:
    """Preview a memory dump, then join the shots that the job lacks.

    It comes down the cable, or from FILE. Shots that were captured live count once.
    """
    if discard:
        _discard(client, "Discarded. Readings are shots again.")
        return
    try:
        _preview_and_join(client, file, accept, again)
    except click.Abort:  # hours of transfer are not thrown away unasked
        click.echo(f"\n{FILE_IS_OPEN if file or again else DUMP_IS_OPEN}", err=True)
        raise


def _discard(client: Client, words: str) -> None:
    left_out = client.call("DELETE", "dump")["left_out"]
    click.echo(words)
    if left_out:
        lacking = f"{counted(left_out, 'reading')} that came down the cable stayed out of the job"
        click.secho(f"! {lacking}. `collector dump --again` opens the dump again.", fg="yellow", bold=True)


def _preview_and_join(client: Client, file: Path | None, accept: bool, again: bool) -> None:
    can_ask = sys.stdin.isatty()
    if again:
        client.call("POST", "dump", again=True)
    elif file:
        if not (data := whole(file)):
            raise UserError(f"{file} is empty")
        client.call("POST", "dump", data)
    elif not accept:
        if not client.get("status")["dumping"]:
            client.need_daemon()
            client.call("POST", "dump")
        if can_ask:
            click.prompt(
                "Send the memory from the instrument, and press Enter when it has finished", "", show_default=False
            )
    preview, is_final = client.get("dump"), file or again or accept or can_ask
    click.echo("\n".join(dump_lines(preview)))
    if is_final and not (preview["shots"] or preview["points"] or preview["stations"]):
        client.call("DELETE", "dump")
        remedy = "`collector decode` says more of a file" if file else "Check the line settings, and send it again"
        raise UserError(f"the dump holds no usable record, so it is closed. {remedy}.")
    if accept or (can_ask and click.confirm("Join it to the job?")):
        client.call("POST", "dump/accept", new=None if accept else preview["new"])
        click.echo("Joined. Each new shot has its place in the order taken.")
        for setup in client.get("setups"):
            for problem in setup["problems"]:
                if "setup_boundary" in problem["flags"]:
                    click.echo(printable(f"  ! Setup {setup['number']}: {problem['message']}"))
    elif is_final:
        _discard(client, "Not joined." if can_ask else "Not joined: add --accept.")
    else:
        click.echo(DUMP_IS_OPEN)
