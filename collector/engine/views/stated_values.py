"""Puts the keys and values of a correction into plain words, each number with its unit."""

from collections.abc import Mapping
from typing import Any

from collector.job.schema import SolutionName
from collector.messages import Angle, Area, Length, Listed, Message, message, plural
from collector.messages.terms import LENGTH_KEYS, TERMS
from collector.notation import UNIT_NAMES

MOST_VALUES = 30

_ANGLE_KEYS = {"hz", "zenith", "azimuth", "grid_azimuth", "backsight_reading"}
_CHOICES: dict[str, Mapping[str, Message]] = {
    "role": {
        "shot": message("history.role.shot", "ordinary shot"),
        "backsight": TERMS["backsight"],
        "check": message("history.role.check", "check"),
        "trial": TERMS["trial"],
        "control": message("history.role.control", "control"),
        "design": message("history.role.design", "design"),
    },
    "angle": {
        "dms": message("history.unit.dms", "degrees, minutes and seconds"),
        "degrees": message("history.unit.degrees", "decimal degrees"),
    },
    "length": UNIT_NAMES,
    "accept": TERMS,
    "flags": TERMS,
}
_SOLUTIONS: dict[SolutionName, Message] = {
    "measured": message("history.solution.measured", "as measured"),
    "compass": message("history.solution.compass", "compass rule"),
    "adjusted": message("history.solution.adjusted", "least squares"),
}
_EMPTIED = {
    "leave_out": message("history.no_backsight_left_out", "all backsights used"),
    "backsight": message("history.no_backsight", "no backsight"),
    "benchmark": message("history.no_benchmark", "no benchmark"),
    "code": message("history.no_code", "no code"),
    "accept": message("history.no_flags_accepted", "no flags accepted"),
    "flags": message("history.no_flags", "no flags"),
    "weather": message("history.no_weather", "no correction for weather"),
    "prism": message("history.no_prism", "no correction of the prism constant"),
    "geoid": message("history.no_geoid", "no geoid"),
}
_SWITCHED_OFF = {
    "left_out": message("history.brought_back", "brought back"),
    "resection": message("history.no_resection", "not a resection"),
}


def solution_name(solution: SolutionName) -> Message:
    """Name a solution in plain words."""
    return _SOLUTIONS[solution]


def stated(values: Mapping[str, Any], *, but: str = "", on_site: bool = False) -> Listed:
    """List keys with their values, as in "pole height 2.150 m, code WALL".

    With `on_site`, east and north are lengths. On a map grid they stay in the grid's own unit, as on every screen.
    """
    return Listed((_stated(key, value, on_site) for key, value in values.items() if key != but), MOST_VALUES)


def _stated(key: str, value: Any, on_site: bool) -> Message:
    what = TERMS.get(key, key)  # an old job may have a key that has since gone
    if isinstance(value, bool):
        return _switched(key, what, is_on=value)
    if value is None or value in ("", [], (), {}):
        return _EMPTIED.get(key) or message("history.cleared", "{what} left blank", what=what)
    if isinstance(value, dict):
        return message("history.values", "{what} ({values})", what=what, values=stated(value))
    items = [_typed(key, item, on_site) for item in (value if isinstance(value, list | tuple) else [value])]
    listed = Listed(items, MOST_VALUES)
    if key == "leave_out":
        return plural(
            "history.backsights_left_out",
            "backsight {names} left out",
            "backsights {names} left out",
            count=len(items),
            names=listed,
        )
    if key == "backsight" and len(items) > 1:
        return message("history.backsights", "backsights ({names})", names=listed)
    if len(items) > 1 or key in ("accept", "flags"):
        return message("history.values", "{what} ({values})", what=what, values=listed)
    return message("history.value", "{what} {value}", what=what, value=items[0])


def _switched(key: str, what: str, *, is_on: bool) -> Message:
    if key in _SWITCHED_OFF:
        return TERMS[key] if is_on else _SWITCHED_OFF[key]
    return (
        message("history.yes", "{what} (yes)", what=what) if is_on else message("history.no", "{what} (no)", what=what)
    )


def _typed(key: str, value: Any, on_site: bool) -> object:
    if isinstance(value, dict):
        return message("history.group", "({values})", values=stated(value, on_site=on_site))
    if isinstance(value, list | tuple):
        return message("history.group", "({values})", values=Listed(_typed(key, item, on_site) for item in value))
    if not isinstance(value, int | float):
        return _CHOICES.get(key, {}).get(str(value), value)
    if key in LENGTH_KEYS or (on_site and key in ("east", "north")):
        return Length(value)
    if key in _ANGLE_KEYS:
        return Angle(value)
    return Area(value) if key == "areas" else _in_fixed_unit(key, value)


def _in_fixed_unit(key: str, number: float) -> object:
    """Give a number the unit that its key ends in, which is the same in every job."""
    match key.rpartition("_")[2]:
        case "lat" | "lon":
            return message("history.degrees", "{number:.9f}°", number=number)
        case "east" | "north":
            return message("history.coordinate", "{number:.3f}", number=number)
        case "arcsec":
            return message("history.arcseconds", "{number:g}″", number=number)
        case "mm":
            return message("history.millimetres", "{number:g} mm", number=number)
        case "ppm":
            return message("history.ppm", "{number:g} ppm", number=number)
        case "c":
            return message("history.celsius", "{number:g} °C", number=number)
        case "hpa":
            return message("history.hectopascals", "{number:g} hPa", number=number)
        case "percent":
            return message("history.percent", "{number:g} %", number=number)
        case "hours":
            return message("history.hours", "{number:g} h", number=number)
        case "ratio":
            return message("history.ratio", "1:{number:,.0f}", number=number)
    return int(number) if float(number).is_integer() else number
