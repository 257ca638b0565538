"""`collector rebuild`: a lost laptop's job, from the server that it synced through."""

import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.cli.commands.sync import login_options, typed_login
from collector.cli.terminal.speaking import say
from collector.cli.terminal.vocabulary import counted_shots
from collector.errors import UserError
from collector.messages import message, words

if TYPE_CHECKING:
    from collector.reports.results.sync import ServerJournal


@click.command("rebuild")
@click.argument("job", type=click.Path(path_type=Path))
@click.option("--server", required=True, help="As in the job file's `sync:`.")
@click.option("--project", required=True, help="As in the job file's `sync:`.")
@click.option("--crew", help="The crew whose job it was.")
@click.option("--journal", help="Which one, if the crew has several. They are listed.")
@click.option("--office", is_flag=True, help="Rebuild the office's own job.")
@login_options
def command(
    job: Path, server: str, project: str, crew: str | None, journal: str | None, office: bool, **options: Any
) -> None:
    """Make a lost job again from the server that it synced through."""
    import asyncio

    from pydantic import ValidationError

    from collector.fields import explain
    from collector.job.store.restore import restore
    from collector.job.sync_spec import SyncSpec
    from collector.sync.rebuilding import journals_on, rebuild, sync_again
    from collector.sync.settings import ServerLogin

    if job.exists():
        raise UserError(message("sync.job_exists", "{job} exists already: give another name", job=job))
    try:
        spec, login = SyncSpec(server=server, project=project, office=office), ServerLogin(**typed_login(**options))
    except ValidationError as error:
        raise UserError(explain(error.errors()[0])) from None
    chosen = _chosen(asyncio.run(journals_on(spec, login)), crew, journal)
    with tempfile.TemporaryDirectory(prefix="collector-") as folder:
        scratch = Path(folder) / "rebuilt.job"
        identity = asyncio.run(rebuild(spec, login, chosen, scratch))
        shots, *_ = restore(job, scratch)
    sync_again(job, identity, spec, login)
    say(message("sync.rebuilt", "Rebuilt {job}, with {shots}", job=job, shots=counted_shots(shots)))


def _chosen(journals: list["ServerJournal"], crew: str | None, name: str | None) -> str:
    found = [each for each in journals if crew in (None, each["crew"]) and name in (None, each["journal"])]
    if len(found) == 1:
        return found[0]["journal"]
    if not journals:
        raise UserError(message("sync.no_journals", "The server has no job of this project."))
    for each in found or journals:
        last = time.strftime("%Y-%m-%d %H:%M", time.localtime(each["time"]))
        about = message("sync.journal_line", "entries: {count}, last sent {time}", count=each["entries"], time=last)
        say(f"{each['journal']}  {words(about)}")
    raise UserError(message("sync.which_journal", "Name one of these with --journal."))
