"""The features of any GIS layer, read by GeoJSON's rules: a shapefile's, KML's, or a table's with WKT."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from collector.exchange.features import Features
from collector.exchange.geojson.reader import read_features
from collector.exchange.lists.batch import ListReading

Numbered = tuple[int, dict[str, Any]]  # a feature in GeoJSON's form, after the number by which a message names it


def read_layer(reading: ListReading, features: Iterable[Numbered], crs: str) -> Features:
    """Read a layer's features. With no `crs` they are the job's: in degrees if they can be, else on its grid."""
    features = ((number, feature | {"geometry": _as_json(feature["geometry"])}) for number, feature in features)
    if not crs and not reading.options.xy:
        ahead: list[Numbered] = []
        for numbered in features:
            ahead.append(numbered)
            if numbered[1]["geometry"]:
                break
        x, y, *_ = *_numbers(ahead[-1][1]["geometry"] if ahead else None), 0.0, 0.0
        in_degrees = not reading.is_site_job and abs(x) <= 360 and abs(y) <= 90
        reading.options = reading.options.model_copy(update={"xy": "lon-lat" if in_degrees else "east-north"})
        features = chain(ahead, features)
    return read_features(reading, features, crs, is_geojson=False)


def _as_json(value: Any) -> Any:
    """As the reader of GeoJSON has it, in lists and with numbers as text."""
    if isinstance(value, dict):
        return {key: _as_json(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(part) for part in value]
    return str(value) if isinstance(value, int | float) else value


def _numbers(geometry: Any) -> Iterator[float]:
    part = geometry["coordinates"] if geometry else []
    while part and isinstance(part[0], list):
        part = part[0]
    return (float(number) for number in part if number is not None)  # a shapefile's height may have no data
