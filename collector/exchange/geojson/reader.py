"""GeoJSON: points with their properties, and the vertices of lines and polygons."""

import json
import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from collector.errors import Question, UserError
from collector.exchange.features import Features
from collector.exchange.lists.batch import MAX_POINTS, ListReading, RowBatch
from collector.exchange.lists.carried_doubts import MEASURED_ROLES, read_flags
from collector.exchange.lists.datum import check_datum, from_own_grid, named_grid
from collector.exchange.lists.figures import DrawnShape, Vertex, lines_along, number_shapes
from collector.exchange.lists.list_options import AXES, UNITS
from collector.exchange.tables.cells import is_blank
from collector.exchange.tables.headings import read_heading
from collector.json_text import check_json_size
from collector.messages import Key, message, remedy, verbatim
from collector.notation import parse_number
from collector.text_files import decode_text

MAX_DEPTH = 10  # of collections in collections
_LEVELS = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3}
_NUMBERS = ("h", "elevation", "stated_z", "sigma", "sigma_east", "sigma_north", "sigma_up")


def read_geojson(reading: ListReading) -> Iterator[Features]:
    """Read the points of a GeoJSON file, and the vertices and sides of its lines and polygons."""
    document = _load(reading)
    reading.counts_in = "feature"
    features = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(features, list):
        raise UserError(
            message(
                "lists.features_not_listed",
                "{where}: its features are not a list: export the file again",
                where=reading.at(),
            )
        )
    yield read_features(reading, enumerate(features, 1), _crs(document))


def read_features(
    reading: ListReading, features: Iterable[tuple[int, Any]], crs: str, *, is_geojson: bool = True
) -> Features:
    """Read numbered features in GeoJSON's form. Other formats do not define a third coordinate as `h`."""
    shapes: list[DrawnShape] = []
    for row_number, feature in features:
        try:
            shapes += islice(_feature(reading, row_number, feature), 2 * MAX_POINTS + 1)
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise UserError(
                message(
                    "lists.wrong_feature",
                    "{where}: it is not a feature with a geometry of numbers: mend it, or export the file again",
                    where=reading.at(row_number),
                )
            ) from error
        if len(shapes) > 2 * MAX_POINTS:
            raise reading.too_many()
    axes = reading.options.xy or _axes(reading, crs, shapes)
    in_degrees = "lat" in AXES[axes]
    batch, lines, _ = number_shapes(reading, shapes, AXES[axes], 1e-9 if in_degrees else 0.0001)
    _settle_height(reading, batch, is_standard=is_geojson and in_degrees and not crs)
    if in_degrees:
        check_datum(reading, crs or "EPSG:4326")
    elif "east" in batch.numbers and (reading.options.units or not reading.options.xy):
        unit = UNITS[reading.options.units] if reading.options.units else named_grid(reading, crs).metres_per_unit
        if unit != 1 and not reading.options.units and np.nansum(np.abs(batch.column("z"))):
            raise Question(
                message(
                    "lists.which_grid_unit",
                    "{where}: its grid is not in metres. What unit is it, heights too?",
                    where=reading.at(),
                ),
                "units",
                list(UNITS),
            )
        batch.numbers.update({key: batch.column(key) * unit for key in AXES[axes]})
        batch.in_metres = True
        from_own_grid(reading, batch, crs)
    elif "east" in batch.numbers:
        reading.note_grid_unit()
    # Properties and a third coordinate beside degrees are always metres, whatever `units` says of the plan.
    in_metres = ("h", "elevation") if batch.in_metres else ("h", "elevation", "z")
    if any(np.isfinite(batch.column(key)).any() for key in in_metres):
        reading.note_unit(
            lambda unit, shown: message(
                "lists.height_unit",
                "{where}: heights are read in {unit}, though the job shows {shown}",
                where=reading.at(),
                unit=unit,
                shown=shown,
            ),
            1.0,
        )
    return Features(batch, lines)


