"""Numbers, angles and names as people type and read them. Light enough for every command to import."""

import math
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Callable, Container
from itertools import chain, count

from collector.messages import Audience, Length, Listed, Message, message
from collector.messages.values import METRES_PER as METRES_PER
from collector.messages.values import format_angle as format_angle
from collector.messages.values import format_dms as format_dms
from drivers.parser import AngleUnit
from drivers.units import RADIANS_PER

UNIT_NAMES = {
    "metres": message("notation.metres", "metres"),
    "feet": message("notation.feet", "international feet"),
    "us-feet": message("notation.us_feet", "US survey feet"),
}
MAX_NAMES = 10_000
TALLEST_POLE = 8.0  # metres; a taller pole or instrument is more often a slip of the finger

_NUMBER = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)"
_PLAIN = re.compile(rf"[+-]?{_NUMBER}(?:[eE][+-]?[0-9]+)?")
_IN_UNIT = re.compile(rf"([+-]?{_NUMBER})\s*(g|gon|grd|grad|mil)", re.IGNORECASE)
_DMS = re.compile(
    rf"""(?P<before>[A-Z])?\s*(?P<sign>[+-])?\s*(?P<degrees>{_NUMBER})
    (?:(?:\s*[°:-]\s*|\s+)(?P<minutes>{_NUMBER})
       (?:(?:\s*[':-]\s*|\s+)(?P<seconds>{_NUMBER})\s*(?:"|'')?|\s*')?
    |\s*°)?\s*(?P<after>[A-Z])?""",
    re.VERBOSE,
)
_LOOK_ALIKE = str.maketrans("−–º˚′’‘´`″”“", "--°°" + "'" * 5 + '"' * 3)
# Other ways to write DMS, and the usual one. A small s marks seconds only after an m; otherwise it is south.
_SPELLINGS = (
    (re.compile(r"(?<=[0-9])[doDO*] ?(?=[0-9])"), "°"),
    (re.compile(rf"(?<=[0-9])m ?({_NUMBER})s"), r"'\1"),
    (re.compile(r"(?<=[0-9])(?:\"|'')(?=[.,][0-9])"), ""),
    (re.compile(r"(?i)\(([NSEWLO])\)|(?=([A-Z]))(?:north|south|east|west|norte|sul|l?este|oeste)"), r"\1\2"),
)
_PACKED = re.compile(r"([+-]?[0-9]{1,3})[.,]([0-9]+)")
_SIGN_OF = {"N": 1, "S": -1, "E": 1, "L": 1, "W": -1, "O": -1}  # L and O: leste and oeste
_COUNTED = re.compile(r"(.*?)([0-9]{1,18})", re.DOTALL)


def parse_number(text: str) -> float:
    """Read a number that has a decimal point or a decimal comma."""
    cleaned = text.strip().replace("−", "-").replace("–", "-")
    if not _PLAIN.fullmatch(cleaned):
        raise ValueError(
            message(
                "notation.not_number",
                "{text!r} is not a number: write it like 1.520, with no unit or thousands mark",
                text=text,
            )
        )
    return float(cleaned.replace(",", "."))


def parse_degrees(text: str, hemispheres: str = "") -> float:
    """Read an angle such as 29.7171, 29°43'01.5"S, -29 43 01,5 or 123.4560gon, in degrees.

    `hemispheres` are the letters allowed.
    """
    cleaned = text.strip().translate(_LOOK_ALIKE)
    if _PLAIN.fullmatch(cleaned):
        return parse_number(cleaned)
    if in_unit := _IN_UNIT.fullmatch(cleaned):
        unit: AngleUnit = "mil" if in_unit[2].lower() == "mil" else "gon"
        return math.degrees(parse_number(in_unit[1]) * RADIANS_PER[unit])
    match = _DMS.fullmatch(cleaned.upper()) or _DMS.fullmatch(_respelled(cleaned).upper())
    if not match:
        raise ValueError(
            message(
                "notation.not_angle",
                "{text!r} is not an angle: write it like 29.7171, 29°43'01.5\" or 33.0190gon",
                text=text,
            )
        )
    parts = [parse_number(part) for part in match.group("degrees", "minutes", "seconds") if part]
    if any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        raise ValueError(
            message(
                "notation.not_sexagesimal",
                "{text!r}: minutes and seconds must be under 60, and only the last may have decimals",
                text=text,
            )
        )
    letters = (match["before"] or "") + (match["after"] or "")
    if letters and (len(letters) > 1 or letters not in hemispheres):
        raise ValueError(_misplaced_letters(text, letters, hemispheres))
    sign = _SIGN_OF.get(letters, -1 if match["sign"] == "-" else 1)
    if match["sign"] == "-" and sign > 0:
        raise ValueError(
            message(
                "notation.two_signs",
                "{text!r} has both a minus sign and {letters}: keep the one that is right",
                text=text,
                letters=letters,
            )
        )
    return sign * sum(part / 60**power for power, part in enumerate(parts))


