"""Replaying a stream or a job."""

from contextlib import closing
from pathlib import Path

from collector.api.arguments import File, Result, as_path, job_file_of
from collector.engine.engine import Notice
from collector.engine.views.listing import stream_order
from collector.engine.views.rows import replayed_rows
from collector.engine.views.status import advice
from collector.errors import UserError
from collector.job.store.journal import Journal
from collector.job.store.stored_forms import record_from_stored
from collector.office.parcel_source import open_job
from collector.text_files import file_errors
from drivers.records import Rejected


def replay(stream: File | bytes, *, config: File | None = None) -> Result:
    """A recorded stream, an instrument's file or a job: its `shots`, what was `rejected`, and `warnings`."""
    engine = open_job(job := job_file_of(stream), as_path(config)).engine
    if job is None:
        engine.feed(stream if isinstance(stream, bytes) else _read(Path(stream)))
        engine.end_file()
        engine.store()
        notices = engine.notices
    else:
        with closing(Journal(job)) as journal:
            notices = [
                Notice(entry.span[0], record_from_stored(entry.kind, entry.body))
                for entry in journal.entries(["rejected"])
            ]
    state, rejected, warnings = engine.state, [], []
    for line, record in notices:
        if isinstance(record, Rejected):
            rejected.append({"line": line, "reason": record.reason})
        else:
            warnings.append(f"line {line}: {record.text}")
    shots = [row for table in stream_order(state) for row in replayed_rows(state, table)]
    if not shots and job is None:
        raise UserError(f"the stream has no usable record: {rejected[0]['reason'] if rejected else 'it is empty'}")
    used = [setup for setup in state.survey.setups if setup.span.start < len(state.readings)]
    warnings += [*dict.fromkeys(concern.message for setup in used for concern in setup.concerns), *advice(state)]
    return {"shots": shots, "rejected": rejected, "warnings": warnings}


def _read(path: Path) -> bytes:
    with file_errors(path, "read"):
        return path.read_bytes()
