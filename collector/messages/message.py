"""A message: an id, typed values and perhaps a remedy. It becomes words only for an audience."""

import math
from collections.abc import Mapping
from typing import Any, NotRequired, Self, TypeVar, cast

from typing_extensions import TypedDict

from collector.messages.audience import PROGRAMS, Audience, audience
from collector.messages.catalogue import translation
from collector.messages.values import Angle, Area, Key, Length, Listed, Volume

Result = TypeVar("Result")

LONGEST_VALUE = 1000  # characters: a message may quote a value of any size
IN_TERMINAL = " in terminal"  # added to a remedy's id in the catalogues, for its words there
VERBATIM = "verbatim"


class Message(str):
    """Something to tell a user. As a string it is what a program or a log gets: English, in metres.

    Never build other text from it, since that text could not be translated. Make it a value of another message.
    """

    code: str
    texts: tuple[str, ...]  # the English template, or its singular and its plural
    values: Mapping[str, Any]
    remedy: "Message | None"
    terminal: str | None  # a remedy's template where commands can be typed

    def __new__(
        cls,
        code: str,
        texts: tuple[str, ...],
        values: Mapping[str, Any],
        remedy: "Message | None" = None,
        terminal: str | None = None,
    ) -> Self:
        self = super().__new__(cls, _filled(code, texts, values, remedy, terminal, PROGRAMS))
        self.code, self.texts, self.values, self.remedy, self.terminal = code, texts, values, remedy, terminal
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.code, self.texts, self.values, self.remedy, self.terminal)

    @property
    def params(self) -> dict[str, Any]:
        """The values as JSON: metres and decimal degrees, with what is unknown left out."""
        return {name: plain for name, value in self.values.items() if (plain := _as_json(value)) is not None}

    def frozen(self) -> dict[str, Any]:
        """Give the message as JSON for a job to keep. It holds its English, so that it outlasts its id."""
        kept: dict[str, Any] = {"code": self.code, "texts": list(self.texts)}
        kept["values"] = {name: _frozen(value) for name, value in self.values.items()}
        more = {"remedy": self.remedy and self.remedy.frozen(), "terminal": self.terminal}
        return kept | {key: value for key, value in more.items() if value}

    @classmethod
    def thawed(cls, kept: Mapping[str, Any]) -> Self:
        """Make a message again from what `frozen` gave."""
        values = {name: _thawed(value) for name, value in kept["values"].items()}
        remedy = cls.thawed(kept["remedy"]) if "remedy" in kept else None
        return cls(kept["code"], tuple(kept["texts"]), values, remedy, kept.get("terminal"))

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: Any) -> Any:
        return handler(str)  # which is what a client gets


def message(code: str, text: str, /, *, remedy: Message | None = None, **values: object) -> Message:
    """Make a message. The id, `subject.what`, and the English template must be literals, and the id never changes.

    Unless only a command can show it, the text names no command and no option, and a key only through `Key`.
    """
    return Message(code, (text,), values, remedy)


def plural(
    code: str, one: str, many: str, /, *, count: int, remedy: Message | None = None, **values: object
) -> Message:
    """Make a message whose words depend on `count`."""
    return Message(code, (one, many), {"count": count, **values}, remedy)


def remedy(code: str, text: str, /, *, terminal: str | None = None, **values: object) -> Message:
    """Make the sentence that says what to do: `text` for the page, where it may be empty, and `terminal`."""
    return Message(code, (text,), values, None, terminal)


def verbatim(text: str) -> Message:
    """Pass on words that are not ours to translate: a user's, the operating system's, or those of an old job."""
    return text if isinstance(text, Message) else Message(VERBATIM, ("{text}",), {"text": text})


def words(said: str, to: Audience | None = None) -> str:
    """Put a message into words, by default for the present audience. Any other string stays as it is."""
    if not isinstance(said, Message):
        return said
    return _filled(said.code, said.texts, said.values, said.remedy, said.terminal, to or audience())


def in_words(result: Result, to: Audience | None = None) -> Result:
    """Put every message within a JSON result into words."""
    listeners = to or audience()

    def spoken(value: Any) -> Any:
        kind = type(value)
        if kind is dict:
            return {key: item if type(item) is float else spoken(item) for key, item in value.items()}
        if kind is list or kind is tuple:
            return [spoken(item) for item in value]
        return words(value, listeners) if kind is Message else value

    return cast(Result, spoken(result))


