"""How a correction, an import or an edited job file changes one given point."""

from collections.abc import Mapping
from typing import Any

from collector.errors import UserError
from collector.job.store.stored_forms import from_stored
from collector.survey.gnss import CONTROL_COVARIANCES
from collector.survey.spec import HEIGHTS, SYSTEMS, PointSpec

LABELS = ("code", "role")
_POSITION = tuple(key for keys in SYSTEMS for key in keys)
_SIGMAS = ("sigma", "sigma_east", "sigma_north", "sigma_up", *CONTROL_COVARIANCES)


def with_labels_of(old: PointSpec, new: PointSpec) -> PointSpec:
    """Give a point the code and the role of the one that it replaces, where it has none of its own."""
    kept = {key: getattr(old, key) for key in LABELS if getattr(old, key) and not getattr(new, key)}
    return new.model_copy(update=kept) if kept else new


def without_position(point: PointSpec) -> dict[str, Any]:
    """Give a point's keys other than its coordinates and its heights, for restating it in another system."""
    return {key: value for key, value in point.given().items() if key not in _POSITION and key not in HEIGHTS}


def corrected(point: PointSpec, changes: Mapping[str, Any]) -> PointSpec:
    """Change the values that are named, and no others. A null takes a value out.

    Coordinates in another system replace the old ones, and so does a kind of height that the point lacks.
    """
    values, named = _values(point), {key for key, value in changes.items() if value is not None}
    system = next((keys for keys in SYSTEMS if named.intersection(keys)), None)
    replaced = {key for key in _POSITION if system and key not in system}
    if system and "local_x" not in system:
        replaced.add("local_z")
    if named.intersection((*HEIGHTS, "ecef_z")) - values.keys() and not named & values.keys() & set(HEIGHTS):
        replaced.update(HEIGHTS)
    if "sigma" in named:
        replaced.update(_SIGMAS)
    return _point({key: value for key, value in values.items() if key not in replaced} | dict(changes))


def with_difference(point: PointSpec, was: PointSpec, now: PointSpec) -> PointSpec:
    """Carry the difference between two statements of a point over to the point as it has since been corrected."""
    if point == was:
        return now
    values, before, after = _values(point), _values(was), _values(now)
    changed = {key for key in before.keys() | after.keys() if before.get(key) != after.get(key)}
    for group in (_POSITION, HEIGHTS, _SIGMAS):
        # Where a correction has put the values in other terms, a part of them cannot be changed.
        if changed.intersection(group) and any((key in values) != (key in before) for key in group):
            changed.update(group)
    try:
        return _point(values | {key: after.get(key) for key in changed})
    except UserError:
        return _point(values | {key: after.get(key) for key in (*changed, *_POSITION, *HEIGHTS)})


def _values(point: PointSpec) -> dict[str, Any]:
    return point.model_dump(mode="json", exclude_defaults=True)


def _point(values: Mapping[str, Any]) -> PointSpec:
    point = from_stored(PointSpec, {key: value for key, value in values.items() if value is not None})
    try:
        point.check_one_system()
    except ValueError as error:
        raise UserError(error.args[0]) from error
    return point
