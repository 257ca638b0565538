"""The one table of export formats, and the writing of a job in one of them from a read snapshot."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from collector.engine.engine import Engine
from collector.engine.views import status as reports
from collector.engine.views.job_records import job_records
from collector.engine.views.listing import export_tables
from collector.errors import UserError
from collector.exchange.delivery import Delivery
from collector.exchange.dxf.writer import dxf
from collector.exchange.export_options import ExportOptions
from collector.exchange.geojson.writer import geojson
from collector.exchange.geopackage.writer import geopackage
from collector.exchange.instrument_lists.writer import instrument_list
from collector.exchange.kml.writer import kml
from collector.exchange.landxml.writer import landxml
from collector.exchange.tables.writer import brazilian_csv, plain_csv
from collector.job.store.journal import APPLICATION_ID, SIDE_FILES, Journal
from collector.reports.field_book.book import field_book
from collector.survey.points.point_table import Table
from collector.text_files import file_errors, replacing
from drivers.catalog import POINT_LISTS

Pieces = Iterable[str] | Iterable[bytes]  # text is written as UTF-8
Writer = Callable[[Delivery, Engine], Pieces]


class Format(NamedTuple):
    title: str
    endings: tuple[str, ...]  # of the file names that mean it
    write: Writer
    options: tuple[str, ...] = ()  # those that apply
    media_type: str = "application/octet-stream"


def _of_points(write: Callable[[Delivery], Pieces]) -> Writer:
    return lambda delivery, engine: write(delivery)


def _of_rows(write: Callable[[Delivery, Iterable[Table]], Pieces]) -> Writer:
    def written(delivery: Delivery, engine: Engine) -> Pieces:
        # With no shot numbers, nothing would tell a point from another sighting of it.
        rows = delivery.options.rows or ("all" if "shot" in delivery.options.columns else "points")
        tables: Iterable[Table] = export_tables(engine.state, rows)
        if delivery.options.points is not None:
            every = list(tables)
            names = delivery.chosen([name for table in every for name in table.name]) or set()
            tables = (table.take(np.flatnonzero([name in names for name in table.name])) for table in every)
        return write(delivery, tables)

    return written


def _field_book(delivery: Delivery, engine: Engine) -> Iterator[str]:
    return field_book(delivery, job_records(engine))


def _raw_bytes(delivery: Delivery, engine: Engine) -> Iterator[bytes]:
    assert engine.journal
    if not any(engine.journal.received()):
        delivery.tell("The file is empty: nothing has come from an instrument.")
    else:
        delivery.tell(
            "These are only the instrument's bytes. The job's control, typed setups, corrections and flags stay "
            "behind, so a replay may give other positions. To hand on the whole job use `collector backup`, and for "
            "its points export CSV."
        )
        points = delivery.points.table
        delivery.tell_flags(points.name, points.flags.tolist(), "which this format cannot hold")
    return engine.journal.received()


_CSV, _DRAWING = ("points", "rows", "columns", "header", "height", "unit"), ("points", "height")
_IN_ANY_UNIT = (*_DRAWING, "unit")
FORMATS = {
    "csv": Format("CSV", (".csv", ".txt"), _of_rows(plain_csv), _CSV, "text/csv"),
    "csv-br": Format("CSV for a Brazilian Excel", (), _of_rows(brazilian_csv), _CSV, "text/csv"),
    "geojson": Format("GeoJSON", (".geojson", ".json"), _of_points(geojson), ("points",), "application/geo+json"),
    "kml": Format("KML", (".kml",), _of_points(kml), ("points",), "application/vnd.google-earth.kml+xml"),
    "dxf": Format("DXF", (".dxf",), _of_points(dxf), _IN_ANY_UNIT),
    "dxf-flat": Format("flat DXF", (), _of_points(partial(dxf, flat=True)), _IN_ANY_UNIT),
    "landxml": Format("LandXML", (".xml", ".landxml"), _of_points(landxml), _IN_ANY_UNIT, "application/xml"),
    "gpkg": Format("GeoPackage", (".gpkg",), _of_points(geopackage), _DRAWING),
    **{
        name: Format(kind.title, kind.endings, _of_points(partial(instrument_list, kind)), _DRAWING)
        for name, kind in POINT_LISTS.items()
    },
    "raw": Format("the raw bytes", (".raw", ".bin"), _raw_bytes),
    "html": Format("the field book", (".html", ".htm"), _field_book, ("unit",), "text/html"),
}


def choose_format(name: str | None, options: ExportOptions) -> Format:
    """The one asked for, or else the one that a file of that name would have; with no name, CSV."""
    if options.format:
        found = FORMATS.get(options.format.lower())
        if found is None:
            raise UserError(f"there is no format {options.format!r}: choose from {', '.join(FORMATS)}")
    else:
        by_ending = {ending: known for known in FORMATS.values() for ending in known.endings}
        found = FORMATS["csv"] if name is None else by_ending.get(Path(name).suffix.lower())
        if found is None:
            raise UserError(f"cannot write {name}: end its name in one of {', '.join(by_ending)}, or give --format")
    if idle := sorted(options.model_fields_set - {"format", *found.options}):
        raise UserError(f"the option `{idle[0]}` does not apply to {found.title}: leave it out")
    return found


def export_to_stream(job: Path, stream: BinaryIO, options: ExportOptions, name: str | None = None) -> list[str]:
    """Gives the notes that the user should read."""
    chosen = choose_format(name, options)
    with closing(Journal(job)) as journal:
        engine = Engine(journal)
        delivery = Delivery(job.stem, engine.state, options, reports.units(engine)["length"])
        try:
            for piece in chosen.write(delivery, engine):
                stream.write(piece.encode(errors="backslashreplace") if isinstance(piece, str) else piece)
        except UserError as error:
            raise type(error)(f"cannot write {name or chosen.title}: {error}") from error
    return delivery.notes


def export_to_file(job: Path, path: Path, options: ExportOptions) -> list[str]:
    """Whole or not at all."""
    with file_errors(path, "write"):
        _refuse_to_destroy(job, path)
    with replacing(path.resolve() if path.is_symlink() else path) as scratch, scratch.open("wb") as file:
        return export_to_stream(job, file, options, path.name)


def _refuse_to_destroy(job: Path, path: Path) -> None:
    if path.exists() and not path.is_file():
        raise UserError(f"cannot write {path}: it is a folder or a device. Name a file.")
    target = path.resolve()
    owners = [Path(str(target)[: -len(end)]) for end in SIDE_FILES if target.name.lower().endswith(end)]
    if any(owner.is_file() and _is_a_job(owner, job) for owner in (target, *owners)):
        raise UserError(f"cannot write {path}: it is a job, or a part of one. Choose another name.")


def _is_a_job(path: Path, job: Path) -> bool:
    """This job is never opened, since that would drop the locks of a process which holds it."""
    with suppress(FileNotFoundError):
        if path.samefile(job):
            return True
    with path.open("rb") as file:
        return file.read(72)[68:] == APPLICATION_ID.to_bytes(4)
