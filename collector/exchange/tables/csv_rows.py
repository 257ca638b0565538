"""Tables as CSV: lengths to 4 decimals, degrees to 10, and text that a spreadsheet leaves as text."""

import re
from collections.abc import Sequence

import numpy as np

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
    """Write a table's rows. One format string serves them all, which is several times quicker than cell by cell."""
    formats, cells = [], list[Sequence[object]]()
    for key in columns:
        values = table.numbers.get(key)
        if values is None:
            formats.append("%s")
            cells.append(_texts(table, key, delimiter))
            continue
        places, missing = 10 if key in ("lat", "lon") else 4, np.isnan(values)
        if missing.all():
            formats.append("")
            continue
        numbers = np.where(np.abs(values) < 0.5 * 10.0**-places, 0.0, values).tolist()  # never "-0.0000"
        if missing.any() or decimal != ".":
            numbers = ["" if n != n else f"{n:.{places}f}".replace(".", decimal) for n in numbers]
        formats.append(f"%.{places}f" if numbers and isinstance(numbers[0], float) else "%s")
        cells.append(numbers)
    line = delimiter.join(formats) + "\n"
    return "".join([line % row for row in zip(*cells, strict=True)]) if cells else line * len(table)


def _texts(table: Table, key: str, delimiter: str) -> Sequence[object]:
    if key == "shot":
        return [shot or "" for shot in table.shot.tolist()]
    if key == "flags":
        spelled = {bits: " ".join(flag_names(bits)) for bits in np.unique(table.flags).tolist()}
        return [spelled[bits] for bits in table.flags.tolist()]
    texts: list[str] = getattr(table, key) or [""] * len(table)  # a job alone has no column of crews
    joined = "\0" + "\0".join(texts)
    if joined.count("\0") == len(texts) and not _SPECIAL.search(joined):
        return texts
    safe = {text: text_cell(text, delimiter) for text in set(texts)}
    return [safe[text] for text in texts]
