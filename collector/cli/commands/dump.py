"""`collector dump`: take the instrument's memory into a job, once."""

import sys
from pathlib import Path

import click

from collector.cli.terminal.client import Client, with_client
from collector.cli.terminal.inputs import whole
from collector.cli.terminal.speaking import agrees, say
from collector.cli.terminal.vocabulary import DUMP_IS_OPEN, FILE_IS_OPEN
from collector.cli.terminal.wording import dump_lines
from collector.errors import UserError
from collector.messages import Message, message, plural, remedy, verbatim, words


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
        _discard(client, message("commands.discarded", "Discarded. Readings are shots again."))
        return
    try:
        _preview_and_join(client, file, accept, again)
    except click.Abort:  # hours of transfer are not thrown away unasked
        click.echo(err=True)
        say(FILE_IS_OPEN if file or again else DUMP_IS_OPEN, err=True)
        raise


def _discard(client: Client, outcome: Message) -> None:
    left_out = client.call("DELETE", "dump")["left_out"]
    say(outcome)
    if left_out:
        lacking = plural(
            "commands.stayed_out",
            "{count:,} reading that came down the cable stayed out of the job.",
            "{count:,} readings that came down the cable stayed out of the job.",
            count=left_out,
            remedy=remedy("commands.reopen", "`collector dump --again` opens the dump again."),
        )
        say(f"! {words(lacking)}", fg="yellow", bold=True)


def _preview_and_join(client: Client, file: Path | None, accept: bool, again: bool) -> None:
    can_ask = sys.stdin.isatty()
    if again:
        client.call("POST", "dump", again=True)
    elif file:
        if not (data := whole(file)):
            raise UserError(message("commands.empty_file", "{file} is empty", file=file))
        client.call("POST", "dump", data)
    elif not accept:
        if not client.get("status")["dumping"]:
            client.need_daemon()
            client.call("POST", "dump")
        if can_ask:
            send = message(
                "commands.send_memory", "Send the memory from the instrument, and press Enter when it has finished"
            )
            click.prompt(words(send), "", show_default=False)
    preview, is_final = client.get("dump"), file or again or accept or can_ask
    click.echo("\n".join(dump_lines(preview)))
    if is_final and not (preview["shots"] or preview["points"] or preview["stations"]):
        client.call("DELETE", "dump")
        if file:
            advice = remedy("commands.decode_it", "`collector decode` says more of a file.")
        else:
            advice = remedy("commands.send_again", "Check the line settings, and send it again.")
        raise UserError(
            message("commands.useless_dump", "the dump holds no usable record, so it is closed.", remedy=advice)
        )
    if accept or (can_ask and agrees(message("commands.join_it", "Join it to the job?"), err=False)):
        client.call("POST", "dump/accept", new=None if accept else preview["new"])
        say(message("commands.joined", "Joined. Each new shot has its place in the order taken."))
        for setup in client.get("setups"):
            for problem in setup["problems"]:
                if "setup_boundary" in problem["flags"]:
                    said = message(
                        "commands.setup_problem",
                        "Setup {number}: {problem}",
                        number=setup["number"],
                        problem=verbatim(problem["message"]),
                    )
                    say(f"  ! {words(said)}")
    elif can_ask:
        _discard(client, message("commands.not_joined", "Not joined."))
    elif is_final:
        _discard(client, message("commands.not_accepted", "Not joined: add --accept."))
    else:
        say(DUMP_IS_OPEN)
