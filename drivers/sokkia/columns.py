"""Cuts SDR records into their fields.

Names stand flush right and numbers flush left, so the two touch. That is also what shows a lost or gained
byte: every field after it is out of place.
"""

import re
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from drivers import complaints
from drivers.parser import Damaged
from drivers.text import as_typed

HEAD = 4  # the record's type and origin
# Each record's fields: a name (n), a real number (r) or a code (c).
FIELDS = {"02": "nrrrrc", "03": "r", "07": "nnrr", "08": "nrrrc", "09": "nnrrrc", "11": "nnrrrc"}
LONGEST_RECORD = 100

_WIDTHS = {True: {"n": 16, "r": 16, "c": 16}, False: {"n": 4, "r": 10, "c": 16}}
_FORMS = {
    "n": re.compile(r" *(?:[^\0- ](?:[^\0-\x1f]*[^\0- ])?)?|[^\0- ][^\0-\x1f]*"),
    "r": re.compile(r"[+-]?[0-9]+(?:\.[0-9]*)? *| *(?:[+-]?[0-9]+\.[0-9]+)?"),
    "c": re.compile(r"[^\0-\x1f]*"),
}
_ZERO_FILLED = re.compile("(?:[0-9]{4}){1,4}")


class WholeNumber(float):
    """A number that was written with no decimal point, and so may have lost one."""


class Fields(NamedTuple):
    """The values of one SDR record."""

    texts: list[str]  # names and the code
    numbers: list[float | None]
    padded: bool  # blanks fill the line to the end of a field


def cut(line: str, *, wide: bool, padded: bool, usual_length: int | None = None) -> Fields:
    """Cut a record into its fields, or raise Damaged.

    `padded` says that the lines before were padded, so that this one cannot just have been trimmed.
    `usual_length` is that of the last padded record of its type.
    """
    try:
        return _cut(line, wide, padded, usual_length, as_bytes=True)
    except Damaged:
        text = as_typed(line)
        if len(text) == len(line):
            raise
        return _cut(text, wide, padded, usual_length, as_bytes=False)  # an editor has saved it again, as UTF-8


def _cut(line: str, wide: bool, padded: bool, usual_length: int | None, *, as_bytes: bool) -> Fields:
    kinds = FIELDS[line[:2]]
    edges = _edges(kinds, wide)
    full = line.ljust(edges[-1])
    texts: list[str] = []
    numbers: list[float | None] = []
    for kind, start, stop in zip(kinds, edges, edges[1:], strict=False):
        field = full[start:stop]
        if not _FORMS[kind].fullmatch(field):
            raise Damaged(complaints.OUT_OF_COLUMNS)
        if kind == "r":
            numbers.append(None if field.isspace() else float(field) if "." in field else WholeNumber(field))
        else:
            text = (as_typed(field) if as_bytes else field).strip()
            texts.append(str(int(text)) if kind == "n" and _ZERO_FILLED.fullmatch(text) else text)
    code = full[edges[-2] : edges[-1]] if kinds[-1] == "c" else ""
    is_whole = numbers[-1] is not None and not code.strip() and _has_lost_only_blanks(line, edges, usual_length)
    if full[edges[-1] :].strip() or not (is_whole or _ends_soundly(line, code, edges, padded)):
        raise Damaged(complaints.OUT_OF_COLUMNS)
    return Fields(texts, numbers, line.endswith("  ") and len(line) in edges)


def _has_lost_only_blanks(line: str, edges: tuple[int, ...], usual_length: int | None) -> bool:
    """A blank shows that the last number was not cut, unless the length is what one lost or gained digit leaves."""
    lengths = edges if usual_length is None else (usual_length, edges[-1])
    return line.endswith(" ") and all(abs(len(line) - length) != 1 for length in lengths)


def _ends_soundly(line: str, code: str, edges: tuple[int, ...], padded: bool) -> bool:
    """No field follows the last number to show that it has kept its digits: a code or the length must."""
    length = len(line)
    if length == HEAD:
        return False
    if code.strip():
        return code[0] != " " or length == edges[-1]
    if length in edges or length > edges[-1] + 1:
        return True
    return not padded and not (line.endswith("  ") and (length - 1 in edges or length + 1 in edges))


@cache
def _edges(kinds: str, wide: bool) -> tuple[int, ...]:
    return tuple(accumulate((_WIDTHS[wide][kind] for kind in kinds), initial=HEAD))
