"""A circle reading, a zenith angle and a slope distance, from whichever fields a record has."""

import math
import re

from collector.messages import message
from drivers import quantities
from drivers.carlson.lines import DISTANCE, VERTICAL, Fields, one_of
from drivers.delimited import DelimitedParser
from drivers.parser import Damaged
from drivers.sights import LONGEST_SIGHT, recover, slope_from_level

AZIMUTHS = ("AZ", "BR")  # these need no backsight

_BEARING = re.compile(r"([NS]) *([0-9.]+) *([EW])")
_FROM_BACKSIGHT = {"AL": (0.0, -1), "DR": (math.pi, 1), "DL": (math.pi, -1)}  # a start and a sense
_ASSUMED = {
    "AL": message("records.rw5_angles_left", "Angles left (AL) are read as turned anticlockwise from the backsight"),
    "DR": message(
        "records.rw5_deflections",
        "Deflections ({tag}) are read as turned from the line through the backsight",
        tag="DR",
    ),
    "DL": message(
        "records.rw5_deflections",
        "Deflections ({tag}) are read as turned from the line through the backsight",
        tag="DL",
    ),
    "VA": message("records.rw5_vertical_angles", "Vertical angles (VA) are read as rising from the level"),
    "CE": message(
        "records.rw5_height_differences", "Height differences (CE) are read as from the telescope to the prism"
    ),
}


def horizontal(parser: DelimitedParser, tag: str, text: str, back_circle: float) -> float:
    """Return the direction that a horizontal field gives: an azimuth for AZ and BR, and otherwise a circle reading."""
    if tag == "BR":
        return _bearing(parser, text)
    angle = parser.angle(text, quantities.HORIZONTAL_ANGLE)
    if tag in _FROM_BACKSIGHT:
        _assume(parser, tag)
        start, sense = _FROM_BACKSIGHT[tag]
        angle = back_circle + start + sense * angle
    return angle % math.tau


def vertical(parser: DelimitedParser, fields: Fields) -> tuple[float, float | None, bool]:
    """Return the zenith angle, the slope distance, and whether either was worked back from reduced values."""
    tag, distance_tag = one_of(VERTICAL, fields), one_of(DISTANCE, fields)
    if tag is None:
        raise Damaged(message("records.rw5_no_vertical_angle", "the reading has no vertical angle (ZE, VA or CE)"))
    distance = parser.distance(fields[distance_tag]) if distance_tag else None
    if tag != "ZE":
        _assume(parser, tag)
    if tag == "CE":
        rise = parser.length(fields[tag], quantities.HEIGHT_DIFFERENCE, LONGEST_SIGHT)
        if rise is None or distance is None or (distance_tag == "SD" and abs(rise) > distance):
            raise Damaged(
                message("records.impossible_rise", "the height difference and the distance make no vertical angle")
            )
        slope, zenith = recover(distance if distance_tag == "HD" else math.sqrt(distance**2 - rise**2), rise)
        return zenith, slope if distance_tag == "HD" else distance, True
    zenith = parser.angle(fields[tag], quantities.VERTICAL_ANGLE)
    if tag == "VA":
        zenith = (math.pi / 2 - zenith) % math.tau
    if distance is None or distance_tag == "SD":
        return zenith, distance, False
    return zenith, slope_from_level(distance, zenith), True


def _bearing(parser: DelimitedParser, text: str) -> float:
    found = _BEARING.fullmatch(text)
    if not found or (angle := parser.angle(found[2], quantities.BEARING)) > math.pi / 2 + 1e-9:
        raise Damaged(message("records.not_a_bearing", "{text!r} is not a bearing such as N12.3456W", text=text[:40]))
    from_north = angle if found[1] == "N" else math.pi - angle
    return (from_north if found[3] == "E" else -from_north) % math.tau


def _assume(parser: DelimitedParser, tag: str) -> None:
    parser.caution(
        tag,
        lambda: message(
            "records.unconfirmed",
            "{assumption}, which no real file has confirmed: check one point.",
            assumption=_ASSUMED[tag],
        ),
    )
