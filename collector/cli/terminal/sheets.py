"""A result as a few facts and tables, which read the same on a terminal and on a printable page."""

import json
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import click

from collector.cli.terminal.inputs import warn
from collector.cli.terminal.options import Decorator
from collector.cli.terminal.printed_tables import Column, Json, TextTable, number
from collector.errors import UserError
from collector.notation import format_latitude, format_longitude, printable
from collector.text_files import replacing

PAGE_WIDTH = 96  # the letters of a table that fit across a printed page
_FINE = ("lat", "lon", "azimuth", "covariance_east_north")  # CSV gives these ten decimals

output_option = click.option(
    "--format",
    "output",
    type=click.Choice(["table", "csv", "json"], case_sensitive=False),
    callback=lambda context, option, value: value or ("table" if sys.stdout.isatty() else "csv"),
    help="Default: a table on a terminal, CSV in a pipe.",
)


def file_option(name: str, words: str, *endings: str) -> Decorator:
    """A file to write. Its ending is checked, so that a slip of the hand cannot write over a job."""

    def check(context: click.Context, option: click.Parameter, path: Path | None) -> Path | None:
        if path and path.suffix.lower() not in endings:
            raise UserError(f"cannot write {path}: the name must end in {' or '.join(endings)}")
        return path

    return click.option(name, type=click.Path(path_type=Path, dir_okay=False), callback=check, help=words)


report_option = file_option("--to", "A printable report (.html), or its figure alone (.svg).", ".html", ".htm", ".svg")


def keep_inputs(target: Path | None, *inputs: Path | None) -> None:
    if target and any(path and target.resolve() == path.resolve() for path in inputs):
        raise UserError(f"cannot write {target}: it is one of the lists that are read. Choose another name.")


class Section(NamedTuple):
    title: str
    groups: Sequence[Sequence[Column]]  # a group that has no room starts another table, with the first column again
    rows: Sequence[Json]
    notes: Sequence[str] = ()


class Sheet(NamedTuple):
    title: str
    facts: Sequence[tuple[str, str]]
    sections: Sequence[Section]  # those without rows are left out
    warnings: Sequence[str] = ()


def millimetres(key: str, sign: str = "") -> Callable[[Json], str]:
    return lambda row: f"{row[key] * 1000:{sign}z.1f}" if key in row else ""


def system_words(crs: str) -> str:
    from collector.geodesy.grids import map_grid

    unit = map_grid(crs).metres_per_unit
    return crs if unit == 1 else f"{crs} (east and north in units of {unit:.7g} m, heights in metres)"


def place_groups(places: int = 3, *, heights: bool = True) -> list[list[Column]]:
    """Geodetic coordinates, and the grid's."""
    geodetic: list[Column] = [
        (">Latitude", lambda row: format_latitude(row["lat"]) if "lat" in row else ""),
        (">Longitude", lambda row: format_longitude(row["lon"]) if "lon" in row else ""),
    ]
    h, *grid = ((f">{title}", number(title.lower(), places)) for title in ("h", "East", "North", "Elevation"))
    return [[*geodetic, h], grid] if heights else [geodetic, grid[:2]]


def _tables(section: Section, room: int) -> list[list[Column]]:
    def width(columns: Sequence[Column]) -> int:
        cells = {heading: max(len(cell(row)) for row in section.rows) for heading, cell in columns}
        return sum(max(len(heading.lstrip(">")), size) + 2 for heading, size in cells.items() if size)

    tables, used = list[list[Column]](), 0
    for group in section.groups:
        size = width(group)
        if not tables:
            tables, used = [[]], -2
        elif size and used + size > room and len(tables[-1]) > 1:
            tables.append(tables[0][:1])
            used = width(tables[-1]) - 2
        tables[-1] += group
        used += size
    return tables


def show(sheet: Sheet, report: Json, main_rows: Sequence[Json], output: str) -> None:
    """CSV has room for the main rows only, so its facts go to standard error."""
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else 10_000
    if output == "json":
        click.echo(json.dumps(report))
    else:
        width = max(len(label) for label, _ in sheet.facts) + 2
        for label, value in sheet.facts:
            click.echo(_wrapped(f"{label:{width}}{value}", room, width), err=output == "csv")
    if output == "csv" and main_rows:
        click.echo("".join(_csv(main_rows)), nl=False)
    for section in (section for section in sheet.sections if section.rows and output == "table"):
        click.secho(f"\n{section.title}", bold=True, underline=True)
        for count, columns in enumerate(_tables(section, room)):
            click.echo(nl=bool(count))
            TextTable(columns).print(section.rows)
        for note in section.notes:
            click.echo(_wrapped(note, room, 2))
    for line in (line for warning in sheet.warnings for line in _wrapped(warning, room, 2).split("\n")):
        warn(line)


def _wrapped(text: str, room: int, indent: int) -> str:
    return textwrap.fill(printable(text), max(room, 40), subsequent_indent=" " * indent, break_on_hyphens=False)


def _csv(rows: Sequence[Json]) -> Iterator[str]:
    from collector.exchange.tables.csv_rows import csv_header, text_cell

    def cell(key: str, value: object) -> str:
        if isinstance(value, float):
            return f"{value:z.{10 if key in _FINE else 4}f}"
        return " ".join(cell(key, item) for item in value) if isinstance(value, list) else text_cell(str(value))

    keys = list(dict.fromkeys(key for row in rows for key in row))
    yield csv_header(keys)
    for row in rows:
        yield ",".join(cell(key, row.get(key, "")) for key in keys) + "\n"


def save(path: Path, sheet: Sheet, figure: str) -> None:
    """A page with the figure on it, or the figure alone."""
    from collector.exchange.markup import element
    from collector.reports.printable_page import facts, page, table

    def body() -> Iterator[str]:
        yield facts(sheet.facts)
        yield from (element("p", element("strong", warning)) for warning in sheet.warnings)
        yield element("figure", figure)
        for section in (section for section in sheet.sections if section.rows):
            yield element("h2", section.title)
            for columns in _tables(section, PAGE_WIDTH):
                cells = ([cell(row) for _, cell in columns] for row in section.rows)
                yield table([heading for heading, _ in columns], cells)
            yield from (element("p", note) for note in section.notes)

    write(path, [figure] if path.suffix.lower() == ".svg" else page(sheet.title, body()))


def write(path: Path, pieces: Iterable[str], encoding: str = "utf-8") -> None:
    with replacing(path) as scratch, scratch.open("w", encoding=encoding) as file:
        file.writelines(pieces)
