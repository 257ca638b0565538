"""Recorded streams named on the command line: their bytes, a progress bar, and their damage."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import click

from collector.errors import UserError
from collector.notation import counted, printable
from collector.text_files import file_errors
from drivers.records import Note, Record, Rejected

CHUNK_BYTES = 1 << 18
LONG_BYTES = 2_000_000  # worth a progress bar
MAX_SHOWN = 100
MAX_WHOLE_BYTES = 250_000_000

config_option = click.option("--config", type=click.Path(path_type=Path), help="The job file.")
strict_option = click.option("--strict", is_flag=True, help="Fail if any record is rejected.")


def chunks(path: Path) -> Iterator[bytes]:
    """Of a file, or of standard input for `-`."""
    with file_errors(path, "read"), ExitStack() as stack:
        stream = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
        size = path.stat().st_size if str(path) != "-" else 0
        if size > LONG_BYTES and sys.stderr.isatty():
            from rich.console import Console
            from rich.markup import escape
            from rich.progress import Progress

            progress = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            stream = stack.enter_context(progress).wrap_file(stream, size, description=escape(printable(path.name)))
        while data := stream.read(CHUNK_BYTES):
            yield data


def whole(path: Path) -> bytes:
    """For a stream that must be held at once."""
    held = bytearray()
    for data in chunks(path):
        held += data
        if len(held) > MAX_WHOLE_BYTES:
            raise UserError(f"{title(path)} is larger than {MAX_WHOLE_BYTES // 1_000_000} MB, the limit: split it")
    return bytes(held)


def title(path: Path) -> str:
    return "standard input" if str(path) == "-" else str(path)


def warn(message: str) -> None:
    click.secho(printable(message), err=True, fg="yellow")


class Damage:
    """Counts rejected records, and shows each with its line and cause."""

    def __init__(self) -> None:
        self.rejected = 0
        self.first_reason = ""
        self._shown = 0

    def see(self, path: Path, line: int | None, record: Record) -> None:
        if isinstance(record, Rejected):
            self.rejected += 1
            self.first_reason = self.first_reason or record.reason
            message = f"rejected: {record.reason}"
        elif isinstance(record, Note) and record.warning:
            message = record.text
        else:
            return
        self._shown += 1
        if self._shown <= MAX_SHOWN:
            warn(f"{title(path)}, line {line}: {message}")
        elif self._shown == MAX_SHOWN + 1:
            warn("More are counted but not shown; `collector decode` lists them all.")

    def conclude(self, paths: tuple[Path, ...], usable: bool, strict: bool) -> None:
        if not usable:
            cause = f"{counted(self.rejected, 'line')} rejected, the first because: {self.first_reason}"
            names = ", ".join(map(title, paths))
            raise UserError(f"{names}: no usable record. {cause if self.rejected else 'It holds no reading or point'}.")
        if self.rejected and strict:
            raise UserError(f"{counted(self.rejected, 'record')} rejected")
        if self.rejected:
            warn(f"{counted(self.rejected, 'record')} rejected.")
