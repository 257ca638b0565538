"""An open job's sync: what is chosen, and the thread that does it. A job with none imports no NATS client."""

import threading
from typing import TYPE_CHECKING

from collector import log
from collector.daemon.service import STOPPING, Service, Update
from collector.errors import Conflict, UserError
from collector.job.store.journal import Journal
from collector.job.sync_spec import SyncSpec
from collector.messages import message, remedy, told
from collector.reports.results.sync import LoginSummary, RefusalReport, SyncedCrew, SyncStatus
from collector.reports.results.unknowns import without_unknowns
from collector.sync.progress import SyncProgress
from collector.sync.settings import ServerLogin, SyncChoice, keep_choice, keep_login, read_choice, read_login

if TYPE_CHECKING:
    from collector.sync.running import SyncThread


NOT_RUNNING = message(
    "sync.not_running",
    "Only a running collector syncs.",
    remedy=remedy("sync.start_collector", "Start the application.", terminal="Start `collector run` first."),
)


class JobSync:
    """Starts, changes and stops the sync of one open job."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._choice, self._login, self._progress = SyncChoice(), ServerLogin(), SyncProgress()
        self._kept: object = None  # the job's file and the choice, as they were last written down
        self._thread: SyncThread | None = None
        self._is_started = self._is_stopped = False
        self._changing = threading.Lock()
        if service.engine.journal:
            self._choice = read_choice(self._journal.path, self._journal.id)
            self._progress.sent = self._choice.sent if self._choice.sent <= service.engine.position else 0

    @property
    def _journal(self) -> Journal:
        assert self._service.engine.journal
        return self._service.engine.journal

    def follow_job_file(self, spec: SyncSpec | None) -> None:
        """Before the start, take the job file's `sync:` if it has been edited. Otherwise the page's choice stands."""
        if spec != self._choice.in_job_file:
            self._choose(spec)
            self._choice.in_job_file = spec
            self._note_progress()

    def _choose(self, spec: SyncSpec | None) -> None:
        self._progress = SyncProgress(sent=self._progress.sent if spec == self._choice.in_force else 0)
        self._choice.in_force = spec

    def start(self) -> None:
        """Begin to sync, if that is chosen."""
        with self._changing:
            self._is_started = True
            self._service.listeners.append(self._wake)
            self._begin()

    def _begin(self) -> None:
        spec = self._choice.in_force
        self._service.syncs = bool(spec)
        if spec:
            from collector.sync.running import SyncThread

            self._login, service = read_login(spec, self._journal.crew), self._service
            self._thread = SyncThread(
                service.engine, service.post, spec, self._login, self._progress, self._note_progress
            )

    def _wake(self, update: Update) -> None:
        if thread := self._thread:
            thread.wake()

    def _end(self) -> None:
        if thread := self._thread:
            self._thread = None
            thread.stop()

    def stop(self) -> None:
        """End it for good, as the job is being closed."""
        with self._changing:
            self._is_stopped = True
            self._end()

    def change(self, spec: SyncSpec | None, login: dict[str, str] | None = None) -> None:
        """Sync otherwise from now on, or not at all. What `login` leaves out stays as it was kept for that server."""
        from collector.sync.logins import client_options

        with self._changing:
            if self._is_stopped or not self._is_started:
                raise Conflict(STOPPING if self._is_stopped else NOT_RUNNING)
            journal = self._journal
            if spec and login:
                whole = read_login(spec, journal.crew).model_copy(update=login)
                client_options(whole)
                keep_login(spec, journal.crew, whole)
            self._end()
            try:
                keep_choice(journal.path, journal.id, self._choice.model_copy(update={"in_force": spec, "sent": 0}))
                self._kept = None
                self._choose(spec)
            finally:
                self._begin()

    def _note_progress(self) -> None:
        """Write down how much is sent, under the file's name, which is another after a rescue."""
        self._choice.sent = self._progress.sent
        now = self._journal.path, self._choice.model_copy()
        if now != self._kept:
            self._kept = now
            try:
                keep_choice(now[0], self._journal.id, now[1])
            except UserError as error:
                log.warning("the next start may not know how much was sent", cause=error.message)

    def status(self) -> SyncStatus:
        """Say how the sync stands. Call it on the engine's thread."""
        spec, progress, login = self._choice.in_force, self._progress, self._login
        crews = [SyncedCrew(name=c.name, shots=len(c.state.readings)) for c in self._service.engine.state.crews]
        if not spec:
            return SyncStatus(state="off", pending=0, pending_shots=0, crews=crews, refused=[])
        sent, problem = progress.sent, progress.problem if self._is_started else NOT_RUNNING
        ((shots,),) = self._journal.query("SELECT count(*) FROM shots WHERE position > ?", sent)
        status = SyncStatus(
            state="connected" if progress.is_connected else "offline",
            pending=max(self._journal.last_position() - sent, 0),
            pending_shots=shots,
            crews=crews,
            refused=[
                without_unknowns(RefusalReport(crew=each.crew, cause=told(each.cause), stands=each.stands))
                for each in progress.refused.values()
            ],
            problem=told(problem) if problem else None,
            server=spec.server,
            project=spec.project,
            office=spec.office,
            branch=progress.branch,
            login=LoginSummary(
                user=login.user, has_password=bool(login.password), has_creds=bool(login.creds), has_ca=bool(login.ca)
            ),
        )
        return without_unknowns(status)
