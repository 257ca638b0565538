"""Writes a job in any format, from a read snapshot. The formats that need more than its features are added here."""

from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from collector.engine.engine import Engine
from collector.engine.views.job_records import job_records
from collector.engine.views.listing import export_tables
from collector.engine.views.units import units
from collector.errors import UserError
from collector.exchange.delivery import FLAGS_LOST, Delivery
from collector.exchange.export_options import ExportOptions
from collector.exchange.formats import CSV, FILE_FORMATS, FileFormat, Pieces
from collector.job.store.journal import APPLICATION_ID, SIDE_FILES, Journal
from collector.messages import Key, Listed, Message, message, remedy
from collector.reports.field_book.book import field_book
from collector.text_files import file_errors, replacing


def _field_book(delivery: Delivery, engine: Engine) -> Iterator[str]:
    return field_book(delivery, job_records(engine))


def _raw_bytes(delivery: Delivery, engine: Engine) -> Iterator[bytes]:
    assert engine.journal
    if not any(engine.journal.received()):
        delivery.tell(message("exports.no_bytes", "The file is empty: nothing has come from an instrument."))
    else:
        delivery.tell(
            message(
                "exports.only_bytes",
                "These are only the instrument's bytes. The job's control, typed setups, corrections and "
                "flags stay behind, so a replay may give other positions.",
                remedy=remedy(
                    "exports.hand_on_job",
                    "To hand on the whole job use a backup, and for its points export CSV.",
                    terminal="To hand on the whole job use `collector backup`, and for its points export CSV.",
                ),
            )
        )
        points = delivery.points.table
        delivery.tell_flags(points.name, points.flags.tolist(), FLAGS_LOST)
    return engine.journal.received()


# These are written from the journal and from the engine's views, which lie above the layer of the other writers.
_FROM_THE_ENGINE: dict[FileFormat, Callable[[Delivery, Engine], Pieces]] = {
    FileFormat("raw", message("exports.raw_bytes", "the raw bytes"), (".raw", ".bin")): _raw_bytes,
    FileFormat(
        "html",
        message("exports.field_book", "the field book"),
        (".html", ".htm"),
        options=("unit",),
        media_type="text/html",
    ): _field_book,
}
FORMATS = {known.name: known for known in (*(known for known in FILE_FORMATS if known.write), *_FROM_THE_ENGINE)}


def choose_format(name: str | None, options: ExportOptions) -> FileFormat:
    """Return the format that was asked for, or else the one that the file's name means. With no name it is CSV."""
    if options.format:
        found = FORMATS.get(options.format.lower())
        if found is None:
            raise UserError(
                message(
                    "exports.no_such_format",
                    "there is no format {name!r}: choose from {formats}",
                    name=options.format,
                    formats=Listed(FORMATS, len(FORMATS)),
                )
            )
    else:
        by_ending = {ending: known for known in FORMATS.values() for ending in known.endings}
        found = CSV if name is None else by_ending.get(Path(name).suffix.lower())
        if found is None:
            raise UserError(
                message(
                    "exports.unknown_ending",
                    "cannot write {name}: end its name in one of {endings},",
                    name=name,
                    endings=Listed(by_ending, len(by_ending)),
                    remedy=remedy("exports.give_format", "or choose a format", terminal="or give --format"),
                )
            )
    if idle := sorted(options.model_fields_set - {"format", *found.options}):
        raise UserError(
            message(
                "exports.idle_option",
                "the option {key} does not apply to {title}: leave it out",
                key=Key(idle[0]),
                title=found.title,
            )
        )
    return found


def export_to_stream(job: Path, stream: BinaryIO, options: ExportOptions, name: str | None = None) -> list[Message]:
    """Write a job to a stream, and return the notes that the user should read."""
    chosen = choose_format(name, options)
    with closing(Journal(job)) as journal:
        engine = Engine(journal)
        delivery = Delivery(
            job.stem, engine.state, options, units(engine)["length"], partial(export_tables, engine.state)
        )
        try:
            for piece in chosen.write(delivery) if chosen.write else _FROM_THE_ENGINE[chosen](delivery, engine):
                stream.write(piece.encode(errors="backslashreplace") if isinstance(piece, str) else piece)
        except UserError as error:
            raise type(error)(
                message(
                    "exports.cannot_write",
                    "cannot write {name}: {cause}",
                    name=name or chosen.title,
                    cause=error.message,
                )
            ) from error
    return delivery.notes


def export_to_file(job: Path, path: Path, options: ExportOptions) -> list[Message]:
    """Write a job to a file, whole or not at all, and return the notes that the user should read."""
    with file_errors(path, "write"):
        _refuse_to_destroy(job, path)
    with replacing(path.resolve() if path.is_symlink() else path) as scratch, scratch.open("wb") as file:
        return export_to_stream(job, file, options, path.name)


def _refuse_to_destroy(job: Path, path: Path) -> None:
    if path.exists() and not path.is_file():
        raise UserError(
            message(
                "exports.not_a_file", "cannot write {path}: it is a folder or a device. Name a file.", path=str(path)
            )
        )
    target = path.resolve()
    owners = [Path(str(target)[: -len(end)]) for end in SIDE_FILES if target.name.lower().endswith(end)]
    if any(owner.is_file() and _is_a_job(owner, job) for owner in (target, *owners)):
        raise UserError(
            message(
                "exports.is_a_job",
                "cannot write {path}: it is a job, or a part of one. Choose another name.",
                path=str(path),
            )
        )


def _is_a_job(path: Path, job: Path) -> bool:
    """This job is never opened, since that would drop the locks of a process which holds it."""
    with suppress(FileNotFoundError):
        if path.samefile(job):
            return True
    with path.open("rb") as file:
        return file.read(72)[68:] == APPLICATION_ID.to_bytes(4)
