"""Fits a line to a layout when it is not as the last one was: re-encoded, trimmed, joined or damaged."""

import re
from itertools import pairwise

from collector.messages import message
from drivers.parser import LEVEL_DATA, Damaged
from drivers.text import as_typed
from drivers.zeiss.layouts import IDENTIFIERS, INFORMATION, LAYOUTS, M5, REC500, ZeissLayout

_TAG = re.compile(r"For[ _](M5|R5|R4)\|")
_LEVEL = re.compile(r"\|KD[12] ")  # the kind of a DiNi level's points
_WORD = re.compile(r" {0,4}[A-Z][ -~]{1,6} *")


def tagged_layout(line: str) -> ZeissLayout | None:
    """Return the layout that a line's tag names, if it has one. Rec500 has none."""
    tag = _TAG.search(line)
    return LAYOUTS[tag[1].lower()] if tag else None


def fit(line: str, layout: ZeissLayout, *, may_be_trimmed: bool) -> re.Match[str] | None:
    """Match a line to a layout. `may_be_trimmed` admits a Rec500 line whose trailing blanks an editor has removed."""
    # A file saved again as UTF-8 keeps its columns in characters, not in bytes.
    for text in (line,) if line.isascii() else (line, as_typed(line)):
        if match := layout.pattern.fullmatch(text):
            return match
        if may_be_trimmed and layout is REC500 and not text.endswith(" "):
            match = layout.pattern.fullmatch(text.ljust(layout.width))
            if match and says_something(match):
                return match
    return None


def says_something(match: re.Match[str]) -> bool:
    """Say whether a line that fits Rec500's few fixed columns holds a value or one of the instrument's words."""
    return any(match.group(*IDENTIFIERS)) or bool(_WORD.fullmatch(match[INFORMATION]))


def separate(line: str) -> list[str]:
    """Split a line into its records, which are several where a line end was lost, and any noise before them."""
    starts = [tag.start() for tag in _TAG.finditer(line)]
    if not starts:
        starts = [len(line) - width for width in (REC500.width, REC500.width - 1) if len(line) == 2 * width]
        starts = [start for start in starts if REC500.pattern.fullmatch(line[start:])]
    edges = sorted({0, *starts, len(line)})
    return [line[start:end] for start, end in pairwise(edges)]


def misfit(line: str, layout: ZeissLayout) -> Damaged:
    """Return the error that says why a line does not fit its layout."""
    if _LEVEL.search(line):
        return Damaged(LEVEL_DATA)
    if layout is M5 and line[M5.width - 2 :].rstrip() == "|e":
        return Damaged(
            message("records.zeiss_marked_error", "the instrument marked this record as an error: measure it again")
        )
    if len(line) == layout.width:
        cause = message(
            "records.zeiss_out_of_place", "a character is out of place in this {format} record", format=layout.title
        )
    else:
        cause = message(
            "records.zeiss_wrong_length",
            "{found} characters, where a record in {format} has {expected}",
            found=len(line),
            format=layout.title,
            expected=layout.width,
        )
    return Damaged(
        message("records.zeiss_misfit", "{cause}: send it again, and check the cable if this recurs", cause=cause)
    )
