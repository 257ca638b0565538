"""`collector merge`: other crews' jobs into one."""

import sys
import tempfile
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.cli.terminal.client import Client, for_job, removed_on_failure
from collector.cli.terminal.merge_words import ask_decisions, tell_brought, tell_open_questions, tell_outcome
from collector.cli.terminal.options import json_option, reason_option, values
from collector.cli.terminal.speaking import agrees, misuse, print_json, say
from collector.errors import UserError
from collector.messages import message

if TYPE_CHECKING:
    from collector.engine.crews.merging import OtherJob
    from collector.reports.results.crews import MergeReport

NOT_STORED = message("merge.not_stored", "Nothing was stored.")


@click.command("merge")
@click.argument("job", type=click.Path(path_type=Path))
@click.argument("others", metavar="[OTHER]...", nargs=-1, type=click.Path(path_type=Path))
@click.option("--as", "names", metavar="NAME", multiple=True, help="Another name for the crew. One for each OTHER.")
@click.option("--take", metavar="CREW:NAME", multiple=True, help="A crew's given point becomes the project's.")
@click.option("--take-new", is_flag=True, help="Take all the given points that the project lacks.")
@click.option("--tie", metavar="NAME", multiple=True, help="Crews' marks of that name are one mark.")
@click.option("--tie-all", is_flag=True, help="Tie all the marks that share a name and a place.")
@click.option("--untie", metavar="NAME", multiple=True, help="Set a tied mark apart again.")
@click.option("--dry-run", is_flag=True, help="Show what it would do, and store nothing.")
@click.option("--yes", is_flag=True, help="Ask nothing, also on a terminal.")
@reason_option
@json_option
def command(
    job: Path, others: tuple[Path, ...], names: tuple[str, ...], dry_run: bool, yes: bool, output: str, **options: Any
) -> None:
    """Bring other crews' jobs into JOB; run again, only what is new.

    On a terminal it shows what comes, and asks. Otherwise marks stay apart and the project's control stands, unless
    the options say so. With no OTHER it shows the crews that JOB has, and decides between them. A JOB that does not
    exist is made. Capture may go on in any of the jobs. `collector edit undo` takes a merge back.
    """
    if names and len(names) != len(others):
        raise misuse(message("merge.names_and_jobs", "Give --as once for each job that is merged, in their order."))
    decisions, is_new = values(**options), bool(others) and not job.exists()
    with tempfile.TemporaryDirectory(prefix="collector-") as scratch:
        copies = _whole_copies(others, names, Path(scratch))
        tried = _made(Path(scratch) / job.name) if is_new else job
        with closing(for_job(tried)) as client:
            client.status()  # for the job's units
        if dry_run:
            _tell(_preview(tried, copies, decisions), output, is_stored=False)
            return
        if _can_ask() and not yes and output == "table":
            if not _is_agreed(tried, copies, decisions):
                return
            report = _merge_into(job, copies, decisions, is_new=is_new)
            tell_outcome(report)
        else:
            _tell(_merge_into(job, copies, decisions, is_new=is_new), output, is_stored=True)


def _can_ask() -> bool:
    return sys.stdin.isatty()


def _whole_copies(others: Sequence[Path], names: Sequence[str], folder: Path) -> "list[OtherJob]":
    """Copy each job through SQLite, with what its log holds. What is merged is then what was shown."""
    from collector.engine.crews.merging import OtherJob
    from collector.job.store.backup import back_up

    copies = []
    for number, other in enumerate(others):
        back_up(other, copy := folder / f"{number}.other")
        copies.append(OtherJob(copy, names[number] if names else None, str(other)[-300:]))
    return copies


def _made(job: Path) -> Path:
    from collector.job.store.journal import Journal

    with closing(Journal(job, create=True)) as journal:
        journal.start_writing()
    return job


def _preview(job: Path, others: "Sequence[OtherJob]", decisions: dict[str, Any]) -> "MergeReport":
    from pydantic import ValidationError

    from collector.engine.crews.deciding import CrewDecisions
    from collector.engine.crews.merging import preview_merge
    from collector.fields import explain

    try:
        decided = CrewDecisions.model_validate(decisions)
    except ValidationError as error:
        raise UserError(explain(error.errors()[0])) from error
    return preview_merge(job, others, decided)


def _is_agreed(job: Path, others: "Sequence[OtherJob]", decisions: dict[str, Any]) -> bool:
    """Show what comes, add the user's answers to the decisions, and ask whether to go on."""
    report = _preview(job, others, decisions)
    tell_brought(report)
    tell_open_questions(report)
    if answers := ask_decisions(report, decisions):
        decisions |= answers
        report = _preview(job, others, decisions)
    tell_outcome(report, is_stored=False)
    if "effect" not in report:
        return False
    if not (is_agreed := agrees(message("merge.go_on", "Store this in the job?"), err=False)):
        say(NOT_STORED)
    return is_agreed


def _merge_into(job: Path, others: "Sequence[OtherJob]", decisions: dict[str, Any], *, is_new: bool) -> "MergeReport":
    with removed_on_failure(job, is_new=is_new), closing(for_job(_made(job) if is_new else job)) as client:
        jobs = [_send(client, other) for other in others]
        report: MergeReport = client.call("POST", "merge", {"jobs": jobs, **decisions})
        return report


def _send(client: Client, other: "OtherJob") -> dict[str, str | None]:
    sent = client.call("POST", "merge/files", other.path.read_bytes(), name=other.file)
    return {"upload": sent["upload"], "crew": other.name}


def _tell(report: "MergeReport", output: str, *, is_stored: bool) -> None:
    if output == "json":
        print_json(report)
        return
    tell_brought(report)
    tell_open_questions(report)
    tell_outcome(report, is_stored=is_stored)
    if not is_stored:
        say(NOT_STORED)