def _misplaced_letters(text: str, letters: str, hemispheres: str) -> Message:
    if not hemispheres:
        return message(
            "notation.no_hemisphere",
            "{text!r}: {letters} does not belong here; leave the letter out",
            text=text,
            letters=letters,
        )
    return message(
        "notation.wrong_hemisphere",
        "{text!r}: {letters} does not belong here; use one of {allowed}",
        text=text,
        letters=letters,
        allowed=Listed(hemispheres),
    )


def _respelled(angle: str) -> str:
    for spelling, usual in _SPELLINGS:
        angle = spelling.sub(usual, angle)
    return angle


def unpacked_dms(text: str) -> str | None:
    """Spell a plain number as the angle that it would be in packed D.MMSS: 123.4530 gives 123-45-30.

    Return None if it cannot be packed, or if it is whole degrees either way.
    """
    match = _PACKED.fullmatch(text.strip().translate(_LOOK_ALIKE))
    if not match or not match[2].strip("0"):
        return None
    digits = match[2].ljust(4, "0")
    minutes, seconds, decimals = digits[:2], digits[2:4], digits[4:].rstrip("0")
    if int(minutes) >= 60 or int(seconds) >= 60:
        return None
    return f"{match[1]}-{minutes}-{seconds}" + (f".{decimals}" if decimals else "")


def unit_name(metres_per_unit: float) -> Message:
    """Name a unit of length in words, such as `US survey feet`."""
    known = (UNIT_NAMES[unit] for unit, metres in METRES_PER.items() if abs(metres - metres_per_unit) < 1e-10)
    return next(known, None) or message("notation.other_unit", "units of {metres:.7g} m", metres=metres_per_unit)


def format_latitude(degrees: float) -> str:
    """Write a latitude in degrees, minutes and seconds, with N or S."""
    return format_dms(abs(degrees), 5) + ("S" if degrees < 0 else "N")


def format_longitude(degrees: float) -> str:
    """Write a longitude in degrees, minutes and seconds, with E or W."""
    return format_dms(abs(degrees), 5) + ("W" if degrees < 0 else "E")


def format_length(metres: float, unit: str = "metres") -> str:
    """Write a length with its unit and a decimal point. A message takes a `Length` instead."""
    return Length(metres).shown(Audience(length_unit=unit), "")


def round_length(most: float) -> float:
    """Return the longest of 1, 2 or 5 times a power of ten that is no longer than `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    return max((step * power for step in (2, 5) if step * power <= most), default=power)


def printable(text: str) -> str:
    """Spell out the control characters of a text, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c.encode("unicode_escape").decode() if _is_control(c) else c for c in text)


def _is_control(letter: str) -> bool:
    # Joiners are a part of words and emoji. XML forbids U+FFFE and U+FFFF.
    is_invisible = unicodedata.category(letter) in ("Cc", "Cf", "Cs", "Zl", "Zp") or letter in "\ufffe\uffff"
    return is_invisible and letter not in "\u200c\u200d"


def following_name(name: str, steps: int = 1) -> str:
    """Return the next name of a sequence: M-0009 is followed by M-0010, and WELL by WELL1."""
    match = _COUNTED.fullmatch(name)
    return f"{match[1]}{int(match[2]) + steps:0{len(match[2])}d}" if match else f"{name}{steps}"


def free_name(name: str, is_taken: Callable[[str], bool]) -> str:
    """Return this name if it is free, or else a free one after it. A long run of taken names is passed by halving."""
    if not is_taken(name):
        return name

    def is_free(steps: int) -> bool:
        return not is_taken(following_name(name, steps))

    steps = next(filter(is_free, chain(range(1, 64), (2**power for power in count(6)))))
    if steps > 64:
        steps = bisect_left(range(steps), True, lo=steps // 2, key=is_free)
    return following_name(name, steps)


def expand_names(text: str, known: Container[str] = ()) -> list[str]:
    """List the names of `3-10,15` or `P3-P10`. A known name is taken whole, whatever it holds."""
    if text in known:
        return [text]
    names: list[str] = []
    for part in filter(None, (part.strip() for part in text.split(","))):
        names += [part] if part in known else _expand_range(part)
        if len(names) > MAX_NAMES:
            raise ValueError(
                message(
                    "notation.too_many_names",
                    "{text!r} names more than {most:,} points: give a shorter list",
                    text=text,
                    most=MAX_NAMES,
                )
            )
    return names


def _expand_range(text: str) -> list[str]:
    for dash in re.finditer("-", text):
        first = _COUNTED.fullmatch(text[: dash.start()].strip())
        last = _COUNTED.fullmatch(text[dash.end() :].strip())
        if first and last and last[1] in ("", first[1]):
            step = 1 if int(last[2]) >= int(first[2]) else -1
            numbers = range(int(first[2]), int(last[2]) + step, step)[: MAX_NAMES + 1]
            width = len(first[2]) if first[2].startswith("0") else 1
            return [f"{first[1]}{number:0{width}d}" for number in numbers]
    return [text]
