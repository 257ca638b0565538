"""`--to FILE` for a command that prints its result, since PowerShell before 7.4 garbles UTF-8 that goes through `>`."""

from collections.abc import Callable
from contextlib import redirect_stdout
from functools import wraps
from pathlib import Path
from typing import Any

import click

from collector.errors import UserError
from collector.messages import message


def output_option(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command `--to`, which puts what it would print in a file, whole or not at all."""

    @click.option(
        "--to",
        type=click.Path(path_type=Path, dir_okay=False, allow_dash=True),
        help="Write this file, in UTF-8, instead of printing.",
    )
    @wraps(command)
    def writing(to: Path | None, **given: Any) -> None:
        if to is None or str(to) == "-":
            return command(**given)
        from collector.text_files import file_errors, replacing

        with file_errors(to, "write"):
            _refuse_to_destroy(to, given)
        if click.get_current_context().get_parameter_source("output") is click.core.ParameterSource.DEFAULT:
            given["output"] = "csv"  # `--format` took its default from the terminal, and a file is like a pipe
        with (
            replacing(to.resolve()) as scratch,
            scratch.open("w", encoding="utf-8", newline="") as file,
            redirect_stdout(file),
        ):
            return command(**given)

    return writing


def _refuse_to_destroy(output: Path, given: dict[str, Any]) -> None:
    from collector.job.store.journal import SIDE_FILES, is_job

    values = [item for value in given.values() for item in (value if isinstance(value, tuple) else (value,))]
    named = {value.resolve() for value in values if isinstance(value, Path)}
    is_precious = output.exists() and (not output.is_file() or is_job(output))
    if is_precious or output.resolve() in named or output.resolve().name.lower().endswith((".job", *SIDE_FILES)):
        raise UserError(
            message(
                "system.output_in_use",
                "cannot write {path}: it is a job, a device, or a file that this command uses. Choose another name.",
                path=output,
            )
        )
