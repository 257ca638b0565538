"""The kinds of value that the job file and the API share, and their errors in a user's words."""

import difflib
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache, partial
from itertools import islice
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import PydanticCustomError

from collector.errors import UserError
from collector.messages import Key, Length, Listed, Message, message, plural, remedy, verbatim
from collector.messages.terms import LENGTH_KEYS
from collector.notation import parse_degrees, parse_number, printable

TYPED = object()  # pydantic's context for a file, in which a key with no value is as good as left out

_MOST_COMPARED = 5000  # names among which a misspelling is looked for, since each comparison is slow
_UNION_LABEL = re.compile(r"\[|^(constrained-)?(float|int|str|bool)$")  # says which type of a union was tried
_CHOICE = re.compile(r"'([^']*)'|(-?[0-9]+)")  # in pydantic's "'a', 'b' or 3"
_SPELLINGS = {
    **{"n": "none", "e": "even", "o": "odd", "x": "X", "y": "Y", "xon/xoff": "xonxoff", "rts/cts": "rtscts"},
    **{"nez": "NEZ", "enz": "ENZ", "ft": "feet", "foot": "feet", "deg": "degrees", "degree": "degrees"},
    **dict.fromkeys(("m", "metre", "meter", "meters"), "metres"),
    **dict.fromkeys(("grd", "grad", "grads", "gons"), "gon"),
}
AnySpelling = BeforeValidator(lambda v: _SPELLINGS.get(v.lower(), v.lower()) if isinstance(v, str) else v)


def _typed(parse: Callable[[str], float]) -> BeforeValidator:
    def read(value: Any) -> Any:
        if type(value) is float:  # as in every point of a stored list
            return value
        if isinstance(value, bool):
            raise ValueError(message("requests.boolean_for_number", "must be a number, not true or false"))
        return parse(value) if isinstance(value, str) else value

    return BeforeValidator(read)


_NUMBER = _typed(parse_number)

