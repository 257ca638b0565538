"""`collector replay`: recorded streams or a job, through the live path."""

from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from collector.cli.terminal.garbage import keep_garbage
from collector.cli.terminal.inputs import Damage, chunks, config_option, strict_option, title, whole
from collector.cli.terminal.output_file import output_option
from collector.cli.terminal.printed_tables import format_option, print_positions
from collector.cli.terminal.speaking import joined, use_units, warn
from collector.cli.terminal.wording import dump_lines
from collector.errors import UserError
from collector.messages import message

if TYPE_CHECKING:
    from collector.engine.engine import Engine
    from collector.exchange.job_file import LoadedJobFile
    from collector.job.state.job_state import JobState

MOST_WARNINGS = 100
MOST_MISTAKES = 10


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
@output_option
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
    keep_garbage()
    from collector.cli.terminal.starting import open_engine
    from collector.engine import replaying
    from collector.engine.views.listing import stream_order
    from collector.engine.views.rows import replayed_rows
    from collector.engine.views.units import units
    from collector.exchange.job_file import read_job_file
    from collector.job.store.journal import is_job

    loaded, damage = read_job_file(config) if config else None, Damage()
    from_job = any(is_job(file) for file in files)
    if from_job and (len(files) > 1 or job):
        raise UserError(
            message("commands.job_alone", "a job is replayed alone, and is not stored again: name only the job")
        )
    if from_job:
        engine, rejected = replaying.read_job(files[0], loaded.file if loaded else None)
        for line, record in rejected:
            damage.see(files[0], line, record)
    else:
        for file in files:
            if str(file) != "-" and not file.exists():
                raise UserError(
                    message(
                        "commands.no_file",
                        "cannot read {file}: no such file. Check the name and the folder.",
                        file=file,
                    )
                )
        engine = open_engine(job, loaded)
    with closing(engine):
        use_units(units(engine))
        before, shots_before = replaying.usable_records(engine.state), len(engine.state.readings)
        repeats = [_add(engine, file, damage, is_stored=job is not None) for file in (() if from_job else files)]
        use_units(units(engine))  # the stream may have stated them
        state = engine.state
        usable = from_job or any(repeats) or replaying.usable_records(state) > before
        if usable:
            tables = replaying.paced(state, speed, has_times=from_job) if speed else stream_order(state)
            print_positions(tables, output, partial(replayed_rows, state))
        damage.conclude(files, usable, strict)
        if not (from_job or any(repeats)) and len(state.readings) == shots_before:
            damage.insist_on_readings(files)
        _tell_problems(state, loaded)


def _add(engine: "Engine", file: Path, damage: Damage, *, is_stored: bool) -> bool:
    """Add a file to the job, and return whether it repeated shots that a stored job had."""
    from collector.engine.replaying import feed_file, join_if_repeated

    data = whole(file) if is_stored and len(engine.state.readings) else None
    if data is not None and (repeat := join_if_repeated(engine, data)):
        for at in repeat.records:
            damage.see(file, at.line, at.record)
        warn(joined([title(file), joined(dump_lines(repeat.added)[:2])], ": "))
        return True
    for line, record in feed_file(engine, chunks(file) if data is None else [data]):
        damage.see(file, line, record)
    return False


def _tell_problems(state: "JobState", loaded: "LoadedJobFile | None") -> None:
    """Fail if a setup names what the job lacks, and warn of every other problem."""
    from collector.engine.opening import setup_problems
    from collector.engine.views.status import advice

    problems = setup_problems(state, loaded)
    for said in [*advice(state), *(said for said, is_mistake in problems if not is_mistake)][:MOST_WARNINGS]:
        warn(said)
    if mistakes := [said for said, is_mistake in problems if is_mistake]:
        raise UserError(joined(mistakes[:MOST_MISTAKES], "\n"))
