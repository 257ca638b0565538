"""A table of GNSS baselines: two names, three geocentric components, and their sigmas or covariances."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np
from pydantic import ValidationError

from collector.errors import UserError
from collector.exchange.lists.batch import ListReading
from collector.exchange.lists.list_options import UNITS
from collector.exchange.tables.cells import Numbers, texts
from collector.exchange.tables.columns import Row, note_unused, too_many_values
from collector.exchange.tables.headings import is_unit, read_heading
from collector.exchange.tables.table_layout import MAX_COLUMNS
from collector.fields import explain
from collector.geodesy.ellipsoid import Array
from collector.messages import Key, message
from collector.survey.gnss import MAX_BASELINES, BaselineSpec

_PAIRS = ("xy", "xz", "yz")
_WORDS = {
    "name": "name nome id baseline vector vetor linhabase linhadebase",
    "base": "base from de frompoint frompointid start origem reference",
    "rover": "rover to para topoint topointid end destino movel",
    "sigma": "sigma",
    **{f"d{a}": f"d{a} delta{a}" for a in "xyz"},
    **{f"sigma_{a}": f"sigma{a} sigmad{a} s{a} sd{a} stddev{a} desvio{a}" for a in "xyz"},
    **{f"covariance_{p}": f"covariance{p} covariancia{p} cov{p} c{p}" for p in ("xx", "yy", "zz", *_PAIRS)},
    **{f"correlation_{p}": f"correlation{p} correlacao{p} corr{p} r{p} rho{p}" for p in _PAIRS},
}
_KEYS = {word: key for key, words in _WORDS.items() for word in words.split()}
_SYMBOLS = str.maketrans({"Δ": "d", "∆": "d", "σ": "sigma", "ρ": "rho"})
_NAMES = ("name", "base", "rover")


def _key(heading: str) -> str:
    bare = re.sub(r"[(\[].*|[ _][cm]?m[2²]?$", "", heading[:80]).translate(_SYMBOLS).lower()
    return _KEYS.get(re.sub(r"[^a-z]", "", unicodedata.normalize("NFKD", bare)), "")


def baseline_header(rows: Sequence[Row]) -> Row | None:
    """Find the first row that heads a table of baselines."""
    wanted = {"base", "rover", "dx", "dy", "dz"}
    return next((row for row in rows if len(row[1]) > 4 and wanted <= set(map(_key, row[1][:MAX_COLUMNS]))), None)


def read_baselines(reading: ListReading, header: Row, rows: Iterable[Row], decimal_mark: str) -> None:
    """Read the rows under a header into the reading's `baselines`."""
    at, labels = header
    if not reading.takes_designs:
        raise UserError(
            message(
                "baselines.not_points",
                "{where}: it holds GNSS baselines, not points: import it into a job",
                where=reading.at(),
            )
        )
    columns = {key: column for column, key in reversed(list(enumerate(map(_key, labels)))) if key}
    if unused := [label for column, label in enumerate(labels) if label and column not in columns.values()]:
        note_unused(reading, unused)
    wanted = (row for row in rows if row[0] > at and row[1] != labels and not row[1][0].startswith(("# ", "//")))
    body = list(islice(wanted, MAX_BASELINES + 2))
    units = [read_heading(label).unit for label in labels]
    if body and all(is_unit(cell) for cell in body[0][1] if cell):
        below = [read_heading(cell).unit for cell in body.pop(0)[1]] + [None] * len(units)
        units = [own or other for own, other in zip(units, below, strict=False)]
    body = [row for row in body if _is_baseline(reading, row, len(labels))]
    if not 0 < len(body) <= MAX_BASELINES:
        raise UserError(
            message(
                "baselines.how_many",
                "{where}: a list of baselines must hold from 1 to {limit:,}",
                where=reading.at(),
                limit=MAX_BASELINES,
            )
        )
    lines = [line for line, _ in body]
    cells = {key: [row[column] if column < len(row) else "" for _, row in body] for key, column in columns.items()}
    names = {key: texts(cells.pop(key)) for key in _NAMES if key in cells}
    scales = {key: _metres_per(reading, key, units[columns[key]]) for key in cells}
    numbers = _with_sigmas(_numbers(reading, cells, lines, decimal_mark, scales))
    for row, line in enumerate(lines):
        values: dict[str, object] = {key: column[row] for key, column in names.items() if column[row]}
        values.update((key, float(column[row])) for key, column in numbers.items() if not np.isnan(column[row]))
        try:
            reading.baselines.append(BaselineSpec.model_validate(values))
        except ValidationError as error:
            raise reading.error(line, explain(error.errors()[0])) from error


def _is_baseline(reading: ListReading, row: Row, width: int) -> bool:
    line, cells = row
    if any(cells[width:]):
        raise too_many_values(reading, line, len(cells), width)
    if len(re.findall(r"\d[.,]\d", " ".join(cells))) > 1 or sum(map(bool, cells)) > 4:
        return True
    reading.note(
        message("baselines.text_row", "{where}: this is not a baseline, and is passed over", where=reading.at(line))
    )
    return False


def _metres_per(reading: ListReading, key: str, unit: str | None) -> float:
    if key.startswith("correlation"):
        return 1.0
    if (unit := unit or reading.options.units or "m") not in UNITS:
        raise UserError(
            message(
                "baselines.odd_unit", "{where}: give {key} in metres or millimetres", where=reading.at(), key=Key(key)
            )
        )
    return UNITS[unit] ** (2 if key.startswith("covariance") else 1)


def _numbers(
    reading: ListReading, cells: dict[str, list[str]], lines: list[int], decimal_mark: str, scales: dict[str, float]
) -> dict[str, Array]:
    from collector.exchange.tables.sheets import exact

    numbers = Numbers(reading, decimal_mark, scales).read({key: exact(column) for key, column in cells.items()}, lines)
    return {key: column * scales[key] for key, column in numbers.items()}


def _with_sigmas(numbers: dict[str, Array]) -> dict[str, Array]:
    """Restate variances as sigmas, and correlations as covariances."""
    for axis in "xyz":
        if (variance := numbers.pop(f"covariance_{axis}{axis}", None)) is not None:
            numbers[f"sigma_{axis}"] = np.sign(variance) * np.sqrt(np.abs(variance))
    for pair in _PAIRS:
        if (coefficient := numbers.pop(f"correlation_{pair}", None)) is not None:
            one, other = (numbers.get(f"sigma_{axis}", numbers.get("sigma", np.nan)) for axis in pair)
            numbers.setdefault(f"covariance_{pair}", coefficient * one * other)
    return numbers
