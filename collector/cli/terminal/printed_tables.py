"""Results on standard output: a table on a terminal, CSV in a pipe, or JSON."""

import json
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

import click

from collector.cli.terminal.speaking import joined, say, shown
from collector.cli.terminal.wording import Json, figure, flag_words, latitude, longitude
from collector.messages import Audience, Message, audience, in_words, message, words

if TYPE_CHECKING:
    from collector.survey.points.point_table import Table

Column = tuple[str, Callable[[Json], str]]  # a heading, which `right` may have marked, and what writes a cell

format_option = click.option(
    "--format",
    "output",
    type=click.Choice(["table", "csv", "jsonl"], case_sensitive=False),
    callback=lambda context, option, value: value or ("table" if sys.stdout.isatty() else "csv"),
    help="Default: a table on a terminal, CSV in a pipe.",
)


def right(heading: str) -> Message:
    """Mark a heading so that its column is aligned right. The mark is a leading ">"."""
    return joined([">", heading], "")


def text(key: str) -> Callable[[Json], str]:
    """Make a cell that shows a row's value as it is."""
    return lambda row: words(value) if isinstance(value := row.get(key, ""), str) else str(value)


def number(key: str, places: int = 3) -> Callable[[Json], str]:
    """Make a cell that shows a row's number to so many decimal places."""
    return lambda row: figure(row[key], f"z.{places}f") if key in row else ""


POSITION_COLUMNS: list[Column] = [
    (right(message("terminal.heading.shot", "Shot")), text("shot")),
    (message("terminal.heading.name", "Name"), text("name")),
    (message("terminal.heading.code", "Code"), text("code")),
    (message("terminal.heading.station", "Station"), text("station")),
    (right(message("terminal.heading.latitude", "Latitude")), lambda row: latitude(row["lat"]) if "lat" in row else ""),
    (
        right(message("terminal.heading.longitude", "Longitude")),
        lambda row: longitude(row["lon"]) if "lon" in row else "",
    ),
    (right("h"), number("h")),
    (right(message("terminal.heading.east", "East")), number("east")),
    (right(message("terminal.heading.north", "North")), number("north")),
    (right(message("terminal.heading.elevation", "Elevation")), number("elevation")),
    (right("X"), number("ecef_x")),
    (right("Y"), number("ecef_y")),
    (right("Z"), number("ecef_z")),
    (message("terminal.heading.flags", "Flags"), flag_words),
]
Spare = tuple[tuple[str, ...], ...]  # English headings that are given up in turn on a narrow terminal
SPARE: Spare = (("X", "Y", "Z"), ("Station",), ("Code",))


class TextTable:
    """Prints rows as they come. Columns that the first rows leave empty are left out."""

    def __init__(self, columns: Sequence[Column], spare: Spare = SPARE) -> None:
        self._columns, self._spare = columns, spare
        self._widths: dict[str, int] = {}

    def print(self, rows: Sequence[Json]) -> None:
        """Print rows, under a line of headings if these are the first or bring another column."""
        cells = {heading: [shown(cell(row)) for row in rows] for heading, cell in self._columns}
        widths = {
            h: max(len(_title(h)), self._widths.get(h, 0), *map(len, texts))
            for h, texts in cells.items()
            if any(texts) or h in self._widths
        }
        room, wanted = _terminal_width(), list(widths)
        for headings in self._spare:
            if sum(width + 2 for heading, width in widths.items() if heading != "Flags") > room - 6:
                widths = {heading: width for heading, width in widths.items() if heading.lstrip(">") not in headings}
        is_new, self._widths = widths.keys() != self._widths.keys(), widths
        if is_new:
            if hidden := [_title(heading) for heading in wanted if heading not in widths]:
                say(
                    message("terminal.wider", "A wider terminal also shows {columns}.", columns=", ".join(hidden)),
                    err=True,
                )
            click.secho(self._line([_title(heading) for heading in widths]), bold=True)
        for texts in zip(*(cells[heading] for heading in widths), strict=True):
            click.echo(self._line(texts))

    def _line(self, texts: Iterable[str]) -> str:
        pairs = zip(self._widths.items(), texts, strict=True)
        return "  ".join(t.rjust(width) if h.startswith(">") else t.ljust(width) for (h, width), t in pairs).rstrip()


def _title(heading: str) -> str:
    return words(heading).lstrip(">")


def _terminal_width() -> int:
    import shutil

    return shutil.get_terminal_size().columns if sys.stdout.isatty() else 10_000


def print_positions(tables: Iterable["Table"], output: str, as_rows: Callable[["Table"], Sequence[Json]]) -> None:
    """Print tables of points as they come: as `table`, `csv` or `jsonl`."""
    from collector.exchange.tables.csv_rows import csv_header, csv_lines

    readable = TextTable(POSITION_COLUMNS)
    if output == "csv":
        sys.stdout.write(csv_header())
    for table in tables:
        if output == "csv":
            sys.stdout.write(csv_lines(table))
        elif output == "jsonl":
            # For the default audience a message is its own words, and searching every row for one is slow.
            rows = as_rows(table) if audience() == Audience() else in_words(list(as_rows(table)))
            sys.stdout.writelines(json.dumps(row) + "\n" for row in rows)
        else:
            readable.print(as_rows(table))
        sys.stdout.flush()
