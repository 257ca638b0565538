"""`collector app`: the page over a folder of jobs."""

import gc
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import click

from collector.cli.terminal.speaking import say
from collector.contact import DEFAULT_ADDRESS, Contact, contact_path, read_contact, write_contact
from collector.errors import UserError
from collector.messages import message
from collector.text_files import file_errors

OWN_FILES = ".collector"  # in the folder; its lock, its note and its token add their endings to this
PATIENCE_SECONDS = 30.0  # for an application that is still starting, or stopping


@click.command("app")
@click.option("--folder", type=click.Path(path_type=Path), help="Of the jobs. Default: collector, in your documents.")
@click.option("--listen", metavar="HOST:PORT", help=f"Default: {DEFAULT_ADDRESS}, or any free port.")
@click.option("--no-browser", is_flag=True, help="Do not open the page.")
def command(folder: Path | None, listen: str | None, no_browser: bool) -> None:
    """Work a folder of jobs from the page, with no job file.

    It opens the job that was open last. Started again on the same folder, it shows the one that is running.
    """
    from collector.cli.terminal.app_log import logging_in, without_console
    from collector.daemon.signals import stop_signals

    with without_console(), stop_signals() as stop:
        folder = _made(folder)
        with _only_one(folder) as running:
            if running:
                say(message("jobs.running", "The application is running already: {link}", link=running.page))
                if not no_browser:
                    _show(running)
                return
            with logging_in(folder):
                _serve(folder, listen, stop, shows=not no_browser)


def _made(folder: Path | None) -> Path:
    if folder is None:
        from platformdirs import user_documents_path

        folder = user_documents_path() / "collector"
    with file_errors(folder, "write"):
        folder = folder.expanduser().resolve()
        folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def _only_one(folder: Path) -> Iterator[Contact | None]:
    """Hold the folder for the block, or else give the application that has it."""
    from filelock import FileLock, Timeout

    own, deadline = folder / OWN_FILES, time.monotonic() + PATIENCE_SECONDS
    lock = FileLock(f"{own}.lock")
    while True:
        with file_errors(folder, "write"), suppress(Timeout):
            lock.acquire(timeout=0)
            contact_path(own).unlink(missing_ok=True)  # which one that was killed has left
            break
        if (running := read_contact(own)) and _answers(running):
            yield running
            return
        if time.monotonic() > deadline:
            raise UserError(
                message(
                    "jobs.folder_in_use",
                    "Another collector has the folder {folder}, and does not answer. End it, or restart the computer.",
                    folder=folder,
                )
            )
        time.sleep(0.1)
    try:
        yield None
    finally:
        lock.release()


def _answers(contact: Contact) -> bool:
    address = urlsplit(contact.url)
    with suppress(OSError), socket.create_connection((address.hostname, address.port or 80), timeout=2):
        return True
    return False


def _serve(folder: Path, listen: str | None, stop: threading.Event, *, shows: bool) -> None:
    from collector.daemon import memory

    memory.begin_start()
    click.get_current_context().call_on_close(gc.enable)
    from collector import log
    from collector.cli.terminal.practice import practice_instrument, practice_job_file
    from collector.daemon.application.application import Application, Simulation
    from collector.daemon.server import Address, free_address
    from collector.daemon.workspace import Workspace

    own, workspace = folder / OWN_FILES, Workspace(Address.parse(listen or free_address(), "--listen"))
    with closing(Application(folder, workspace, Simulation(practice_job_file, practice_instrument), stop)) as app:
        workspace.listen(own)
        app.resume()
        workspace.serve(app)
        memory.end_start()
        try:
            with file_errors(folder, "write"):
                write_contact(own, workspace.contact)
            log.info("ready", folder=str(folder), url=workspace.contact.url)
            say(message("jobs.serving", "The page is at {link}", link=workspace.contact.page))
            if shows:  # a browser that is started for it may not return until it is closed
                threading.Thread(target=_show, args=(workspace.contact,), name="browser", daemon=True).start()
            workspace.wait(stop, app.remember)
        finally:
            with suppress(OSError):
                contact_path(own).unlink()


def _show(contact: Contact) -> None:
    import webbrowser

    with suppress(webbrowser.Error, OSError):
        webbrowser.open(contact.page)
