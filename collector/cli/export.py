"""`collector export`: a job's points."""

import sys
from contextlib import closing
from pathlib import Path
from typing import Any

import click


@click.command("export")
@click.argument("job", type=click.Path(path_type=Path))
@click.option("--to", type=click.Path(path_type=Path), help="Default: CSV on standard output.")
@click.option(
    "--rows",
    type=click.Choice(["all", "points", "shots"]),
    default="all",
    help="points: one row a name. shots: one a reading, as replay gives. "
    "all (the default): the points, and every other shot that counts.",
)
def command(job: Path, to: Path | None, rows: Any) -> None:
    """Write a job's points as CSV. Capture may go on meanwhile."""
    from collector.engine.engine import Engine
    from collector.engine.listing import export_tables
    from collector.errors import UserError
    from collector.exchange.csv_rows import csv_header, csv_lines
    from collector.job.journal import Journal
    from collector.text_files import replacing

    with closing(Engine(Journal(job))) as engine:
        lines = map(csv_lines, export_tables(engine.state, rows))
    if to is None:
        sys.stdout.write(csv_header())
        sys.stdout.writelines(lines)
        return
    if to.suffix.lower() != ".csv":
        raise UserError(f"cannot write {to}: the name must end in .csv")
    with replacing(to) as scratch, scratch.open("w", encoding="utf-8") as file:
        file.write(csv_header())
        file.writelines(lines)
