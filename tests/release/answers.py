"""Says what of an answer is promised, and finds where a later answer differs from it."""

import math
import re

# What varies is recorded as its type alone.
TEXT, NUMBER, TEXTS, LIST = "<text>", "<number>", "<texts>", "<list>"
WORDING = {"message", "link_message", "summary", "reason", "title", "problem", "on_silence", "text", "description"}
WORDING |= {"failure", "diagnosis", "undecoded"}
PATHS = {"job", "port", "file"}
TIMES_AND_POSITIONS = {"time", "since", "entry", "event_id"}
LISTS_OF_WORDING = {"advice", "notes", "warnings", "problems", "recent"}

DECIMALS = re.compile(r"-?\d+\.\d+( -?\d+\.\d+)*")
METRES = 1e-5
# The first ending that fits a key gives its absolute tolerance.
TOLERANCES = {
    **dict.fromkeys(("lat", "lon"), 2e-10),
    "ellipse_azimuth": 0.01,  # ill-conditioned where the ellipse is nearly a circle
    **dict.fromkeys(("hz", "zenith", "azimuth", "orientation", "turn"), 1e-6),
    **dict.fromkeys(("_arcsec", "area", "_ppm"), 1e-3),
    "ratio": 1.0,
    "covariance_east_north": 1e-10,
}


def promised(value, key=""):
    """An answer with its wording, times, paths and journal positions reduced to their types."""
    if isinstance(value, dict):
        return {inner: promised(item, inner) for inner, item in value.items()}
    if isinstance(value, list | tuple):
        if key == "edition":  # journal positions, which a client only compares
            return LIST
        if key in LISTS_OF_WORDING and all(isinstance(item, str) for item in value) and (value or key != "problems"):
            return TEXTS
        return [promised(item, key) for item in value]
    if isinstance(value, str) and key in WORDING | PATHS:
        return TEXT
    if _is_number(value) and key in TIMES_AND_POSITIONS:
        return NUMBER
    return round(value, 12) if isinstance(value, float) else value


def differences(released, today, where="", key=""):
    """A line for each promised value that is gone or has changed. Keys may have been added."""
    if isinstance(released, dict) and isinstance(today, dict):
        for inner, value in released.items():
            if inner in today:
                yield from differences(value, today[inner], f"{where}/{inner}", inner)
            else:
                yield f"{where}/{inner}: removed"
    elif isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        for index, pair in enumerate(zip(released, today, strict=True)):
            yield from differences(*pair, f"{where}/{index}", key)
    elif not _is_same(released, today, key):
        yield f"{where}: was {released!r:.200}, and is {today!r:.200}"


def _is_same(released, today, key):
    if released == TEXT:
        return isinstance(today, str)
    if released == NUMBER:
        return _is_number(today)
    if released == LIST:
        return isinstance(today, list)
    if released == TEXTS:
        return isinstance(today, list) and all(isinstance(item, str) for item in today)
    if isinstance(released, float) and _is_number(today):
        tolerance = next((limit for ending, limit in TOLERANCES.items() if key.endswith(ending)), METRES)
        return math.isclose(released, today, rel_tol=0, abs_tol=tolerance)
    if isinstance(released, str) and isinstance(today, str) and DECIMALS.fullmatch(released):
        return DECIMALS.fullmatch(today) and _is_same_cell(released.split(), today.split())
    return type(released) is type(today) and released == today


def _is_same_cell(released, today):
    """Numbers in a CSV cell keep their decimals, and may be rounded the other way."""
    places = [[len(number.partition(".")[2]) for number in cell] for cell in (released, today)]
    return places[0] == places[1] and all(
        abs(float(was) - float(now)) < 1.5 * 10**-digits
        for was, now, digits in zip(released, today, places[0], strict=True)
    )


def _is_number(value):
    return isinstance(value, int | float) and not isinstance(value, bool)
