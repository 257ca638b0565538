"""`collector backup`: a copy of a job as one file."""

import time
from pathlib import Path

import click

from collector.cli.terminal.speaking import say
from collector.cli.terminal.vocabulary import counted_shots
from collector.messages import message


@click.command("backup")
@click.argument("job", type=click.Path(path_type=Path))
@click.option(
    "--to",
    type=click.Path(path_type=Path),
    help="A file or a folder. Default: beside the job, with the date and time in its name.",
)
def command(job: Path, to: Path | None) -> None:
    """Copy a job to one checked file. Capture may go on.

    The copy is a job like any other. It replaces nothing but an earlier copy of the same job.
    """
    from collector.job.store.backup import back_up

    if to is None or to.is_dir():
        to = (to or job.parent) / f"{job.stem}-{time.strftime('%Y%m%d-%H%M%S')}.job"
    say(message("commands.copied", "Copied {shots} to {file}", shots=counted_shots(back_up(job, to)), file=to))
