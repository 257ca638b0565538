"""Columns of cells as numbers and names, however a spreadsheet or a person wrote them."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from collector.errors import Question, UserError
from collector.exchange.lists.batch import ListReading
from collector.exchange.tables.csv_rows import text_cell
from collector.geodesy.ellipsoid import Array
from collector.messages import Key, message, verbatim
from collector.notation import parse_degrees, parse_number

HEMISPHERES = {"lat": "NS", "lon": "EWLO"}
MAX_NUMBER_LENGTH = 60

# As C prints it.
NOT_A_NUMBER = frozenset(sign + nan for sign in ("", "+", "-") for nan in ("nan", "nan(ind)", "1.#qnan", "1.#ind"))
_BLANK = frozenset(
    (
        *("", "–", "—", "?", "na", "n/a", "#n/a", "#n/d", "null", "<null>", "none"),
        *("-" * dashes for dashes in range(1, 13)),
        *NOT_A_NUMBER,
    )
)
# A length with its axis, as in 0507100E, N=5549600 and 6709120 m S. Only after an m is S the hemisphere, not a sign.
_FIGURES = r"-?[0-9](?:[0-9.,' ]{0,30}[0-9])?"
_ON_AXIS = re.compile(rf"(?i)([ELN]) ?[=:]? ?({_FIGURES})(?: ?m)?|({_FIGURES}) ?(?:m ?([ELNS])|([ELN]))")
_AXIS_OF = {"E": "east", "L": "east", "N": "north", "S": "north"}
_MARKS = {"point": ".", "comma": ","}
_SIMPLE = re.compile(r"[-0-9.,\n]*")
_GROUPED = re.compile(r"([+\-−]?[0-9]{1,3})(?P<by>[.,'’\s])([0-9]{3}(?:(?P=by)[0-9]{3})*)((?!(?P=by))[.,][0-9]*)?")
_EITHER_WAY = re.compile(r"[+\-−]?[1-9][0-9]{0,2}([.,])[0-9]{3}")  # 1.234 and 1,234
# Cells, one to a line, in which the mark can only be a decimal one, and those in which it can only part thousands.
_DECIMAL = {m: re.compile(rf"(?m)^(?![+\-−]?[1-9]\d{{0,2}}[{m}]\d{{3}}$)[^{m}\n]*[{m}]\d+$") for m in ".,"}
_THOUSANDS = {m: re.compile(rf"[{m}]\d{{3}}[.,]\d") for m in ".,"}
_NO_HEIGHT_IN_THOUSANDS = re.compile(r"(?m)^-?[1-9]\d\d?\.\d{3}$")  # 10.000 m or more is above any ground
_IN_METRES = re.compile(r"-?[0-9][0-9.,]* ?m")
_TEXT_FORMULA = re.compile(r'="(.*)"')


def is_blank(cell: str) -> bool:
    """Tell whether a cell is empty, or says in some way that it has no value."""
    return cell.lower() in _BLANK


def is_coordinate(cell: str) -> bool:
    """Tell whether a cell reads as a number or an angle in some way, which sets a point apart from a title."""
    if not 0 < len(cell) <= MAX_NUMBER_LENGTH:
        return False
    if (lettered := _ON_AXIS.fullmatch(cell)) and re.search(r"[.,]|\d{5}", lettered[0]):
        return True
    try:
        parse_degrees(cell, "NSEWLO")
    except ValueError:
        return _GROUPED.fullmatch(cell) is not None or _IN_METRES.fullmatch(cell) is not None
    return not cell[0].isalpha() or not cell[1:].isdecimal()  # E1 is a name


def axis_of(cell: str) -> str | None:
    """Name the axis whose letter a length carries, if it has one: `east` or `north`."""
    lettered = _ON_AXIS.fullmatch(cell)
    return _AXIS_OF[(lettered[1] or lettered[4] or lettered[5]).upper()] if lettered else None


def texts(cells: Sequence[str]) -> list[str]:
    """Return cells without the marks that keep text from a spreadsheet's arithmetic, and with ordinary blanks."""
    cells = [cell.replace("\xa0", " ") if "\xa0" in cell else cell for cell in cells]
    return [cell if cell[:1] not in ("'", "=") else _unguarded(cell) for cell in cells]


def _unguarded(cell: str) -> str:
    if formula := _TEXT_FORMULA.fullmatch(cell):
        return formula[1]
    rest = cell[1:]
    return rest if cell[0] == "'" != rest[:1] and text_cell(rest).lstrip('"').startswith("'") else cell


