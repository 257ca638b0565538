"""A shot as NMEA 0183: the GGA, RMC and GST that a GNSS receiver would send from that place."""

import math
from datetime import UTC, datetime
from functools import reduce
from operator import xor
from typing import NamedTuple

TICKS_PER_MINUTE = 10**7  # 0.2 mm; one decimal more would pass the 82 characters that a sentence may have
# Programs, gpsd among them, take a fix from few satellites or none as no fix.
NOMINAL_SATELLITES = "12"


class NmeaFix(NamedTuple):
    """A position and its errors, in degrees and metres. NaN is unknown."""

    lat: float
    lon: float
    h: float
    elevation: float
    sigma_east: float
    sigma_north: float
    sigma_up: float
    covariance_east_north: float


def sentence(*fields: str) -> bytes:
    """Write one sentence, with its checksum."""
    body = ",".join(fields).encode("ascii")
    return b"$%s*%02X\r\n" % (body, reduce(xor, body))


NO_SATELLITES = sentence("GPGSV", "1", "1", "00")


def sentences(fix: NmeaFix, centiseconds: int) -> bytes:
    """Write the sentences of one fix. The time is counted from 1970, in UTC."""
    when = datetime.fromtimestamp(centiseconds // 100, UTC)
    time = f"{when:%H%M%S}.{centiseconds % 100:02}"
    place = *_angle(fix.lat, 2, "NS"), *_angle(fix.lon, 3, "EW")
    altitude, separation = map(_number, _heights(fix))
    errors = *_ellipse(fix), fix.sigma_north, fix.sigma_east, fix.sigma_up
    return (
        sentence("GPGGA", time, *place, "1", NOMINAL_SATELLITES, "", altitude, "M", separation, "M", "", "")
        + sentence("GPRMC", time, "A", *place, "", "", f"{when:%d%m%y}", "", "", "A")
        + sentence("GPGST", time, "", *(_number(value, 4) for value in errors))
    )


def _angle(degrees: float, digits: int, letters: str) -> tuple[str, str]:
    minutes, ticks = divmod(round(abs(degrees) * 60 * TICKS_PER_MINUTE), TICKS_PER_MINUTE)
    return f"{minutes // 60:0{digits}}{minutes % 60:02}.{ticks:07}", letters[int(degrees < 0)]


def _number(value: float, places: int = 3) -> str:
    return "" if math.isnan(value) else f"{value:z.{places}f}"


def _heights(fix: NmeaFix) -> tuple[float, float]:
    """Give the altitude and the geoid separation, whose sum is h. With h alone, do as a receiver with no geoid."""
    if math.isnan(fix.elevation) and not math.isnan(fix.h):
        return fix.h, 0.0
    return fix.elevation, fix.h - round(fix.elevation, 3)


def _ellipse(fix: NmeaFix) -> tuple[float, float, float]:
    """Give the semi-axes at one sigma, and the azimuth of the longer."""
    east, north, both = fix.sigma_east**2, fix.sigma_north**2, fix.covariance_east_north
    mean, spread = (east + north) / 2, math.hypot((north - east) / 2, both)
    azimuth = math.degrees(math.atan2(2 * both, north - east) / 2) % 180
    return math.sqrt(mean + spread), math.sqrt(abs(mean - spread)), azimuth
