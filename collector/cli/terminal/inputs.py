"""Recorded streams named on the command line: their bytes, a progress bar, and their damage."""

import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import click

from collector.cli.terminal.speaking import warn as warn
from collector.errors import UserError
from collector.notation import counted, printable
from collector.text_files import file_errors
from drivers.records import Note, Record, Rejected

CHUNK_BYTES = 1 << 18
LONG_BYTES = 2_000_000  # worth a progress bar
MAX_SHOWN = 100
MAX_FOREIGN = 5  # lines of no known format that are shown: a file of another kind has nothing else
MAX_WHOLE_BYTES = 250_000_000

# Files of other kinds, by their first lines.
_OTHER_KINDS = {
    r"\A(?:%PDF|\x89PNG|\xff\xd8\xff)": "a document or a picture",
    r"\APK\n": "a workbook, which `collector import` reads, or a zip archive to unpack",
    "<gama-local": "a network, which `collector adjust` reads",
    r"\A\s*[<{]|^SECTION$": "a drawing or a GIS file: `collector import` reads LandXML, GeoJSON and DXF",
    r"^(?:job|crs|instrument|points|setups):": "a job file: give it with --config",
    r"[0-9][.,][0-9]+[,;\t ] *-?[0-9]+[.,][0-9]": "a point list, which `collector import` and `transform` read",
}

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


class Damage:
    """Counts rejected records, and shows each with its line and cause."""

    def __init__(self) -> None:
        self.rejected = 0
        self._first_reason = ""  # of a line in a known format
        self._foreign: list[str] = []
        self._shown = 0
        self._hidden = False

    def see(self, path: Path, line: int | None, record: Record) -> None:
        if isinstance(record, Rejected):
            from drivers.stream import UNKNOWN_FORMAT

            self.rejected += 1
            if record.reason != UNKNOWN_FORMAT:
                self._first_reason = self._first_reason or record.reason
            elif len(self._foreign) < MAX_FOREIGN:
                self._foreign.append(record.text)
            else:
                self._hidden = True
                return
            message = f"rejected: {record.reason}"
        elif isinstance(record, Note) and record.warning:
            message = record.text
        else:
            return
        self._shown += 1
        if self._shown <= MAX_SHOWN:
            warn(f"{title(path)}, line {line}: {message}")
        else:
            self._hidden = True

    def conclude(self, paths: tuple[Path, ...], usable: bool, strict: bool) -> None:
        if not usable:
            raise UserError(f"{', '.join(map(title, paths))}: no usable record. {self._why_unusable()}.")
        if self._hidden:
            warn("Not all are shown here; `collector decode` lists them.")
        if self.rejected and strict:
            raise UserError(f"{counted(self.rejected, 'record')} rejected")
        if self.rejected:
            warn(f"{counted(self.rejected, 'record')} rejected.")

    def _why_unusable(self) -> str:
        if self._first_reason:
            return f"{counted(self.rejected, 'line')} rejected, the first because: {self._first_reason}"
        if not self.rejected:
            return "It holds no reading or point"
        for pattern, kind in _OTHER_KINDS.items():
            if re.search(pattern, "\n".join(self._foreign), re.MULTILINE):
                return f"It looks like {kind}"
        return "It is in none of the formats that are read: Zeiss, GSI, SDR, Nikon RAW, GTS-6, GTS-7 and RW5"
