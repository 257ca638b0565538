"""Makes, opens and moves the jobs of a folder, and sees that the instrument goes with whichever is open."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from collector import log
from collector.contact import Contact
from collector.daemon.application.folder import JobFolder, changed_at
from collector.daemon.application.line_search import PortSearch
from collector.daemon.instrument import check_port
from collector.engine.corrections import load_job_file
from collector.engine.engine import Engine
from collector.engine.inheriting import take_instrument, with_control_of
from collector.errors import Conflict, UserError
from collector.job.actions.kinds import UsedElsewhere
from collector.job.schema import InstrumentSpec, JobFile
from collector.job.state.job_state import JobState
from collector.job.store.glance import Glance
from collector.job.store.journal import Journal
from collector.messages import Message, message, plural
from collector.reports.results.jobs import JobSummary
from collector.reports.results.unknowns import without_unknowns
from collector.sync.settings import move_choice
from collector.text_files import replacing

if TYPE_CHECKING:
    from collector.daemon.open_job import OpenJob
    from collector.daemon.workspace import Workspace


PRACTICE_CREW = "<practice>"  # it goes with every copy of the job, and no job can have it by its name
MEMORY = ".collector.json"


class Simulation(NamedTuple):
    """What a practice job needs of the simulator, which only the commands may import."""

    job_file: Callable[[], dict[str, Any]]
    instrument: Callable[[Contact], AbstractContextManager[dict[str, Any]]]  # runs one, and gives its `instrument:`


class LastUse(NamedTuple):
    """The real job whose tripod was last known to be in use, and when."""

    job: str
    time: float


class Application:
    """A folder of jobs behind one workspace. Its operations may be slow, and take turns."""

    def __init__(self, folder: Path, workspace: "Workspace", simulation: Simulation, stop: threading.Event) -> None:
        self.folder, self.workspace = JobFolder(folder), workspace
        self.notices: list[Message] = []
        self.search: PortSearch | None = None
        self._simulation, self._stop = simulation, stop
        self._turn, self._simulator = threading.RLock(), ExitStack()
        self._instrument: InstrumentSpec | None = None  # the real one that was in use last
        self._remembered: dict[str, Any] = {}
        self._last_use: LastUse | None = None

    @property
    def open_path(self) -> Path | None:
        job = self.workspace.held
        return job.path if job else None

    @property
    def is_practising(self) -> bool:
        job = self.workspace.held
        return bool(job and job.engine.journal and job.engine.journal.crew == PRACTICE_CREW)

    def resume(self) -> None:
        """Open the job that was open last. If that fails, the page says why, and offers the others."""
        name = None
        with suppress(OSError, ValueError, AttributeError, TypeError):
            self._remembered = dict(json.loads((self.folder.path / MEMORY).read_text("utf-8")).items())
            name = self._remembered.get("job")
            if stated := self._remembered.get("instrument"):
                self._instrument = InstrumentSpec.model_validate(stated)
            if used := self._remembered.get("last_use"):
                job, time = used
                self._last_use = LastUse(str(job), float(time))
        try:
            if isinstance(name, str):
                self._open(self._unarchived(name), prefers_own=True)
        except UserError as error:
            log.warning("the last job could not be opened", cause=error.message)
            self.notices = [error.message]

    def summaries(self, *, archived: bool = False) -> list[JobSummary]:
        """List the jobs: the open one, then the others by when they were last changed."""
        found = map(self.summary, self.folder.jobs(archived=archived))
        return sorted(found, key=lambda job: (not job["open"], -job["changed"]))

    def summary(self, path: Path) -> JobSummary:
        """Describe one job."""
        job = self.workspace.held
        is_open, seen = bool(job and job.path == path), None
        if job and is_open and job.engine.journal:
            state = job.engine.state
            crew_shots = sum(len(crew.state.readings) for crew in state.crews)
            seen = Glance(len(state.readings), state.settings.crs, job.engine.journal.crew, crew_shots)
        seen = seen or self.folder.glance(path)
        summary = JobSummary(
            name=path.stem,
            open=is_open,
            crs=seen.crs if seen else None,
            shots=seen.shots if seen else None,
            crew_shots=(seen and seen.crew_shots) or None,
            changed=changed_at(path),
            practice=bool(seen and seen.crew == PRACTICE_CREW),
            archived=path.parent == self.folder.archive,
        )
        return without_unknowns(summary)

    def create(self, name: str, file: JobFile, crew: str | None = None, control_from: str | None = None) -> JobSummary:
        """Make a job and open it. If that is refused, nothing of it is left."""
        with self._turn:
            path, stated = self.folder.place_for(name), file.instrument
            check_port(stated.port)
            if control_from is not None:
                file = with_control_of(self.folder.find(control_from), file)
            self._note_instrument(ends_search=True)
            if self._instrument and crew != PRACTICE_CREW and "port" not in stated.model_fields_set:
                is_same_model = stated.model in (None, self._instrument.model)
                carried = self._instrument.given() if is_same_model else {"port": self._instrument.port}
                file = file.model_copy(update={"instrument": InstrumentSpec(**carried | stated.given())})
            journal = Journal(path, create=True, crew=crew)
            try:
                self._hold(journal, lambda engine: self._seed(engine, file))
            except BaseException:
                if self.open_path != path:
                    self.folder.discard(path)
                raise
            return self.summary(path)

    @staticmethod
    def _seed(engine: Engine, file: JobFile) -> InstrumentSpec:
        load_job_file(engine, file)
        return engine.state.instrument

    def practise(self, name: str) -> JobSummary:
        """Make a job on the simulator's field, under that name or a numbered one, and open it."""
        with self._turn:
            file = JobFile.model_validate(self._simulation.job_file())
            return self.create(self.folder.free_name(name), file, PRACTICE_CREW)

    def open(self, name: str) -> JobSummary:
        """Open a job in place of the open one."""
        with self._turn:
            path = self._unarchived(name)
            if path != self.open_path:
                self._note_instrument(ends_search=True)
                self._open(path)
            return self.summary(path)

    def _unarchived(self, name: str) -> Path:
        path = self.folder.find(name)
        if path.parent == self.folder.archive:
            raise Conflict(message("jobs.is_archived", "“{name}” is in the archive: bring it back first.", name=name))
        return path

    def _open(self, path: Path, *, prefers_own: bool = False) -> None:
        def connect(engine: Engine) -> InstrumentSpec:
            own = engine.state.instrument
            if self._instrument is None or (prefers_own and own.port):
                return own
            take_instrument(engine, self._instrument)
            return self._instrument

        self._hold(Journal(path, write=True), connect)

    def _hold(self, journal: Journal, prepare: Callable[[Engine], InstrumentSpec]) -> None:
        """Put a job to work, or close it. `prepare` gives its instrument, unless that is the simulator."""
        with ExitStack() as simulator:
            try:
                engine, is_practice = Engine(journal), journal.crew == PRACTICE_CREW
                instrument = engine.state.instrument if is_practice and engine.position else prepare(engine)
                if is_practice:
                    block = simulator.enter_context(self._simulation.instrument(self.workspace.contact))
                    instrument = InstrumentSpec.model_validate(block)
                moved = [] if is_practice else self._doubt_if_behind(engine, journal.path.stem)
            except BaseException:
                journal.close()
                raise
            unsent = _left_unsent(self.workspace.held)
            self.notices = [*self.workspace.hold(engine, instrument), *moved, *unsent]
            left, self._simulator = self._simulator, simulator.pop_all()
        self.remember()
        left.close()
        log.info("job opened", job=str(journal.path))

    def _doubt_if_behind(self, engine: Engine, name: str) -> list[Message]:
        """If the instrument has worked on without this job, have its next shots flagged until a check, and warn."""
        used = self._last_use
        if not (used and used.time > engine.state.last_active):
            return []
        engine.recorder.decoder.missed()  # a height that the instrument sends only once may have changed
        warnings = _may_have_moved(engine.state, name, used.job)
        if warnings and not engine.state.setups.was_left:
            engine.apply(UsedElsewhere())
        return warnings

    def change(self, name: str, new_name: str | None, archived: bool | None) -> JobSummary:
        """Rename a job, or move it into the archive or out of it. An open job stays open unless it is archived."""
        with self._turn:
            path = self.folder.find(name)
            is_archived = path.parent == self.folder.archive if archived is None else archived
            named = path if new_name is None else self.folder.place_for(new_name, instead_of=path)
            target = (self.folder.archive if is_archived else self.folder.path) / named.name
            if target.parent != path.parent and target.exists():  # put there by hand
                self.folder.place_for(target.stem, instead_of=path)
            if target != path or target.name != path.name:  # paths that differ in case are equal on Windows
                with self._closed(path, None if is_archived else target):
                    self.folder.move(path, target)
                    if self._last_use and self._last_use.job == path.stem:
                        self._last_use = self._last_use._replace(job=target.stem)
                    move_choice(path, target)
            return self.summary(target)

    def restore(self, name: str, backup: str) -> JobSummary:
        """Put one of a job's backups in its place."""
        with self._turn:
            path = self.folder.find(name)
            source = self.folder.find_backup(path, backup)
            with self._closed(path, path):
                self.folder.restore(path, source)
            return self.summary(path)

    def bring_in(self, filename: str, content: bytes) -> JobSummary:
        """Keep a job that was brought as one file. It is not opened, so no shot goes into it unasked."""
        with self._turn:
            return self.summary(self.folder.bring_in(filename, content))

    @contextmanager
    def _closed(self, path: Path, afterwards: Path | None) -> Iterator[None]:
        """Close a job for the block if it is open. What the instrument sends meanwhile waits for it."""
        if path != self.open_path:
            yield
            return
        self._note_instrument(ends_search=True)
        with self.workspace.between_jobs(afterwards.stem if afterwards else None):
            try:
                yield
            except BaseException:
                self._open(path)
                raise
            if afterwards:
                self._open(afterwards)
        if not afterwards:
            self.notices = []
            self._simulator.close()
            self.remember()

    def _note_instrument(self, *, ends_search: bool = False) -> None:
        if ends_search:
            self.stop_search()
        job = self.workspace.held
        since = self._last_use.time if self._last_use else 0.0
        if job and not self.is_practising and (time := job.engine.state.last_active) >= since:
            self._last_use = LastUse(job.path.stem, time)
        if job and not self.is_practising and not (self.search and self.search.is_running):
            spec = job.service.instrument.spec if job.is_running else job.instrument
            self._instrument = spec if spec.port else None

    def remember(self) -> None:
        """Write down the open job and the instrument, for the next start, if they have changed."""
        with self._turn:
            self._note_instrument()
            path, instrument = self.open_path, self._instrument
            if path is None and self.notices:  # the last job may open again once its disk or its grid is back
                return
            job, used = self.workspace.held, self._last_use
            is_in_job = job and used and job.engine.state.last_active == used.time
            now = {
                "job": path and path.stem,
                "instrument": instrument and instrument.given(),
                # The open job's own use is in its file, and would have this one written at every shot.
                "last_use": list(used) if used and not is_in_job else None,
            }
            if now != self._remembered:
                self._remembered = now
                try:
                    with replacing(self.folder.path / MEMORY) as scratch:
                        scratch.write_text(json.dumps(now), "utf-8")
                except UserError as error:
                    log.warning("the next start may open another job", cause=error.message)

    def start_search(self, port: str) -> PortSearch:
        """Begin to look for the line settings on a port. If the open job has that port, it waits until the end."""
        with self._turn:
            check_port(port)
            self._note_instrument(ends_search=True)
            job = self.workspace.held
            service = job.service if job and job.service.instrument.spec.port == port else None
            if service is None:
                self.search = PortSearch(port, lambda: None)
                return self.search
            live, spec = service.instrument, service.instrument.spec

            def reconnect() -> None:
                with suppress(Conflict):  # the job has been closed
                    service.post(lambda: None if live.spec.port else live.connect(spec), changes=True).result()

            service.post(live.disconnect).result()  # first, so that the link's last bytes are decoded
            service.post(lambda: live.connect(spec.model_copy(update={"port": None})), changes=True).result()
            self.search = PortSearch(port, reconnect)
            return self.search

    def stop_search(self) -> None:
        """End any search for line settings."""
        with self._turn:
            if self.search:
                self.search.stop()
                self.search = None

    def quit(self) -> None:
        """Have the application stop, unless it holds shots that the disk has refused."""
        job = self.workspace.held
        if job and (alarm := job.service.alarms.not_storing):
            raise Conflict(alarm)
        self._stop.set()

    def close(self) -> None:
        """Close the job and the server, and then any simulator."""
        with self._turn, self._simulator:
            try:
                self.stop_search()
                self.remember()
            finally:
                self.workspace.close()


