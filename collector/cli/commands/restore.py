"""`collector restore`: a backup in the job's place."""

from pathlib import Path

import click

from collector.notation import counted, printable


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
    click.echo(printable(f"Restored {counted(shots, 'shot')} to {job}"))
    if kept:
        holding = "" if kept_shots is None else f", with {counted(kept_shots, 'shot')},"
        click.echo(printable(f"What was there{holding} is now {kept}"))
