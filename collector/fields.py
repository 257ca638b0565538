"""The kinds of value that the job file and the API share, and their errors in a user's words."""

import difflib
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints, ValidationInfo, model_validator
from pydantic_core import PydanticCustomError

from collector.notation import parse_degrees, parse_number, printable

TYPED = object()  # pydantic's context for a file, in which a key with no value is as good as left out

_SPELLINGS = {
    **{"n": "none", "e": "even", "o": "odd", "x": "X", "y": "Y", "xon/xoff": "xonxoff", "rts/cts": "rtscts"},
    **{"nez": "NEZ", "enz": "ENZ", "ft": "feet", "foot": "feet", "deg": "degrees", "degree": "degrees"},
    **dict.fromkeys(("m", "metre", "meter", "meters"), "metres"),
    **dict.fromkeys(("grd", "grad", "grads", "gons"), "gon"),
}
AnySpelling = BeforeValidator(lambda v: _SPELLINGS.get(v.lower(), v.lower()) if isinstance(v, str) else v)


def _typed(parse: Callable[[str], float]) -> BeforeValidator:
    def read(value: Any) -> Any:
        if isinstance(value, bool):
            raise ValueError("must be a number, not true or false")
        return parse(value) if isinstance(value, str) else value

    return BeforeValidator(read)


_NUMBER = _typed(parse_number)

Number = Annotated[float, Field(ge=-1e9, le=1e9), _NUMBER]
Positive = Annotated[float, Field(gt=0, le=1e6), _NUMBER]
NotNegative = Annotated[float, Field(ge=0, le=1e6), _NUMBER]
Height = Annotated[float, Field(ge=-12_000, le=12_000), _NUMBER]
# A pole can hang from a roof. The limit catches centimetres and millimetres typed as metres.
PoleHeight = Annotated[float, Field(ge=-50, le=50), _NUMBER]
Offset = Annotated[float, Field(ge=-100_000, le=100_000), _NUMBER]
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


def nearest(word: str, known: Any) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return by_lower_case[close[0]] if close else None


def _remedy(key: str, known: Collection[str]) -> str:
    word = key.lower()
    if (key[:1].isdigit() and not key.isalnum()) or key.isdigit():
        return "inside { }, write decimals with a point: a comma starts another key"
    if ":" in key:
        return "put a space after the colon"
    if "elevation" in known and word in ("z", "height", "alt", "altitude", "altura", "cota"):
        return "did you mean `elevation`, or `h` for a height above the ellipsoid?"
    longer_or_shorter = (name for name in known if word in name or (len(name) > 2 and word.startswith(name)))
    close = nearest(key, known) or next(longer_or_shorter, None)
    return f"did you mean `{close}`?" if close else f"the keys here are {', '.join(known)}"


class Spec(BaseModel):
    """Values that a person gives. An unknown key is an error that suggests the nearest known one."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any, info: ValidationInfo) -> Any:
        if not isinstance(values, dict):
            return values
        known = cls.model_fields
        for key in values:
            if key not in known:
                context = {"key": printable(str(key)), "remedy": _remedy(str(key), known)}
                raise PydanticCustomError("unknown_key", "unknown key `{key}`: {remedy}", context)
        return {key: value for key, value in values.items() if value is not None} if info.context is TYPED else values

    def given(self) -> dict[str, Any]:
        """Only the values that were set, as JSON."""
        return self.model_dump(mode="json", exclude_unset=True)


def explain(error: Mapping[str, Any]) -> str:
    """One of pydantic's errors, as `key: cause`."""
    key = ".".join(str(part) for part in error["loc"] if isinstance(part, str) and part != "body")
    cause: str = error["msg"].removeprefix("Value error, ")
    if error["type"] == "missing":
        return f"`{key}` is missing: add it" if key else "the request needs a JSON body"
    if error["type"] in ("model_type", "dict_type", "model_attributes_type"):
        cause = "expected keys with values, such as `name: M26`"
    elif error["type"] in ("tuple_type", "list_type"):
        cause = "expected a list: put `- ` before each item, even if there is only one, or [ ] round them"
    elif error["type"] in ("int_parsing", "int_from_float"):
        cause = f"{error['input']!r} should be a whole number"
    elif cause.startswith("Input should"):
        given = error.get("input")
        cause = (f"{given!r} " if isinstance(given, str | int | float) else "") + cause.removeprefix("Input ")
    return f"{key}: {cause}" if key else cause
