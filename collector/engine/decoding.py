"""The records of a stream or of a stored job as they were decoded, with nothing computed from them."""

import math
from collections.abc import Iterable, Iterator

from drivers.parser import Conventions
from drivers.records import Backsight, Computed, Doubt, Located, Note, Point, Rejected, Reply, Setting, Shot, Station
from drivers.stream import StreamDecoder

ANGLES = ("hz", "zenith", "azimuth", "reading", "collimation", "lat", "lon")  # the fields of records that hold radians
_KINDS = {Backsight: "setting", Computed: "note", Reply: "note"} | {
    kind: kind.__name__.lower() for kind in (Shot, Station, Point, Setting, Note, Rejected)
}
_ONLY_IF_SET = ("offset_out", "offset_right", "offset_up", "doubts", "sightings_before", "collimation", "warning")


def decoded(pieces: Iterable[bytes], conventions: Conventions) -> Iterator[Located]:
    """Yield the records of a whole stream."""
    decoder = StreamDecoder(conventions)
    for data in pieces:
        yield from decoder.feed(data)
    yield from decoder.finish()


def doubt_names(doubts: int) -> list[str]:
    """Name each of a record's doubts."""
    return [str(doubt.name).lower() for doubt in Doubt(doubts)]


def record_fields(located: Located) -> dict[str, object]:
    """Return a record as JSON: its `kind`, its `line`, and each of its fields that is set. Angles are degrees."""
    record = located.record
    values: dict[str, object] = {"kind": _KINDS[type(record)], "line": located.line}
    for key, value in record._asdict().items():
        if value is None or value == "" or key == "states_target_height" or (key in _ONLY_IF_SET and not value):
            continue
        values[key] = math.degrees(value) if key in ANGLES else value
    if isinstance(record, Shot) and record.doubts:
        del values["doubts"]
        if record.doubts & Doubt.RAW_DISTANCE:
            values["raw_distance"] = True
        if doubts := record.doubts & ~Doubt.RAW_DISTANCE:
            values["doubts"] = doubt_names(doubts)
    return values
