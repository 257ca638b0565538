"""`collector decode`: a stream's records, with no job and no computation."""

import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from collector.cli.terminal.inputs import Damage, chunks, config_option, strict_option
from drivers.records import (
    Backsight,
    Computed,
    Doubt,
    Located,
    Note,
    Point,
    Rejected,
    Reply,
    Setting,
    Shot,
    Station,
)

KINDS = {Backsight: "setting", Computed: "note", Reply: "note"} | {
    kind: kind.__name__.lower() for kind in (Shot, Station, Point, Setting, Note, Rejected)
}
ANGLES = ("hz", "zenith", "azimuth", "reading")
ONLY_IF_SET = ("offset_out", "offset_right", "offset_up", "doubts", "sightings_before", "warning")


@click.command("decode")
@click.argument("file", type=click.Path(path_type=Path, allow_dash=True))
@config_option
@strict_option
def command(file: Path, config: Path | None, strict: bool) -> None:
    """Print the records of a stream or a job as JSON Lines."""
    damage, usable = Damage(), False
    for located in _records(file, config):
        sys.stdout.write(json.dumps(_as_json(located)) + "\n")
        damage.see(file, located.line, located.record)
        usable |= not isinstance(located.record, Rejected | Note | Reply)
    sys.stdout.flush()
    damage.conclude((file,), usable, strict)


def _records(file: Path, config: Path | None) -> Iterator[Located]:
    from collector.exchange.job_file import read_job_file
    from collector.job.store.journal import Journal, is_job
    from collector.job.store.loading import stored_records
    from drivers.parser import Conventions
    from drivers.stream import StreamDecoder

    decoder = StreamDecoder(read_job_file(config).file.instrument.conventions if config else Conventions())
    if is_job(file):
        yield from stored_records(Journal(file))
        return
    for data in chunks(file):
        yield from decoder.feed(data)
    yield from decoder.finish()


def _as_json(located: Located) -> dict[str, Any]:
    record = located.record
    values = {"kind": KINDS[type(record)], "line": located.line}
    for key, value in record._asdict().items():
        if value is None or value == "" or key == "states_target_height" or (key in ONLY_IF_SET and not value):
            continue
        values[key] = math.degrees(value) if key in ANGLES else value
    if isinstance(record, Shot) and record.doubts:
        values["doubts"] = [str(doubt.name).lower() for doubt in Doubt(record.doubts)]
    return values
