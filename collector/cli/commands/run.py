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
from collector.contact import DEFAULT_ADDRESS, Contact
from collector.errors import UserError

if TYPE_CHECKING:
    from collector.cli.terminal.console import Console
    from collector.daemon.service import Service
    from collector.exchange.job_file import LoadedJobFile


class Running(NamedTuple):
    service: "Service"
    contact: Contact
    console: "Console"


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
            raise click.UsageError("Give a job file with --config. `collector init` writes one.")
        config = DEFAULT_CONFIG
    from collector.daemon.signals import stop_signals

    with stop_signals() as stop, running(config, job, port, listen, in_words=sys.stdout.isatty(), nmea=nmea) as daemon:
        daemon.service.wait(stop)


@contextmanager
def running(
    config: Path | None, job: Path | None, port: str | None, listen: str, *, in_words: bool, nmea: str | None = None
) -> Iterator[Running]:
    gc.disable()  # searching the libraries and the job for cycles would slow the start, and later hold a shot up
    click.get_current_context().call_on_close(gc.enable)
    import structlog

    from collector.cli.terminal.console import Console
    from collector.cli.terminal.inputs import warn
    from collector.cli.terminal.starting import open_engine, setup_problems
    from collector.daemon.nmea import NmeaServer
    from collector.daemon.server import Address, serving
    from collector.daemon.service import Service
    from collector.exchange.job_file import read_job_file

    log = structlog.get_logger()
    address, loaded = Address.parse(listen, "--listen"), read_job_file(config) if config else None
    nmea_address = None if nmea is None else Address.parse(nmea, "--nmea")
    job = job or (loaded.job if loaded else None)
    _check_port(port, loaded)
    with ExitStack() as stack:
        engine = stack.enter_context(closing(open_engine(job, loaded)))
        listener = stack.enter_context(address.listen("--listen"))
        nmea_listener = stack.enter_context(nmea_address.listen("--nmea")) if nmea_address else None
        assert engine.journal
        engine.journal.start_writing()
        if stray := engine.journal.stray_log:
            warn(f"{job} has been replaced since a collector last had it. The log that one left is not used: {stray}")
        for message, is_mistake in setup_problems(engine.state, loaded):
            if is_mistake:
                warn(message)
        console = stack.enter_context(closing(Console(in_words=in_words)))
        service, instrument = Service(engine), engine.state.instrument
        service.listeners.append(console.show)
        if nmea_listener:
            stack.enter_context(closing(NmeaServer(service, nmea_listener)))
        stack.callback(lambda: log.info("stopped", shots=len(engine.state.readings)))
        instrument = instrument.model_copy(update={"port": port or instrument.port})
        contact = stack.enter_context(serving(service, instrument, listener, address.host))
        gc.freeze()
        gc.enable()
        log.info("ready", job=str(job), shots=len(engine.state.readings), url=contact.url)
        if instrument.port is None:
            log.warning("no port is set, so readings can only be typed; give --port, or `port:` in the job file")
        if contact.token:
            console.say(_invitation(contact), error=True)
        yield Running(service, contact, console)


def _check_port(port: str | None, loaded: "LoadedJobFile | None") -> None:
    """Before a job is made for a daemon that cannot start."""
    from collector.daemon.instrument import check_port

    if port or not loaded:
        return check_port(port)
    try:
        check_port(loaded.file.instrument.port)
    except UserError as error:
        raise loaded.source.error(("instrument", "port"), str(error)) from error


def _invitation(contact: Contact) -> str:
    on_screen = sys.stderr.isatty()
    if "JOURNAL_STREAM" in os.environ and not on_screen:  # others can read the system's log
        return "Every request needs the token. `collector pair`, run as the job's owner, shows it."
    return invitation(contact, with_code=on_screen)
