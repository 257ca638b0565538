"""Tells in the terminal what came of opening a job with its job file."""

from pathlib import Path

from collector.cli.terminal.named_lists import tell_notes
from collector.cli.terminal.speaking import use_units, warn
from collector.cli.terminal.wording import effect_text
from collector.engine.engine import Engine
from collector.engine.opening import OpenedEngine, open_with_file
from collector.engine.views.units import units
from collector.exchange.job_file import LoadedJobFile
from collector.messages import message


def open_engine(job: Path | None, loaded: LoadedJobFile | None) -> Engine:
    """Open or make a job for a command that feeds it, and print what there is to say of its job file."""
    tell_notes(loaded.notes if loaded else ())
    opened = open_with_file(job, loaded)
    tell_of_opening(opened)
    return opened.engine


def tell_of_opening(opened: OpenedEngine) -> None:
    """Print the warnings, and what a changed job file has moved. From here on the command speaks in the job's units."""
    use_units(units(opened.engine))
    for warning in opened.warnings:
        warn(warning)
    if opened.effect:
        effect = effect_text(opened.effect)
        warn(
            message("daemon.file_changed", "The job file has changed, and the job follows it. {effect}", effect=effect)
        )
