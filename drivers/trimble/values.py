"""The numbers and positions of a JobXML record. They are always metres and decimal degrees."""

import math
import re

from collector.messages import Key, message
from drivers import complaints
from drivers.delimited import FARTHEST_COORDINATE, HIGHEST_ELEVATION
from drivers.parser import Damaged
from drivers.records import Point
from drivers.trimble.document import JobRecord

_NUMBER = re.compile(r"[+-]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][+-]?[0-9]{1,3})?")
_FULL_CIRCLE = 360.000001


def number(record: JobRecord, path: str, most: float, least: float | None = None) -> float | None:
    """Read a number, or None if its element is empty or missing. Raises Damaged if it is out of range."""
    text = record.values.get(path)
    if not text or text == "NaN":
        return None
    if _NUMBER.fullmatch(text) and (-most if least is None else least) <= float(text) <= most:
        return float(text)
    raise Damaged(
        message(
            "trimble.bad_number",
            "{element} holds {text!r}, which is no possible value: correct it, or export the file again",
            element=Key(f"{record.kind}/{path}"),
            text=text[:40],
        )
    )


def angle(record: JobRecord, path: str) -> float | None:
    """Read an angle as radians, from zero to a full circle."""
    degrees = number(record, path, _FULL_CIRCLE)
    return None if degrees is None else math.radians(degrees) % math.tau


def is_set(record: JobRecord, path: str, *, default: bool = False) -> bool:
    """Read a switch."""
    text = record.values.get(path)
    return text.lower() in ("true", "1") if text else default


def grid(record: JobRecord, element: str) -> tuple[float | None, float | None, float | None]:
    """Read the east, north and elevation within an element."""
    east, north = (number(record, f"{element}/{axis}", FARTHEST_COORDINATE) for axis in ("East", "North"))
    if (east is None) != (north is None):
        raise Damaged(complaints.ONE_COORDINATE)
    return east, north, number(record, f"{element}/Elevation", HIGHEST_ELEVATION)


def stored_point(record: JobRecord) -> Point | None:
    """Return a record's point, on the grid if it has that, or None if it has no position."""
    name, code = record.values.get("Name", ""), record.values.get("Code", "")
    for element in ("Grid", "ComputedGrid"):
        if (place := grid(record, element))[0] is not None:
            return Point(name, code, *place)
    lat, lon = number(record, "WGS84/Latitude", 90), number(record, "WGS84/Longitude", 360)
    if lat is None or lon is None:
        return None
    height = number(record, "WGS84/Height", HIGHEST_ELEVATION)
    # In the field book, a measured height is the antenna's.
    is_of_mark = record.section == "Reductions" or "AntennaID" not in record.values
    return Point(name, code, lat=math.radians(lat), lon=math.radians(lon), h=height if is_of_mark else None)
