"""KML: placemarks with their data, and the vertices of their paths and polygons. No link is followed."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from collector.errors import UserError
from collector.exchange.features import Features
from collector.exchange.gis_layers import Numbered, read_layer
from collector.exchange.lists.batch import ListReading
from collector.exchange.lists.figures import note_passed_over
from collector.exchange.xml_tree import Element, read_xml
from collector.messages import message, remedy
from collector.notation import parse_number

_NOT_READ = ("NetworkLink", "GroundOverlay", "PhotoOverlay", "Model", "Track", "MultiTrack")
_OF_LOOKS = frozenset(("Style", "StyleMap", "styleUrl", "LookAt", "Camera", "Schema", "Region"))
_MOST_IN_A_CODE = 200  # a longer description is a balloon's text


def read_kml(reading: ListReading) -> Iterator[Features]:
    """Read the points and the lines of a KML file."""
    return read_kml_documents(reading, [reading.source.whole()])


def read_kml_documents(reading: ListReading, documents: Iterable[bytes]) -> Iterator[Features]:
    """Read KML documents as one list, as those of a KMZ are."""
    skipped: Counter[str] = Counter()
    roots = (read_xml(reading.source.name, data, _is_wanted) for data in documents)
    features = read_layer(reading, (one for root in roots for one in _placemarks(reading, root, skipped)), "EPSG:4326")
    note_passed_over(reading, skipped)
    batch = features.points
    if not len(batch) and skipped["NetworkLink"]:
        raise UserError(
            message(
                "gis.only_links",
                "{where}: it only links to other files, which are not opened: save the places themselves as KML",
                where=reading.at(),
            )
        )
    if not reading.options.height and np.nansum(np.abs(z := batch.column("z"))):
        batch.numbers["elevation"] = np.where(np.isfinite(z), batch.numbers.pop("z"), batch.column("elevation"))
        reading.note(
            message(
                "gis.kml_heights",
                "{where}: heights are taken as above sea level, as KML defines them, and may be only a "
                "viewer's terrain;",
                where=reading.at(),
                remedy=remedy("gis.check_heights", "check them before use", terminal="if they are not, set `height`"),
            )
        )
    yield features


def _is_wanted(path: Sequence[Element]) -> bool:
    """Styles are most of a file's elements, and tracks may be."""
    return len(path) == 1 or not (
        path[-1].tag in _OF_LOOKS or any(e.tag in _OF_LOOKS or e.tag in _NOT_READ for e in path[:-1])
    )


def _placemarks(reading: ListReading, element: Element, skipped: Counter[str]) -> Iterator[Numbered]:
    for child in element.children:
        if child.tag in _NOT_READ:
            skipped[child.tag] += 1
        elif child.tag != "Placemark":
            yield from _placemarks(reading, child, skipped)
        else:
            parts = list(_geometries(reading, child, "", skipped))
            geometry = {"type": "GeometryCollection", "geometries": parts} if parts else None
            yield child.line, {"type": "Feature", "properties": _properties(child), "geometry": geometry}


def _text(element: Element, tag: str) -> str:
    return next(("".join(child.text).strip() for child in element.children if child.tag == tag), "")


def _properties(placemark: Element) -> dict[str, str]:
    description = _text(placemark, "description")
    is_code = len(description) <= _MOST_IN_A_CODE and not re.search(r"[<\n]|^name: ", description)
    values = {"description": description if is_code else ""}
    waiting = [child for child in placemark.children if child.tag == "ExtendedData"]
    while waiting:
        element = waiting.pop()
        if element.tag in ("Data", "SimpleData"):
            values[element.attributes.get("name", "")] = _text(element, "value") or "".join(element.text).strip()
        waiting += element.children
    if name := _text(placemark, "name"):
        values = {key: value for key, value in values.items() if key.lower() != "name"} | {"name": name}
    return values


def _geometries(reading: ListReading, element: Element, mode: str, skipped: Counter[str]) -> Iterator[dict[str, Any]]:
    for child in element.children:
        own_mode = _text(child, "altitudeMode") or mode
        if child.tag in _NOT_READ:
            skipped[child.tag] += 1
        elif child.tag not in ("Point", "LineString", "LinearRing"):
            yield from _geometries(reading, child, own_mode, skipped)
        elif positions := _positions(reading, child, own_mode):
            yield {"type": "MultiPoint" if child.tag == "Point" else "LineString", "coordinates": positions}


def _positions(reading: ListReading, geometry: Element, mode: str) -> list[list[str]]:
    """A height above the ground is none, and neither is the zero of a place that lies on the viewer's terrain."""
    positions = []
    for word in ",".join(part.strip() for part in _text(geometry, "coordinates").split(",")).split():
        values = word.removesuffix(",").split(",")
        try:
            numbers = [parse_number(value) for value in values if value.lower() != "nan"]
        except ValueError:
            numbers = []
        if not (2 <= len(numbers) <= len(values) <= 3 and abs(numbers[0]) <= 360 and abs(numbers[1]) <= 90):
            raise UserError(
                message(
                    "gis.not_a_position",
                    "{where}: {text!r} is not longitude,latitude,height with decimal points: mend it, or "
                    "export the file again",
                    where=reading.at(geometry.line),
                    text=word[:80],
                )
            )
        has_height = len(numbers) == 3 and (mode == "absolute" or (numbers[2] and not mode.startswith("relative")))
        positions.append(values if has_height else values[:2])
    return positions
