"""The `collector` command. Each subcommand is one module, loaded when it is needed."""

import importlib
import io
import os
import sys
from typing import Any

import click

from collector.errors import UserError
from collector.notation import printable

SECTIONS = {
    "Start": ("demo", "init", "ports", "listen", "run", "pair", "simulate"),
    "In the field": ("status", "setup", "measure", "next", "point", "stake", "confirm", "edit", "show"),
    "Files": ("replay", "dump", "decode", "import", "transform", "export"),
    "In the office": ("adjust", "georeference", "parcel", "divide", "compare"),
    "Safekeeping": ("backup", "restore", "check", "capture"),
}
COMMANDS = [name for names in SECTIONS.values() for name in names]


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = f"{cmd_name}_" if cmd_name == "import" else cmd_name
        command: click.Command = importlib.import_module(f"collector.cli.commands.{module}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, names in SECTIONS.items():
            commands = {name: self.get_command(ctx, name) for name in names}
            with formatter.section(title):
                formatter.write_dl([(name, c.get_short_help_str(66)) for name, c in commands.items() if c])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except UserError as error:
            raise click.ClickException("\n".join(map(printable, str(error).split("\n")))) from error


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="collector")
def collector() -> None:
    """A laptop and a total station as a field data collector. Try `collector demo`."""


def main() -> None:
    # The matrices here are small, and a pool of threads for them costs more than it saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    collector(prog_name="collector")
