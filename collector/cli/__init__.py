"""The `collector` command. Each subcommand is one module, loaded when it is needed."""

import importlib
import io
import os
import sys
from typing import Any

import click

from collector.cli.terminal.speaking import Failure, use_language
from collector.errors import UserError
from collector.windows.command_line import enable_colours, expand_file_names

SECTIONS = {
    "Start": ("app", "demo", "init", "ports", "listen", "run", "pair", "simulate", "desktop"),
    "In the field": ("status", "setup", "measure", "next", "point", "stake", "confirm", "edit", "show"),
    "Geometry": ("inverse", "cogo"),
    "Files": ("replay", "dump", "decode", "import", "merge", "transform", "export"),
    "In the office": ("adjust", "georeference", "parcel", "divide", "compare", "plan", "papers", "surface", "volume"),
    "Safekeeping": ("backup", "restore", "sync", "rebuild", "check", "capture"),
}
COMMANDS = [name for names in SECTIONS.values() for name in names]
LANGUAGE_VARIABLE = "COLLECTOR_LANGUAGE"
_LANGUAGE_HELP = f"Of what is printed: en or pt. Default: {LANGUAGE_VARIABLE}, or en."


def _accept_language(command: click.Command) -> None:
    """Let `--language` also stand after the name of a command, and of each command within it."""
    if not any("--language" in parameter.opts for parameter in command.params):
        option = click.Option(
            ["--language"],
            metavar="en|pt",
            is_eager=True,
            expose_value=False,
            callback=lambda context, option, name: use_language(name),
            help=_LANGUAGE_HELP,
        )
        command.params.append(option)
    for inner in command.commands.values() if isinstance(command, click.Group) else ():
        _accept_language(inner)


class CommandGroup(click.Group):
    """Loads a subcommand when it is named, runs it in the user's language, and shows a `UserError` as one message."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = f"{cmd_name}_" if cmd_name == "import" else cmd_name
        command: click.Command = importlib.import_module(f"collector.cli.commands.{module}").command
        _accept_language(command)
        expand_file_names(command)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, names in SECTIONS.items():
            commands = {name: self.get_command(ctx, name) for name in names}
            with formatter.section(title):
                formatter.write_dl([(name, c.get_short_help_str(66)) for name, c in commands.items() if c])

    def invoke(self, ctx: click.Context) -> Any:
        if ctx.params["language"]:
            use_language(ctx.params["language"])
        else:
            use_language(os.environ.get(LANGUAGE_VARIABLE), LANGUAGE_VARIABLE)
        try:
            return super().invoke(ctx)
        except UserError as error:
            raise Failure(error.message) from error


@click.group(cls=CommandGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="collector")
@click.option("--language", metavar="en|pt", help=_LANGUAGE_HELP)
def collector(language: str | None) -> None:
    """A laptop and a total station as a field data collector. Try `collector demo`."""


def main() -> None:
    """Run the command that was typed."""
    # The matrices here are small, and a pool of threads for them costs more than it saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    collector(prog_name="collector", windows_expand_args=False, color=None if enable_colours() else False)