class Numbers:
    """Reads a list's columns, and learns from them which mark is the decimal one."""

    def __init__(self, reading: ListReading, decimal_mark: str, metres_per: Mapping[str, float]) -> None:
        self._reading, self._implied = reading, {decimal_mark}  # the decimal marks where no cell proves one
        self._metres_per = {"east": reading.grid_unit, "north": reading.grid_unit, **metres_per}
        self._decimal_in: dict[str, set[str]] = {".": set(), ",": set()}  # the keys of the columns that prove it
        self._thousands: set[str] = set()

    def read(self, columns: dict[str, Sequence[str]], row_numbers: Sequence[int]) -> dict[str, Array]:
        """Read columns of cells as numbers, with NaN for a blank cell."""
        joined = {key: "\n".join(cells) for key, cells in columns.items()}
        for key in ("east", "north"):
            if key in joined and not _SIMPLE.fullmatch(joined[key]):
                columns = columns | {key: self._without_letters(key, columns[key], row_numbers)}
                joined[key] = "\n".join(columns[key])
        for key, text in joined.items():
            for mark in (mark for mark in ".," if mark in text):
                if key not in self._decimal_in[mark] and (key in HEMISPHERES or _DECIMAL[mark].search(text)):
                    self._decimal_in[mark].add(key)
                if _THOUSANDS[mark].search(text):
                    self._thousands.add(mark)
            is_height = key in ("z", "h", "elevation") and self._metres_per.get(key, 1) == 1
            if is_height and _NO_HEIGHT_IN_THOUSANDS.search(text):
                self._implied.add(".")
        numbers = {key: self._column(key, cells, joined[key], row_numbers) for key, cells in columns.items()}
        for key, column in numbers.items():
            if (huge := np.abs(column) > 1e15).any():
                raise UserError(
                    message(
                        "tables.too_large",
                        "{where}: {key} is far too large: check its digits",
                        where=self._reading.at(row_numbers[int(huge.argmax())]),
                        key=Key(key),
                    )
                )
        return numbers

    def _without_letters(self, key: str, cells: Sequence[str], row_numbers: Sequence[int]) -> list[str]:
        bare = []
        for cell, row_number in zip(cells, row_numbers, strict=True):
            lettered = _ON_AXIS.fullmatch(cell)
            if lettered and axis_of(cell) != key:
                raise UserError(
                    message(
                        "tables.other_axis",
                        "{where}: {cell} has the letter of the other axis, in the column of {key}: exchange the "
                        "headings, or the values",
                        where=self._reading.at(row_number),
                        cell=cell,
                        key=Key(key),
                    )
                )
            bare.append(lettered[2] or lettered[3] if lettered else cell)
        return bare

    def _column(self, key: str, cells: Sequence[str], joined: str, row_numbers: Sequence[int]) -> Array:
        if _SIMPLE.fullmatch(joined) and all(self._is_decimal(mark, key) for mark in ".," if mark in joined):
            with suppress(ValueError):
                plain = joined.replace(",", ".").split("\n")
                return np.array([float(cell or "nan") for cell in plain]).reshape(len(cells))
        numbers = np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                numbers[row] = self._cell(key, cell.removeprefix("'"), row_numbers[row])
            except ValueError as error:
                raise UserError(
                    message(
                        "tables.wrong_cell",
                        "{where}: {key}: {cause}",
                        where=self._reading.at(row_numbers[row]),
                        key=Key(key),
                        cause=verbatim(error.args[0]),
                    )
                ) from error
        return numbers

    def _cell(self, key: str, cell: str, row_number: int) -> float:
        if is_blank(cell):
            return np.nan
        if len(cell) > MAX_NUMBER_LENGTH:
            raise ValueError(
                message(
                    "tables.long_cell", "{cell!r}… is not a number: check the separators and quotes", cell=cell[:40]
                )
            )
        cell = _unguarded(cell).replace("–", "-")
        if cell.startswith("="):
            raise ValueError(
                message(
                    "tables.formula",
                    "{cell} is a formula with no result: open the list in a spreadsheet, and save it again",
                    cell=cell,
                )
            )
        if key in HEMISPHERES:
            return parse_degrees(cell, HEMISPHERES[key])
        if self._metres_per.get(key, 1) == 1:
            cell = cell.removesuffix("m").rstrip()
        if either := _EITHER_WAY.fullmatch(cell):
            is_decimal = self._is_decimal(either[1], key)
            if is_decimal is None:
                asked = message(
                    "tables.which_decimal_mark",
                    "{where}: {key} {cell} may have decimals or thousands. Which is this list's decimal mark?",
                    where=self._reading.at(row_number),
                    cell=cell,
                    key=Key(key),
                )
                raise Question(asked, "decimal", list(_MARKS))
            return parse_number(cell if is_decimal else cell.replace(either[1], ""))
        if (grouped := _GROUPED.fullmatch(cell)) and (grouped[4] or grouped["by"] not in ".," or len(grouped[3]) > 3):
            cell = cell.replace(grouped["by"], "")
        return parse_number(cell)

    def _is_decimal(self, mark: str, key: str) -> bool | None:
        """In such a cell as 1.234. None if the list does not tell."""
        if key in HEMISPHERES:
            return True
        if self._reading.options.decimal:
            return _MARKS[self._reading.options.decimal] == mark
        own, other = self._decimal_in[mark], self._decimal_in["," if mark == "." else "."]
        if mark in self._thousands:
            return None if own else False
        if other:
            return True if key in own - other else None
        return True if own or mark in self._implied else None
