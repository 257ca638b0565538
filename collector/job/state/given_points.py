"""The job's given points, and how a correction, an import or an edited job file changes them."""

from collections.abc import Mapping
from typing import Any

from collector.errors import Conflict, UserError
from collector.job.actions.kinds import PutPoints
from collector.job.store.stored_forms import from_stored
from collector.survey.spec import HEIGHTS, SYSTEMS, PointSpec

LABELS = ("code", "role")
_POSITION = tuple(key for keys in SYSTEMS for key in keys)
_SIGMAS = ("sigma", "sigma_east", "sigma_north", "sigma_up")


def put(points: dict[str, PointSpec], action: PutPoints) -> None:
    """Add or replace whole points, and correct others. A correction of a point that is gone does nothing."""
    for point in action.points:
        old = points.get(point.name) if action.keeps_labels else None
        points[point.name] = with_labels_of(old, point) if old else point
    for name, changes in action.changes.items():
        try:
            if name in points:
                points[name] = corrected(points[name], changes)
        except UserError as error:
            raise Conflict(f"a later correction of point {name} rests on that entry: undo that one first") from error


def with_labels_of(old: PointSpec, new: PointSpec) -> PointSpec:
    """Give a point the code and the role of the one that it replaces, where it has none of its own."""
    kept = {key: getattr(old, key) for key in LABELS if getattr(old, key) and not getattr(new, key)}
    return new.model_copy(update=kept) if kept else new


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


def follow_file(points: dict[str, PointSpec], was: Mapping[str, PointSpec], now: Mapping[str, PointSpec]) -> None:
    """Change what an edit of the job file has changed, so that the operator's other corrections stand."""
    for name in was.keys() - now.keys():
        if points.get(name) == was[name]:
            del points[name]
    for name, point in now.items():
        if was.get(name) != point:
            is_edit = name in was and name in points
            points[name] = with_difference(points[name], was[name], point) if is_edit else point


def _values(point: PointSpec) -> dict[str, Any]:
    return point.model_dump(mode="json", exclude_defaults=True)


def _point(values: Mapping[str, Any]) -> PointSpec:
    point = from_stored(PointSpec, {key: value for key, value in values.items() if value is not None})
    try:
        point.check_one_system()
    except ValueError as error:
        raise UserError(str(error)) from error
    return point