class Told(TypedDict):
    """A message as clients get it. `code` and `params` are the same in every language."""

    message: Message
    code: str
    params: dict[str, Any]
    remedy: NotRequired[str]  # its id, by which the page offers a button


def told(said: Message) -> Told:
    """Give a message with its id and its values, for a JSON result."""
    result = Told(message=said, code=said.code, params=said.params)
    if said.remedy is not None:
        result["remedy"] = said.remedy.code
    return result


def _filled(
    code: str,
    texts: tuple[str, ...],
    values: Mapping[str, Any],
    remedy: Message | None,
    terminal: str | None,
    to: Audience,
) -> str:
    if code == VERBATIM:
        return str(values["text"])
    if terminal is not None and to.surface == "terminal":
        code, texts = code + IN_TERMINAL, (terminal,)
    shown = {name: _Shown(value, to) for name, value in values.items()}
    form = -1 if values.get("count") != 1 else 0
    try:
        text = (translation(code, to.language) or texts)[form].format_map(shown)
    except (KeyError, ValueError):  # a stored message whose id now takes other values
        text = texts[form].format_map(shown)
    return f"{text} {advice}" if remedy is not None and (advice := words(remedy, to)) else text


class _Shown:
    """A value while a template is filled in."""

    def __init__(self, value: object, to: Audience) -> None:
        self._value, self._to = value, to

    def __repr__(self) -> str:
        value = self._value
        return _clipped(repr(value)) if type(value) is str else format(self)

    def __format__(self, form: str) -> str:
        value, to = self._value, self._to
        if isinstance(value, Message):
            return words(value, to)
        if isinstance(value, Length | Area | Volume | Angle):
            return value.shown(to, form)
        if isinstance(value, Key):
            return _key(value.name, to)
        if isinstance(value, Listed):
            items = ", ".join(format(_Shown(item, to), form) for item in value.items)
            more = message("general.and_more", "{items} and {more:,} more", items=verbatim(items), more=value.more)
            return words(more, to) if value.more else items
        if isinstance(value, int | float) or hasattr(value, "dtype"):
            return to.figures(format(value, form))
        return _clipped(format(str(value), form))


def _key(name: str, to: Audience) -> str:
    if to.surface == "terminal":
        return f"`{_clipped(name)}`"
    from collector.messages.terms import TERMS  # it is made of messages

    return ": ".join(words(TERMS[part], to) if part in TERMS else f"“{_clipped(part)}”" for part in name.split("."))


def _clipped(text: str) -> str:
    return text if len(text) <= LONGEST_VALUE else f"{text[: LONGEST_VALUE // 2]} … {text[-50:]}"


_TAGS: dict[str, Any] = {"length": Length, "area": Area, "volume": Volume, "angle": Angle, "key": Key}


def _plain(value: object) -> Any:
    """Give the number or the text within a value, or None for a number that JSON cannot hold."""
    if isinstance(value, Length | Area | Volume | Angle | Key):
        (value,) = vars(value).values()
    if hasattr(value, "dtype"):
        value = value.item()  # type: ignore[attr-defined]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else _clipped(str(value))


def _as_json(value: object) -> Any:
    if isinstance(value, Message):
        return _clipped(str(value)) if value.code == VERBATIM else {"code": value.code, "params": value.params}
    return [_as_json(item) for item in value.items] if isinstance(value, Listed) else _plain(value)


def _frozen(value: object) -> Any:
    if isinstance(value, Message):
        return {"message": value.frozen()}
    if isinstance(value, Listed):
        return {"listed": [_frozen(item) for item in value.items], "more": value.more}
    tag = next((tag for tag, kind in _TAGS.items() if isinstance(value, kind)), None)
    plain = _plain(value)
    return {tag or "number": plain} if tag or (plain is None and value is not None) else plain


def _thawed(kept: Any) -> object:
    if not isinstance(kept, dict):
        return kept
    if "message" in kept:
        return Message.thawed(kept["message"])
    if "listed" in kept:
        return Listed(map(_thawed, kept["listed"]), len(kept["listed"]), kept["more"])
    ((tag, plain),) = kept.items()
    return _TAGS.get(tag, float)(math.nan if plain is None else plain)
