"""Tells a point list from a drawing, an instrument's file or a job, by its content."""

from pathlib import PurePath

from collector.errors import UserError
from collector.exchange.lists import ListFile
from collector.job.store.tables import SQLITE_OPENING
from collector.reports.results.file_preview import FileKind
from drivers.dump import decode_dump
from drivers.parser import Conventions
from drivers.records import Point, Shot, Station

SAMPLE_BYTES = 100_000
_GEOPACKAGE_MARK = slice(68, 72)  # SQLite's application id
_LIST_ENDINGS = (".csv", ".tsv", ".txt")


def kind_of(name: str, content: bytes, conventions: Conventions) -> FileKind:
    """Say what a file is. One that is nothing known counts as a list, whose reader then says what is wrong."""
    if content.startswith(SQLITE_OPENING):
        return "list" if content[_GEOPACKAGE_MARK].startswith(b"GP") else "job"
    source = ListFile(name, content)
    try:
        format_name = source.kind
    except UserError:  # a stream may have control characters
        format_name = "text"
    if format_name == "dxf" or (format_name == "landxml" and b"LandXML" in source.head.replace(b"\0", b"")):
        return "drawing"
    if format_name not in ("text", "landxml", "jxl"):
        return "list"
    sample = content[:SAMPLE_BYTES] if format_name == "text" else content
    records = {type(at.record) for at in decode_dump([sample + b"\r\n"], conventions)}
    if format_name == "jxl":  # as a list, a controller's job would come in without its readings
        return "instrument" if Shot in records else "list"
    if records & {Shot, Station}:
        return "instrument"
    # Some instruments write coordinates as plain tables. As a list, such a file is asked its order of columns.
    is_table = PurePath(name).suffix.lower() in _LIST_ENDINGS and any(mark in source.head for mark in b",;\t")
    return "instrument" if Point in records and not is_table else "list"
