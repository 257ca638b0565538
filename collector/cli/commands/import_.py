"""`collector import`: a point list or a drawing into a job."""

import shlex
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from collector.cli.terminal.client import Client, for_job, removed_on_failure
from collector.cli.terminal.garbage import keep_garbage
from collector.cli.terminal.inputs import config_option, title
from collector.cli.terminal.named_lists import Answers, asking, list_options, opened, tell_notes
from collector.cli.terminal.options import json_option, reason_option
from collector.cli.terminal.printed_tables import Column, TextTable, number, right, text
from collector.cli.terminal.speaking import joined, print_json, say, warn
from collector.cli.terminal.wording import effect_text
from collector.errors import UserError
from collector.messages import Listed, message, plural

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

    FILE is CSV, text, xlsx, xls, ods, GeoJSON, KML, KMZ, a shapefile, LandXML, DXF, JobXML or DC, or a table of
    GNSS baselines; `-` is standard input. A JOB that does not exist is made, with the `crs` of --config.
    Capture may go on meanwhile.
    """
    keep_garbage()
    from collector.exchange.shapefile.side_files import with_side_files

    with opened(file) as source:
        data = with_side_files(source)
    client, is_new = for_job(job), not job.exists()
    _prepare(client, job, config, len(data))
    name = title(file)[-200:]
    with removed_on_failure(job, is_new=is_new), closing(client):
        result = asking(answers, lambda given: client.call("POST", "import", data, name=name, **query, **given))
    if is_new and not config:
        warn(
            message(
                "imports.new_job",
                "{job} is new and has no `crs`: its coordinates are a site's own until a job file names one.",
                job=str(job),
            )
        )
    tell_notes(result["notes"])
    print_json(result) if output == "json" else _tell(result)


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
            message(
                "imports.upload_too_large",
                "a running collector takes at most {megabytes} MB: split the file, or stop it",
                megabytes=MAX_REQUEST_BYTES // 1_000_000,
            )
        )
    elif loaded and loaded.file.crs != client.get("settings").get("crs"):
        raise UserError(
            message(
                "imports.other_crs",
                "{config} names another `crs` than the running job has: leave --config out, or restart with it",
                config=str(config),
            )
        )


def _tell(result: dict[str, Any]) -> None:
    effect, figures = result["effect"], result["figures"]
    counts = [
        plural("imports.added", "{count:,} point added", "{count:,} points added", count=effect["added"]),
        plural("imports.updated", "{count:,} point updated", "{count:,} points updated", count=effect["updated"]),
        plural(
            "imports.unchanged", "{count:,} point unchanged", "{count:,} points unchanged", count=effect["unchanged"]
        ),
    ]
    summary = message("imports.summary", "{counts}.", counts=Listed(count for count in counts if count.values["count"]))
    has_effect = effect["updated"] or any(effect.get(key) for key in ("shots_moved", "shots_placed"))
    say(joined([summary, effect_text(effect)]) if has_effect else summary)
    if result["moves"]:
        columns: list[Column] = [
            (message("imports.name", "Name"), text("name")),
            (right(message("imports.moved", "Moved (m)")), number("horizontal")),
            (right(message("imports.up", "Up (m)")), number("up")),
        ]
        TextTable(columns).print(result["moves"])
    if figures:
        TextTable(
            [
                (message("imports.code", "Code"), text("code")),
                (message("imports.to_stake", "To stake it"), _stake_command),
            ]
        ).print(figures[:MAX_FIGURES])
    if len(figures) > MAX_FIGURES:
        say(
            message(
                "imports.more_figures",
                "And {count:,} more: run it again with --format json for all.",
                count=len(figures) - MAX_FIGURES,
            )
        )


def _stake_command(figure: Any) -> str:
    start, *middle, end = figure.get("line") or figure["arc"]
    words = ["--arc", start, end, "--through", *middle] if middle else ["--line", start, end]
    return shlex.join(["collector", "stake", *words])
