"""`collector check`: is the job sound, and do its bytes still decode to what it holds?"""

import math
import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.cli.commands.decode import ANGLES
from collector.cli.terminal.inputs import warn
from collector.errors import Conflict, UserError
from collector.notation import counted, printable
from drivers.records import Doubt, Record, Rejected

if TYPE_CHECKING:
    from collector.engine.dumps.redecoding import Difference, Redecoding
    from collector.engine.engine import Engine
    from collector.job.store.journal import Journal

SHOWN = 40
_SHOT_FIELDS = ("name", "hz", "zenith", "slope_distance")


def _line_range(context: click.Context, option: click.Parameter, text: str | None) -> range | None:
    if text is None:
        return None
    found = re.fullmatch(r"\s*([0-9]{1,12})\s*(-\s*([0-9]{1,12})?)?\s*", text)
    lines = found and range(int(found[1]), int(found[3] or (10**12 if found[2] else found[1])) + 1)
    if not lines:
        raise click.BadParameter("write it as 120-340, or as 120- for all from there")
    return lines


@click.command("check")
@click.argument("job", type=click.Path(path_type=Path))
@click.option(
    "--config", type=click.Path(path_type=Path), help="Decode with this job file's units. Default: the job's."
)
@click.option("--lines", metavar="FIRST-LAST", callback=_line_range, help="Compare only these lines of the stream.")
@click.option("--all", "show_all", is_flag=True, help=f"List every difference. Default: the first {SHOWN}.")
@click.option("--apply", is_flag=True, help="Take the differences, and the job file, into the job.")
def command(job: Path, config: Path | None, lines: range | None, show_all: bool, apply: bool) -> None:
    """Check a job's file, and decode its stored bytes again.

    It recovers a day that was rejected or misread for want of `foot`, `angle_unit` or `length_unit`. No shot is
    renumbered. Only --apply changes the job, and only --apply needs capture stopped.
    """
    from collector.cli.terminal.starting import setup_problems
    from collector.engine.dumps.recovery import summary, take_up
    from collector.engine.dumps.redecoding import compare
    from collector.exchange.job_file import read_job_file

    loaded = read_job_file(config) if config else None
    with closing(_open(job, write=apply)) as journal:
        engine = _sound_engine(journal)
        file = loaded.file if loaded else engine.state.file
        found = (take_up if apply else compare)(engine, file, lines)
        for line in _listing(found, show_all):
            click.echo(printable(line))
        if not found.differences:
            click.echo("Its bytes decode to the records that it holds.")
        elif not apply:
            raise UserError(f"Decoding again differs: {summary(found)}. Add --apply to take that up.")
        else:
            click.echo(f"Applied: {summary(found)}.")
            for message, _ in setup_problems(engine.state, loaded)[:SHOWN]:
                warn(message)


def _open(job: Path, *, write: bool) -> "Journal":
    from collector.job.store.journal import Journal

    try:
        return Journal(job, write=write)
    except Conflict as error:
        raise Conflict(f"{job} is in use. Stop its collector first, or leave out --apply to look only.") from error


def _sound_engine(journal: "Journal") -> "Engine":
    from collector.engine.engine import Engine
    from collector.job.store.soundness import find_damage

    if damage := find_damage(journal):
        remedy = "Keep it with every file of its name, and restore a copy. `collector capture` may still save its bytes"
        raise UserError("\n".join([f"{journal.path} is damaged:", *(f"  {line}" for line in damage), f"{remedy}."]))
    engine = Engine(journal)
    click.echo(printable(f"{journal.path} is sound, with {counted(len(engine.state.readings), 'shot')}."))
    return engine


def _listing(found: "Redecoding", show_all: bool) -> Iterator[str]:
    told = {difference.line for difference in found.differences if difference.change != "accepted"}
    listed = [d for d in found.differences if d.change != "accepted" or d.line not in told]
    for difference in listed if show_all else listed[:SHOWN]:
        yield f"Line {difference.line}: {_described(difference)}"
    if len(listed) > SHOWN and not show_all:
        yield f"... and {len(listed) - SHOWN:,} more, which --all lists."


def _described(difference: "Difference") -> str:
    from collector.engine.dumps.redecoding import differing_fields

    change, _, shot, old, new = difference
    if change == "accepted":
        return "no longer rejected"
    if change == "left out":
        return f"shot {shot} is left out: {new.reason if isinstance(new, Rejected) else 'it is no longer a reading'}"
    if isinstance(new, Rejected):
        return f"now rejected: {new.reason}"
    title = f"shot {shot}" if shot else type(old or new).__name__.lower()
    if old and new:
        changes = (f"{key} {_value(old, key)} -> {_value(new, key)}" for key in differing_fields(old, new))
        return f"{title} changes: {', '.join(changes)}"
    record = old or new
    assert record
    keys = [key for key in (_SHOT_FIELDS if shot else record._fields) if getattr(record, key) not in (None, "", 0)]
    verb = "is withdrawn" if old else "is recovered, out of order" if change == "joined" else "is recovered"
    return f"{title} {verb}: {', '.join(f'{key} {_value(record, key)}' for key in keys)}"


def _value(record: Record, key: str) -> str:
    value: Any = getattr(record, key)
    if value is None or value == "":
        return "none"
    if key == "doubts":
        return "+".join(str(doubt.name).lower() for doubt in Doubt(value)) or "none"
    if key in ANGLES:
        return f"{math.degrees(value):.5f}°"
    return f"{value:.4f} m" if isinstance(value, float) and key != "ppm" else str(value)
