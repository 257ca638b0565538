"""Turns a journal's JSON back into actions and records, and refuses what a newer collector wrote.

Limits are for what a person types. What a job has stored was accepted once, so here only its form is checked.
"""

from dataclasses import fields
from itertools import chain
from types import UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, TypeAdapter, ValidationError

from collector.job.actions.kinds import ACTIONS, ChangeSettings
from collector.messages.message import VERBATIM, Message, message, verbatim
from collector.messages.values import Key
from collector.survey.spec import Settings
from drivers.catalog import PARSERS
from drivers.parser import Conventions
from drivers.records import Record
from drivers.stream import StreamDecoder

Model = TypeVar("Model", bound=BaseModel)

MESSAGES = "messages"
# The kinds are stored in jobs.
KIND_OF: dict[type, str] = {record: record.__name__.lower() for record in get_args(Record)}
RECORDS: dict[str, Any] = {kind: record for record, kind in KIND_OF.items()}
# The keys of each kind of entry that is not an action.
FLAT_KEYS: dict[str, tuple[str, ...]] = {kind: (*record._fields, MESSAGES) for kind, record in RECORDS.items()} | {
    "link": ("state",)
}


class Unknown(ValueError):
    """A stored kind, key or choice that this collector does not have. The message names it."""


def unknown_key(key: str) -> Message:
    """Name a stored key that this collector does not have."""
    return message("store.unknown_key", "the key {name}", name=Key(key))


def from_stored(model: type[Model], values: dict[str, Any]) -> Model:
    """Make a model from stored values, even if they are beyond today's limits. Raise Unknown, or ValueError."""
    try:
        return model.model_validate(values)
    except ValidationError:
        _check_keys(model, values)
    if missing := [key for key, field in model.model_fields.items() if field.is_required() and key not in values]:
        raise ValueError(message("store.key_missing", "{name} is missing", name=Key(missing[0])))
    return model.model_construct(
        None, **{key: _value(model.model_fields[key].annotation, value) for key, value in values.items()}
    )


def record_to_stored(record: Record) -> dict[str, Any]:
    """Give a record as the body of an entry. A message in it is kept in English, and beside that with its id."""
    body = record._asdict()
    messages = {
        key: value.frozen() for key, value in body.items() if isinstance(value, Message) and value.code != VERBATIM
    }
    return body | {MESSAGES: messages} if messages else body


def record_from_stored(kind: str, body: dict[str, Any]) -> Any:
    """Make a record again from an entry's body. A reason that format 1 stored has no id, and shows as it is."""
    try:
        values = {key: value for key, value in body.items() if key != MESSAGES}
        values |= {key: Message.thawed(kept) for key, kept in body.get(MESSAGES, {}).items()}
        return RECORDS[kind](**values | ({"reason": verbatim(values["reason"])} if "reason" in values else {}))
    except (KeyError, TypeError):
        check_entry(kind, body)
        raise


def check_entry(kind: str, body: dict[str, Any]) -> None:
    """Raise Unknown unless this collector has the entry's kind, and its keys at every depth."""
    if kind in ACTIONS:
        _check_keys(ACTIONS[kind], body)
        if kind == ChangeSettings.kind:
            _check_keys(Settings, body.get("values"))
    elif kind in FLAT_KEYS:
        _check_among(body, FLAT_KEYS[kind])
    else:
        raise Unknown(message("store.unknown_kind", "an entry of the kind {name}", name=Key(kind)))


def check_decoder(saved: dict[str, Any]) -> None:
    """Raise Unknown unless this collector can carry on from a decoder's stored state."""
    _check_among(saved, StreamDecoder(Conventions()).save())
    for name, memory in saved.get("memory", {}).items():
        if name not in PARSERS:
            raise Unknown(message("store.unknown_format", "records in the format {name}", name=Key(name)))
        _check_among(memory, [field.name for field in fields(PARSERS[name].memory_type)])


def _check_among(given: Any, known: Any) -> None:
    for key in given:
        if key not in known:
            raise Unknown(unknown_key(key))


def _check_keys(annotation: Any, value: Any) -> None:
    if not isinstance(value, dict | list):
        return
    form = _form_of(annotation, value)
    if isinstance(value, list):
        if form and get_args(form)[1:] == (...,) and _are_flat_and_known(get_args(form)[0], value):
            return
        for item in zip(_item_types(form, value), value, strict=True) if form else ():
            _check_keys(*item)
    elif _is_model(form):
        known = form.model_fields
        _check_among(value, known)
        for key, item in value.items():
            _check_keys(known[key].annotation, item)
    elif get_origin(form) is dict:
        for item in value.values():
            _check_keys(get_args(form)[1], item)


def _are_flat_and_known(annotation: Any, items: list[Any]) -> bool:
    """Tell at once of a long list, such as an import's points, that it has only its model's keys, none nested."""
    model = _form_of(annotation, {})
    return (
        _is_model(model)
        and set(map(type, items)) == {dict}
        and set(chain.from_iterable(items)) <= model.model_fields.keys()
        and {dict, list}.isdisjoint(map(type, chain.from_iterable(map(dict.values, items))))
    )


def _value(annotation: Any, value: Any) -> Any:
    """Return the value as its field holds it. Only its type is checked."""
    form = _form_of(annotation, value)
    origin = get_origin(form)
    if form is None:
        if isinstance(value, str) and any(get_origin(each) is Literal for each in _alternatives(annotation)):
            raise Unknown(message("store.unknown_choice", "the choice {name}", name=Key(value)))
        raise ValueError(message("store.wrong_type", "{value} is not what its key holds", value=repr(value)[:40]))
    if _is_model(form):
        return from_stored(form, value)
    if origin in (tuple, list):
        return origin(map(_value, _item_types(form, value), value))
    if origin is dict:
        keys, items = get_args(form)
        read_key = TypeAdapter(_alternatives(keys)[0]).validate_python  # JSON writes every key as text
        return {read_key(key): _value(items, item) for key, item in value.items()}
    return float(value) if form is float else value


def _form_of(annotation: Any, value: Any) -> Any:
    """Find which of the types that the annotation allows this JSON value was written from, if any."""
    for form in _alternatives(annotation):
        origin = get_origin(form)
        if form is Any or (origin is Literal and value in get_args(form)) or type(value) in (form, origin):
            return form
        if (type(value), origin or form) in ((list, tuple), (int, float)):
            return form
        if isinstance(value, dict) and _is_model(form):
            return form
    return None


def _alternatives(annotation: Any) -> list[Any]:
    """List the members of a union, or the one type, without the limits that `Annotated` adds."""
    origin = get_origin(annotation)
    if origin is Annotated:
        return _alternatives(get_args(annotation)[0])
    if origin in (Union, UnionType):
        return [form for member in get_args(annotation) for form in _alternatives(member)]
    return [annotation]


def _item_types(form: Any, items: list[Any]) -> list[Any]:
    types = list(get_args(form)) or [Any]
    return types if len(types) == len(items) and ... not in types else types[:1] * len(items)


def _is_model(form: Any) -> bool:
    return isinstance(form, type) and issubclass(form, BaseModel)
