"""Angle and length units, converted once, from the text."""

import math
import re
from functools import lru_cache

from collector.messages import message, remedy
from collector.messages.values import METRES_PER
from drivers.parser import AngleUnit, Damaged, Foot

RADIANS_PER: dict[AngleUnit, float] = {
    "dms": math.tau / 360,
    "degrees": math.tau / 360,
    "gon": math.tau / 400,
    "mil": math.tau / 6400,
}
METRES_PER_FOOT: dict[Foot, float] = {"us": METRES_PER["us-feet"], "international": METRES_PER["feet"]}
FULL_CIRCLE = math.tau + 1e-9  # the largest angle that a record may hold, with room for the rounding of its unit

_DECIMAL = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]*))?")


def metres_per_foot(foot: Foot | None) -> float:
    """Return the length of the job's foot. Raises Damaged if the job does not say which it is."""
    if foot is None:
        raise Damaged(
            message(
                "records.which_foot",
                "lengths are in feet, but the stream does not say which foot:",
                remedy=remedy(
                    "records.which_foot_remedy",
                    "give the kind of foot (US or international) for the instrument in the job file",
                    terminal="set `foot: us` or `foot: international` under `instrument:` in the job file",
                ),
            )
        )
    return METRES_PER_FOOT[foot]


def dms_to_radians(degrees: int, minutes: int, seconds: float) -> float:
    """Convert degrees, minutes and seconds to radians. Raises Damaged if the minutes or seconds are too many."""
    # Some writers round up to exactly 60 seconds without carrying.
    if minutes > 59 or seconds > 60:
        raise Damaged(
            message(
                "records.bad_dms",
                "an angle ending {minutes}'{seconds:g}\" has more than 59 minutes or 60 seconds",
                minutes=minutes,
                seconds=seconds,
            )
        )
    return math.radians(degrees + minutes / 60 + seconds / 3600)


def parse_angle(text: str, unit: AngleUnit) -> float:
    """Read a decimal number in `unit` as radians.

    For "dms" it is packed as ddd.mmss, with any fraction of a second after.
    """
    match = _DECIMAL.fullmatch(text)
    if not match or not (match[2] or match[3]):
        raise Damaged(message("records.not_an_angle", "{text!r} is not an angle", text=text))
    if unit != "dms":
        return float(text) * RADIANS_PER[unit]
    return unpack_dms(text)


def unpack_dms(text: str) -> float:
    """Read packed ddd.mmss as radians. The text must already be known to be a decimal number."""
    whole, _, packed = text.partition(".")
    angle = _whole_degrees(whole) + _minutes_and_seconds(packed)
    return -angle if text[0] == "-" else angle


# A circle read to the second has few different texts on either side of the point.
@lru_cache(maxsize=512)
def _whole_degrees(text: str) -> float:
    return math.radians(abs(float(text + ".0")))


@lru_cache(maxsize=4096)
def _minutes_and_seconds(packed: str) -> float:
    packed = packed.ljust(4, "0")
    return dms_to_radians(0, int(packed[:2]), float(f"{packed[2:4]}.{packed[4:]}"))


def unpack_digits(digits: str, unit: AngleUnit) -> float:
    """Read an angle written without its point, which belongs after the third digit: DDDMMSS, or ten-thousandths."""
    angle = parse_angle(f"{digits[:3]}.{digits[3:]}", unit)
    if angle > FULL_CIRCLE:
        raise Damaged(
            message(
                "records.digits_over_full_circle",
                "the angle {digits} is more than a full circle in {unit}",
                digits=digits,
                unit=unit,
            )
        )
    return angle


def pack_digits(radians: float, unit: AngleUnit, extra_digits: int = 0) -> str:
    """Write an angle as `unpack_digits` reads it, in seven digits and any more that are asked for."""
    finer = 10**extra_digits
    if unit == "dms":
        degrees, minutes, seconds = split_dms(radians % math.tau, extra_digits)
        return f"{degrees % 360:03}{minutes:02}{round(seconds * finer):0{2 + extra_digits}}"
    step = RADIANS_PER[unit] / (10_000 * finer)
    return f"{round(radians / step) % round(math.tau / step):0{7 + extra_digits}}"


def split_dms(radians: float, decimals: int = 0) -> tuple[int, int, float]:
    """Split an angle's size into degrees, minutes and seconds, with the rounding of the seconds carried."""
    scale = 10**decimals
    minutes, ticks = divmod(round(abs(math.degrees(radians)) * 3600 * scale), 60 * scale)
    return minutes // 60, minutes % 60, ticks / scale
