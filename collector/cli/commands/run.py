"""`collector run`: the daemon."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from collector.cli.commands.pair import invitation
from collector.cli.terminal.client import DEFAULT_CONFIG
from collector.cli.terminal.speaking import misuse
from collector.contact import DEFAULT_ADDRESS, Contact
from collector.messages import message

if TYPE_CHECKING:
    from collector.cli.terminal.console import Console
    from collector.daemon.service import Service
    from collector.daemon.workspace import Workspace


class Running(NamedTuple):
    """The daemon while it runs in a terminal."""

    workspace: "Workspace"
    console: "Console"

    @property
    def service(self) -> "Service":
        return self.workspace.job.service

    @property
    def contact(self) -> Contact:
        return self.workspace.contact


@click.command("run")
@click.option(
    "--config",
    type=click.Path(path_type=Path),
    help="The job file. Default: job.yaml, unless --job is given.",
)
@click.option("--job", type=click.Path(path_type=Path), help="The store, in place of the job file's `job:`.")
@click.option("--port", help="The instrument's port, in place of the job file's.")
@click.option(
    "--listen",
    default=DEFAULT_ADDRESS,
    show_default=True,
    metavar="HOST:PORT",
    help="For the page and the API. 0.0.0.0:8305 lets a phone in, with a token.",
)
@click.option("--nmea", metavar="HOST:PORT", help="Serve each placed shot as NMEA 0183, on TCP.")
def command(config: Path | None, job: Path | None, port: str | None, listen: str, nmea: str | None) -> None:
    """Capture shots from the instrument, until Ctrl-C."""
    if config is None and job is None:
        if not DEFAULT_CONFIG.is_file():
            raise misuse(
                message("commands.needs_job_file", "Give a job file with --config. `collector init` writes one.")
            )
        config = DEFAULT_CONFIG
    from collector.daemon.signals import stop_signals

    with stop_signals() as stop, running(config, job, port, listen, in_words=sys.stdout.isatty(), nmea=nmea) as daemon:
        daemon.workspace.wait(stop)


@contextmanager
def running(
    config: Path | None,
    job: Path | None,
    port: str | None,
    listen: str,
    *,
    in_words: bool,
    nmea: str | None = None,
    is_temporary: bool = False,
) -> Iterator[Running]:
    """Run the daemon, with its log and its shots in the terminal, for as long as the block lasts."""
    from collector.daemon import memory

    memory.begin_start()
    click.get_current_context().call_on_close(gc.enable)
    from collector import log
    from collector.cli.terminal.console import Console
    from collector.cli.terminal.named_lists import tell_notes
    from collector.cli.terminal.starting import tell_of_opening
    from collector.daemon.server import Address
    from collector.daemon.workspace import Workspace
    from collector.exchange.job_file import read_job_file

    address, loaded = Address.parse(listen, "--listen"), read_job_file(config) if config else None
    workspace = Workspace(address, None if nmea is None else Address.parse(nmea, "--nmea"))
    job = job or (loaded.job if loaded else None)
    assert job
    tell_notes(loaded.notes if loaded else ())
    with ExitStack() as stack:
        output = stack.enter_context(ExitStack())  # which outlasts the workspace, to show its last words
        stack.callback(workspace.close)
        tell_of_opening(workspace.open(job, loaded, port))
        console = output.enter_context(closing(Console(in_words=in_words)))
        output.callback(lambda: log.info("stopped", shots=len(workspace.job.engine.state.readings)))
        workspace.listeners.append(console.show)
        workspace.serve(is_temporary=is_temporary)
        memory.end_start()
        log.info("ready", job=str(job), shots=len(workspace.job.engine.state.readings), url=workspace.contact.url)
        if workspace.job.instrument.port is None:
            log.warning("no port is set, so readings can only be typed; give --port, or `port:` in the job file")
        if workspace.contact.token:
            console.say(_invitation(workspace.contact), error=True)
        yield Running(workspace, console)


def _invitation(contact: Contact) -> str:
    on_screen = sys.stderr.isatty()
    if "JOURNAL_STREAM" in os.environ and not on_screen:  # others can read the system's log
        return message(
            "daemon.token_hidden", "Every request needs the token. `collector pair`, run as the job's owner, shows it."
        )
    return invitation(contact, with_code=on_screen)
