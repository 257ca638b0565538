"""Prints an office operation's sheet on a terminal, and writes its files."""

import shutil
import sys
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.cli.terminal.options import Decorator
from collector.cli.terminal.printed_tables import TextTable
from collector.cli.terminal.speaking import misuse, print_json, shown, use_units, warn
from collector.errors import UserError
from collector.messages import message, words
from collector.text_files import replacing

if TYPE_CHECKING:
    from collector.office.outcome import Outcome
    from collector.reports.sheets.sheet import Row, Sheet

_FINE = ("lat", "lon", "azimuth", "covariance_east_north")  # CSV gives these ten decimals

output_option = click.option(
    "--format",
    "output",
    type=click.Choice(["table", "csv", "json"], case_sensitive=False),
    callback=lambda context, option, value: value or ("table" if sys.stdout.isatty() else "csv"),
    help="Default: a table on a terminal, CSV in a pipe.",
)


def _either(endings: Sequence[str]) -> str:
    first, *others = endings
    return message("sheets.either", "{first} or {others}", first=first, others=_either(others)) if others else first


def file_option(name: str, help: str, *endings: str) -> Decorator:
    """Make an option that names a file to write. Its ending is checked, so that a slip cannot write over a job."""

    def check(context: click.Context, option: click.Parameter, path: Path | None) -> Path | None:
        if path and path.suffix.lower() not in endings:
            raise UserError(
                message(
                    "sheets.wrong_ending",
                    "cannot write {path}: the name must end in {endings}",
                    path=path,
                    endings=_either(endings),
                )
            )
        return path

    return click.option(name, type=click.Path(path_type=Path, dir_okay=False), callback=check, help=help)


report_option = file_option("--to", "A printable report (.html), or its figure alone (.svg).", ".html", ".htm", ".svg")


def keep_inputs(target: Path | None, *inputs: Path | None) -> None:
    """Refuse to write over one of the lists that a command reads."""
    if target and any(path and target.resolve() == path.resolve() for path in inputs):
        raise UserError(
            message(
                "sheets.writes_over_input",
                "cannot write {path}: it is one of the lists that are read. Choose another name.",
                path=target,
            )
        )


@contextmanager
def misuse_shown() -> Iterator[None]:
    """End the command with its usage and status 2 if the office finds that its options are wrong."""
    from collector.office.outcome import Misuse

    try:
        yield
    except Misuse as error:
        raise misuse(error.message) from error


def deliver(outcome: "Outcome[object]", to: Path | None) -> None:
    """Switch to the job's units, and write the file that `--to` names unless the outcome is a refusal."""
    if outcome.units:
        use_units(outcome.units)
    if to and not outcome.refusal:
        content = outcome.document(str(to))
        with replacing(to) as scratch:
            scratch.write_bytes(content)


def show(sheet: "Sheet", report: Mapping[str, Any], main_rows: Sequence["Row"], output: str) -> None:
    """Print a result as `table`, `csv` or `json`. CSV holds only the main rows, so its facts go to standard error."""
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else 10_000
    if output == "json":
        print_json(report)
    else:
        width = max(len(shown(label)) for label, _ in sheet.facts) + 2
        for label, value in sheet.facts:
            click.echo(_wrapped(f"{shown(label):{width}}{shown(value)}", room, width), err=output == "csv")
    if output == "csv" and main_rows:
        click.echo("".join(_csv(main_rows)), nl=False)
    for section in (section for section in sheet.sections if section.rows and output == "table"):
        click.secho(f"\n{shown(section.title)}", bold=True, underline=True)
        for count, columns in enumerate(section.tables(room)):
            click.echo(nl=bool(count))
            TextTable(columns).print(section.rows)
        for note in section.notes:
            click.echo(_wrapped(note, room, 2))
    for line in (line for warning in sheet.warnings for line in _wrapped(warning, room, 2).split("\n")):
        warn(line)


def _wrapped(text: str, room: int, indent: int) -> str:
    return textwrap.fill(shown(text), max(room, 40), subsequent_indent=" " * indent, break_on_hyphens=False)


def _csv(rows: Sequence["Row"]) -> Iterator[str]:
    from collector.exchange.tables.csv_rows import csv_header, text_cell

    def cell(key: str, value: object) -> str:
        if isinstance(value, float):
            return f"{value:z.{10 if key in _FINE else 4}f}"
        return (
            " ".join(cell(key, item) for item in value)
            if isinstance(value, list)
            else text_cell(words(value) if isinstance(value, str) else str(value))
        )

    keys = list(dict.fromkeys(key for row in rows for key in row))
    yield csv_header(keys)
    for row in rows:
        yield ",".join(cell(key, row.get(key, "")) for key in keys) + "\n"