def _may_have_moved(state: JobState, name: str, used_in: str) -> list[Message]:
    """Warn a job that is behind the instrument, since its shots would be placed from where its tripod last stood."""
    if not (station := state.survey.current.declaration.station):
        return []
    if used_in == name:
        said = message(
            "jobs.worked_after_backup",
            "The instrument has been used since this backup was made. New shots are placed from {station}: "
            "check the backsight, or make a new setup if the tripod has moved.",
            station=station,
        )
    else:
        said = message(
            "jobs.worked_elsewhere",
            "The instrument has since been used in “{other}”. New shots are still placed from {station}: "
            "check the backsight, or make a new setup if the tripod has moved.",
            other=used_in,
            station=station,
        )
    return [said]


def _left_unsent(job: "OpenJob | None") -> list[Message]:
    """Tell of the shots that stay on this laptop alone, since only the open job syncs."""
    if not (job and job.is_running and job.service.syncs):
        return []
    count = job.service.post(job.sync.status).result()["pending_shots"]
    said = plural(
        "jobs.left_unsent",
        "{count:,} shot of “{name}” has not reached the server. Open that job again when there is a signal.",
        "{count:,} shots of “{name}” have not reached the server. Open that job again when there is a signal.",
        count=count,
        name=job.path.stem,
    )
    return [said] if count else []
