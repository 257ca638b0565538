"""Gathers a shapefile that is on disk into the zip archive as which it is read and sent."""

import io
import zipfile

from collector.exchange.lists.source import MAX_DOCUMENT_BYTES, ListFile
from collector.text_files import file_errors, read_bytes


def with_side_files(source: ListFile) -> bytes:
    """Return a list's bytes. A .shp on disk comes as a zip, with the files that hold its names and its system."""
    data, path = source.whole(), source.path
    if path is None or not data.startswith(b"\0\0\x27\x0a"):
        return data
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive, file_errors(path, "read"):
        archive.writestr("layer.shp", data)
        beside = {
            other.suffix.lower(): other for other in path.parent.iterdir() if other.stem.lower() == path.stem.lower()
        }
        for ending in beside.keys() & {".shx", ".dbf", ".prj", ".cpg"}:
            archive.writestr(f"layer{ending}", read_bytes(beside[ending], MAX_DOCUMENT_BYTES))
    return packed.getvalue()
