"""`collector check`: is the job sound, and do its bytes still decode to what it holds?"""

import math
import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.cli.terminal.speaking import joined, say, use_units, warn
from collector.cli.terminal.vocabulary import counted_shots, term
from collector.cli.terminal.wording import at_line, figure
from collector.errors import Conflict, UserError
from collector.messages import Message, message, words
from drivers.records import Record, Rejected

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
        raise click.BadParameter(
            words(message("check.bad_lines", "write it as 120-340, or as 120- for all from there"))
        )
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
    from collector.engine.dumps.recovery import summary, take_up
    from collector.engine.dumps.redecoding import compare
    from collector.engine.opening import setup_problems
    from collector.exchange.job_file import read_job_file

    loaded = read_job_file(config) if config else None
    with closing(_open(job, write=apply)) as journal:
        engine = _sound_engine(journal)
        file = loaded.file if loaded else engine.state.file
        found = (take_up if apply else compare)(engine, file, lines)
        for line in _listing(found, show_all):
            say(line)
        if not found.differences:
            say(message("check.same", "Its bytes decode to the records that it holds."))
        elif not apply:
            raise UserError(
                message(
                    "check.differs",
                    "Decoding again differs: {summary}. Add --apply to take that up.",
                    summary=summary(found),
                )
            )
        else:
            say(message("check.applied", "Applied: {summary}.", summary=summary(found)))
            for problem, _ in setup_problems(engine.state, loaded)[:SHOWN]:
                warn(problem)


def _open(job: Path, *, write: bool) -> "Journal":
    from collector.job.store.journal import Journal

    try:
        return Journal(job, write=write)
    except Conflict as error:
        raise Conflict(
            message(
                "check.in_use", "{job} is in use. Stop its collector first, or leave out --apply to look only.", job=job
            )
        ) from error


def _sound_engine(journal: "Journal") -> "Engine":
    from collector.engine.engine import Engine
    from collector.engine.views.units import units
    from collector.job.store.soundness import find_damage

    if damage := find_damage(journal):
        raise UserError(
            message(
                "check.damaged",
                "{job} is damaged:\n  {damage}\n"
                "Keep it with every file of its name, and restore a copy. "
                "`collector capture` may still save its bytes.",
                job=journal.path,
                damage=joined(damage, "\n  "),
            )
        )
    engine = Engine(journal)
    use_units(units(engine))
    say(
        message(
            "check.sound",
            "{job} is sound, with {shots}.",
            job=journal.path,
            shots=counted_shots(len(engine.state.readings)),
        )
    )
    return engine


def _listing(found: "Redecoding", show_all: bool) -> Iterator[Message]:
    told = {difference.line for difference in found.differences if difference.change != "accepted"}
    listed = [d for d in found.differences if d.change != "accepted" or d.line not in told]
    for difference in listed if show_all else listed[:SHOWN]:
        yield at_line(difference.line, _described(difference))
    if len(listed) > SHOWN and not show_all:
        yield message("check.more", "... and {more:,} more, which --all lists.", more=len(listed) - SHOWN)


def _described(difference: "Difference") -> Message:
    from collector.engine.dumps.redecoding import differing_fields

    change, _, shot, old, new = difference
    if change == "accepted":
        return message("check.accepted", "no longer rejected")
    if change == "left out":
        reason = new.reason if isinstance(new, Rejected) else message("check.no_reading", "it is no longer a reading")
        return message("check.left_out", "shot {shot} is left out: {reason}", shot=shot, reason=reason)
    if isinstance(new, Rejected):
        return message("check.now_rejected", "now rejected: {reason}", reason=new.reason)
    title = message("check.shot", "shot {shot}", shot=shot) if shot else term(type(old or new).__name__.lower())
    if old and new:
        changes = (f"{term(key, key)} {_value(old, key)} -> {_value(new, key)}" for key in differing_fields(old, new))
        return message("check.changes", "{record} changes: {values}", record=title, values=", ".join(changes))
    record = old or new
    assert record
    keys = [key for key in (_SHOT_FIELDS if shot else record._fields) if getattr(record, key) not in (None, "", 0)]
    values = ", ".join(f"{term(key, key)} {_value(record, key)}" for key in keys)
    if old:
        return message("check.withdrawn", "{record} is withdrawn: {values}", record=title, values=values)
    if change == "joined":
        return message("check.joined", "{record} is recovered, out of order: {values}", record=title, values=values)
    return message("check.recovered", "{record} is recovered: {values}", record=title, values=values)


def _value(record: Record, key: str) -> str:
    """Write a record's field as it is stored, in degrees and metres, so that a wrong unit shows."""
    from collector.engine.decoding import ANGLES, doubt_names

    value: Any = getattr(record, key)
    if key == "doubts":
        value = "+".join(doubt_names(value))
    if value is None or value == "":
        return words(message("check.none", "none"))
    if key in ANGLES:
        return f"{figure(math.degrees(value), '.5f')}°"
    if isinstance(value, float):
        return figure(value, "") if key == "ppm" else f"{figure(value, '.4f')} m"
    return words(value) if isinstance(value, str) else str(value)
