"""The running collector: one server and one token, in front of whichever job is open."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from collector.contact import Contact, contact_path, lasting_token, url_of, write_contact
from collector.daemon.application.application import Application
from collector.daemon.cable import Cable
from collector.daemon.guard import Guard, is_loopback
from collector.daemon.instrument import check_port
from collector.daemon.keep_awake import KeepAwake
from collector.daemon.nmea import NmeaServer
from collector.daemon.no_job import job_event
from collector.daemon.notify import notify
from collector.daemon.open_job import OpenJob, app_for, put_behind
from collector.daemon.server import Address, WebServer
from collector.daemon.service import FAILED, STOPPING, Update
from collector.engine.engine import Engine
from collector.engine.opening import OpenedEngine, open_with_file, setup_problems
from collector.errors import Conflict, UserError
from collector.exchange.job_file import LoadedJobFile
from collector.job.schema import InstrumentSpec
from collector.messages import Message, message
from collector.text_files import file_errors

PHONES = Address("0.0.0.0", 8306, "--listen")  # always the same if it is free, so that a paired phone finds it again


class SharedAt(NamedTuple):
    """Where other devices are let in, and the token that they need."""

    host: str
    port: int
    token: str


class Workspace:
    """Open a job or `listen`, then `serve`. Opening another job replaces the open one.

    `close` ends the link, the job, then the clients.
    """

    contact: Contact

    def __init__(self, address: Address, nmea: Address | None = None, phones: Address = PHONES) -> None:
        """`phones` is listened on only after `share`."""
        self.listeners: list[Callable[[Update], None]] = []  # of every job, on its engine's thread
        self.held: OpenJob | None = None
        self.shared: SharedAt | None = None
        self._address, self._nmea_address, self._phones = address, nmea, phones
        self._nmea: NmeaServer | None = None
        self._waiting_cable: Cable | None = None  # between two jobs
        self._is_serving = self._is_closed = False
        self._changing = threading.RLock()
        self._server_parts, self._job_parts, self._sharing = ExitStack(), ExitStack(), ExitStack()

    @property
    def job(self) -> OpenJob:
        """The open job, for a caller that knows that there is one."""
        assert self.held
        return self.held

    def open(self, path: Path, file: LoadedJobFile | None = None, port: str | None = None) -> OpenedEngine:
        """Open or make a job, with its job file, as `hold` does."""
        _check_port(port, file)
        with self._changing:
            opened = open_with_file(path, file)
            spec = opened.engine.state.instrument
            opened.warnings.extend(self.hold(opened.engine, spec.model_copy(update={"port": port or spec.port}), file))
        return opened

    def hold(self, engine: Engine, instrument: InstrumentSpec, file: LoadedJobFile | None = None) -> list[Message]:
        """Put a job in place of the open one, and return its warnings. If that is refused, the open one goes on.

        Each record goes whole to one job or the other. If both use the same port, it is never closed in between.
        """
        with self._changing, ExitStack() as parts:
            job = OpenJob(engine, instrument)
            parts.callback(job.close)
            withdrawals = parts.enter_context(ExitStack())  # of its contact notes, while the job is still locked
            parts.callback(job.stop)
            if self._is_closed:
                raise Conflict(STOPPING)
            if not hasattr(self, "contact"):
                self.listen(job.path)
            self._prepare(job, withdrawals)
            if file:
                job.sync.follow_job_file(file.file.sync)
            warnings = _warnings(job, file)
            try:
                if self._is_serving:
                    self._change_to(job)
                self.held, left, self._job_parts = job, self._job_parts, parts.pop_all()
                left.close()
            finally:
                if self._is_serving:
                    self._app.state.is_changing = False
        return warnings

    def listen(self, owner: Path) -> None:
        """Open the sockets. A token is kept beside `owner`, if one is ever needed."""
        self._owner, self._listener = owner, self._server_parts.enter_context(self._address.listen())
        nmea = self._nmea_address
        self._nmea_listener = self._server_parts.enter_context(nmea.listen()) if nmea else None
        token = None if is_loopback(self._address.host) else lasting_token(owner)
        host, port = self._listener.getsockname()[:2]
        self.contact, self.shared = Contact(url_of(host, port), token), SharedAt(host, port, token) if token else None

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
        cable = self._leave(job.instrument, job.path.stem)
        if cable and (cable.port, cable.line) != (job.instrument.port, job.instrument.line):
            cable.close()
            cable = None
        if cable and self.held:
            job.engine.recorder.decoder.skip_past(self.held.engine.recorder.decoder)
        job.start_capture(cable)
        put_behind(self._app, job)

    def _leave(self, following: InstrumentSpec, name: str | None) -> Cable | None:
        """Stop the open job, tell its clients which follows, and hold new requests back until that one is there."""
        cable = self.held.give_way(following) if self.held else self._waiting_cable
        self._waiting_cable, self._app.state.is_changing = None, True
        self._app.state.streams.last_words = job_event(name)
        if self.held:
            self.held.stop()
        return cable

    @contextmanager
    def between_jobs(self, following: str | None) -> Iterator[None]:
        """Close the open job, so that the block may move its file and open the job of that name.

        The link stays open meanwhile, and what comes over it goes to that job.
        """
        with self._changing:
            spec = self.job.service.instrument.spec
            self._waiting_cable = self._leave(spec if following else InstrumentSpec(), following)
            self.held = None
            try:
                put_behind(self._app, None)
                self._job_parts.close()
                yield
            finally:
                self._app.state.is_changing = False
                if self._waiting_cable:
                    self._waiting_cable.close()
                    self._waiting_cable = None

    def _guard(self, job: OpenJob) -> None:
        job.service.alarms.guard_job()
        if self._nmea:
            self._nmea.follow(job.service)

    def serve(self, application: Application | None = None, *, is_temporary: bool = False) -> None:
        """Begin to capture and to answer requests, on threads of their own."""
        if self._nmea_listener:
            self._nmea = NmeaServer(self._nmea_listener)
            self._server_parts.callback(self._nmea.close)
        if self.held:
            self._guard(self.held)
        self._app = app_for(self.held)
        self._app.state.application, self._app.state.is_temporary = application, is_temporary
        server = WebServer(Guard(self._app, self._address.host, self.contact.token), self._listener)
        self._server_parts.callback(server.close)
        self._server_parts.callback(self._sharing.close)
        if self.held:
            self.held.start_capture()
        self._is_serving = True
        notify("READY=1")

    def share(self) -> None:
        """Begin to listen to the network too, for devices that have the token."""
        with self._changing, ExitStack() as parts:
            if self.shared:
                return
            token = lasting_token(self._owner)
            try:
                listener = parts.enter_context(self._phones.listen())
            except UserError:
                listener = parts.enter_context(self._phones._replace(port=0).listen())
            self.shared = SharedAt(self._phones.host, listener.getsockname()[1], token)
            parts.callback(WebServer(Guard(self._app, self._phones.host, token), listener).close)
            self._sharing.enter_context(parts.pop_all())

    def stop_sharing(self) -> None:
        """Undo `share`, and forget the token, so that each device must be paired anew."""
        with self._changing:
            if self.shared and not self.contact.token:
                self.shared = None
                self._sharing.close()
                with suppress(OSError):
                    Path(f"{self._owner.resolve()}.token").unlink()

    def wait(self, stop: threading.Event, meanwhile: Callable[[], None] = lambda: None) -> None:
        """Wait for the event, and keep the laptop awake while an instrument is connected.

        Raise an error if the open job's engine fails first.
        """
        awake = KeepAwake()
        try:
            while not stop.wait(0.5):
                job = self.held
                if job and job.service.has_failed:
                    raise UserError(FAILED)
                awake.switch(bool(job and job.service.instrument.link == "connected"))
                meanwhile()
        finally:
            awake.switch(False)

    def close(self) -> None:
        """Stop the link, store all that it read, close the job, and let the clients go."""
        with self._changing, self._server_parts, self._job_parts:
            self._is_closed = True
            if self._is_serving:
                self._is_serving = False
                if not self.held:
                    self._app.state.streams.last_words = ""
                notify("STOPPING=1")


def _warnings(job: OpenJob, file: LoadedJobFile | None) -> list[Message]:
    assert job.engine.journal
    mistakes = [text for text, is_mistake in setup_problems(job.engine.state, file) if is_mistake]
    if not (stray := job.engine.journal.stray_log):
        return mistakes
    replaced = message(
        "daemon.stray_log",
        "{job} has been replaced since a collector last had it. The log that one left is not used: {log}",
        job=job.path,
        log=stray,
    )
    return [replaced, *mistakes]


def _check_port(port: str | None, file: LoadedJobFile | None) -> None:
    """Refuse an impossible port before a job is made for a daemon that cannot start."""
    if port or not file:
        return check_port(port)
    try:
        check_port(file.file.instrument.port)
    except UserError as error:
        raise file.source.error(("instrument", "port"), error.message) from error
