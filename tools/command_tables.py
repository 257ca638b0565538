"""Writes the manual's tables of commands and options from the commands themselves.

python -m tools.command_tables
"""

from collections.abc import Iterator
from pathlib import Path

import click

from collector.cli import SECTIONS, collector
from collector.exchange.lists.list_options import ListOptions

PAGE = Path(__file__).parent.parent / "docs" / "reference" / "commands.md"
MARK = "<!-- The tables below are written by `python -m tools.command_tables`. -->\n"
SHARED_OPTIONS = {"Job": {"--config", "--job", "--url"}, "List": {f"--{key}" for key in ListOptions.model_fields}}


def _options(command: click.Command) -> str:
    options = [option for option in command.params if isinstance(option, click.Option) and not option.hidden]
    names = ["/".join(option.opts + option.secondary_opts) for option in options if option.name != "language"]
    groups = {title: group for title, group in SHARED_OPTIONS.items() if group <= set(names)}
    own = " ".join(name for name in names if not any(name in group for group in groups.values()))
    return ", ".join([*([f"`{own}`"] if own else []), *(f"*{title}*" for title in groups)])


def _rows(name: str, command: click.Command) -> Iterator[str]:
    if isinstance(command, click.Group):
        for inner_name, inner in command.commands.items():
            yield from _rows(f"{name} {inner_name}", inner)
        return
    arguments = command.collect_usage_pieces(click.Context(command))[1:]
    usage = " ".join([name, *arguments]).replace("|", r"\|")
    yield f"| `{usage}` | {command.get_short_help_str(200).removesuffix('.')} | {_options(command)} |"


def page_with_tables() -> str:
    """Give the page's text, with the tables as the code has them."""
    lines = [PAGE.read_text("utf-8").partition(MARK)[0] + MARK.rstrip()]
    for title, names in SECTIONS.items():
        lines += ["", f"### {title}", "", "| Command | Does | Options |", "|---|---|---|"]
        for name in names:
            if command := collector.get_command(click.Context(collector), name):
                lines += _rows(name, command)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page_with_tables(), "utf-8", newline="\n")
