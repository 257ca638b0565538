"""`collector restore`: a backup in the job's place."""

from pathlib import Path

import click

from collector.cli.terminal.speaking import say
from collector.cli.terminal.vocabulary import counted_shots
from collector.messages import message


@click.command("restore")
@click.argument("job", type=click.Path(path_type=Path))
@click.option("--from", "backup", required=True, type=click.Path(path_type=Path), help="The copy to put in its place.")
@click.option("--force", is_flag=True, help="Even if the copy is of another job.")
def command(job: Path, backup: Path, force: bool) -> None:
    """Put a checked copy in a job's place. Stop capture first.

    Nothing is lost: what was there is kept beside it, with the date and time in its name.
    """
    from collector.job.store.restore import restore

    shots, kept, kept_shots = restore(job, backup, force=force)
    say(message("commands.restored", "Restored {shots} to {job}", shots=counted_shots(shots), job=job))
    if kept and kept_shots is None:
        say(message("commands.kept", "What was there is now {file}", file=kept))
    elif kept and kept_shots is not None:
        say(
            message(
                "commands.kept_with_shots",
                "What was there, with {shots}, is now {file}",
                shots=counted_shots(kept_shots),
                file=kept,
            )
        )
