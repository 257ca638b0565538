"""Results on standard output: a table on a terminal, CSV in a pipe, or JSON."""

import json
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from collector.cli.terminal.wording import flag_words
from collector.notation import format_latitude, format_longitude, printable

if TYPE_CHECKING:
    from collector.survey.points.point_table import Table

Json = Mapping[str, Any]
Column = tuple[str, Callable[[Json], str]]  # a heading, with ">" before it to align right, and its text

format_option = click.option(
    "--format",
    "output",
    type=click.Choice(["table", "csv", "jsonl"], case_sensitive=False),
    callback=lambda context, option, value: value or ("table" if sys.stdout.isatty() else "csv"),
    help="Default: a table on a terminal, CSV in a pipe.",
)


def text(key: str) -> Callable[[Json], str]:
    return lambda row: str(row.get(key, ""))


def number(key: str, places: int = 3) -> Callable[[Json], str]:
    return lambda row: f"{row[key]:z.{places}f}" if key in row else ""


POSITION_COLUMNS: list[Column] = [
    (">Shot", text("shot")),
    ("Name", text("name")),
    ("Code", text("code")),
    ("Station", text("station")),
    (">Latitude", lambda row: format_latitude(row["lat"]) if "lat" in row else ""),
    (">Longitude", lambda row: format_longitude(row["lon"]) if "lon" in row else ""),
    (">h", number("h")),
    (">East", number("east")),
    (">North", number("north")),
    (">Elevation", number("elevation")),
    (">X", number("ecef_x")),
    (">Y", number("ecef_y")),
    (">Z", number("ecef_z")),
    ("Flags", flag_words),
]
Spare = tuple[tuple[str, ...], ...]  # headings that are given up in turn on a narrow terminal
SPARE: Spare = (("X", "Y", "Z"), ("Station",), ("Code",))


class TextTable:
    """Prints rows as they come. Columns that the first rows leave empty are left out."""

    def __init__(self, columns: Sequence[Column], spare: Spare = SPARE) -> None:
        self._columns, self._spare = columns, spare
        self._widths: dict[str, int] = {}

    def print(self, rows: Sequence[Json]) -> None:
        cells = {heading: [printable(cell(row)) for row in rows] for heading, cell in self._columns}
        widths = {
            h: max(len(h.lstrip(">")), self._widths.get(h, 0), *map(len, texts))
            for h, texts in cells.items()
            if any(texts) or h in self._widths
        }
        room, wanted = _terminal_width(), list(widths)
        for headings in self._spare:
            if sum(width + 2 for heading, width in widths.items() if heading != "Flags") > room - 6:
                widths = {heading: width for heading, width in widths.items() if heading.lstrip(">") not in headings}
        is_new, self._widths = widths.keys() != self._widths.keys(), widths
        if is_new:
            if hidden := [heading.lstrip(">") for heading in wanted if heading not in widths]:
                click.echo(f"A wider terminal also shows {', '.join(hidden)}.", err=True)
            click.secho(self._line([heading.lstrip(">") for heading in widths]), bold=True)
        for texts in zip(*(cells[heading] for heading in widths), strict=True):
            click.echo(self._line(texts))

    def _line(self, texts: Iterable[str]) -> str:
        pairs = zip(self._widths.items(), texts, strict=True)
        return "  ".join(t.rjust(width) if h[0] == ">" else t.ljust(width) for (h, width), t in pairs).rstrip()


def _terminal_width() -> int:
    import shutil

    return shutil.get_terminal_size().columns if sys.stdout.isatty() else 10_000


def print_positions(tables: Iterable["Table"], output: str, as_rows: Callable[["Table"], Sequence[Json]]) -> None:
    from collector.exchange.tables.csv_rows import csv_header, csv_lines

    readable = TextTable(POSITION_COLUMNS)
    if output == "csv":
        sys.stdout.write(csv_header())
    for table in tables:
        if output == "csv":
            sys.stdout.write(csv_lines(table))
        elif output == "jsonl":
            sys.stdout.writelines(json.dumps(row) + "\n" for row in as_rows(table))
        else:
            readable.print(as_rows(table))
        sys.stdout.flush()
