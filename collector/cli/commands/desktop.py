"""`collector desktop`: the application's entry in a Linux desktop's menu."""

import os
import re
import sys
from importlib.resources import files
from pathlib import Path

import click

from collector.cli.terminal.speaking import say
from collector.errors import UserError
from collector.messages import Audience, message, words

_SUMMARY = message("system.summary", "Field data collector for total stations")
_KEYWORDS = message("system.keywords", "survey;total station;stakeout;")


@click.command("desktop")
@click.option("--remove", is_flag=True, help="Take the entry out again. The jobs stay.")
def command(remove: bool) -> None:
    """Put the application in your Linux desktop's menu."""
    from collector.text_files import file_errors, replacing

    if sys.platform in ("win32", "darwin"):
        raise UserError(
            message(
                "system.not_linux",
                "this is for Linux desktops. On Windows, the installer makes the Start menu entry. "
                "On macOS, run `collector app`.",
            )
        )
    data = Path(os.environ.get("XDG_DATA_HOME", ""))
    data = data if data.is_absolute() else Path.home() / ".local" / "share"
    entry, icon = data / "applications" / "collector.desktop", data / "icons/hicolor/scalable/apps/collector.svg"
    contents = {icon: (files("collector") / "web" / "icon.svg").read_bytes(), entry: _entry(icon).encode()}
    for path, content in contents.items():
        with file_errors(path, "write"):
            if remove:
                path.unlink(missing_ok=True)
                continue
            path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_bytes(content)
    if remove:
        say(message("system.entry_removed", "collector is no longer in your menu. Your jobs are where they were."))
    else:
        say(message("system.entry_made", "collector is now in your menu: {path}", path=entry))


def _entry(icon: Path) -> str:
    portuguese = Audience(language="pt")
    keys = {
        "Type": "Application",
        "Name": "collector",
        "Comment": str(_SUMMARY),
        "Comment[pt]": words(_SUMMARY, portuguese),
        "Keywords": str(_KEYWORDS),
        "Keywords[pt]": words(_KEYWORDS, portuguese),
        "Exec": f"{_quoted(sys.executable)} -P -m collector app",  # -P: a `collector` folder at home is not the program
        "Icon": str(icon),
        "Terminal": "false",
        "Categories": "Science;Geoscience;",
    }
    lines = [f"{key}={value}".replace("\\", "\\\\").replace("\n", "\\n") for key, value in keys.items()]
    return "\n".join(["[Desktop Entry]", *lines, ""])


def _quoted(argument: str) -> str:
    """Quote an argument as the Desktop Entry Specification does, which is not as a shell does."""
    return '"' + re.sub(r'["`$\\]', r"\\\g<0>", argument).replace("%", "%%") + '"'
