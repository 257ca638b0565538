"""The dialogue of `collector capture`: what it says while it saves a port's or a job's bytes."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import click
from pydantic import ValidationError

from collector.cli.terminal.speaking import misuse, say, warn
from collector.cli.terminal.vocabulary import counted_rejections, counted_shots
from collector.daemon.signals import stop_signals
from collector.engine.captures import CaptureFiles, Piece, arriving, instrument_of, stored
from collector.errors import UserError
from collector.exchange.job_file import read_job_file
from collector.fields import explain
from collector.job.schema import InstrumentSpec
from collector.job.store.journal import Journal
from collector.messages import Message, message, plural
from drivers.diagnosis import show_bytes
from drivers.framing import describe
from drivers.links import LinkError, open_link

SHOWN_CHARACTERS = 160


class Capture:
    """One run of `collector capture`. `options` are the line settings that were typed."""

    def __init__(self, path: Path, note: str, config: Path | None, options: dict[str, Any]) -> None:
        self._options = options
        self._given = read_job_file(config).file.instrument if config else None
        if not path.name or path.suffix.lower() in (".yaml", ".sent"):
            raise UserError(
                message("capture.bad_name", "--to {file}: name the file for the bytes, such as capture.raw", file=path)
            )
        self._files = CaptureFiles(path, note)
        if existing := self._files.existing():
            raise UserError(
                message("capture.exists", "{file} exists already. Choose another name with --to.", file=existing[0])
            )

    def from_port(self, port: str, seconds: float | None) -> None:
        """Save what arrives on a port, for so many seconds or until Ctrl-C."""
        spec = self._spec(InstrumentSpec(), port=port)
        if seconds:
            ending = message("capture.ends_in", "It ends in {seconds:g} s.", seconds=seconds)
        else:
            ending = message("capture.ends_by_hand", "Ctrl-C ends it.")
        listening = message(
            "capture.listening",
            "Listening on {port} at {settings}. Record on the instrument. {ending}",
            port=port,
            settings=describe(spec.line),
            ending=ending,
        )
        nothing = message(
            "capture.nothing_arrived", "Nothing arrived on {port}: try `collector listen {port}`.", port=port
        )
        try:
            with stop_signals() as stop, open_link(port, spec.line) as link:
                say(listening, err=True)
                deadline = time.monotonic() + (seconds or math.inf)
                pieces = arriving(link, lambda: stop.is_set() or time.monotonic() > deadline, warn)
                self._save(_echoed(pieces), spec, "a port", nothing)
        except LinkError as error:
            raise UserError(error.message) from error

    def from_job(self, job: Path, *, dumps: bool) -> None:
        """Save a job's live stream, or its dumps, and what it sent to the instrument."""
        if dumps:
            nothing = message("capture.no_dump", "{job} holds no dump.", job=job)
        else:
            nothing = message("capture.no_bytes", "{job} holds no bytes from an instrument.", job=job)
        with closing(Journal(job)) as journal:
            self._save(stored(journal, warn, dumps=dumps), self._spec(instrument_of(journal, warn)), "a job", nothing)
            if self._files.save_sent(journal):
                click.echo(self._files.sent)

    def _spec(self, otherwise: InstrumentSpec, **more: Any) -> InstrumentSpec:
        values = (self._given or otherwise).model_dump(exclude_defaults=True) | self._options | more
        try:
            return InstrumentSpec.model_validate(values)
        except ValidationError as error:
            raise misuse(explain(error.errors()[0])) from error

    def _save(self, pieces: Iterable[Piece], spec: InstrumentSpec, origin: str, if_nothing: Message) -> None:
        if (counts := self._files.save(pieces, spec, origin)) is None:
            raise UserError(if_nothing)
        saved = plural(
            "capture.saved",
            "Saved {count:,} byte, which decodes to {shots} and {rejected}. Send these files:",
            "Saved {count:,} bytes, which decode to {shots} and {rejected}. Send these files:",
            count=counts.size,
            shots=counted_shots(counts.shots),
            rejected=counted_rejections(counts.rejected),
        )
        say(saved, err=True)
        click.echo(f"{self._files.stream}\n{self._files.settings}")


def _echoed(pieces: Iterable[Piece]) -> Iterator[Piece]:
    for piece in pieces:
        if isinstance(piece, bytes):
            say(f"  {show_bytes(piece)[:SHOWN_CHARACTERS]}", err=True)
        yield piece
