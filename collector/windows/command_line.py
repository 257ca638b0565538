"""What Windows' console and shells leave to the program: colours, and `*` and `~` in the names of files."""

import glob
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from collector.windows import kernel

_READS_ESCAPE_CODES = 0x0001 | 0x0004  # ENABLE_PROCESSED_OUTPUT and ENABLE_VIRTUAL_TERMINAL_PROCESSING


def enable_colours() -> bool:
    """Have the console obey escape codes. Return False if it is one that would show them as text."""
    system, obeys = kernel.kernel(), True
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            if system and stream and (mode := system.console_mode(stream)) is not None:
                obeys &= system.set_console_mode(stream, mode | _READS_ESCAPE_CODES)
    return obeys


def expand_file_names(command: click.Command) -> None:
    """On Windows, let a command's files be given as `*.gsi` or `~\\day.gsi`, as other systems' shells do.

    click would do so to every word, and turn `--code *` into the names of files.
    """
    if kernel.kernel():
        for parameter in command.params:
            if isinstance(parameter.type, click.Path) and not isinstance(parameter.callback, _Expansion):
                parameter.callback = _Expansion(parameter.callback)
        for inner in command.commands.values() if isinstance(command, click.Group) else ():
            expand_file_names(inner)


class _Expansion:
    def __init__(self, then: Any) -> None:
        self._then = then

    def __call__(self, context: click.Context, parameter: click.Parameter, value: Any) -> Any:
        if isinstance(value, tuple):
            value = tuple(path for typed in value for path in _matches(typed))
        elif value is not None:
            found = _matches(value)
            # An option may name a file to write, and a pattern must never choose one to replace.
            value = found[0] if len(found) == 1 and isinstance(parameter, click.Argument) else _at_home(value)
        return self._then(context, parameter, value) if self._then else value


def _at_home(typed: Path | str) -> Path | str:
    is_home = Path(typed).parts[:1] == ("~",)  # `~$points.xlsx` and `~old.csv` are only names
    return type(typed)(os.path.expanduser(typed)) if is_home else typed  # noqa: PTH111


def _matches(typed: Path | str) -> list[Path | str]:
    """List the files that fit a pattern, or else the name as it was typed. Brackets are ordinary on Windows."""
    name = _at_home(typed)
    pattern = str(name).replace("[", "[[]")
    found = sorted(glob.glob(pattern), key=str.casefold) if {"*", "?"} & set(pattern) else []  # noqa: PTH207
    return [type(typed)(match) for match in found] or [name]
