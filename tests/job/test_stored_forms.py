"""Pins the form in which each action is stored. `python -m tests.job.test_stored_forms` pins what has been added."""

import json
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from collector.job.actions.kinds import ACTIONS

PINNED = Path(__file__).with_name("stored_forms.txt")


def facts_of(model, path):
    """An action is stored as the keys that were given, so a default is as much a part of its form as a key is."""
    for key, field in model.model_fields.items():
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        # The defaults within a model have lines of their own, so that it can gain a key.
        default = default.model_dump(exclude_defaults=True) if isinstance(default, BaseModel) else default
        default = to_jsonable_python(default)
        yield f"{path}.{key}" + ("" if field.is_required() else f" = {json.dumps(default, sort_keys=True)}")
        yield from facts_within(field.annotation, f"{path}.{key}")


def facts_within(annotation, path):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield from facts_of(annotation, path)
    elif get_origin(annotation) is Literal:
        yield from (f"{path} may be {json.dumps(choice)}" for choice in get_args(annotation))
    else:
        for inner in get_args(annotation):
            yield from facts_within(inner, path)


def facts():
    return {fact for kind, action in ACTIONS.items() for fact in facts_of(action, kind)}


def pinned():
    return set(PINNED.read_text("utf-8").splitlines())


def test_every_kind_key_default_and_choice_that_jobs_may_hold_is_still_read_alike():
    assert sorted(pinned() - facts()) == []


def test_whatever_is_added_to_an_action_is_pinned():
    assert sorted(facts() - pinned()) == []


if __name__ == "__main__":
    PINNED.write_text("".join(f"{fact}\n" for fact in sorted(pinned() | facts())), "utf-8")
