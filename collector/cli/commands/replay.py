"""`collector replay`: recorded streams or a job, through the live path."""

import gc
import time
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from collector.cli.terminal.inputs import Damage, chunks, config_option, strict_option, title, warn, whole
from collector.cli.terminal.printed_tables import format_option, print_positions
from collector.cli.terminal.wording import dump_lines
from collector.errors import UserError

if TYPE_CHECKING:
    from collector.engine.engine import Engine
    from collector.exchange.job_file import LoadedJobFile
    from collector.job.state.job_state import JobState
    from collector.survey.points.point_table import Table

SHOT_SECONDS = 2.0  # a 3305's measuring time, for streams, which hold no times
LONGEST_PAUSE = 30.0


@click.command("replay")
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path, allow_dash=True))
@config_option
@click.option("--job", type=click.Path(path_type=Path), help="Store the shots in this job. Default: store nothing.")
@click.option(
    "--speed",
    type=click.FloatRange(min=0, min_open=True),
    metavar="N",
    help="Pace the rows at N times real time.",
)
@format_option
@strict_option
def command(
    files: tuple[Path, ...],
    config: Path | None,
    job: Path | None,
    speed: float | None,
    output: str,
    strict: bool,
) -> None:
    """Compute streams, instrument files or a job: one row a shot.

    `-` is standard input. Several files are one stream, in the order given.
    """
    from collector.cli.terminal.starting import open_engine
    from collector.engine.views.listing import stream_order
    from collector.engine.views.rows import replayed_rows
    from collector.exchange.job_file import read_job_file
    from collector.job.store.journal import is_job

    gc.disable()  # records hold no cycles, and looking for some costs a fifth of the time
    click.get_current_context().call_on_close(gc.enable)
    loaded, damage = read_job_file(config) if config else None, Damage()
    from_job = any(is_job(file) for file in files)
    if from_job and (len(files) > 1 or job):
        raise UserError("a job is replayed alone, and is not stored again: name only the job")
    if from_job:
        engine = _read_job(files[0], loaded, damage)
    else:
        for file in files:
            if str(file) != "-" and not file.exists():
                raise UserError(f"cannot read {file}: no such file. Check the name and the folder.")
        engine = open_engine(job, loaded)
    with closing(engine):
        before = 0 if from_job else _usable(engine.state)
        is_known = False
        for file in () if from_job else files:
            if len(engine.state.readings) and job:
                is_known |= _add_once(engine, file, damage)
            else:
                _feed(engine, file, chunks(file), damage)
        state = engine.state
        usable = from_job or is_known or _usable(state) > before
        if usable:
            tables = _paced(state, speed, from_job) if speed else stream_order(state)
            print_positions(tables, output, partial(replayed_rows, state))
        damage.conclude(files, usable, strict)
        _tell_problems(state, loaded)


def _usable(state: "JobState") -> int:
    return len(state.readings) + len(state.sent_points) + len(state.setups.sent)


def _read_job(path: Path, loaded: "LoadedJobFile | None", damage: Damage) -> "Engine":
    """A job file given with it shows what it would change, and changes nothing."""
    from collector.engine.corrections import load_job_file
    from collector.engine.engine import Engine
    from collector.job.store.journal import Journal
    from collector.job.store.stored_forms import record_from_stored

    engine = Engine(Journal(path))
    assert engine.journal
    for entry in engine.journal.entries(["rejected"]):
        damage.see(path, entry.span[0], record_from_stored(entry.kind, entry.body))
    engine.journal.close()
    engine.journal = None
    if loaded:
        load_job_file(engine, loaded.file)
    return engine


def _add_once(engine: "Engine", file: Path, damage: Damage) -> bool:
    """Whether the job has some of the file's shots. If so the file is a dump, and only the others join."""
    from collector.engine.dumps import joining
    from drivers.stream import StreamDecoder

    data, decoder = whole(file), StreamDecoder(engine.state.instrument.conventions)
    located = decoder.feed(data) + decoder.finish()
    if not joining.repeats_the_job(engine, [at.record for at in located]):
        _feed(engine, file, [data], damage)
        return False
    for at in located:
        damage.see(file, at.line, at.record)
    joining.add_file(engine, data)
    warn(f"{title(file)}: {' '.join(dump_lines(joining.accept(engine))[:2])}")
    return True


def _feed(engine: "Engine", file: Path, pieces: Iterable[bytes], damage: Damage) -> None:
    def store() -> None:
        engine.store()
        for line, record in engine.notices:
            damage.see(file, line and line - lines_before, record)
        engine.notices.clear()

    if engine.state.dumps.since is not None:
        raise UserError("the job has a dump open: end it with `collector dump --accept` or `--discard`")
    engine.link_changed("file")  # what a daemon left unfinished is never joined to this
    lines_before = engine.decoder.save()["line"] - 1
    for data in pieces:
        engine.feed(data)
        store()
    engine.end_file()
    store()


def _paced(state: "JobState", speed: float, has_times: bool) -> Iterator["Table"]:
    import numpy as np

    from collector.engine.views.listing import stream_order

    due, times = time.monotonic(), state.readings.time[state.readings.numbered(1, len(state.readings))]
    for table in stream_order(state):
        for row, shot in enumerate(table.shot.tolist()):
            if shot > 1:
                gap = times[shot - 1] - times[shot - 2] if has_times else SHOT_SECONDS
                due += min(max(gap, 0.0), LONGEST_PAUSE) / speed
                time.sleep(max(0.0, due - time.monotonic()))
            yield table.take(np.array([row]))


def _tell_problems(state: "JobState", loaded: "LoadedJobFile | None") -> None:
    """A setup that names what the job lacks is a failure; the rest are warnings."""
    from collector.cli.terminal.starting import setup_problems
    from collector.engine.views.status import advice

    problems = setup_problems(state, loaded)
    for message in [*advice(state), *(message for message, is_mistake in problems if not is_mistake)][:100]:
        warn(message)
    if mistakes := [message for message, is_mistake in problems if is_mistake]:
        raise UserError("\n".join(mistakes[:10]))
