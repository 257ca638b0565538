"""GNSS positions (GPS), which a data collector follows with the same point on its grid (GS)."""

import math

from collector.messages import Message, message
from drivers.carlson.lines import Fields
from drivers.delimited import HIGHEST_ELEVATION
from drivers.parser import Damaged
from drivers.records import Point
from drivers.units import parse_angle

NOTES = frozenset({"BP", "EP", "G0", "G1", "G2", "G3", "G4", "GT"})  # the base, vectors, quality and times
NO_ANTENNA_HEIGHT = message(
    "gnss_files.no_antenna_height",
    "No antenna height comes before this GNSS position, so its ellipsoidal height is the antenna's: check it.",
)


def position(fields: Fields, code: str, antenna_height: float) -> Point:
    """Read a GPS record. Whatever the file's units, it holds DDD.MMSS and the antenna's height in metres."""
    lat, lon = (parse_angle(fields.get(tag, ""), "dms") for tag in ("LA", "LN"))
    try:
        height = float(fields["EL"]) if fields.get("EL") else None
    except ValueError as error:
        raise Damaged(_impossible()) from error
    if abs(lat) > math.pi / 2 or abs(lon) > math.tau or not abs(height or 0) < HIGHEST_ELEVATION:
        raise Damaged(_impossible())
    if "." not in fields["LA"] or "." not in fields["LN"]:
        raise Damaged(_impossible())
    return Point(fields["PN"], code, lat=lat, lon=lon, h=None if height is None else height - antenna_height)


def _impossible() -> Message:
    return message("gnss_files.impossible", "the latitude, the longitude or the height is no possible value")
