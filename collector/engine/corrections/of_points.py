"""Adding and correcting given points."""

from collections.abc import Sequence

import numpy as np

from collector.design.designs import NO_DESIGNS, Designs
from collector.engine.effects import Json, correct
from collector.engine.engine import Engine
from collector.engine.strays import stray_warnings
from collector.errors import Conflict, NotFound, UserError
from collector.job.actions import kinds as actions
from collector.job.state import point_changes
from collector.job.state.job_state import JobState
from collector.messages import Listed, message, plural
from collector.reports.results.effect import Effect
from collector.survey.points.named_points import find_point
from collector.survey.points.point_table import Fixes, views
from collector.survey.spec import HEIGHTS, SYSTEMS, PointSpec


def put_points(
    engine: Engine,
    points: Sequence[PointSpec],
    *,
    update: bool = False,
    reason: str = "",
    keeps_labels: bool = False,
    designs: Designs = NO_DESIGNS,
) -> Effect:
    """Add given points, all or none. A name that the job has with other values is replaced only with `update`.

    With `keeps_labels`, a point that gives no code or role keeps the job's. `designs` go into the same entry.
    """
    state, seen = engine.state, dict[str, PointSpec]()
    twice = [
        point.name for point in points if (first := seen.setdefault(point.name, point)) is not point and first != point
    ]
    if twice:
        raise UserError(
            plural(
                "corrections.point_twice",
                "{names} is given twice with different values: keep one of each",
                "{names} are given twice with different values: keep one of each",
                count=len(twice),
                names=Listed(twice),
            )
        )

    def is_fresh(point: PointSpec) -> bool:
        old = state.points.get(point.name)
        return old is None or old != (point_changes.with_labels_of(old, point) if keeps_labels else point)

    fresh = list(filter(is_fresh, seen.values()))
    clashes = [point.name for point in fresh if point.name in state.points]
    if clashes and not update:
        raise Conflict(
            plural(
                "corrections.point_exists",
                "{names} is in the job already with other values: rename, or ask to update",
                "{names} are in the job already with other values: rename, or ask to update",
                count=len(clashes),
                names=Listed(clashes),
            )
        )

    def check(state: JobState) -> None:
        placed = state.survey.control.places
        for point in fresh:
            if point.name not in placed:
                find_point(state.survey, point.name)

    action = actions.PutPoints(points=tuple(fresh), reason=reason)
    action = action.model_copy(update={"keeps_labels": True}) if keeps_labels else action
    action = action.model_copy(update={"designs": designs}) if designs else action
    effect = correct(engine, action, check) if fresh or designs else Effect()
    return effect | {
        "added": len(fresh) - len(clashes),
        "updated": len(clashes),
        "unchanged": len(seen) - len(fresh),
    }


def edit_point(engine: Engine, name: str, changes: Json, reason: str = "") -> Effect:
    """Correct the values of a given point that are named. Only those are stored, so that undoing takes back no more."""
    engine.store()
    state = engine.state
    if name not in state.points:
        raise NotFound(
            message(
                "corrections.no_given_point",
                "the job has no given point {name}: a shot is corrected by its number",
                name=name,
            )
        )
    typed, changes = changes, _completed(state, name, changes)
    is_new = point_changes.corrected(state.points[name], changes).model_dump() != state.points[name].model_dump()
    action = actions.PutPoints(changes={name: changes}, reason=reason)
    action = action.model_copy(update={"is_converted": True}) if changes != typed else action
    effect = correct(engine, action, lambda state: find_point(state.survey, name)) if is_new else Effect()
    if any(key in changes for keys in SYSTEMS for key in keys) and (strays := stray_warnings(engine.state, [name])):
        effect["warnings"] = strays
    return effect | {"added": 0, "updated": int(is_new), "unchanged": int(not is_new)}


def _completed(state: JobState, name: str, changes: Json) -> Json:
    """A coordinate in another system than the point's own brings the rest of its position over into that system."""
    point, named = state.points[name], {key for key, value in changes.items() if value is not None}
    system = next((keys for keys in SYSTEMS[:4] if named.intersection(keys)), None)
    if system is None or getattr(point, system[0]) is not None:
        return changes
    fixes = Fixes.unknown(1)
    fixes.put(0, find_point(state.measured, name) if point.constructed else state.measured.control.locate(point))
    now = {key: float(column[0]) for key, column in views(state.measured, fixes).items() if np.isfinite(column[0])}
    keys = list(system)
    if (point.ecef_z is not None or point.local_z is not None) and "ecef_z" not in keys and not named & set(HEIGHTS):
        keys.append("h" if "h" in now else "elevation")
    return {key: now[key] for key in keys if key in now} | changes
