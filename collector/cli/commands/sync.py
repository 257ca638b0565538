"""`collector sync`: how a job's sync stands, and its login."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.cli.terminal.client import Client, with_client
from collector.cli.terminal.options import json_option
from collector.cli.terminal.speaking import print_json, say
from collector.cli.terminal.vocabulary import counted_shots
from collector.errors import UserError
from collector.messages import message, words
from collector.text_files import decode_text, read_bytes

if TYPE_CHECKING:
    from collector.reports.results.sync import SyncStatus

_MAX_FILE_BYTES = 1_000_000
OFF = message("sync.is_off", "This job does not sync. Give it `sync:` in the job file, or switch it on in the page.")


def login_options(function: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of a login. A password is asked for, so that no list of processes shows it."""
    file = click.Path(path_type=Path)
    function = click.option("--ca", type=file, help="The certificate of the server's authority, as PEM.")(function)
    function = click.option("--creds", type=file, help="A NATS credentials file.")(function)
    return click.option("--user", help="The NATS user. Its password is asked for.")(function)


def typed_login(user: str | None, creds: Path | None, ca: Path | None) -> dict[str, str]:
    """Read what those options name."""
    files = {"creds": creds, "ca": ca}
    login = {key: decode_text(read_bytes(path, _MAX_FILE_BYTES)) for key, path in files.items() if path}
    if user is not None:
        login["user"] = user
    if user and not creds:
        password = click.prompt(words(message("sync.ask_password", "Password")), hide_input=True, err=True)
        login |= {"password": password, "creds": ""}
    return login


@click.command("sync")
@login_options
@json_option
@with_client
def command(client: Client, output: str, **login: Any) -> None:
    """Show what is not yet with the server, or give the login."""
    status: SyncStatus = client.get("sync")
    if any(value is not None for value in login.values()):
        client.need_daemon()
        if status["state"] == "off":
            raise UserError(OFF)
        spec = {"server": status["server"], "project": status["project"], "office": status["office"]}
        status = client.call("PUT", "sync", spec | typed_login(**login))
    if output == "json":
        print_json(status)
        return
    for line in _lines(status):
        say(line)


def _lines(status: "SyncStatus") -> Iterator[str]:
    if status["state"] == "off":
        yield OFF
        return
    project, server = status["project"], status["server"]
    if status["state"] == "connected":
        yield message("sync.is_connected", "Project {project}, connected to {server}", project=project, server=server)
    else:
        yield message("sync.is_offline", "Project {project}, not connected to {server}", project=project, server=server)
    if problem := status.get("problem"):
        yield f"  ! {problem['message']}"
    shots = counted_shots(status["pending_shots"])
    yield message("sync.not_sent", "Entries not yet sent: {count}, with {shots}", count=status["pending"], shots=shots)
    for crew in status["crews"]:
        yield f"  {crew['name']}: {words(counted_shots(crew['shots']))}"
    for refused in status["refused"]:
        yield f"  ! {refused.get('crew') or project}: {refused['cause']['message']}"
