"""Recorded streams named on the command line: their bytes, a progress bar, and their damage."""

import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import click

from collector.cli.terminal.speaking import joined, warn
from collector.errors import UserError
from collector.messages import Listed, Message, message, plural, verbatim
from collector.notation import printable
from collector.text_files import file_errors
from drivers.records import Note, Record, Rejected

CHUNK_BYTES = 1 << 18
LONG_BYTES = 2_000_000  # worth a progress bar
MAX_SHOWN = 100
MAX_FOREIGN = 5  # lines of no known format that are shown: a file of another kind has nothing else
MAX_WHOLE_BYTES = 250_000_000

# Files of other kinds, by their first lines.
_OTHER_KINDS = {
    r"\A(?:%PDF|\x89PNG|\xff\xd8\xff)": message("terminal.like_document", "It looks like a document or a picture."),
    r"\APK\n": message(
        "terminal.like_workbook",
        "It looks like a workbook, which `collector import` reads, or a zip archive to unpack.",
    ),
    "<gama-local": message("terminal.like_network", "It looks like a network, which `collector adjust` reads."),
    r"\A\s*[<{]|^SECTION$": message(
        "terminal.like_drawing",
        "It looks like a drawing or a GIS file: `collector import` reads LandXML, GeoJSON, KML and DXF.",
    ),
    r"^(?:job|crs|instrument|points|setups):": message(
        "terminal.like_job_file", "It looks like a job file: give it with --config."
    ),
    r"[0-9][.,][0-9]+[,;\t ] *-?[0-9]+[.,][0-9]": message(
        "terminal.like_list", "It looks like a point list, which `collector import` and `transform` read."
    ),
}

config_option = click.option("--config", type=click.Path(path_type=Path), help="The job file.")
strict_option = click.option("--strict", is_flag=True, help="Fail if any record is rejected.")


def chunks(path: Path) -> Iterator[bytes]:
    """Yield the bytes of a file, or of standard input for `-`. A long file gets a progress bar."""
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
    """Return all the bytes of a stream that must be held at once, or refuse one that is too large."""
    held = bytearray()
    for data in chunks(path):
        held += data
        if len(held) > MAX_WHOLE_BYTES:
            raise UserError(
                message(
                    "terminal.too_large",
                    "{file} is larger than {megabytes} MB, the limit: split it",
                    file=title(path),
                    megabytes=MAX_WHOLE_BYTES // 1_000_000,
                )
            )
    return bytes(held)


def title(path: Path) -> Message:
    """Name a file that was given on the command line, where `-` is standard input."""
    return message("terminal.standard_input", "standard input") if str(path) == "-" else verbatim(str(path))


def rejection(record: Rejected) -> Message:
    """Say that a record was rejected, and why."""
    return message("terminal.rejected", "rejected: {reason}", reason=record.reason)


class Damage:
    """Counts rejected records, and shows each with its line and cause."""

    def __init__(self) -> None:
        self.rejected = 0
        self._lost_reading: Message | None = None  # why the first rejected reading was
        self._first_reason: Message | None = None  # of a line in a known format
        self._foreign: list[str] = []
        self._shown = 0
        self._hidden = False

    def see(self, path: Path, line: int | None, record: Record) -> None:
        """Take note of a file's record, and show it if it was rejected or is a warning."""
        if isinstance(record, Rejected):
            from drivers.catalog import LIKE_A_READING
            from drivers.stream import UNKNOWN_FORMAT

            self.rejected += 1
            if not self._lost_reading and LIKE_A_READING.search(record.text):
                self._lost_reading = verbatim(record.reason)
            if record.reason != UNKNOWN_FORMAT:
                self._first_reason = self._first_reason or verbatim(record.reason)
            elif len(self._foreign) < MAX_FOREIGN:
                self._foreign.append(record.text)
            else:
                self._hidden = True
                return
            said = rejection(record)
        elif isinstance(record, Note) and record.warning:
            said = verbatim(record.text)
        else:
            return
        self._shown += 1
        if self._shown <= MAX_SHOWN:
            warn(message("terminal.in_file", "{file}, line {line}: {said}", file=title(path), line=line, said=said))
        else:
            self._hidden = True

    def conclude(self, paths: tuple[Path, ...], usable: bool, strict: bool) -> None:
        """Sum up the damage. Fail if nothing was usable, or if anything was rejected and `strict` is set."""
        if not usable:
            files = Listed(map(title, paths), len(paths))
            raise UserError(
                message("terminal.unusable", "{files}: no usable record. {why}", files=files, why=self._why_unusable())
            )
        if self._hidden:
            warn(message("terminal.not_all_shown", "Not all are shown here; `collector decode` lists them."))
        count = plural(
            "terminal.records_rejected", "{count:,} record rejected", "{count:,} records rejected", count=self.rejected
        )
        if self.rejected and strict:
            raise UserError(count)
        if self.rejected:
            warn(joined([count, "."], ""))

    def insist_on_readings(self, paths: tuple[Path, ...]) -> None:
        """Fail if the files held readings. It is for files that gave none, though they gave stations or points."""
        if self._lost_reading:
            raise UserError(
                message(
                    "lost_readings.all",
                    "{files}: every reading was rejected, the first because: {reason}.",
                    files=Listed(map(title, paths), len(paths)),
                    reason=self._lost_reading,
                )
            )

    def _why_unusable(self) -> Message:
        if self._first_reason:
            return plural(
                "terminal.all_rejected",
                "{count:,} line rejected, the first because: {reason}.",
                "{count:,} lines rejected, the first because: {reason}.",
                count=self.rejected,
                reason=self._first_reason,
            )
        if not self.rejected:
            return message("terminal.no_reading", "It holds no reading or point.")
        for pattern, likeness in _OTHER_KINDS.items():
            if re.search(pattern, "\n".join(self._foreign), re.MULTILINE):
                return likeness
        return message(
            "terminal.no_format",
            "It is in none of the formats that are read: Zeiss, GSI, SDR, Nikon RAW, GTS-6, GTS-7, RW5, JobXML and DC.",
        )
