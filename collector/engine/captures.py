"""Saves an instrument's bytes for a bug report, beside a job file that holds only its `instrument:` block."""

import platform
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import yaml

from collector.engine.engine import END_OF_FILE
from collector.errors import StorageError
from collector.job.actions.kinds import ChooseConnection, LoadJobFile
from collector.job.schema import InstrumentSpec
from collector.job.state.job_state import ActionEntry, JobState
from collector.job.store.journal import Journal
from collector.job.store.stored_forms import from_stored
from collector.messages import Message, message, remedy
from collector.notation import printable
from collector.text_files import file_errors
from drivers.links import Link, LinkError
from drivers.records import Rejected, Shot
from drivers.stream import StreamDecoder

# Ends a line that a lost link cut short, so that it is neither joined to the next nor taken for a whole one.
CUT_SHORT = b"\0<link lost>\r\n"

Piece = bytes | str  # what came in, or the state that the link changed to
Warn = Callable[[Message], None]


class CaptureCounts(NamedTuple):
    """How much a capture saved, and what that decodes to."""

    size: int  # in bytes
    shots: int
    rejected: int


class CaptureFiles:
    """The files of one capture: the bytes that came, their settings, and the bytes that were sent."""

    def __init__(self, path: Path, note: str) -> None:
        self.stream, self.settings, self.sent = path, path.with_suffix(".yaml"), path.with_suffix(".sent")
        self._note = note

    def existing(self) -> list[Path]:
        """List those of the files that exist already."""
        return [file for file in (self.stream, self.settings, self.sent) if file.exists()]

    def save(self, pieces: Iterable[Piece], spec: InstrumentSpec, origin: str) -> CaptureCounts | None:
        """Write the bytes and their settings. If no byte comes, leave no file and return None.

        Each piece is written as it comes, so that however the capture ends it holds what had arrived.
        """
        decoder, kinds = StreamDecoder(spec.conventions), Counter[type]()
        with file_errors(self.stream, "write"), self.stream.open("xb") as file:
            self.settings.write_text(self._settings_text(spec, origin), "utf-8")
            for piece in pieces:
                if isinstance(piece, str):
                    piece = (b"\r\n" if piece == END_OF_FILE else CUT_SHORT) if decoder.unfinished else b""
                file.write(piece)
                file.flush()
                kinds.update(type(at.record) for at in decoder.feed(piece))
            size = file.tell()
        if not size:
            self.stream.unlink()
            self.settings.unlink()
            return None
        kinds.update(type(at.record) for at in decoder.finish())
        return CaptureCounts(size, kinds[Shot], kinds[Rejected])

    def save_sent(self, journal: Journal) -> bool:
        """Write what a job sent to its instrument, and return whether it sent anything.

        A GeoCOM reply means nothing without its request.
        """
        if sent := b"".join(data for (data,) in journal.query("SELECT data FROM bytes WHERE direction = 'out'")):
            with file_errors(self.sent, "write"):
                self.sent.write_bytes(sent)
        return bool(sent)

    def _settings_text(self, spec: InstrumentSpec, origin: str) -> str:
        # In English whatever the user reads, since it is for whoever gets the report.
        system = f"collector {version('collector')} on {platform.system()}"
        comments = [f"Saved from {origin} on {time.strftime('%Y-%m-%d')} by {system}.", *self._note.splitlines()]
        block = spec.model_copy(update=spec.line._asdict()).model_dump(mode="json", exclude_defaults=True)
        heading = "".join(f"# {printable(comment)}\n" for comment in comments)
        return heading + yaml.safe_dump({"instrument": block}, sort_keys=False, allow_unicode=True)


def arriving(link: Link, is_over: Callable[[], bool], warn: Warn) -> Iterator[Piece]:
    """Yield what comes over a link until `is_over`, or until the link is lost, which is only a warning."""
    try:
        while not is_over():
            if data := link.read():
                yield data
    except LinkError as error:
        warn(error.message)
    yield "lost"


def stored(journal: Journal, warn: Warn, *, dumps: bool) -> Iterator[Piece]:
    """Yield a job's live stream, or its dumps. Of a damaged job, yield as much as can be read."""
    try:
        yield from (data or "lost" for data in journal.dumped(0)) if dumps else (row[2] for row in journal.stream())
    except StorageError as error:
        warn(message("capture.rest_missing", "The rest is missing: {cause}", cause=error.message))
    yield "lost"


def instrument_of(journal: Journal, warn: Warn) -> InstrumentSpec:
    """Return a job's instrument settings.

    Only the entries that concern them are read, so that a job which no longer opens can still be reported.
    """
    state, kinds = JobState(), {action.kind: action for action in (LoadJobFile, ChooseConnection)}
    try:
        for entry in journal.entries(list(kinds)):
            state.apply(ActionEntry(entry.position, entry.time, from_stored(kinds[entry.kind], entry.body)))
    except (StorageError, ValueError):
        give = remedy("capture.give_job_file", "give its job file.", terminal="give its job file with --config.")
        warn(message("capture.settings_unreadable", "The job's settings cannot all be read:", remedy=give))
    return state.instrument
