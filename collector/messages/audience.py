"""Who is being spoken to: their language, their units, and whether they are on the page or in a terminal."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal, NamedTuple

Language = Literal["en", "pt"]
Surface = Literal["terminal", "page"]

LANGUAGES: tuple[Language, ...] = ("en", "pt")
_WANTED = re.compile(r"\s*([A-Za-z]+)[\w.@-]*\s*(?:;\s*q\s*=\s*([01](?:\.[0-9]{0,3})?))?\s*")
_PORTUGUESE_MARKS = str.maketrans(",.", ".,")


class Audience(NamedTuple):
    """The default is what programs get: English, in metres and degrees, with the keys and commands that they use."""

    language: Language = "en"
    surface: Surface = "terminal"
    length_unit: str = "metres"
    angle_unit: str = "dms"
    chainage: str | None = None  # the notation, if the job chooses one

    def in_units(self, units: Mapping[str, Any]) -> "Audience":
        """Give this audience in a job's units. `units` is that key of the job's status."""
        return self._replace(length_unit=units["length"], angle_unit=units["angle"], chainage=units.get("chainage"))

    def figures(self, text: str) -> str:
        """Give formatted numbers this language's decimal and thousands marks."""
        return text.translate(_PORTUGUESE_MARKS) if self.language == "pt" else text


PROGRAMS = Audience()
_current = ContextVar("audience", default=PROGRAMS)


def audience() -> Audience:
    """Give the audience of the command, the request or the report that is under way."""
    return _current.get()


@contextmanager
def addressing(listeners: Audience) -> Iterator[None]:
    """Speak to this audience for as long as the block lasts."""
    token = _current.set(listeners)
    try:
        yield
    finally:
        _current.reset(token)


def language_of(wanted: str | None) -> Language | None:
    """Choose a language from a name such as `pt_BR`, or an Accept-Language header. None if it has none of ours."""
    found = (_WANTED.fullmatch(part) for part in (wanted or "")[:1000].split(","))
    ranked = sorted(((float(match[2] or 1), match[1].lower()) for match in found if match), key=lambda item: -item[0])
    return next((known for quality, name in ranked for known in LANGUAGES if quality and known == name), None)