def _load(reading: ListReading) -> dict[str, Any]:
    data = reading.source.whole()
    check_json_size(reading.source.name, data)
    try:
        # Numbers stay as written, since a name may be one: 3.10 is not 3.1.
        document = json.loads(decode_text(data), parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise UserError(
            message(
                "lists.not_json",
                "{where}: this is not JSON ({cause}): check its quotes and brackets",
                where=reading.at(error.lineno),
                cause=error.msg,
            )
        ) from error
    except RecursionError as error:
        raise UserError(
            message(
                "lists.json_too_deep",
                "{where}: its brackets are nested far deeper than GeoJSON's: export it again",
                where=reading.at(),
            )
        ) from error
    if not isinstance(document, dict) or "type" not in document:
        raise UserError(
            message(
                "lists.not_geojson",
                "{where}: it is JSON but not GeoJSON, which has a {key} such as FeatureCollection",
                where=reading.at(),
                key=Key("type"),
            )
        )
    return document


def _crs(document: dict[str, Any]) -> str:
    """The member that the 2008 specification had, and that GIS programs still write."""
    match document.get("crs"):
        case None:
            return ""
        case {"properties": {"name": str(name)}}:
            return "" if name.endswith(("CRS84", "CRS84h")) else name
        case other:
            return str(other)


def _axes(reading: ListReading, crs: str, shapes: list[DrawnShape]) -> str:
    if crs:
        return "east-north" if named_grid(reading, crs).has_plane else "lon-lat"
    for shape in shapes:
        x, y, _ = shape.vertices[0]
        if reading.is_site_job or abs(x) > 360 or abs(y) > 360:
            if abs(x) <= 180 and abs(y) <= 90:
                asked = message(
                    "lists.degrees_on_site",
                    "{where}: GeoJSON holds longitude and latitude, but the job has no {key}. What are its "
                    "coordinates?",
                    where=reading.at(shape.row_number),
                    key=Key("crs"),
                )
            else:
                asked = message(
                    "lists.not_degrees",
                    "{where}: GeoJSON holds longitude and latitude, but {x}, {y} are not. What are its coordinates?",
                    where=reading.at(shape.row_number),
                    x=x,
                    y=y,
                )
            raise Question(asked, "xy", ["east-north", "north-east"])
    return "lon-lat"


def _settle_height(reading: ListReading, batch: RowBatch, *, is_standard: bool) -> None:
    """A property that names its kind of height wins. RFC 7946 makes the third coordinate ellipsoidal."""
    z = batch.column("z")
    if (stated := batch.numbers.pop("stated_z", None)) is not None:  # such as `altitude`, of which it says nothing
        is_standard, z[:] = False, np.where(np.isnan(stated) | (np.abs(z) > 0), z, stated)
    z[np.isfinite(batch.column("h")) | np.isfinite(batch.column("elevation"))] = np.nan
    if is_standard and not reading.options.height and np.nansum(np.abs(z)):
        batch.numbers["h"] = np.where(np.isfinite(z), batch.numbers.pop("z"), batch.column("h"))
        reading.note(
            message(
                "lists.geojson_heights",
                "{where}: heights are taken as ellipsoidal, as GeoJSON defines them;",
                where=reading.at(),
                remedy=remedy(
                    "lists.name_height",
                    "if they are not, give them in a property named elevation",
                    terminal="if they are not, set `height`",
                ),
            )
        )


def _feature(reading: ListReading, row_number: int, feature: Any) -> Iterator[DrawnShape]:
    is_feature = feature["type"] == "Feature"
    properties = (feature.get("properties") or {}) if is_feature else {}
    values: dict[str, str] = {}
    for (key, _, unit), label in sorted((read_heading(k), k) for k, v in properties.items() if isinstance(v, str)):
        if label == "H":  # geodesists' letter for the elevation, or only a capital
            key = "elevation" if "h" in properties else "z"
        key, value = "stated_z" if key == "z" else key, properties[label].strip()
        if key in _NUMBERS and unit not in (None, "m"):
            reading.note(
                message(
                    "lists.property_unit",
                    "{where}: the property {label} is not in metres, and is passed over",
                    where=reading.at(),
                    label=label,
                )
            )
        elif value and not (key in _NUMBERS and is_blank(value)):
            values.setdefault(key, value)
    name = values.get("name") or (feature["id"] if isinstance(feature.get("id"), str) else "")
    code, role = values.get("code", ""), values.get("role", "")
    reading.holds_measured |= role in MEASURED_ROLES
    flags = read_flags(reading, values.get("flags", ""))
    role = role if role in ("control", "design") else ""
    if is_feature and (feature.get("geometry") is None or feature["geometry"].get("coordinates") == []):
        reading.note(
            message(
                "lists.no_geometry",
                "{where}: {name} has no geometry, and is passed over",
                where=reading.at(row_number),
                name=name or message("lists.nameless_feature", "it"),
            )
        )
        return
    parts = list(_parts(feature["geometry"] if is_feature else feature, 0))
    for vertices in parts:
        if len(vertices) > 1:
            yield from lines_along(row_number, code or name, vertices)
        elif vertices:
            try:
                numbers = {key: parse_number(values[key]) for key in _NUMBERS if key in values}
            except ValueError as error:
                raise reading.error(row_number, verbatim(error.args[0])) from error
            if not name and properties:
                reading.note(
                    message(
                        "lists.numbered",
                        "{where}: points with no property such as {key} are numbered",
                        where=reading.at(),
                        key=Key("name"),
                    )
                )
            own_name, own_code = (name, code) if len(parts) == 1 else ("", code or name)
            yield DrawnShape(row_number, own_code, vertices, own_name, role, numbers, flags)


def _parts(geometry: Any, depth: int) -> Iterator[list[Vertex]]:
    """Each point as one vertex, and each line or ring as several."""
    kind = geometry["type"]
    if kind == "GeometryCollection" and depth < MAX_DEPTH:
        for member in geometry["geometries"]:
            yield from _parts(member, depth + 1)
        return
    parts = [geometry["coordinates"]]
    for _ in range(_LEVELS[kind] - ("Point" not in kind)):
        parts = [part for group in parts for part in group]
    for part in parts:
        yield [_vertex(position) for position in ([part] if "Point" in kind else part)]


def _vertex(position: Any) -> Vertex:
    if not isinstance(position, list):
        raise TypeError
    x, y, z, *_ = (*position, None)
    return parse_number(x), parse_number(y), math.nan if z is None or is_blank(z) else parse_number(z)
