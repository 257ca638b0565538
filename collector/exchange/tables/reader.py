"""The rows of a table, from text or a workbook, as batches of points."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress, islice

import numpy as np

from collector.exchange.features import Features
from collector.exchange.lists.batch import BATCH_ROWS, ListReading, RowBatch
from collector.exchange.lists.carried_doubts import MEASURED_ROLES, read_flags
from collector.exchange.lists.datum import check_words
from collector.exchange.sigef import reader as sigef
from collector.exchange.tables.baselines import baseline_header, read_baselines
from collector.exchange.tables.cells import Numbers, is_coordinate, texts
from collector.exchange.tables.columns import TEXTS, Row, too_many_values
from collector.exchange.tables.covariances import turn_covariances
from collector.exchange.tables.passed_over import SUMS, PassedOver, kind_of_row
from collector.exchange.tables.table_layout import SAMPLE_ROWS, TableLayout, find_header, find_layout
from collector.exchange.tables.wkt import read_wkt, wkt_column
from collector.messages import message

_DIGIT = re.compile(r"[0-9]")


def read_table(reading: ListReading, rows: Iterable[Row], *, decimal_mark: str = "") -> Iterator[Features]:
    """Read rows of cells. `decimal_mark` is the one that the table's separator implies, if any."""
    filled = (row for row in rows if any(row[1]))
    sample = list(islice(filled, SAMPLE_ROWS))
    if sigef.is_download(sample):
        sample = sigef.vertices(reading, chain(sample, filled))
    elif not (reading.options.order or find_header(sample)):
        if header := baseline_header(sample):
            read_baselines(reading, header, chain(sample, filled), decimal_mark)
            return
        if geometry := wkt_column(sample):
            yield read_wkt(reading, geometry, sample, filled)
            return
    layout = find_layout(reading, sample[:SAMPLE_ROWS])
    reading.holds_shots = layout.columns.keys() >= {"shot", "flags"}
    numbers, count = Numbers(reading, decimal_mark, layout.metres_per), 0
    points = _point_rows(reading, layout, chain(sample[layout.first :], filled))
    while chunk := list(islice(points, BATCH_ROWS)):
        yield Features(_batch(reading, layout, numbers, chunk, count))
        count += len(chunk)


def _point_rows(reading: ListReading, layout: TableLayout, rows: Iterable[Row]) -> Iterator[Row]:
    width, plan, has_digit = layout.width, layout.plan, _DIGIT.search
    passed = PassedOver(reading, layout)
    for line, cells in rows:
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        is_plain = has_digit(cells[plan[0]]) and has_digit(cells[plan[1]]) and cells[0][:1] not in ("#", "/", "`")
        is_label = cells[0].lower() in SUMS or cells[0].endswith(":")
        kind = "point" if is_plain and not is_label else kind_of_row(layout, cells)
        if kind in ("text", "unplaced"):
            passed.add(kind, line, cells)
        elif kind == "point":
            passed.reach_point()
            if not is_plain and cells[0].startswith("#"):
                reading.note(
                    message(
                        "tables.hash_name",
                        "{where}: {name} is read as a point; a remark has a blank after its #",
                        where=reading.at(line),
                        name=cells[0],
                    )
                )
            yield line, _without_surplus(reading, layout, line, cells) if len(cells) > width else cells
    passed.tell()


def _without_surplus(reading: ListReading, layout: TableLayout, line: int, cells: list[str]) -> list[str]:
    """A description may run on through commas. Any other surplus means that the columns have shifted."""
    width = layout.width
    if not any(cells[width:]) or cells[width].startswith("#"):
        return cells[:width]
    last = cells[width - 1]
    is_number = any(column == width - 1 and key not in TEXTS for key, column in layout.columns.items())
    if is_number or not last or is_coordinate(last):
        raise too_many_values(reading, line, len(cells), width)
    return [*cells[: width - 1], ", ".join(filter(None, cells[width - 1 :]))]


def _batch(reading: ListReading, layout: TableLayout, numbers: Numbers, rows: Sequence[Row], before: int) -> RowBatch:
    row_numbers = [line for line, _ in rows]
    by_column = list(zip(*(cells for _, cells in rows), strict=True))
    cells: dict[str, Sequence[str]] = {key: by_column[column] for key, column in layout.columns.items()}
    for key, part in layout.parts.items():
        cells[key] = [" ".join(pieces).strip() for pieces in zip(*(by_column[column] for column in part), strict=True)]
    names, codes, roles, shots, flags, zones = (texts(cells.pop(k)) if k in cells else [""] * len(rows) for k in TEXTS)
    for zone in filter(None, sorted(set(zones))):
        check_words(reading, f"zone {zone}", on_grid="east" in cells and "lat" not in cells)
    if reading.sheet is not None:
        from collector.exchange.tables.sheets import check_names, exact

        check_names(reading, names, row_numbers)
        cells = {key: exact(column) for key, column in cells.items()}
    if "name" not in layout.columns or reading.holds_shots:
        names = [name or f"{reading.options.prefix}{number}" for number, name in enumerate(names, before + 1)]
    values = numbers.read(cells, row_numbers)
    for key, scale in layout.metres_per.items():
        values[key] = values[key] * scale ** (2 if key.startswith("covariance") else 1)
    for key in layout.negative:
        is_unsigned = [not re.search(r"(?i)(?<![a-z])[NEL](?![+-])", cell) for cell in cells[key]]
        values[key] = np.where(is_unsigned, -np.abs(values[key]), values[key])
    reading.holds_measured |= any(shots) or not MEASURED_ROLES.isdisjoint(roles)
    # Other programs have roles of their own, and collector's shots and stations have none as given points.
    roles = [role.lower() if role.lower() in ("control", "design") else "" for role in roles]
    sightings = frozenset(compress(row_numbers, shots) if reading.holds_shots else ())
    bits = {words: int(read_flags(reading, words)) for words in set(flags)}
    flagged = np.array([bits[words] for words in flags], np.int64)
    batch = RowBatch(row_numbers, names, codes, roles, values, "east" in layout.metres_per, sightings, flagged)
    turn_covariances(reading, batch)
    return batch
