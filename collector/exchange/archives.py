"""Lists that come as zip archives: xlsx, ods, KMZ and a shapefile with its side files. Nothing is unpacked to disk."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from collector.errors import UserError
from collector.exchange.features import Features
from collector.exchange.lists.batch import ListReading
from collector.exchange.lists.source import MAX_DOCUMENT_BYTES
from collector.messages import Message, message

MAX_UNPACKED_BYTES = 200_000_000
MAX_SQUEEZE = 100  # real sheets pack to about a tenth
MAX_SQUEEZED_BYTES = 5_000_000  # in the parts that pack tighter than that


def read_archive(reading: ListReading) -> Iterator[Features]:
    """Read a zip archive as whichever format its members show it to be."""
    with damage_explained(_damaged(reading)):
        archive = zipfile.ZipFile(io.BytesIO(reading.source.whole()))
    _check_size(reading, archive)
    names = archive.namelist()
    if "[Content_Types].xml" in names:
        from collector.exchange.tables.workbook import read_workbook

        return read_workbook(reading)
    if "content.xml" in names:
        from collector.exchange.tables.open_document import read_open_document

        return read_open_document(reading, archive)
    if members(archive, ".shp"):
        from collector.exchange.shapefile.reader import read_shapefiles

        return read_shapefiles(reading, archive)
    if documents := members(archive, ".kml"):
        from collector.exchange.kml.reader import read_kml_documents

        return read_kml_documents(reading, (unpacked(reading, archive, name) for name in documents))
    raise UserError(
        message(
            "gis.other_archive",
            "{where}: it is a zip archive with no workbook, KML or shapefile in it: unpack it, and choose the list",
            where=reading.at(),
        )
    )


def members(archive: zipfile.ZipFile, ending: str) -> list[str]:
    """Name the members with this ending, in any case, but not the hidden twins that a Mac adds."""
    found = (name for name in dict.fromkeys(archive.namelist()) if name.lower().endswith(ending))
    return [name for name in found if not name.rpartition("/")[2].startswith("._")]


def unpacked(reading: ListReading, archive: zipfile.ZipFile, name: str) -> bytes:
    """Read a member whole, within the limit that it would have as a file."""
    if (size := archive.getinfo(name).file_size) > MAX_DOCUMENT_BYTES:
        raise _too_large(reading, size)
    with damage_explained(_damaged(reading)), archive.open(name) as member:
        return member.read(size)


@contextmanager
def damage_explained(explanation: Message) -> Iterator[None]:
    """Turn whatever a library raises at a damaged file into one refusal. None has a single kind of error for that."""
    try:
        yield
    except UserError:
        raise
    except Exception as error:
        raise UserError(explanation) from error


def _damaged(reading: ListReading) -> Message:
    return message(
        "gis.damaged_archive",
        "{where}: it is cut short, damaged or has a password: copy or save it again",
        where=reading.at(),
    )


def _check_size(reading: ListReading, archive: zipfile.ZipFile) -> None:
    """zipfile stops at the size that an entry declares, so the declared sizes bound the work."""
    entries = archive.infolist()
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise UserError(  # zipfile unpacks the other kinds with no bound
            message(
                "gis.odd_packing",
                "{where}: it is packed in an unusual way: make an ordinary zip of it",
                where=reading.at(),
            )
        )
    size = sum(entry.file_size for entry in entries)
    # Part by part, or a photograph in the workbook would excuse a bomb beside it.
    squeezed = sum(entry.file_size for entry in entries if entry.file_size > MAX_SQUEEZE * entry.compress_size)
    if size > MAX_UNPACKED_BYTES or squeezed > MAX_SQUEEZED_BYTES:
        raise _too_large(reading, size)


def _too_large(reading: ListReading, size: int) -> UserError:
    return UserError(
        message(
            "tables.workbook_too_large",
            "{where}: it unpacks to {megabytes:,} MB, which is too much: save the list as CSV",
            where=reading.at(),
            megabytes=size // 1_000_000,
        )
    )
