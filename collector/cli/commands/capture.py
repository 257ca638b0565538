"""`collector capture`: an instrument's bytes with their link settings, for a bug report or a test."""

from pathlib import Path
from typing import Any

import click


@click.command("capture")
@click.argument("source", metavar="PORT|JOB")
@click.option(
    "--to",
    type=click.Path(path_type=Path, dir_okay=False),
    default="capture.raw",
    show_default=True,
    help="The bytes. The settings go beside them, as .yaml.",
)
@click.option("--note", default="", help="The instrument, its menu settings and what its display showed.")
@click.option("--config", type=click.Path(path_type=Path), help="Take the `instrument:` block of this job file.")
@click.option("--model", help="Gives a port its usual line settings.")
@click.option("--baud", metavar="N")
@click.option("--bits", metavar="7|8")
@click.option("--parity", metavar="none|even|odd")
@click.option("--stop", metavar="1|2")
@click.option("--flow", metavar="none|xonxoff|rtscts")
@click.option("--seconds", type=click.FloatRange(min=0, min_open=True), help="Listen so long. Default: until Ctrl-C.")
@click.option("--dumps", is_flag=True, help="Of a job, save its memory dumps in place of its live stream.")
def command(
    source: str, to: Path, note: str, config: Path | None, seconds: float | None, dumps: bool, **line: Any
) -> None:
    """Save an instrument's bytes and link settings for a bug report.

    From a port it needs no job and sends nothing. From a job it takes the stored bytes, and capture may go on.
    """
    from collector.cli.terminal.capturing import Capture
    from collector.job.store.journal import is_job

    capture = Capture(to, note, config, {key: value for key, value in line.items() if value is not None})
    if source.lower().endswith(".job") or is_job(Path(source)):
        capture.from_job(Path(source), dumps=dumps)
    else:
        capture.from_port(source, seconds)
