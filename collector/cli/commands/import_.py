"""`collector import`: a point list or a drawing into a job."""

import json
import shlex
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import click

from collector.cli.terminal.client import Client, for_job
from collector.cli.terminal.inputs import config_option, title, warn
from collector.cli.terminal.named_lists import Answers, asking, list_options, opened, tell_notes
from collector.cli.terminal.options import json_option, reason_option
from collector.cli.terminal.printed_tables import TextTable, number, text
from collector.cli.terminal.wording import effect_text
from collector.errors import UserError
from collector.notation import counted

MAX_FIGURES = 500  # in the table


@click.command("import")
@click.argument("job", type=click.Path(path_type=Path))
@click.argument("file", type=click.Path(path_type=Path, allow_dash=True))
@config_option
@click.option("--update", is_flag=True, help="Correct the points that the job has, and tell how far they move.")
@reason_option
@json_option
@list_options
def command(job: Path, file: Path, config: Path | None, output: str, answers: Answers, **query: Any) -> None:
    """Add a point list or a drawing to a job, whole or not at all.

    FILE is CSV, text, xlsx, GeoJSON, LandXML or DXF; `-` is standard input. A JOB that does not exist is made,
    with the `crs` of --config. Capture may go on meanwhile.
    """
    with opened(file) as source:
        data = source.whole()
    client, is_new = for_job(job), not job.exists()
    _prepare(client, job, config, len(data))
    name = title(file)[-200:]
    try:
        with closing(client):
            result = asking(answers, lambda given: client.call("POST", "import", data, name=name, **query, **given))
    except BaseException:
        for made in (job, Path(f"{job}.lock")) if is_new else ():
            with suppress(OSError):
                made.unlink()
        raise
    if is_new and not config:
        warn(f"{job} is new and has no `crs`: its coordinates are a site's own until a job file names one.")
    tell_notes(result["notes"])
    click.echo(json.dumps(result)) if output == "json" else _tell(result)


def _prepare(client: Client, job: Path, config: Path | None, size: int) -> None:
    from collector.cli.terminal.starting import open_engine
    from collector.daemon.guard import MAX_REQUEST_BYTES
    from collector.exchange.job_file import read_job_file

    loaded = read_job_file(config) if config else None
    if not client.contact:
        if loaded or not job.exists():
            open_engine(job, loaded).close()
    elif size > MAX_REQUEST_BYTES:
        raise UserError(
            f"a running collector takes at most {MAX_REQUEST_BYTES // 1_000_000} MB: split the file, or stop it"
        )
    elif loaded and loaded.file.crs != client.get("settings").get("crs"):
        raise UserError(
            f"{config} names another `crs` than the running job has: leave --config out, or restart with it"
        )


def _tell(result: dict[str, Any]) -> None:
    effect, figures = result["effect"], result["figures"]
    counts = [f"{counted(effect[what], 'point')} {what}" for what in ("added", "updated", "unchanged") if effect[what]]
    has_effect = effect["updated"] or any(effect.get(key) for key in ("shots_moved", "shots_placed"))
    click.echo(f"{', '.join(counts)}. {effect_text(effect) if has_effect else ''}".rstrip())
    if result["moves"]:
        columns = [("Name", text("name")), (">Moved (m)", number("horizontal")), (">Up (m)", number("up"))]
        TextTable(columns).print(result["moves"])
    if figures:
        TextTable([("Code", text("code")), ("To stake it", _stake_command)]).print(figures[:MAX_FIGURES])
    if len(figures) > MAX_FIGURES:
        click.echo(f"And {len(figures) - MAX_FIGURES:,} more: run it again with --format json for all.")


def _stake_command(figure: Any) -> str:
    start, *middle, end = figure.get("line") or figure["arc"]
    words = ["--arc", start, end, "--through", *middle] if middle else ["--line", start, end]
    return shlex.join(["collector", "stake", *words])
