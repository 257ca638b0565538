"""The alarms of a running job: its disk refuses what arrives, or its file is not the one that the user thinks."""

from collections.abc import Callable
from pathlib import Path

from collector import log
from collector.engine.recorder import Recorder
from collector.errors import StorageError
from collector.job.store.database import mishap_message
from collector.messages import Message, message, remedy
from collector.reports.results.status import ServiceStatus
from collector.reports.results.unknowns import without_unknowns


class Alarms:
    """Stores what the recorder holds, and keeps track of what went wrong with that."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self.not_storing: Message | None = None
        self.on_rescue: Callable[[Path], None] = lambda path: None  # told the file that capture goes on in
        self._wrong_file: Message | None = None  # all is stored, but not in the file that the user takes for the job
        self._rescues = 0

    def guard_job(self) -> None:
        """Keep every shot if another program takes the job's file away, and say so if that happened in a past run."""
        journal = self._recorder.journal
        assert journal
        journal.guard()
        if fuller := journal.fuller_rescue():
            self._wrong_file = message(
                "daemon.wrong_job_file",
                "WRONG JOB FILE: {job} lacks work that was rescued to {rescued}. {restore} "
                "To go on without that work, give the rescued file another name.",
                job=journal.path,
                rescued=fuller,
                restore=_restoring(journal.path, fuller),
            )
            log.critical(self._wrong_file)

    def store(self) -> bool:
        """Store what the recorder holds, or raise the alarm. Return whether any alarm has changed."""
        recorder = self._recorder
        with recorder.lock:
            was = self.not_storing
            try:
                if recorder.journal:
                    recorder.journal.watch()
                recorder.store()
                self.not_storing = None
            except StorageError as error:
                self.not_storing = message(
                    "daemon.not_storing",
                    "NOT STORING: {cause} Shots held in memory until then: {held}. Do not stop the collector.",
                    cause=error.message,
                    held=recorder.unstored_shots,
                )
            if self.not_storing != was:
                log.critical(self.not_storing) if self.not_storing else log.warning("storing again; nothing was lost")
            return self._tell_of_new_rescue() or self.not_storing != was

    def _tell_of_new_rescue(self) -> bool:
        rescues = self._recorder.journal.rescues if self._recorder.journal else []
        if len(rescues) == self._rescues:
            return False
        self._rescues, (lost, mishap, saved) = len(rescues), rescues[-1]
        self._wrong_file = message(
            "daemon.job_moved",
            "JOB MOVED: {cause}. Every shot is now in {rescued}, and capture goes on there. {restore} "
            "Keep jobs out of folders that are synced.",
            cause=mishap_message(lost, mishap),
            rescued=saved,
            restore=_restoring(rescues[0].lost, saved),
        )
        log.critical(self._wrong_file)
        self.on_rescue(saved)
        return True

    def status(self, *, tracking: bool) -> ServiceStatus:
        """Return how the storing of the job stands."""
        with self._recorder.lock:
            status = ServiceStatus(alarm=self.not_storing or self._wrong_file, tracking=tracking)
            if self.not_storing:
                status["alarm_kind"] = "not_storing"
            elif self._wrong_file:
                status["alarm_kind"] = "job_moved" if self._rescues else "wrong_job_file"
            if journal := self._recorder.journal:
                status["job_id"], status["crew"] = journal.id, journal.crew
                status["rescued_from"] = [str(rescue.lost) for rescue in journal.rescues] or None
        return without_unknowns(status)


def _restoring(job: Path, rescued: Path) -> Message:
    return remedy(
        "daemon.restore_rescued",
        "After stopping the collector, restore the job from the rescued file.",
        terminal='After stopping the collector, run `collector restore "{job}" --from "{rescued}"`.',
        job=job,
        rescued=rescued,
    )
