"""Where a command's messages become words: in the user's language, in the job's units, and safe for a terminal."""

import json
from collections.abc import Iterable, Mapping
from typing import IO, Any

import click

from collector.messages import Audience, Message, addressing, audience, in_words, language_of, message, verbatim, words
from collector.notation import printable


def say(said: str, *, err: bool = False, **style: Any) -> None:
    """Print a message as one line of standard output, or of standard error. `style` is for `click.style`."""
    click.echo(click.style(shown(said), **style) if style else shown(said), err=err)


def warn(said: str) -> None:
    """Print a message on standard error, in the colour of a warning."""
    say(said, err=True, fg="yellow")


def shown(said: str) -> str:
    """Put a message into words that cannot steer a terminal, for a part of a line such as a table's cell."""
    return printable(words(said))


def joined(parts: Iterable[str], separator: str = " ") -> Message:
    """Make one message of several that each stand alone, such as sentences, lines or the items of a list."""
    values = {f"part{index}": verbatim(part) for index, part in enumerate(parts)}
    return Message("terminal.joined", (separator.join(f"{{{name}}}" for name in values),), values)


def print_json(result: object, **layout: Any) -> None:
    """Print a result as JSON. Only its messages follow the language. `layout` is for `json.dumps`."""
    click.echo(json.dumps(in_words(result), **layout))


def agrees(question: str, *, default: bool = False, err: bool = True) -> bool:
    """Ask a question until the answer is yes or no, in English or in the user's language."""
    yes, no = words(message("terminal.yes", "yes")), words(message("terminal.no", "no"))
    answers = {"": default} | dict.fromkeys(("n", "no", "nao", no[0], no), False)
    answers |= dict.fromkeys(("y", "yes", yes[0], yes), True)
    hint = f"[{yes[0].upper()}/{no[0]}]" if default else f"[{yes[0]}/{no[0].upper()}]"
    while True:
        typed = click.prompt(f"{shown(question)} {hint}", default="", show_default=False, err=err).strip().lower()
        if typed in answers:
            return answers[typed]
        warn(message("terminal.yes_or_no", "Answer yes or no."))


def use_units(units: Mapping[str, Any]) -> None:
    """Show lengths and angles in a job's units until the command ends. `units` is that key of the job's status."""
    _address(audience().in_units(units))


def _address(listeners: Audience) -> None:
    # The outermost context outlasts the subcommand, so that its error is still worded for this audience.
    if listeners != audience() and (context := click.get_current_context(silent=True)):
        context.find_root().with_resource(addressing(listeners))


def use_language(name: str | None, given_by: str = "--language") -> None:
    """Speak the language of that name, such as `pt_BR`, until the command ends. Without a name, nothing changes."""
    if not name:
        return
    if (language := language_of(name)) is None:
        raise click.BadParameter(f"{printable(name)!r} is not one of en, pt.", param_hint=given_by)
    _address(audience()._replace(language=language))


def misuse(said: str) -> click.UsageError:
    """Make the error for options that do not go together. It ends the command with status 2 and its usage."""
    return click.UsageError(shown(said))


class Failure(click.ClickException):
    """Ends a command with status 1. It is worded at once, since it is shown after the audience has gone."""

    def __init__(self, said: str) -> None:
        super().__init__("\n".join(map(printable, words(said).split("\n"))))
        self._label = words(message("terminal.error", "Error:"))

    def show(self, file: IO[Any] | None = None) -> None:
        click.echo(f"{self._label} {self.message}", file=file, err=True)
