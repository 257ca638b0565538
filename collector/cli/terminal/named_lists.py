"""Point lists named on the command line, and the options that say what a list leaves unsaid."""

import functools
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from collector.cli.terminal.inputs import chunks, title
from collector.cli.terminal.speaking import say, shown, warn
from collector.errors import Question
from collector.notation import printable
from collector.text_files import file_errors

if TYPE_CHECKING:
    from collector.exchange.lists import ListFile

Answers = dict[str, Any]
Result = TypeVar("Result")


def _choice(words: str, help: str) -> dict[str, Any]:
    return {"type": click.Choice(words.split(), case_sensitive=False), "help": help}


_OPTIONS: dict[str, dict[str, Any]] = {
    "order": {"metavar": "ORDER", "help": "Of the columns: PNEZD, PENZD, or name,lat,lon,h."},
    "xy": _choice("east-north north-east lon-lat lat-lon ecef local", "What X and Y are."),
    "height": _choice("h elevation none", "What Z or altitude is: h is above the ellipsoid."),
    "system": _choice("geodetic grid geocentric local", "Which columns count, where a row has several systems."),
    "decimal": _choice("point comma", "The decimal mark, where 1.234 may be thousands."),
    "units": _choice("m cm mm ft us-ft in", "Of a drawing, or of a list's lengths."),
    "sheet": {"metavar": "NAME", "help": "Of a workbook."},
    "layers": {"metavar": "A,B", "multiple": True, "help": "Of a drawing; or `all`."},
    "fit": {
        "metavar": "X,Y=NAME",
        "multiple": True,
        "help": "A point of the drawing, and the same on the site. Give two or more; or `none`.",
    },
    "prefix": {"metavar": "TEXT", "help": "Of the numbers that nameless points get. Default: V."},
    "vertices": _choice("all none", "Whether an alignment's vertices also become points. Default: all."),
    "role": _choice("control design", "Of every point."),
}


def list_options(function: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of a point list, as one argument, `answers`."""

    @functools.wraps(function)
    def command(**options: Any) -> None:
        answers = {key: value for key in _OPTIONS if (value := options.pop(f"list_{key}")) not in (None, ())}
        function(answers=answers, **options)

    for key, settings in reversed(_OPTIONS.items()):
        click.option(f"--{key}", f"list_{key}", **settings)(command)
    return command


def asking(answers: Answers, attempt: Callable[[Answers], Result]) -> Result:
    """Make an attempt to read a list. On a terminal, put each of its questions to the user and try again."""
    answers = dict(answers)
    while True:
        try:
            return attempt(answers)
        except Question as question:
            if not (sys.stdin.isatty() and sys.stderr.isatty()):
                raise
            say(question.asked, err=True)
            is_fixed = "type" in _OPTIONS[question.option]
            kind = click.Choice(question.choices, case_sensitive=False) if is_fixed else click.STRING
            label = f"--{question.option}" + ("" if is_fixed else printable(f" ({question.answers})"))
            answers[question.option] = click.prompt(label, type=kind, err=True)


@contextmanager
def opened(path: Path) -> Iterator["ListFile"]:
    """Open a list. It is read more than once, so standard input and pipes go to a scratch file first."""
    from collector.exchange.lists.source import MAX_DOCUMENT_BYTES, ListFile

    if str(path) != "-" and (path.is_file() or path.is_dir() or not path.exists()):
        yield ListFile(str(path), path)
        return
    with tempfile.TemporaryDirectory(prefix="collector-") as folder:
        copy = Path(folder) / "list"
        with file_errors(copy, "write"), copy.open("wb") as file:
            unbroken = 0
            for data in chunks(path):
                file.write(data)
                unbroken = 0 if b"\n" in data or b"\r" in data else unbroken + len(data)
                if unbroken > MAX_DOCUMENT_BYTES:
                    break  # it may never end, and every reader refuses this much
        yield ListFile(title(path), copy)


def tell_notes(notes: Iterable[str]) -> None:
    """Print the notes on how a file was read."""
    for note in notes:
        warn(f"{shown(note)}.")
