"""`collector edit`: corrections. Each is one more journal entry, and the original stays."""

from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import click

from collector.cli.terminal.client import Client, with_client, with_crew_client
from collector.cli.terminal.options import (
    echo_angles,
    offset_options,
    point_options,
    reading_options,
    reason_option,
    setup_options,
    values,
    warn_of_heights,
)
from collector.cli.terminal.speaking import misuse, say, warn
from collector.cli.terminal.wording import effect_text
from collector.messages import message, verbatim

if TYPE_CHECKING:
    from collector.reports.results.effect import Effect

AIR = ("temperature_c", "pressure_hpa")


@click.group("edit")
def command() -> None:
    """Correct shots, setups, points or settings, or undo a correction."""


def _correct(client: Client, method: str, path: str, body: dict[str, Any]) -> None:
    if method == "PATCH" and not body.keys() - {"reason"}:
        raise misuse(message("commands.nothing_to_change", "Nothing to change: give an option. --help lists them."))
    echo_angles(body)
    warn_of_heights(body)
    _tell(client, client.call(method, path, body)["effect"])


def _tell(client: Client, effect: "Effect") -> None:
    if "entry" in effect:
        client.status()  # for the job's units
        say(message("commands.entry", "Entry {entry}. {effect}", entry=effect["entry"], effect=effect_text(effect)))
    else:
        say(message("commands.unchanged", "It has those values already."))
    for warning in effect.get("warnings", ()):
        warn(warning)


@command.command()
@click.argument("shots", metavar="N|FIRST-LAST")
@click.option("--name")
@click.option("--code")
@click.option("--target-height", metavar="M", help="`none` gives back the instrument's.")
@click.option("--instrument-height", metavar="M")
@click.option("--leave-out/--take-back", "left_out", default=None)
@click.option("--role", type=click.Choice(["shot", "backsight", "check", "trial"]))
@offset_options
@click.option("--weather", nargs=4, metavar="SET_C SET_HPA ACTUAL_C ACTUAL_HPA", help="It was set wrongly.")
@click.option("--prism", nargs=2, metavar="SET_MM ACTUAL_MM", help="The prism constant was set wrongly.")
@reading_options
@click.option("--accept", metavar="FLAG", multiple=True, help="A doubt of the reading that you have looked into.")
@reason_option
@with_crew_client
def shot(
    client: Client, shots: str, weather: tuple[str, ...] | None, prism: tuple[str, ...] | None, **options: Any
) -> None:
    """Correct one shot, or a range such as 12-30."""
    if not all(part.isdecimal() for part in shots.split("-", 1)):
        raise misuse(
            message("commands.not_shots", "{typed!r} is not a shot's number, or a range such as 12-30.", typed=shots)
        )
    body = values(**options)
    if options["code"] == "none":
        body["code"] = ""
    if weather:
        body["weather"] = {
            "set": dict(zip(AIR, weather, strict=False)),
            "actual": dict(zip(AIR, weather[2:], strict=True)),
        }
    if prism:
        body["prism"] = {"set_mm": prism[0], "actual_mm": prism[1]}
    _correct(client, "PATCH", f"shots/{quote(shots)}", body)


@command.command()
@click.argument("number", type=click.IntRange(min=1))
@click.option("--station", metavar="NAME")
@setup_options
@click.option("--remove", is_flag=True, help="Its shots go to the setup before it.")
@reason_option
@with_crew_client
def setup(client: Client, number: int, remove: bool, **options: Any) -> None:
    """Correct a setup, by its number in `collector show setups`.

    A forgotten one is inserted with `collector setup --first-shot`.
    """
    if remove:
        _tell(client, client.call("DELETE", f"setups/{number}", reason=options["reason"])["effect"])
        return
    body: dict[str, Any] = {key: [] if value == ("none",) else value for key, value in values(**options).items()}
    _correct(client, "PATCH", f"setups/{number}", body)


@command.command()
@click.argument("name")
@point_options
@click.option("--clear-flags", is_flag=True, help="Drop the doubts that it was imported with.")
@reason_option
@with_client
def point(client: Client, name: str, clear_flags: bool, **options: Any) -> None:
    """Correct a control or design point."""
    body = values(**options) | ({"flags": None} if clear_flags else {})
    _correct(client, "PATCH", f"points/{quote(name, safe='')}", body)


@command.command()
@click.argument("shot", type=click.IntRange(min=1))
@click.option("--first-shot", metavar="N", help="The first to take the new orientation. Default: that shot.")
@reason_option
@with_crew_client
def reorient(client: Client, **options: Any) -> None:
    """Orient the same station anew, on a SHOT of a known point."""
    _correct(client, "POST", "reorient", values(**options))


@command.command()
@click.argument("changes", nargs=-1, required=True, metavar="KEY=VALUE...")
@reason_option
@with_client
def settings(client: Client, changes: tuple[str, ...], reason: str | None) -> None:
    """Change job file keys, such as tolerances.horizontal=0.01."""
    body = values(reason=reason)
    for change in changes:
        key, equals, value = change.partition("=")
        if not equals:
            raise misuse(
                message(
                    "commands.not_key_value",
                    "Write {typed!r} as KEY=VALUE, such as tolerances.horizontal=0.01.",
                    typed=change,
                )
            )
        block, _, inner = key.partition(".")
        if inner and isinstance(body.get(block), str):
            raise misuse(
                message(
                    "commands.value_and_keys",
                    "{block} is given both a value and keys of its own: keep one.",
                    block=block,
                )
            )
        body[block] = (body.get(block) or {}) | values(**{inner: value}) if inner else values(value=value)["value"]
    _correct(client, "PATCH", "settings", body)


@command.command()
@click.argument("solution", type=click.Choice(["measured", "compass", "adjusted"]))
@click.option("--entry", metavar="N", help="An adjustment in `collector show history`. Default: the latest.")
@reason_option
@with_client
def solution(client: Client, **options: Any) -> None:
    """Use the stations as measured, by the compass rule, or adjusted."""
    _correct(client, "PUT", "solution", values(**options))


@command.command()
@click.argument("entry", type=click.IntRange(min=1), required=False)
@reason_option
@with_client
def undo(client: Client, **options: Any) -> None:
    """Undo the latest correction, or an ENTRY of `show history`."""
    effect = client.call("POST", "undo", values(**options))["effect"]
    (summary,) = (entry["summary"] for entry in client.get("history") if entry["entry"] == effect["undone"])
    client.status()  # for the job's units
    say(
        message(
            "commands.undone",
            "Entry {entry} is undone ({summary}). {effect}",
            entry=effect["undone"],
            summary=verbatim(summary),
            effect=effect_text(effect),
        )
    )
