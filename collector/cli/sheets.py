"""A result as a few facts and tables, which read the same on a terminal and on a printable page."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import click

from collector.cli.inputs import warn
from collector.cli.tables import Column, Json, TextTable
from collector.errors import UserError
from collector.notation import printable
from collector.text_files import replacing

output_option = click.option(
    "--format", "output", type=click.Choice(["table", "json", "csv"]), default="table", help="Default: table."
)


class Section(NamedTuple):
    title: str
    columns: Sequence[Column]
    rows: Sequence[Json]
    note: str = ""


class Sheet(NamedTuple):
    title: str
    facts: Sequence[tuple[str, str]]
    sections: Sequence[Section]
    warnings: Sequence[str] = ()


def show(sheet: Sheet, report: Json, main_rows: Sequence[Json], output: str) -> None:
    """CSV has room for the main rows only."""
    if output == "json":
        click.echo(json.dumps(report))
    elif output == "csv":
        click.echo("".join(_csv(main_rows)), nl=False)
    else:
        width = max(len(label) for label, _ in sheet.facts)
        for label, value in sheet.facts:
            click.echo(printable(f"{label:{width}}  {value}"))
        for title, columns, rows, note in (section for section in sheet.sections if section.rows):
            click.secho(f"\n{title}", bold=True, underline=True)
            TextTable(columns).print(rows)
            click.echo(note, nl=bool(note))
    for warning in sheet.warnings:
        warn(warning)


def _csv(rows: Sequence[Json]) -> Iterator[str]:
    from collector.exchange.csv_rows import csv_header, text_cell

    def cell(key: str, value: object) -> str:
        if isinstance(value, float):
            return f"{value:z.{10 if key in ('lat', 'lon', 'azimuth') else 4}f}"
        return " ".join(cell(key, item) for item in value) if isinstance(value, list) else text_cell(str(value))

    keys = list(dict.fromkeys(key for row in rows for key in row))
    yield csv_header(keys)
    for row in rows:
        yield ",".join(cell(key, row.get(key, "")) for key in keys) + "\n"


def save(path: Path, sheet: Sheet, figure: str) -> None:
    """A page with the figure on it, or the figure alone."""
    from collector.exchange.writing.page import element, facts, page, table

    def body() -> Iterator[str]:
        yield facts(sheet.facts)
        yield from (element("p", element("strong", warning)) for warning in sheet.warnings)
        yield element("figure", figure)
        for title, columns, rows, note in (section for section in sheet.sections if section.rows):
            cells = ([cell(row) for _, cell in columns] for row in rows)
            yield from (element("h2", title), table([heading for heading, _ in columns], cells), element("p", note))

    is_figure = need_ending(path, ".html", ".htm", ".svg") == ".svg"
    write(path, [figure] if is_figure else page(sheet.title, body()))


def need_ending(path: Path, *endings: str) -> str:
    """So that a slip of the hand cannot write over a job or a point list."""
    if path.suffix.lower() not in endings:
        raise UserError(f"cannot write {path}: the name must end in {' or '.join(endings)}")
    return path.suffix.lower()


def write(path: Path, pieces: Iterable[str], encoding: str = "utf-8") -> None:
    with replacing(path) as scratch, scratch.open("w", encoding=encoding) as file:
        file.writelines(pieces)
