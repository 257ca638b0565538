"""A shapefile's points with their attributes, and the vertices of its lines and polygons, read by pyshp."""

import codecs
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, count, pairwise, repeat
from typing import Any

import shapefile

from collector.errors import Question, UserError
from collector.exchange.archives import damage_explained, members, unpacked
from collector.exchange.features import Features
from collector.exchange.gis_layers import read_layer
from collector.exchange.lists.batch import MAX_POINTS, ListReading
from collector.exchange.shapefile.side_files import with_side_files
from collector.exchange.tables.headings import read_heading
from collector.messages import message
from collector.text_files import decode_line, decode_text

_POINTS = (shapefile.POINT, shapefile.POINTM, shapefile.POINTZ)
_MULTIPOINTS = (shapefile.MULTIPOINT, shapefile.MULTIPOINTM, shapefile.MULTIPOINTZ)
_NO_VALUE = -1e38  # the format's own: anything below it


def read_shapefile(reading: ListReading) -> Iterator[Features]:
    """Read a .shp that is on disk, with its side files."""
    if reading.source.path is None:
        raise UserError(
            message(
                "gis.shp_alone",
                "{where}: a .shp alone has no names and no coordinate system: make a zip of it with its .dbf, .shx "
                "and .prj, and choose that",
                where=reading.at(),
            )
        )
    return read_shapefiles(reading, zipfile.ZipFile(io.BytesIO(with_side_files(reading.source))))


def read_shapefiles(reading: ListReading, archive: zipfile.ZipFile) -> Iterator[Features]:
    """Read the shapefile in an archive. Of several, read those that `layers` names."""
    reading.counts_in = "feature"
    by_lower_case = {name.lower(): name for name in archive.namelist()}

    def part(stem: str, ending: str) -> bytes:
        name = by_lower_case.get(stem.lower() + ending)
        return unpacked(reading, archive, name) if name else b""

    stems = _chosen(reading, [name[:-4] for name in members(archive, ".shp")])
    systems = {decode_text(part(stem, ".prj")).strip() for stem in stems}
    if len(systems) > 1:
        raise UserError(
            message(
                "gis.layers_differ",
                "{where}: these layers have different coordinate systems: bring each in by itself",
                where=reading.at(),
            )
        )
    if not (crs := systems.pop()):
        reading.note(
            message(
                "gis.no_prj", "{where}: it has no .prj, so it is taken to be in the job's system", where=reading.at()
            )
        )
    layers = (
        _features(reading, *(part(stem, ending) for ending in (".shp", ".shx", ".dbf", ".cpg"))) for stem in stems
    )
    yield read_layer(reading, zip(count(1), chain.from_iterable(layers), strict=False), _by_code(crs))


def _chosen(reading: ListReading, stems: list[str]) -> list[str]:
    wanted = [layer.strip().casefold() for layer in reading.options.layers]
    if len(stems) == 1 or wanted == ["all"]:
        return stems
    named = [stem for stem in stems if {stem.casefold(), stem.rpartition("/")[2].casefold()} & set(wanted)]
    if not wanted or len(named) < len(set(wanted)):
        asked = message(
            "gis.which_layers", "{where}: it holds several shapefiles. Which are meant?", where=reading.at()
        )
        raise Question(asked, "layers", [*stems[:200], "all"])
    return named


def _by_code(crs: str) -> str:
    """Esri's wording of a system does not compare equal to EPSG's, which a job names."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    with suppress(CRSError, ValueError):
        if code := crs and len(crs) < 10_000 and CRS.from_wkt(crs).to_epsg():
            return f"EPSG:{code}"
    return crs[:10_000]


def _features(reading: ListReading, shp: bytes, shx: bytes, dbf: bytes, cpg: bytes) -> list[dict[str, Any]]:
    damaged = message(
        "gis.damaged_shapefile",
        "{where}: the shapefile is damaged, or its files do not belong together: export it again",
        where=reading.at(),
    )
    if not dbf:
        reading.note(message("gis.no_dbf", "{where}: it has no .dbf, so its points are numbered", where=reading.at()))
    features: list[dict[str, Any]] = []
    with damage_explained(damaged), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        _check_length(shp)
        files: dict[str, Any] = {
            key: io.BytesIO(data) for key, data in (("shp", shp), ("shx", shx), ("dbf", dbf)) if data
        }
        layer = shapefile.Reader(**files, encoding="latin-1")  # which keeps every byte, to be decoded below
        encoding, vertices = _encoding(cpg), 0
        labels = {field[0]: _decoded(field[0], encoding) for field in layer.fields[1:]} if dbf else {}
        wanted = [field for field, label in labels.items() if read_heading(label).key]
        records = (layer.record(row, wanted) for row in range(layer.numRecords)) if dbf else repeat([])
        for shape, record in zip(layer.iterShapes(), records, strict=bool(dbf)):
            if (vertices := vertices + max(1, len(shape.points))) > 2 * MAX_POINTS:
                raise reading.too_many()
            if record is not None:  # or else it was deleted
                values = {labels[field]: _value(value, encoding) for field, value in zip(wanted, record, strict=False)}
                features.append({"type": "Feature", "properties": values, "geometry": _geometry(shape)})
    return features


def _check_length(shp: bytes) -> None:
    """A file that is cut short between two records would read as a shorter list."""
    if len(shp) < 2 * int.from_bytes(shp[24:28], "big"):
        raise ValueError("the file is shorter than its header says")


def _encoding(cpg: bytes) -> str | None:
    """A .cpg holds a name such as UTF-8, or a code page such as 1252, ANSI 1252 or 88591."""
    name = re.sub(r"^(ansi|oem)\s*", "", decode_text(cpg[:100]).strip().lower())
    name = re.sub(r"^8859-?", "iso8859-", name)
    with suppress(LookupError, ValueError):
        found = codecs.lookup(f"cp{name}" if name.isdecimal() else name).name
        return found if b"a".decode(found) == "a" else None
    return None


def _decoded(text: str, encoding: str | None) -> str:
    data = text.encode("latin-1")
    return data.decode(encoding, "replace") if encoding else decode_line(data)


def _value(value: object, encoding: str | None) -> str:
    if isinstance(value, str):
        return _decoded(value, encoding)
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def _geometry(shape: Any) -> dict[str, Any] | None:
    if not shape.points or shape.shapeType == shapefile.MULTIPATCH:
        return None
    heights = getattr(shape, "z", None) or repeat(None)
    positions = [
        [*point[:2], z if z is not None and z > _NO_VALUE else None]
        for point, z in zip(shape.points, heights, strict=False)
    ]
    if shape.shapeType in (*_POINTS, *_MULTIPOINTS):
        return {"type": "MultiPoint", "coordinates": positions}
    edges = [*shape.parts, len(positions)]
    if edges != sorted(edges) or edges[0]:
        raise ValueError("the parts of a shape overlap")
    return {"type": "MultiLineString", "coordinates": [positions[start:stop] for start, stop in pairwise(edges)]}
