"""The one table of file formats. To add a format, give it a folder with its reader or its writer, and a row here."""

import re
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from collector.errors import UserError
from collector.messages import Message, message, verbatim
from collector.text_files import decode_text
from drivers.catalog import POINT_LISTS

if TYPE_CHECKING:
    from collector.exchange.delivery import Delivery
    from collector.exchange.features import Features
    from collector.exchange.lists.batch import ListReading

Pieces = Iterable[str] | Iterable[bytes]  # text is written as UTF-8


class FileFormat(NamedTuple):
    """A format that can be read, written or both."""

    name: str  # as the option `format` gives it
    title: Message
    endings: tuple[str, ...] = ()  # of the file names that mean it in an export
    mark: str | None = None  # a pattern that the start of its files matches, as text
    read: "Callable[[ListReading], Iterator[Features]] | None" = None
    write: "Callable[[Delivery], Pieces] | None" = None
    options: tuple[str, ...] = ()  # those of an export that apply
    media_type: str = "application/octet-stream"


def _on_demand(path: str, **given: object) -> Callable[[Any], Any]:
    """Name a reader or a writer without importing it, since the libraries of some are slow to load."""
    module, _, function = path.rpartition(".")
    return lambda argument: getattr(import_module(f"collector.exchange.{module}"), function)(argument, **given)


_OF_TABLES = ("points", "rows", "columns", "header", "height", "unit")
_IN_OWN_UNIT = ("points", "height")
_IN_ANY_UNIT = (*_IN_OWN_UNIT, "unit")

CSV = FileFormat(
    "csv",
    verbatim("CSV"),
    (".csv", ".txt"),
    read=_on_demand("tables.text_table.read_text_list"),
    write=_on_demand("tables.writer.plain_csv"),
    options=_OF_TABLES,
    media_type="text/csv",
)
FILE_FORMATS = (
    CSV,
    FileFormat(
        "csv-br",
        message("files.csv_br", "CSV for a Brazilian Excel"),
        write=_on_demand("tables.writer.brazilian_csv"),
        options=_OF_TABLES,
        media_type="text/csv",
    ),
    FileFormat("xlsx", verbatim("xlsx"), mark="PK\x03\x04", read=_on_demand("archives.read_archive")),  # or any zip
    FileFormat("xls", verbatim("xls"), mark="ÐÏ\x11à", read=_on_demand("tables.old_workbook.read_old_workbook")),
    FileFormat("shp", verbatim("Shapefile"), mark="\0\0'\n", read=_on_demand("shapefile.reader.read_shapefile")),
    FileFormat(
        "geojson",
        verbatim("GeoJSON"),
        (".geojson", ".json"),
        mark=r'\s*(\{\s*["}]|\[\s*[\[{])',
        read=_on_demand("geojson.reader.read_geojson"),
        write=_on_demand("geojson.writer.geojson"),
        options=("points",),
        media_type="application/geo+json",
    ),
    FileFormat(
        "kml",
        verbatim("KML"),
        (".kml",),
        mark=r"(?s)(?>\s*<\?.*?\?>|\s*<!--.*?-->)*+\s*<(\w+:)?kml\b",
        read=_on_demand("kml.reader.read_kml"),
        write=_on_demand("kml.writer.kml"),
        options=("points",),
        media_type="application/vnd.google-earth.kml+xml",
    ),
    FileFormat(
        "dxf",
        verbatim("DXF"),
        (".dxf",),
        mark=r"AutoCAD Binary DXF|(?:\s*999\s*?[\r\n][^\r\n]*+)*+\s*0\s+SECTION\s",
        read=_on_demand("lists.drawn_points.read_drawing"),
        write=_on_demand("dxf.writer.dxf"),
        options=(*_IN_ANY_UNIT, "surface", "faces", "contours"),
    ),
    FileFormat(
        "dxf-flat",
        message("files.dxf_flat", "flat DXF"),
        write=_on_demand("dxf.writer.dxf", flat=True),
        options=(*_IN_ANY_UNIT, "surface", "faces", "contours"),
    ),
    FileFormat(
        "jxl",
        verbatim("JobXML"),
        mark=r"(?:\s*+<[?!][^>]*+>)*+\s*+<JOBFile",
        read=_on_demand("trimble.reader.read_jobxml"),
    ),
    FileFormat(
        "dc", verbatim("DC"), mark=r"\s*\x02?00[A-Z]{2}.{0,10}SC V10", read=_on_demand("trimble.reader.read_dc")
    ),
    FileFormat(
        "landxml",
        verbatim("LandXML"),
        (".xml", ".landxml"),
        mark=r"\s*<([?!]|[\w:]+(\s+[\w:]+\s*=|>\s*<))",
        read=_on_demand("landxml.reader.read_landxml"),
        write=_on_demand("landxml.writer.landxml"),
        options=(*_IN_ANY_UNIT, "surface"),
        media_type="application/xml",
    ),
    FileFormat(
        "gpkg",
        verbatim("GeoPackage"),
        (".gpkg",),
        write=_on_demand("geopackage.writer.geopackage"),
        options=_IN_OWN_UNIT,
    ),
    *(
        FileFormat(
            name,
            verbatim(kind.title),
            kind.endings,
            write=_on_demand("instrument_lists.writer.instrument_list", kind=kind),
            options=_IN_OWN_UNIT,
        )
        for name, kind in POINT_LISTS.items()
    ),
)

_NOT_READ = {
    rb"AC10\d\d\0": message("files.dwg", "a DWG drawing: save it as DXF"),
    b"%PDF": message("files.pdf", "a PDF: ask for the list as CSV"),
    b"SQLite format 3": message("files.sqlite", "a job or a GeoPackage: export its points as CSV"),
    b"\x1f\x8b": message("files.compressed", "compressed: unpack it"),
    rb"\{\\rtf": message("files.rich_text", "rich text: save it as plain text"),
}
_BINARY = re.compile(r"[\x01-\x08]|\0(?=[^\0,;\s\"])")


def recognise(name: str, head: bytes) -> FileFormat:
    """Find a file's format by its first bytes, since files are often misnamed. Any other text is taken for a table."""
    text = decode_text(head)
    for known in FILE_FORMATS:
        if known.mark and re.match(known.mark, text):
            return known
    for mark, kind in _NOT_READ.items():
        if re.match(mark, head):
            raise UserError(message("files.other_kind", "{name} is {kind}", name=name, kind=kind))
    if len(_BINARY.findall(text)) > 0.01 * len(text):
        raise UserError(
            message(
                "files.not_a_list",
                "{name} is not a point list: give CSV, text, a spreadsheet, GeoJSON, KML, a zipped shapefile, "
                "LandXML, DXF, JobXML or DC",
                name=name,
            )
        )
    return CSV
