"""The comments at the top of a file that say how its numbers are to be read."""

import re
from difflib import get_close_matches
from typing import NamedTuple

from collector.messages import Key, message
from drivers.parser import Damaged


class Item(NamedTuple):
    """A header comment that says how numbers are to be read, with the values that it may have."""

    title: str  # as Nikon writes it
    field: str  # of the parser's memory
    values: dict[str, str]  # by spelling, in lower case and with letters alone


def _spellings(**values: str) -> dict[str, str]:
    return {spelling: value for value, spellings in values.items() for spelling in spellings.split()}


ITEMS = (
    Item(
        "Dist Units",
        "length_unit",
        _spellings(
            metres="metres meters metre meter m",
            feet="feet ft",
            us="feetus usfeet usft",
            international="feetint feetinternational intfeet ift",
        ),
    ),
    Item(
        "Angle Units",
        "angle_unit",
        _spellings(dms="dddmmss", gon="gons gon", degrees="degrees decdegrees", mil="mils mil"),
    ),
    Item("Zero azimuth", "azimuth_zero", _spellings(north="north", south="south")),
    Item("Zero VA", "vertical_zero", _spellings(zenith="zenith", level="horizontal horizon compass")),
    Item("Coord Order", "first_axis", _spellings(north="nez", east="enz")),
    Item("HA Raw data", "circle", _spellings(azimuth="azimuth", zeroed="hazerotobs")),
)

_NOT_A_LETTER = re.compile("[^a-z]")
_TITLE = re.compile("(?:^|,)([^,:]*):")


def _letters(text: str) -> str:
    return _NOT_A_LETTER.sub("", text.lower())


_BY_TITLE = {_letters(item.title): item for item in ITEMS}
_BY_TITLE["va"] = _BY_TITLE["zerova"]  # Ruide


def line_key(title: str) -> Key:
    """Name a header line as the file has it, for a message."""
    return Key(f"CO,{title}:")


def stated(comment: str) -> tuple[str, str] | None:
    """Return the field and the value that a comment sets, if it is a header item. Raises Damaged."""
    title, colon, value = comment.partition(":")
    item = _BY_TITLE.get(_letters(title)) if colon else None
    if item is None:
        if item := resembled(comment):
            raise Damaged(
                message(
                    "records.nikon_damaged_header",
                    "this looks like a damaged {line} line: correct it in the file",
                    line=line_key(item.title),
                )
            )
        return None
    if _letters(value) not in item.values:
        raise Damaged(
            message(
                "records.nikon_unknown_value",
                "{title} {value!r} is not understood, and is not guessed",
                title=item.title,
                value=value.strip()[:40],
            )
        )
    return item.field, item.values[_letters(value)]


def resembled(text: str) -> Item | None:
    """Find the item that a damaged line was: by its title, or by a value that follows something like it."""
    for title in _TITLE.findall(text):
        if item := _BY_TITLE.get(_letters(title)):
            return item
    letters = _letters(text.removeprefix("CO,"))
    for item in ITEMS:
        heads = [letters.removesuffix(value) for value in item.values if letters.endswith(value)]
        if get_close_matches(_letters(item.title), heads, cutoff=0.75):
            return item
    return None
