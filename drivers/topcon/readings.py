"""The body of a measurement, as it is sent live and as a GTS-6 dump stores it."""

import math
import re
from typing import NamedTuple

from collector.messages import message
from drivers import quantities
from drivers.parser import AngleUnit, Damaged, Foot, LengthUnit
from drivers.records import Doubt, Note, Record, Shot
from drivers.units import metres_per_foot, unpack_digits

# How far the instrument's horizontal distance may be from ours. Its own can hold a grid scale factor.
ROUNDING = 0.003  # metres
ANY_SCALE = 0.011
USUAL_SCALE = 0.001  # for a reading that has no block check, and so nothing else to vouch for it

_STATUS = "[ -~]{0,5}"  # motorised models add these


def _with_distance(first: str, extra: int, corrections: str) -> re.Pattern[str]:
    length, angle = f"[0-9]{{{8 + extra}}}", f"[0-9]{{{7 + extra}}}"
    return re.compile(
        rf"{re.escape(first)}\+(?P<slope>{length})(?P<length_unit>[a-z])"
        rf"(?P<zenith>{angle})(?P<sign>[+-])(?P<hz>{angle})(?P<angle_unit>[a-z])"
        rf"[+-](?P<level>{length})(?P<tilt>[ -~])[ -~]{{2}}{corrections}{_STATUS}"
    )


def _angles_only(first: str, extra: int) -> re.Pattern[str]:
    angle = f"[0-9]{{{7 + extra}}}"
    return re.compile(
        rf"{first}(?P<zenith>{angle})(?P<sign>[+-])(?P<hz>{angle})"
        rf"[ -~]{{{5 + extra}}}(?P<angle_unit>[a-z]){_STATUS}"
    )


# By first character. The high-resolution forms have one more digit in each number.
LAYOUTS = {
    "?": _with_distance("?", 0, "(?P<ppm>[ -~]{3})(?P<prism>[ -~]{3})"),
    "(": _with_distance("(", 1, "(?P<ppm>[ -~]{5})(?P<prism>[ -~]{4})[ -~]{2}"),
    "<": _angles_only("<", 0),
    "'": _angles_only("'", 1),
}
USUAL_LENGTHS = {"?": 45, "(": 54, "<": 22, "'": 25}
_COORDINATE_MODE = message("records.gts_coordinate_mode", "coordinate")
OTHER_MODES = {
    "D": message("records.gts_tracking_mode", "tracking"),
    "R": quantities.HORIZONTAL_DISTANCE,
    "U": _COORDINATE_MODE,
    "/": _COORDINATE_MODE,
}
_ANGLE_UNITS: dict[str, AngleUnit] = {"d": "dms", "g": "gon"}
_LENGTH_UNITS: dict[str, LengthUnit] = {"m": "metres", "f": "feet"}
_SIGNED = re.compile("[+-][0-9]+")
_TILTED = message(
    "records.tilted", "The instrument was tilted beyond its compensator for this shot. Level it, and measure again."
)


class TopconReading(NamedTuple):
    """A decoded measurement, with its units and any warning."""

    shot: Shot  # with no name or heights
    angle_unit: AngleUnit
    length_unit: LengthUnit | None
    warnings: tuple[Record, ...] = ()


def read(body: str, foot: Foot | None, scale_error: float = ANY_SCALE) -> TopconReading:
    """Decode a measurement's body, or raise Damaged. Its horizontal distance must fit the rest within `scale_error`."""
    if mode := OTHER_MODES.get(body[0]):
        raise Damaged(
            message(
                "records.gts_other_mode",
                "the instrument is in {mode} mode: choose slope distance (SD), and measure again",
                mode=mode,
            )
        )
    match = LAYOUTS[body[0]].fullmatch(body) if body[0] in LAYOUTS else None
    if not match:
        raise Damaged(
            message(
                "records.gts_not_a_reading",
                "not a slope distance or angle reading: choose slope distance (SD) on the instrument",
            )
        )
    angle_unit = _ANGLE_UNITS.get(match["angle_unit"])
    if angle_unit is None:
        raise Damaged(
            message(
                "records.gts_angle_unit",
                "the angle unit {unit!r} is not known: choose degrees or gon",
                unit=match["angle_unit"],
            )
        )
    if match["sign"] == "-":
        raise Damaged(
            message(
                "records.gts_anticlockwise",
                "the horizontal angle may count anticlockwise: choose HR, and measure again",
            )
        )
    shot = Shot("", "", unpack_digits(match["hz"], angle_unit), unpack_digits(match["zenith"], angle_unit))
    if "slope" not in match.re.groupindex:
        return TopconReading(shot, angle_unit, None)

    length_unit = _LENGTH_UNITS.get(match["length_unit"])
    if length_unit is None:
        raise Damaged(
            message(
                "records.gts_length_unit",
                "the length unit {unit!r} is not read: choose metres or decimal feet",
                unit=match["length_unit"],
            )
        )
    unit = metres_per_foot(foot) if length_unit == "feet" else 1.0
    finer = 10 if body[0] == "(" else 1
    slope, level = (int(match[key]) / (1000 * finer) * unit for key in ("slope", "level"))
    if abs(slope * abs(math.sin(shot.zenith)) - level) > ROUNDING + slope * scale_error:
        raise Damaged(
            message(
                "records.gts_distances_disagree",
                "the horizontal distance contradicts the slope distance and the vertical angle: check "
                "that the instrument shows zenith angles, not percent or angles from the horizon",
            )
        )
    shot = shot._replace(
        slope_distance=slope or None,
        ppm=_signed(match["ppm"], finer),
        prism_constant=_signed(match["prism"], 1000 * finer),
    )
    if match["tilt"] in "t*":
        return TopconReading(shot, angle_unit, length_unit)
    return TopconReading(
        shot._replace(doubts=Doubt.ACCURACY.value), angle_unit, length_unit, (Note(_TILTED, warning=True),)
    )


def _signed(text: str, divisor: int) -> float | None:
    return int(text) / divisor if _SIGNED.fullmatch(text) else None
