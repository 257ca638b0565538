"""Replays recorded streams and stored jobs through the live path, for `collector replay` and the Python API."""

import time
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from collector.engine.corrections import load_job_file
from collector.engine.dumps import joining
from collector.engine.engine import Engine, Notice
from collector.engine.views.listing import stream_order
from collector.engine.views.rows import replayed_rows
from collector.engine.views.status import advice
from collector.errors import UserError
from collector.job.schema import JobFile
from collector.job.state.job_state import JobState
from collector.job.store.journal import Journal
from collector.job.store.stored_forms import record_from_stored
from collector.messages import Message, message, remedy
from collector.reports.results.dump import DumpPreview
from collector.reports.results.replay import Replayed, ReplayRejection
from collector.survey.points.point_table import Table
from drivers.records import Located, Rejected
from drivers.stream import StreamDecoder

SHOT_SECONDS = 2.0  # a 3305's measuring time, for streams, which hold no times
LONGEST_PAUSE = 30.0


class JoinedRepeat(NamedTuple):
    """A file that repeated some of the job's shots: all its records, and what it added."""

    records: list[Located]
    added: DumpPreview


def read_job(path: Path, file: JobFile | None) -> tuple[Engine, list[Notice]]:
    """Return a copy of a stored job, and the lines that it rejected. A job file changes only the copy."""
    with closing(Journal(path)) as journal:
        engine = Engine(journal)
        stored = (
            (entry.span[0], record_from_stored(entry.kind, entry.body)) for entry in journal.entries(["rejected"])
        )
        rejected = [Notice(line, record) for line, record in stored if isinstance(record, Rejected)]
    engine.journal = None
    if file:
        load_job_file(engine, file)
    return engine, rejected


def feed_file(engine: Engine, pieces: Iterable[bytes]) -> Iterator[Notice]:
    """Feed a file to the engine and store it, piece by piece. Yield its notices, numbered by the file's own lines."""
    if engine.state.dumps.since is not None:
        end_it = remedy(
            "commands.end_dump_first", "end it first", terminal="end it with `collector dump --accept` or `--discard`"
        )
        raise UserError(message("commands.dump_open", "the job has a dump open:", remedy=end_it))
    engine.link_changed("file")  # what a daemon left unfinished is never joined to this
    lines_before = engine.decoder.save()["line"] - 1

    def stored() -> list[Notice]:
        engine.store()
        notices = [Notice(line and line - lines_before, record) for line, record in engine.notices]
        engine.notices.clear()
        return notices

    for data in pieces:
        engine.feed(data)
        yield from stored()
    engine.end_file()
    yield from stored()


def join_if_repeated(engine: Engine, data: bytes) -> JoinedRepeat | None:
    """Take a file as a dump if the job has some of its shots, so that only the others join. Else change nothing."""
    decoder = StreamDecoder(engine.state.instrument.conventions)
    located = decoder.feed(data) + decoder.finish()
    if not joining.repeats_the_job(engine, [at.record for at in located]):
        return None
    joining.add_file(engine, data)
    return JoinedRepeat(located, joining.accept(engine))


def usable_records(state: JobState) -> int:
    """Count the readings, points and stations that streams have given the job."""
    return len(state.readings) + len(state.sent_points) + len(state.setups.sent)


def paced(state: JobState, speed: float, *, has_times: bool) -> Iterator[Table]:
    """Yield the job's shots one at a time, at `speed` times the pace at which they were taken."""
    due, times = time.monotonic(), state.readings.time[state.readings.numbered(1, len(state.readings))]
    for table in stream_order(state):
        for row, shot in enumerate(table.shot.tolist()):
            if shot > 1:
                gap = times[shot - 1] - times[shot - 2] if has_times else SHOT_SECONDS
                due += min(max(gap, 0.0), LONGEST_PAUSE) / speed
                time.sleep(max(0.0, due - time.monotonic()))
            yield table.take(np.array([row]))


def report(state: JobState, notices: Iterable[Notice]) -> Replayed:
    """Return a replay as one result: its shots, the lines that it rejected, and its warnings."""
    rejected, warnings = list[ReplayRejection](), list[Message]()
    for line, record in notices:
        if isinstance(record, Rejected):
            rejected.append(ReplayRejection(line=line, reason=record.reason))
        else:
            warnings.append(message("python.line_warning", "line {line}: {warning}", line=line, warning=record.text))
    used = [setup for setup in state.survey.setups if setup.span.start < len(state.readings)]
    warnings += [*dict.fromkeys(concern.message for setup in used for concern in setup.concerns), *advice(state)]
    shots = [row for table in stream_order(state) for row in replayed_rows(state, table)]
    return Replayed(shots=shots, rejected=rejected, warnings=warnings)
