"""Replaying a stream or a job."""

from pathlib import Path

from collector.api.arguments import File, job_file_of
from collector.engine import replaying
from collector.engine.corrections import load_job_file
from collector.engine.engine import Engine
from collector.errors import UserError
from collector.exchange.job_file import read_job_file
from collector.messages import Audience, in_words, message
from collector.reports.results.replay import Replayed
from collector.text_files import file_errors


def replay(stream: File | bytes, *, config: File | None = None) -> Replayed:
    """Compute a recorded stream, an instrument's file or a job. Return its `shots`, `rejected` and `warnings`."""
    job, file = job_file_of(stream), None if config is None else read_job_file(Path(config)).file
    if job:
        engine, notices = replaying.read_job(job, file)
    else:
        engine = Engine()
        if file:
            load_job_file(engine, file)
        notices = list(replaying.feed_file(engine, [stream if isinstance(stream, bytes) else _read(Path(stream))]))
    result = replaying.report(engine.state, notices)
    if not result["shots"] and job is None:
        why = result["rejected"][0]["reason"] if result["rejected"] else message("python.empty", "it is empty")
        raise UserError(message("python.unusable", "the stream has no usable record: {why}", why=why))
    return in_words(result, Audience())


def _read(path: Path) -> bytes:
    with file_errors(path, "read"):
        return path.read_bytes()
