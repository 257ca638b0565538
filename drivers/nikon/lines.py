"""The fields of each kind of record, and what a rejected line may have been."""

import re

from collector.messages import message
from drivers.delimited import decimals, exactly
from drivers.parser import Damaged

POINTS = frozenset({"UP", "MP", "CC", "RE", "MC"})
FACES = frozenset({"F1", "F2"})
_WITH_SECOND_NAME = frozenset({"CP", "SO"})  # an id, or the design point
SHOTS = FACES | _WITH_SECOND_NAME | {"SS"}

_ANY_POINT, _ANY_SHOT = "|".join(sorted(POINTS)), "|".join(sorted(SHOTS))
_TEXT, _NUMBER = "[^,]*,", r" *-?[0-9]+\.[0-9]+ *"
_MAYBE = f"(?:{_NUMBER}| *),"
_STATION = f"ST *,(?:{_TEXT}){{4}}{_MAYBE}{_NUMBER}"
_SHOT = f"(?:{_ANY_SHOT}) *,(?:{_TEXT}){{1,2}}{_MAYBE}{_MAYBE}{_NUMBER},{_NUMBER}"
_POINT = f"(?:{_ANY_POINT}) *,{_TEXT}{_TEXT}{_NUMBER},{_NUMBER},"
RECORD = re.compile(f"{_STATION}|{_SHOT}|{_POINT}")

_TIME = re.compile("[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?")
_DECIMAL = re.compile(_NUMBER)
_PLAINLY_OTHER = re.compile(rf"\*?(?:CO,|(?:{_ANY_POINT}),|(?:SS|F1|F2),{_TEXT} *[^, ])|.*,{_TIME.pattern}")
_LIKE_A_STATION = re.compile(r"^\W*S?T?$|,|(?:[^ -~].{0,7}){8}")  # its start, its commas, or enough noise


def station_fields(fields: list[str]) -> tuple[str, str, str, str, str]:
    """Return a station's name, backsight, instrument height, backsight azimuth and backsight circle."""
    name, _, backsight, _, height, azimuth, circle = exactly(fields, 7, 7)
    return name, backsight, height, azimuth, circle


def point_fields(fields: list[str]) -> tuple[str, str, str, str, str]:
    """Return a point's name, two coordinates, elevation and code."""
    name, identifier, first, second, elevation, code = exactly(fields, 4, 6)
    if _DECIMAL.fullmatch(identifier):
        raise Damaged(
            message(
                "records.nikon_comma_missing", "a comma is missing: a coordinate stands where the point's id belongs"
            )
        )
    return name, first, second, elevation, code


def shot_fields(kind: str, fields: list[str]) -> list[str]:
    """Return a shot's name, target height, slope distance, horizontal angle, vertical angle and code."""
    if kind in _WITH_SECOND_NAME:
        del fields[1:2]
    if len(fields) == 5 and decimals(fields[4]) < decimals(fields[3]):
        raise Damaged(message("records.nikon_cut_short", "the record is cut short in its vertical angle"))
    if len(fields) > 5 and (_TIME.fullmatch(fields[5]) or not fields[5]):
        del fields[5]
    fields = exactly(fields, 5, 6)
    if fields[5].count(":") == 2 and fields[5][0].isdigit():
        raise Damaged(message("records.nikon_time_and_code", "the time and the code ran together"))
    return fields


def may_have_been_a_station(line: str) -> bool:
    """Say whether a rejected line may have been a station record."""
    return "ST," in line or (not _PLAINLY_OTHER.match(line) and bool(_LIKE_A_STATION.search(line)))
