"""How the operator's changes to the settings lie over the job file's. A block of settings goes key by key."""

from collections.abc import Mapping
from typing import Any

from collector.job.schema import JobFile
from collector.survey.spec import Settings

Values = dict[str, Any]


def stated_in(file: JobFile) -> Values:
    return file.model_dump(mode="json", exclude_unset=True, include=set(Settings.model_fields))


def merged(values: Values, changes: Values) -> Values:
    """Lay changes over values. A change to one key of a block leaves its other keys."""
    blocks = {k: values[k] | v for k, v in changes.items() if isinstance(v, dict) and isinstance(values.get(k), dict)}
    return values | changes | blocks


def still_standing(changes: Values, old: JobFile, new: JobFile) -> Values:
    """Keep those of the operator's changes whose keys an edit of the job file has left alone."""
    return _untouched(changes, stated_in(old), stated_in(new))


def _untouched(changes: Values, was: Mapping[str, Any], now: Mapping[str, Any]) -> Values:
    kept = {}
    for key, value in changes.items():
        if was.get(key) == now.get(key):
            kept[key] = value
        elif isinstance(value, dict) and (inner := _untouched(value, was.get(key) or {}, now.get(key) or {})):
            kept[key] = inner
    return kept
