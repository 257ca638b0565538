"""Text in columns: cells that only blanks separate, though a cell may hold blanks or be empty."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from collector.errors import UserError
from collector.exchange.lists.batch import ListReading
from collector.exchange.tables.cells import HEMISPHERES, is_coordinate
from collector.exchange.tables.columns import TEXTS, Row
from collector.exchange.tables.headings import read_heading
from collector.exchange.tables.table_layout import SAMPLE_ROWS, find_header, ordered
from collector.messages import message

Piece = re.Match[str]

_SECONDS = r"""\d{1,2}(?:[.,]\d+)?(?:["″”]|'')?"""
_WORD = r'"[^"]*"(?!\S)|\S+'
_MARKED_ANGLE = rf"[-+]?\d{{1,3}}[°º] ?\d{{1,2}}['′’] ?{_SECONDS}"
_BARE_ANGLE = rf"[-+]?\d{{1,3}} {{1,2}}\d{{1,2}} {{1,2}}{_SECONDS}"
_WORDS = re.compile(_WORD)
_ANGLE = rf"(?:{_MARKED_ANGLE}|{_BARE_ANGLE}|\d+[.,]\d+[°º]?)"
_ANGLES = {
    key: re.compile(rf"(?:[{letters}] {_ANGLE}|(?!-){_ANGLE} [{letters}]|{_ANGLE}[{letters}]?)(?!\S)|{_WORD}")
    for key, letters in {**HEMISPHERES, "along": "NS", "across": "EWLO", "any": "NSEWLO"}.items()
}
# East and north with their letters set apart. Only a line that has both is read so, or a code N would be taken along.
_LETTERED = re.compile(rf"(?:[ELN] ?[=:]? -?[\d.,]+|-?[\d.,]+ (?:m ?[ELNS]|[ELN]))(?!\S)|{_WORD}")
_BOTH_LETTERS = re.compile(
    r"(?<!\S)(?:[EL] ?[=:]? \S+ +N ?[=:]? \S|N ?[=:]? \S+ +[EL] ?[=:]? \S)|\d m? ?[ELNS] +\S+ m? ?[ELNS](?!\S)"
)
_TWO_NUMBERS = re.compile(r"\d[.,]\d+ -?\d+[.,]\d")
_HEADINGS = re.compile(r'"[^"]*"(?!\S)|[^\s(\[]+(?: ?[(\[][^)\]]{0,40}[)\]])?|\S+')
_PHRASES = re.compile(r"\S+(?: \S+)*")  # between gaps of two blanks or more


def split_at_blanks(reading: ListReading, lines: Iterable[str]) -> Iterator[Row]:
    """Split lines into cells at their blanks, guided by the header or by how the columns line up."""
    keys = [heading.key for heading in ordered(reading)] if reading.options.order else []
    header: list[Piece] = []
    lines = map(str.expandtabs, lines)
    first = list(islice(lines, SAMPLE_ROWS))
    ruler = _ruler(first, len(keys))
    for number, line in enumerate(chain(first, lines), 1):
        if not header and number <= 10 * SAMPLE_ROWS and (header := _header(line[:2000])):
            keys = keys or [read_heading(piece[0]).key for piece in header]
            yield number, _cells(header)
        elif header and line.split() == header[0].string.split():
            continue
        elif keys:
            yield number, _split(reading, number, line, keys, header or ruler)
        else:
            yield number, _cells(list(_ANGLES["any"].finditer(line)))


def _header(line: str) -> list[Piece]:
    line = re.sub(r"^\s*(#|//) ?(?=\w)", lambda mark: " " * len(mark[0]), line)
    phrases, words = (list(pattern.finditer(line)) for pattern in (_PHRASES, _HEADINGS))
    found = [pieces for pieces in (phrases, words) if find_header([(0, _cells(pieces))])]
    return found[0] if found else []


def _ruler(lines: list[str], width: int) -> list[Piece]:
    """In place of a header: a row with every cell, if all such rows line up with it."""
    rows = [list(islice(_PHRASES.finditer(line), width + 1)) for line in lines]
    full = [row for row in rows if len(row) == width and sum(map(is_coordinate, _cells(row))) >= 2]
    return full[0] if full and all(_under(full[0], row) for row in full) else []


def _words(line: str, keys: list[str]) -> Iterator[Piece]:
    """Blanks join the parts of an angle only in an angle's column, or a name such as 12 would pass for its degrees."""
    at, lengths = 0, _LETTERED if _BOTH_LETTERS.search(line) else _WORDS
    for key in keys:
        if not (piece := _ANGLES.get(key, lengths if key in ("east", "north") else _WORDS).search(line, at)):
            return
        at = piece.end()
        yield piece
    yield from _WORDS.finditer(line, at)


def _cells(pieces: Sequence[Piece]) -> list[str]:
    return [piece[0][1:-1].strip() if re.fullmatch(r'"[^"]*"', piece[0]) else piece[0] for piece in pieces]


def _split(reading: ListReading, number: int, line: str, keys: list[str], header: list[Piece]) -> list[str]:
    phrases, words = list(_PHRASES.finditer(line)), list(_words(line, keys))
    if len(phrases) == len(words) == len(keys):
        return _cells(words)
    numeric = [column for column, key in enumerate(keys) if key not in ("", *TEXTS)]
    # Where one blank parts two numbers, the row is not in columns, whatever it happens to stand under.
    is_whole = len(words) == len(keys) and all(is_coordinate(words[n][0]) for n in numeric)
    if is_whole and _TWO_NUMBERS.search(line, words[numeric[0]].start(), words[numeric[-1]].end()):
        return _cells(words)
    if len(phrases) > 1:
        for pieces in (phrases, words):
            if len(header) == len(keys) and (cells := _under(header, pieces)):
                return cells
        lacks_only_text = numeric[-1] < len(phrases) < len(keys) and all(is_coordinate(phrases[n][0]) for n in numeric)
        if len(phrases) == len(keys) or lacks_only_text:
            return _cells(phrases)
    cells = _cells(words)
    if numeric[0] and keys[numeric[0]] not in _ANGLES and _is_pushed_along(words, numeric):
        raise UserError(
            message(
                "tables.blank_in_name",
                "{where}: the name may have a blank in it: put quotes round the name, or the description",
                where=reading.at(number),
            )
        )
    if len(cells) > len(keys) and keys[-1] in ("", *TEXTS):
        return [*cells[: len(keys) - 1], line[words[len(keys) - 1].start() :].strip()]
    # With a cell missing, a text column before the numbers may have taken the first of them.
    if 1 < numeric[0] <= len(cells) <= numeric[-1] and re.fullmatch(r"[-+\d.,]+", cells[numeric[0] - 1]):
        raise UserError(
            message(
                "tables.value_missing",
                "{where}: a value is missing, and the columns do not show which: write - in its place",
                where=reading.at(number),
            )
        )
    return cells


def _is_pushed_along(words: Sequence[Piece], numeric: list[int]) -> bool:
    """As `P 1 100.5 200.5` is: no decimals where the numbers begin, and some just past their end."""
    pushed = words[numeric[0] : numeric[-1] + 2]
    has_decimals = [bool(re.fullmatch(r"-?\d+[.,]\d+", word[0])) for word in pushed]
    return has_decimals == [False] + [True] * (numeric[-1] - numeric[0] + 1)


def _under(header: Sequence[Piece], pieces: Sequence[Piece]) -> list[str] | None:
    """The cells, if each piece stands under one heading of its own."""
    cells = [""] * len(header)
    for piece, text in zip(pieces, _cells(pieces), strict=True):
        above = [
            n for n, heading in enumerate(header) if heading.start() < piece.end() and piece.start() < heading.end()
        ]
        if len(above) != 1 or cells[above[0]]:
            return None
        cells[above[0]] = text
    return cells
