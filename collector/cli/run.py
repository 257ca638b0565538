"""`collector run`: the daemon."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from collector.cli.client import DEFAULT_CONFIG
from collector.contact import DEFAULT_ADDRESS, Contact

if TYPE_CHECKING:
    from collector.cli.console import Console
    from collector.daemon.service import Service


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
    help="For the page and the API.",
)
def command(config: Path | None, job: Path | None, port: str | None, listen: str) -> None:
    """Capture shots from the instrument, until Ctrl-C."""
    if config is None and job is None:
        if not DEFAULT_CONFIG.is_file():
            raise click.UsageError("Give a job file with --config. `collector init` writes one.")
        config = DEFAULT_CONFIG
    from collector.daemon.signals import stop_signals

    with stop_signals() as stop, running(config, job, port, listen, in_words=sys.stdout.isatty()) as daemon:
        daemon.service.wait(stop)


@contextmanager
def running(
    config: Path | None, job: Path | None, port: str | None, listen: str, *, in_words: bool
) -> Iterator[Running]:
    import structlog

    from collector.cli.console import Console
    from collector.cli.inputs import warn
    from collector.cli.starting import open_engine, setup_problems
    from collector.daemon.server import Address, serving
    from collector.daemon.service import Service
    from collector.exchange.job_file import read_job_file

    log = structlog.get_logger()
    address, loaded = Address.parse(listen, "--listen"), read_job_file(config) if config else None
    job = job or (loaded.job if loaded else None)
    with ExitStack() as stack:
        engine = stack.enter_context(closing(open_engine(job, loaded)))
        listener = stack.enter_context(address.listen("--listen"))
        for message, is_mistake in setup_problems(engine.state, loaded):
            if is_mistake:
                warn(message)
        console = stack.enter_context(closing(Console(in_words=in_words)))
        service, instrument = Service(engine), engine.state.instrument
        service.listeners.append(console.show)
        stack.callback(lambda: log.info("stopped", shots=len(engine.state.readings)))
        instrument = instrument.model_copy(update={"port": port or instrument.port})
        contact = stack.enter_context(serving(service, instrument, listener, address.host))
        log.info("ready", job=str(job), shots=len(engine.state.readings), url=contact.url)
        if instrument.port is None:
            log.warning("no port is set, so readings can only be typed; give --port, or `port:` in the job file")
        yield Running(service, contact, console)
