"""The work of `collector capture`: a stream, and beside it a job file that holds only its `instrument:` block."""

import math
import platform
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import Any

import click
import yaml
from pydantic import ValidationError

from collector.cli.terminal.inputs import warn
from collector.daemon.signals import stop_signals
from collector.engine.engine import END_OF_FILE
from collector.errors import StorageError, UserError
from collector.exchange.job_file import read_job_file
from collector.fields import explain
from collector.job.actions.kinds import ChooseConnection, LoadJobFile
from collector.job.schema import InstrumentSpec
from collector.job.state.job_state import ActionEntry, JobState
from collector.job.store.journal import Journal
from collector.job.store.stored_forms import from_stored
from collector.notation import counted, printable
from collector.text_files import file_errors
from drivers.diagnosis import show_bytes
from drivers.framing import describe
from drivers.links import Link, LinkError, open_link
from drivers.records import Rejected, Shot
from drivers.stream import StreamDecoder

# Ends a line that a lost link cut short, so that it is neither joined to the next nor taken for a whole one.
CUT_SHORT = b"\0<link lost>\r\n"
SHOWN_CHARACTERS = 160

Piece = bytes | str  # what came in, or the state that the link changed to


class Capture:
    def __init__(self, path: Path, note: str, config: Path | None, options: dict[str, Any]) -> None:
        self._path, self._note, self._options = path, note, options
        self._given = read_job_file(config).file.instrument if config else None
        if not path.name or path.suffix.lower() in (".yaml", ".sent"):
            raise UserError(f"--to {path}: name the file for the bytes, such as capture.raw")
        self._settings, self._sent = path.with_suffix(".yaml"), path.with_suffix(".sent")
        for file in (path, self._settings, self._sent):
            if file.exists():
                raise UserError(f"{file} exists already. Choose another name with --to.")

    def from_port(self, port: str, seconds: float | None) -> None:
        spec = self._spec(InstrumentSpec(), port=port)
        try:
            with stop_signals() as stop, open_link(port, spec.line) as link:
                ending = f"It ends in {seconds:g} s" if seconds else "Ctrl-C ends it"
                _say(f"Listening on {port} at {describe(spec.line)}. Record on the instrument. {ending}.")
                deadline = time.monotonic() + (seconds or math.inf)
                arriving = _arriving(link, lambda: stop.is_set() or time.monotonic() > deadline)
                self._save(arriving, spec, "a port", f"Nothing arrived on {port}: try `collector listen {port}`.")
        except LinkError as error:
            raise UserError(str(error)) from error

    def from_job(self, job: Path, *, dumps: bool) -> None:
        with closing(Journal(job)) as journal:
            nothing = f"{job} holds no {'dump' if dumps else 'bytes from an instrument'}."
            self._save(_readable(journal, dumps), self._spec(_instrument_of(journal)), "a job", nothing)
            # A GeoCOM reply means nothing without its request.
            if sent := b"".join(data for (data,) in journal.query("SELECT data FROM bytes WHERE direction = 'out'")):
                with file_errors(self._sent, "write"):
                    self._sent.write_bytes(sent)
                click.echo(self._sent)

    def _spec(self, otherwise: InstrumentSpec, **more: Any) -> InstrumentSpec:
        values = (self._given or otherwise).model_dump(exclude_defaults=True) | self._options | more
        try:
            return InstrumentSpec.model_validate(values)
        except ValidationError as error:
            raise click.UsageError(explain(error.errors()[0])) from error

    def _save(self, pieces: Iterable[Piece], spec: InstrumentSpec, origin: str, if_nothing: str) -> None:
        """Each piece is written as it comes, so that however the capture ends it holds what had arrived."""
        decoder, kinds = StreamDecoder(spec.conventions), Counter[type]()
        with file_errors(self._path, "write"), self._path.open("xb") as file:
            self._settings.write_text(self._settings_text(spec, origin), "utf-8")
            for piece in pieces:
                if isinstance(piece, str):
                    piece = (b"\r\n" if piece == END_OF_FILE else CUT_SHORT) if decoder.unfinished else b""
                file.write(piece)
                file.flush()
                kinds.update(type(at.record) for at in decoder.feed(piece))
            size = file.tell()
        if not size:
            self._path.unlink()
            self._settings.unlink()
            raise UserError(if_nothing)
        kinds.update(type(at.record) for at in decoder.finish())
        held = f"{counted(kinds[Shot], 'shot')} and {counted(kinds[Rejected], 'rejected record')}"
        _say(f"Saved {counted(size, 'byte')}, which decode to {held}. Send these files:")
        click.echo(f"{self._path}\n{self._settings}")

    def _settings_text(self, spec: InstrumentSpec, origin: str) -> str:
        system = f"collector {version('collector')} on {platform.system()}"
        comments = [f"Saved from {origin} on {time.strftime('%Y-%m-%d')} by {system}.", *self._note.splitlines()]
        block = spec.model_copy(update=spec.line._asdict()).model_dump(mode="json", exclude_defaults=True)
        heading = "".join(f"# {printable(comment)}\n" for comment in comments)
        return heading + yaml.safe_dump({"instrument": block}, sort_keys=False, allow_unicode=True)


def _arriving(link: Link, is_over: Callable[[], bool]) -> Iterator[Piece]:
    try:
        while not is_over():
            if data := link.read():
                _say(f"  {show_bytes(data)[:SHOWN_CHARACTERS]}")
                yield data
    except LinkError as error:
        warn(str(error))
    yield "lost"


def _readable(journal: Journal, dumps: bool) -> Iterator[Piece]:
    """Of a damaged job, as much as can be read."""
    try:
        yield from (data or "lost" for data in journal.dumped(0)) if dumps else (row[2] for row in journal.stream())
    except StorageError as error:
        warn(f"The rest is missing: {error}")
    yield "lost"


def _instrument_of(journal: Journal) -> InstrumentSpec:
    """From the entries that concern it alone, so that a job which no longer opens can be reported."""
    state, kinds = JobState(), {action.kind: action for action in (LoadJobFile, ChooseConnection)}
    try:
        for entry in journal.entries(list(kinds)):
            state.apply(ActionEntry(entry.position, entry.time, from_stored(kinds[entry.kind], entry.body)))
    except (StorageError, ValueError):
        warn("The job's settings cannot all be read: give its job file with --config.")
    return state.instrument


def _say(text: str) -> None:
    click.echo(printable(text), err=True)