Number = Annotated[float, Field(ge=-1e9, le=1e9), _NUMBER]
Positive = Annotated[float, Field(gt=0, le=1e6), _NUMBER]
NotNegative = Annotated[float, Field(ge=0, le=1e6), _NUMBER]
MAX_HEIGHT = 12_000  # metres: no ground lies further from the ellipsoid
Height = Annotated[float, Field(ge=-MAX_HEIGHT, le=MAX_HEIGHT), _NUMBER]
# A pole can hang from a roof. The limit catches centimetres and millimetres typed as metres.
PoleHeight = Annotated[float, Field(ge=-50, le=50), _NUMBER]
Offset = Annotated[float, Field(ge=-100_000, le=100_000), _NUMBER]
ChainageValue = Annotated[float, Field(ge=-1e7, le=1e7), _NUMBER]
Degrees = Annotated[float, Field(ge=-360, le=360), _typed(parse_degrees)]
Zenith = Annotated[float, Field(ge=0, le=360), _typed(parse_degrees)]
Latitude = Annotated[float, Field(ge=-90, le=90), _typed(partial(parse_degrees, hemispheres="NS"))]
Longitude = Annotated[float, Field(ge=-180, le=360), _typed(partial(parse_degrees, hemispheres="EWLO"))]
Count = Annotated[int, Field(ge=1, le=2**31 - 1)]
MAX_TEXT = 1000
Text = Annotated[str, StringConstraints(max_length=MAX_TEXT)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Item = TypeVar("Item")
Many = Annotated[tuple[Item, ...], Field(fail_fast=True)]  # only the first error is shown, and each costs a kilobyte
Names = Annotated[
    tuple[Name, ...],
    Field(max_length=1000),
    BeforeValidator(lambda value: [value] if isinstance(value, str | int) else value),
]


def nearest(word: str, known: Iterable[str]) -> str | None:
    """Return the known name that a word is probably a misspelling of, if there is one."""
    by_lower_case = {name.lower(): name for name in islice(known, _MOST_COMPARED)}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return by_lower_case[close[0]] if close else None


def _unknown_key(key: str, known: Collection[str]) -> Message:
    advice = _advice_on_key(key, known)
    return message("requests.unknown_key", "unknown key {key}: {advice}", key=Key(printable(key)), advice=advice)


def _advice_on_key(key: str, known: Collection[str]) -> Message:
    word = key.lower()
    if (key[:1].isdigit() and not key.isalnum()) or key.isdigit():
        return message(
            "requests.comma_in_braces", "inside {{ }}, write decimals with a point: a comma starts another key"
        )
    if ":" in key:
        return message("requests.space_after_colon", "put a space after the colon")
    if "elevation" in known and word in ("z", "height", "alt", "altitude", "altura", "cota"):
        return message(
            "requests.which_height",
            "did you mean {elevation}, or {h} for a height above the ellipsoid?",
            elevation=Key("elevation"),
            h=Key("h"),
        )
    longer_or_shorter = (name for name in known if word in name or (len(name) > 2 and word.startswith(name)))
    if close := nearest(key, known) or next(longer_or_shorter, None):
        return message("requests.did_you_mean", "did you mean {key}?", key=Key(close))
    return message("requests.known_keys", "the keys here are {keys}", keys=Listed(map(Key, known), len(known)))


@cache
def _keys_of_model(model: type[BaseModel]) -> Collection[str]:
    """Give a model's keys. Asking pydantic for them takes longer than checking a point against them."""
    return model.model_fields


class Spec(BaseModel):
    """Values that a person gives. An unknown key is an error that suggests the nearest known one."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,  # a run uses few of the models, and each validator takes time and memory
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any, info: ValidationInfo) -> Any:
        if not isinstance(values, dict):
            return values
        known = _keys_of_model(cls)
        for key in values:
            if key not in known:
                context = {"key": printable(str(key)), "error": _unknown_key(str(key), known)}
                raise PydanticCustomError("unknown_key", "{error}", context)
        return {key: value for key, value in values.items() if value is not None} if info.context is TYPED else values

    def given(self) -> dict[str, Any]:
        """Return the values that were set, as JSON, without the defaults of the others."""
        return self.model_dump(mode="json", exclude_unset=True)


_Model = TypeVar("_Model", bound=Spec)


def validated(model: type[_Model], values: Mapping[str, Any], refusal: type[UserError] = UserError) -> _Model:
    """Make a model from a person's values, or raise a `refusal` that names the first wrong one."""
    try:
        return model.model_validate(dict(values))
    except ValidationError as error:
        raise refusal(explain(error.errors()[0])) from error


def explain(error: Mapping[str, Any]) -> Message:
    """Turn one of pydantic's errors into a message that names the key and the cause. Its English is never shown."""
    kind, context, path = error["type"], error.get("ctx") or {}, _keys_of(error["loc"])
    key = Key(".".join(path)) if path else message("requests.the_input", "the input")
    if "error" in context:  # one of our validators raised it
        raised = context["error"]
        cause = verbatim(raised if isinstance(raised, str) else _first_text(raised))
        return message("requests.wrong_value", "{key}: {cause}", key=key, cause=cause) if path else cause
    if kind == "missing" and not path:
        return message("requests.no_body", "the request needs a JSON body")
    if kind == "missing" and isinstance(error["loc"][-1], int):
        return message("requests.item_missing", "{key}: an item is missing from the list", key=key)
    if kind == "missing":
        return message("requests.missing", "{key} is missing: add it", key=key)
    name = path[-1] if path else ""
    given = _quoted(name, error.get("input"))
    return (
        _beyond_limit(kind, key, given, {limit: _quoted(name, value) for limit, value in context.items()})
        or _wrong_size(kind, key, context)
        or _wrong_kind(kind, key, given, context)
    )


def _first_text(error: Exception) -> str:
    return error.args[0] if error.args and isinstance(error.args[0], str) else str(error)


def _keys_of(location: Sequence[str | int]) -> list[str]:
    """Return the keys that lead to a value, without the part of the request, list indices or pydantic's own labels."""
    is_of_request = location and (
        location[0] in ("body", "query", "path") or (location[0] == "header" and location[1:])
    )
    parts = location[1:] if is_of_request else location
    return [part.replace("-", "_") for part in parts if isinstance(part, str) and not _UNION_LABEL.search(part)]


def _quoted(key: str, value: object) -> object:
    """Return a value as a message should hold it. A length is then shown in the units that the user typed it in."""
    if key in LENGTH_KEYS and isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e12:
        return Length(value)
    return value if isinstance(value, str | int | float) else message("requests.the_value", "the value")


def _beyond_limit(kind: str, key: object, given: object, limits: Mapping[str, object]) -> Message | None:
    limit = next(iter(limits.values()), None)
    limit = int(limit) if isinstance(limit, float) and limit.is_integer() else limit
    match kind:
        case "greater_than":
            return message(
                "requests.not_above",
                "{key}: {given!r} should be greater than {limit}",
                key=key,
                given=given,
                limit=limit,
            )
        case "greater_than_equal":
            return message(
                "requests.too_small",
                "{key}: {given!r} should be greater than or equal to {limit}",
                key=key,
                given=given,
                limit=limit,
            )
        case "less_than":
            return message(
                "requests.not_below", "{key}: {given!r} should be less than {limit}", key=key, given=given, limit=limit
            )
        case "less_than_equal":
            return message(
                "requests.too_large",
                "{key}: {given!r} should be less than or equal to {limit}",
                key=key,
                given=given,
                limit=limit,
            )
    return None


def _wrong_size(kind: str, key: object, context: Mapping[str, Any]) -> Message | None:
    count = context.get("min_length", context.get("max_length", 0))
    match kind:
        case "string_too_short":
            return plural(
                "requests.text_too_short",
                "{key}: it should not be empty",
                "{key}: it should have at least {count:,} characters",
                key=key,
                count=count,
            )
        case "string_too_long":
            return plural(
                "requests.text_too_long",
                "{key}: it should have at most {count} character",
                "{key}: it should have at most {count:,} characters",
                key=key,
                count=count,
            )
        case "too_short":
            return plural(
                "requests.list_too_short",
                "{key}: it should have at least {count} item",
                "{key}: it should have at least {count:,} items",
                key=key,
                count=count,
            )
        case "too_long":
            return plural(
                "requests.list_too_long",
                "{key}: it should have at most {count} item",
                "{key}: it should have at most {count:,} items",
                key=key,
                count=count,
            )
    return None


def _wrong_kind(kind: str, key: object, given: object, context: Mapping[str, Any]) -> Message:
    match kind:
        case "model_type" | "dict_type" | "model_attributes_type":
            example = remedy("requests.like_a_key", "", terminal="(such as `name: M26`)")
            return message("requests.not_keys", "{key}: expected keys with values", key=key, remedy=example)
        case "tuple_type" | "list_type" | "set_type" | "frozen_set_type":
            how = remedy(
                "requests.like_a_list",
                "",
                terminal="(put `- ` before each item, even if there is only one, or [ ] round them)",
            )
            return message("requests.not_list", "{key}: expected a list", key=key, remedy=how)
        case "int_type" | "int_parsing" | "int_from_float":
            return message("requests.not_whole", "{key}: {given!r} should be a whole number", key=key, given=given)
        case "float_type" | "float_parsing" | "finite_number":
            return message("requests.not_number", "{key}: {given!r} should be a finite number", key=key, given=given)
        case "bool_type" | "bool_parsing":
            return message("requests.not_boolean", "{key}: {given!r} should be true or false", key=key, given=given)
        case "string_type" | "string_unicode":
            return message("requests.not_text", "{key}: {given!r} should be text", key=key, given=given)
        case "literal_error" | "enum":
            choices = Listed((quoted or number for quoted, number in _CHOICE.findall(context["expected"])), 40)
            return message(
                "requests.not_a_choice",
                "{key}: {given!r} should be one of {choices}",
                key=key,
                given=given,
                choices=choices,
            )
        case "string_pattern_mismatch":
            form = remedy(
                "requests.pattern", "", terminal="(it should match the pattern {pattern})", pattern=context["pattern"]
            )
            return message(
                "requests.wrong_form",
                "{key}: {given!r} is not in a form that can be used here",
                key=key,
                given=given,
                remedy=form,
            )
    return message("requests.invalid", "{key}: {given!r} is not valid here", key=key, given=given)
