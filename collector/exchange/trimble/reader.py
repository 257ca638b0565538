"""The points of a JobXML or a DC file, as the controller computed them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from collector.errors import Question, mistake_at
from collector.exchange.features import Features
from collector.exchange.lists.batch import MAX_POINTS, ListReading, RowBatch
from collector.exchange.lists.datum import check_words
from collector.messages import Listed, message, verbatim
from drivers.parser import Conventions, Damaged, Foot
from drivers.records import Note, Point, Rejected
from drivers.stream import StreamDecoder
from drivers.trimble.document import ArrivingDocument, Malformed, find_opening
from drivers.trimble.jobxml import TrimbleJob
from drivers.trimble.values import stored_point

_FEET: dict[str | None, Foot] = {"ft": "international", "us-ft": "us"}


def read_jobxml(reading: ListReading) -> Iterator[Features]:
    """Read each name's best position from a JobXML file. Its readings are not computed again."""
    data = reading.source.whole()
    _, root = find_opening(data) or (0, 0)
    document = ArrivingDocument(1 + data.count(b"\n", 0, root), root)
    document.take(data[root:])
    try:
        job = TrimbleJob(document.records())
    except Malformed as malformed:
        raise reading.error(document.line + malformed.line, malformed.reason) from malformed
    check_words(reading, job.coordinate_system(), on_grid=True)
    rows = []
    for name, record in job.best.items():
        line = document.line + record.line
        try:
            rows.append((line, stored_point(record) or Point(name)))
        except Damaged as damage:
            raise reading.error(line, damage.reason) from damage
    yield Features(_batch(reading, sorted(rows, key=lambda row: row[0])))


def read_dc(reading: ListReading) -> Iterator[Features]:
    """Read the grid points of a DC file."""
    order = "ENZ" if reading.options.xy == "east-north" else None
    decoder = StreamDecoder(Conventions(foot=_FEET.get(reading.options.units), coordinate_order=order))  # type: ignore[arg-type]
    located = decoder.feed(reading.source.whole()) + decoder.finish()
    if decoder.shown_units().length == "feet" and reading.options.units not in _FEET:
        asked = message("trimble.which_foot", "{where}: its lengths are in feet. Which foot?", where=reading.at())
        raise Question(asked, "units", ["ft", "us-ft"])
    rows = []
    for record, line, *_ in located:
        if isinstance(record, Point):
            rows.append((line, record))
        elif isinstance(record, Rejected) and record.reason.code != "trimble.dc_reading":
            raise reading.error(line, record.reason)
        elif isinstance(record, Rejected) or (isinstance(record, Note) and record.warning):
            reading.note(mistake_at(reading.at(), verbatim(record[0])))
    yield Features(_batch(reading, rows))


def _batch(reading: ListReading, rows: Sequence[tuple[int, Point]]) -> RowBatch:
    if len(rows) > MAX_POINTS:
        raise reading.too_many()

    def is_placed(point: Point) -> bool:
        return point.east is not None or (point.lat is not None and not reading.is_site_job)

    if unplaced := [point.name for _, point in rows if not is_placed(point)]:
        reading.note(
            message(
                "trimble.no_position",
                "{where}: these have no position, and are passed over: {names}",
                where=reading.at(),
                names=Listed(unplaced),
            )
        )
    lines, points = [line for line, point in rows if is_placed(point)], [p for _, p in rows if is_placed(p)]
    scales = {"east": 1.0, "north": 1.0, "elevation": 1.0, "lat": 180 / math.pi, "lon": 180 / math.pi, "h": 1.0}
    columns = {key: np.array([getattr(point, key) for point in points], float) * to for key, to in scales.items()}
    numbers = {key: column for key, column in columns.items() if np.isfinite(column).any()}
    names, codes = [point.name for point in points], [point.code for point in points]
    return RowBatch(lines, names, codes, [""] * len(points), numbers, in_metres=True)
