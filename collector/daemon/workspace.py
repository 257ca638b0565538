"""The running collector: one server and one token, in front of whichever job is open."""

import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from collector.contact import Contact, contact_path, lasting_token, url_of, write_contact
from collector.daemon.guard import Guard, is_loopback
from collector.daemon.instrument import check_port
from collector.daemon.nmea import NmeaServer
from collector.daemon.notify import notify
from collector.daemon.open_job import OpenJob, app_for, put_behind
from collector.daemon.server import Address, WebServer
from collector.daemon.service import FAILED, Update
from collector.engine.opening import OpenedEngine, open_with_file, setup_problems
from collector.errors import UserError
from collector.exchange.job_file import LoadedJobFile
from collector.messages import message
from collector.text_files import file_errors


class Workspace:
    """Open a job, then `serve`. Opening another later replaces it. `close` ends the link, the job, then the clients."""

    job: OpenJob
    contact: Contact

    def __init__(self, address: Address, nmea: Address | None = None) -> None:
        self.listeners: list[Callable[[Update], None]] = []  # of every job, on its engine's thread
        self._address, self._nmea_address = address, nmea
        self._nmea: NmeaServer | None = None
        self._is_serving = False
        self._changing = threading.Lock()
        self._server_parts, self._job_parts = ExitStack(), ExitStack()

    def open(self, path: Path, file: LoadedJobFile | None = None, port: str | None = None) -> OpenedEngine:
        """Open or make a job in place of the open one, which goes on as it was if that is refused.

        Each record goes whole to one job or the other. If both use the same port, it is never closed in between.
        """
        _check_port(port, file)
        with self._changing, ExitStack() as parts:
            opened = open_with_file(path, file)
            job = OpenJob(opened.engine, port)
            parts.callback(job.close)
            withdrawals = parts.enter_context(ExitStack())  # of its contact notes, while the job is still locked
            parts.callback(job.stop)
            if not hasattr(self, "contact"):
                self._listen(path)
            self._prepare(job, withdrawals)
            assert job.engine.journal
            if stray := job.engine.journal.stray_log:
                opened.warnings.append(
                    message(
                        "daemon.stray_log",
                        "{job} has been replaced since a collector last had it. "
                        "The log that one left is not used: {log}",
                        job=path,
                        log=stray,
                    )
                )
            opened.warnings.extend(text for text, is_mistake in setup_problems(job.engine.state, file) if is_mistake)
            if self._is_serving:
                self._change_to(job)
            self.job, left, self._job_parts = job, self._job_parts, parts.pop_all()
            left.close()
        return opened

    def _listen(self, job: Path) -> None:
        self._listener = self._server_parts.enter_context(self._address.listen())
        nmea = self._nmea_address
        self._nmea_listener = self._server_parts.enter_context(nmea.listen()) if nmea else None
        token = None if is_loopback(self._address.host) else lasting_token(job)
        self.contact = Contact(url_of(*self._listener.getsockname()[:2]), token)

    def _prepare(self, job: OpenJob, withdrawals: ExitStack) -> None:
        """Do all that can fail, before the open job is left."""
        journal = job.engine.journal
        assert journal
        check_port(job.instrument.port)
        journal.start_writing()

        def announce(path: Path) -> None:
            withdrawals.callback(contact_path(path).unlink, missing_ok=True)
            write_contact(path, self.contact)

        def announce_rescue(path: Path) -> None:
            with suppress(OSError):  # commands still find the daemon by the job's first name
                announce(path)

        with file_errors(contact_path(journal.path), "write"):
            announce(journal.path)
        job.service.alarms.on_rescue = announce_rescue
        job.service.listeners.append(self._tell_listeners)

    def _tell_listeners(self, update: Update) -> None:
        for listener in self.listeners:
            listener(update)

    def _change_to(self, job: OpenJob) -> None:
        self._guard(job)
        cable = self.job.give_way(job)
        self.job.stop()
        job.start_capture(cable)
        put_behind(self._app, job)

    def _guard(self, job: OpenJob) -> None:
        job.service.alarms.guard_job()
        if self._nmea:
            self._nmea.follow(job.service)

    def serve(self) -> None:
        """Begin to capture and to answer requests, on threads of their own."""
        if self._nmea_listener:
            self._nmea = NmeaServer(self._nmea_listener)
            self._server_parts.callback(self._nmea.close)
        self._guard(self.job)
        self._app = app_for(self.job)
        server = WebServer(Guard(self._app, self._address.host, self.contact.token), self._listener)
        self._server_parts.callback(server.close)
        self.job.start_capture()
        self._is_serving = True
        notify("READY=1")

    def wait(self, stop: threading.Event) -> None:
        """Wait for the event. Raise an error if the open job's engine fails first."""
        while not stop.wait(0.5):
            if self.job.service.has_failed:
                raise UserError(FAILED)

    def close(self) -> None:
        """Stop the link, store all that it read, close the job, and let the clients go."""
        with self._changing, self._server_parts, self._job_parts:
            if self._is_serving:
                self._is_serving = False
                notify("STOPPING=1")


def _check_port(port: str | None, file: LoadedJobFile | None) -> None:
    """Refuse an impossible port before a job is made for a daemon that cannot start."""
    if port or not file:
        return check_port(port)
    try:
        check_port(file.file.instrument.port)
    except UserError as error:
        raise file.source.error(("instrument", "port"), error.message) from error
