"""Tables as CSV: lengths to 4 decimals, degrees to 10, and text that a spreadsheet leaves as text."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import groupby

import numpy as np

from collector.exchange.tables.decimals import decimal_rows
from collector.notation import printable
from collector.survey.flags import flag_names
from collector.survey.points.point_table import COLUMNS, Table

_FORMULA = re.compile(r"\s*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_SPECIAL = re.compile(r"[^\w\x00./()#-]|\x00-")


def text_cell(text: str, delimiter: str = ",") -> str:
    """Write text as a cell. A leading apostrophe keeps a spreadsheet from running it as a formula."""
    text = printable(text)
    if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if delimiter in text or '"' in text or ";" in text else text


def csv_header(columns: Sequence[str] = COLUMNS, delimiter: str = ",") -> str:
    """Write the line of headings. They are the columns' keys in every language, since readers look for them."""
    return delimiter.join(columns) + "\n"


def csv_lines(table: Table, columns: Sequence[str] = COLUMNS, delimiter: str = ",", decimal: str = ".") -> str:
    """Write a table's rows. Neighbouring columns with as many decimals are written together, which is quickest."""
    parts = list[Sequence[str]]()
    for places, keys in groupby(columns, partial(_places, table)):
        if places:
            values = np.column_stack([table.numbers[key] for key in keys])
            parts.append(decimal_rows(values, places, delimiter, decimal))
        else:
            parts += [_texts(table, key, delimiter) for key in keys]
    return "\n".join([*map(delimiter.join, zip(*parts, strict=True)), ""])


def _places(table: Table, key: str) -> int | None:
    """Give the decimals of a column of numbers."""
    if key not in table.numbers:
        return None
    return 10 if key in ("lat", "lon") else 4


def _texts(table: Table, key: str, delimiter: str) -> Sequence[str]:
    if key == "shot":
        return [str(shot) if shot else "" for shot in table.shot.tolist()]
    if key == "flags":
        flags = table.flags.tolist()
        spelled = {bits: " ".join(flag_names(bits)) for bits in set(flags)}
        return [spelled[bits] for bits in flags]
    texts: list[str] = getattr(table, key) or [""] * len(table)  # a job alone has no column of crews
    joined = "\0" + "\0".join(texts)
    if joined.count("\0") == len(texts) and not _SPECIAL.search(joined):
        return texts
    safe = {text: text_cell(text, delimiter) for text in set(texts)}
    return [safe[text] for text in texts]
