"""The attributes of a .gkf file's elements, each refused by its line if it is wrong."""

from collections.abc import Collection
from pathlib import Path

from collector.errors import UserError
from collector.exchange.xml_tree import Element
from collector.fields import nearest
from collector.messages import Listed, Message, message, verbatim
from collector.notation import parse_number


class GamaElements:
    """Reads the children and the attributes of a file's elements."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def _error(self, element: Element, cause: Message) -> UserError:
        return UserError(
            message("gama.at_line", "{file}, line {line}: {cause}", file=self._path, line=element.line, cause=cause)
        )

    def _children(self, element: Element, tags: Collection[str]) -> list[Element]:
        for child in element.children:
            if child.tag not in tags:
                raise self._error(
                    child,
                    message(
                        "gama.misplaced",
                        "<{tag}> does not belong in <{parent}>: {hint}",
                        tag=child.tag,
                        parent=element.tag,
                        hint=_hint(child.tag, tags),
                    ),
                )
        return element.children

    def _check_keys(self, element: Element, keys: Collection[str]) -> None:
        for key in element.attributes:
            if key not in keys:
                raise self._error(
                    element,
                    message(
                        "gama.unknown_attribute",
                        "<{tag}> has no attribute {key}: {hint}",
                        tag=element.tag,
                        key=quoted(key),
                        hint=_hint(key, keys),
                    ),
                )

    def _text(self, element: Element, key: str, default: str | None = None) -> str:
        text = element.attributes.get(key) or default
        if not text:
            raise self._error(
                element,
                message("gama.missing_attribute", "<{tag}> lacks {key}: add it", tag=element.tag, key=quoted(key)),
            )
        return text

    def _number(
        self, element: Element, key: str, default: str | None = None, text: str | None = None, limit: float = 1e9
    ) -> float:
        try:
            number = parse_number(text or self._text(element, key, default))
        except ValueError as error:
            raise self._error(element, bad_value(key, error)) from error
        if not abs(number) < limit:
            raise self._error(
                element,
                message(
                    "gama.too_large",
                    "{key} is {number:g}, which is beyond any survey: check its digits",
                    key=key,
                    number=number,
                ),
            )
        return number

    def _choice(self, element: Element, key: str, choices: tuple[str, ...]) -> str:
        """The first is the default."""
        chosen = self._text(element, key, choices[0]).lower()
        if chosen not in choices:
            raise self._error(
                element,
                message(
                    "gama.not_a_choice",
                    "{key} is {given!r}: write one of {choices}",
                    key=key,
                    given=chosen,
                    choices=Listed(choices),
                ),
            )
        return chosen


def _hint(word: str, known: Collection[str]) -> Message:
    close = nearest(word, known)
    return (
        message("gama.did_you_mean", "did you mean {close}?", close=close)
        if close
        else message("gama.use_one_of", "use {known}", known=Listed(known, 20))
    )


def quoted(attribute: str) -> str:
    """Mark off a word of Gama's format, which no language translates."""
    return f"`{attribute}`"


def bad_value(key: str, error: ValueError) -> Message:
    """Say which attribute has a value that cannot be read, and why."""
    return message("gama.bad_value", "{key}: {cause}", key=key, cause=verbatim(error.args[0]))
