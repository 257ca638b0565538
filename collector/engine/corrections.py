"""Operations that change a job's points, setups and shots. Each answers with its effect."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
from pydantic import ValidationError

from collector.engine.engine import Engine
from collector.errors import Conflict, NeedsForce, NotFound, UserError
from collector.fields import Degrees, Name, PoleHeight, Positive, Text, Zenith, explain
from collector.geodesy.ellipsoid import Array
from collector.geodesy.grids import Grid
from collector.job import actions
from collector.job.actions import Action, NextShot, Offsets, ShotChanges
from collector.job.schema import JobFile
from collector.job.setups import as_spec
from collector.job.state import JobState
from collector.notation import listed
from collector.survey.checks import sighted_mark
from collector.survey.flags import MISTYPED
from collector.survey.plan import Plan
from collector.survey.points import find_point
from collector.survey.spec import HEIGHTS, SYSTEMS, PointSpec, Settings, SetupSpec
from collector.survey.table import SIGMAS, locate
from drivers.records import Doubt, Shot

Json = dict[str, Any]
MOVED = 0.00005  # less than this does not show in any column


class TypedReading(Offsets):
    name: Name | None = None
    code: Text = ""
    hz: Degrees
    zenith: Zenith
    slope_distance: Positive | None = None
    role: Literal["backsight", "check"] | None = None
    target_height: PoleHeight | None = None


def correct(engine: Engine, action: Action, check: Callable[[JobState], object] = lambda state: None) -> Json:
    """Apply, and say how far the shots and the given points moved."""
    engine.store()
    old, shots_before = engine.state.survey.control, _shot_places(engine.state)
    done = engine.apply(action, check)
    new = engine.state.survey.control
    names = [] if new is old else list(old.places.keys() & new.places.keys())
    before, after = (
        _comparable(control.grid, np.vstack([shots, np.reshape([control.places[name] for name in names], (-1, 3))]))
        for control, shots in ((old, shots_before), (new, _shot_places(engine.state)))
    )
    was_site, is_site = not old.grid.on_earth, not new.grid.on_earth
    # There is no distance between a place on a site and one on the Earth.
    change = after - (before if is_site == was_site else after)
    level, rise = np.linalg.norm(change[:, :3], axis=1), np.abs(change[:, 3])
    moved = (level > MOVED) | (rise > MOVED)
    count = len(engine.state.readings)
    was_placed, is_placed = np.isfinite(before[:count, 0]), np.isfinite(after[:count, 0])
    is_compared = np.isfinite(before[:, 0] + after[:, 0]) & (is_site == was_site)
    had_height, has_height = is_compared & np.isfinite(before[:, 3]), is_compared & np.isfinite(after[:, 3])
    return {
        "entry": done.position,
        "shots_moved": int(moved[:count].sum()),
        "points_moved": int(moved[count:].sum()),
        "largest_horizontal": float(np.nanmax(level, initial=0.0)),
        "largest_vertical": float(np.nanmax(rise, initial=0.0)),
        "shots_placed": int((is_placed & ~was_placed).sum()),
        "shots_unplaced": int((was_placed & ~is_placed).sum()),
        "heights_gained": int((has_height & ~had_height).sum()),
        "heights_lost": int((had_height & ~has_height).sum()),
    } | ({} if is_site == was_site else {"system": engine.state.settings.crs or "site coordinates"})


def _shot_places(state: JobState) -> Array:
    fixes = locate(state.survey, np.arange(len(state.readings)), mean_faces=False, sigmas=False)
    return np.column_stack([fixes.lat, fixes.lon, np.where(fixes.kind != 0, fixes.height, np.nan)])


def _comparable(grid: Grid, places: Array) -> Array:
    """Three horizontal coordinates in metres, and the height."""
    lat, lon, height = places.T
    if grid.on_earth:
        return np.column_stack([grid.ellipsoid.to_geocentric(lat, lon, 0.0), height])
    return np.column_stack([*grid.project(lat, lon), np.zeros(len(lat)), height])


def load_job_file(engine: Engine, file: JobFile) -> Json | None:
    """Seeds a new job. On a later start, what the file has changed becomes a correction."""
    file = JobFile.model_validate({key: value for key, value in file.given().items() if key != "job"})
    if file == engine.state.file:
        return None
    if engine.position == 0:
        engine.apply(actions.LoadJobFile(file=file))
        return None
    return correct(engine, actions.LoadJobFile(file=file))


def change_settings(engine: Engine, values: Settings, reason: str = "") -> Json:
    def check(state: JobState) -> None:
        if values.origin:
            find_point(state.survey, values.origin)

    return correct(engine, actions.ChangeSettings(values=values.given(), reason=reason), check)


def put_points(engine: Engine, points: Sequence[PointSpec], *, update: bool = False, reason: str = "") -> Json:
    """All or none. A name that the job has with other values is replaced only with `update`."""
    state, seen = engine.state, dict[str, PointSpec]()
    twice = [point.name for point in points if seen.setdefault(point.name, point) != point]
    if twice:
        raise UserError(f"{_listed(twice)} given twice with different values: keep one of each")
    state.readings.index()
    fresh = [point for name, point in seen.items() if state.points.get(name) != point]
    clashes = [point.name for point in fresh if point.name in state.points]
    if clashes and not update:
        raise Conflict(f"{_listed(clashes)} in the job already with other values: rename, or ask to update")

    def check(state: JobState) -> None:
        for point in fresh:
            find_point(state.survey, point.name)

    effect = correct(engine, actions.PutPoints(points=tuple(fresh), reason=reason), check) if fresh else {}
    return effect | {
        "added": len(fresh) - len(clashes),
        "updated": len(clashes),
        "unchanged": len(seen) - len(fresh),
    }


def _listed(names: Sequence[str]) -> str:
    return f"{listed(names)} {'is' if len(names) == 1 else 'are'}"


def edit_point(engine: Engine, name: str, changes: Json, reason: str = "") -> Json:
    """Coordinates in another system replace the old ones whole."""
    if name not in engine.state.points:
        raise NotFound(f"the job has no given point {name}: a shot is corrected by its number")
    values = engine.state.points[name].given()
    used = next((keys for keys in SYSTEMS if changes.keys() & set(keys)), None)
    stale = {key for keys in SYSTEMS if used and keys != used for key in keys}
    if changes.keys() & {*HEIGHTS, "ecef_z"}:
        stale.update(HEIGHTS)
    if used and "local_x" not in used:
        stale.add("local_z")
    if "sigma" in changes:
        stale.update(SIGMAS)
    point = _valid(PointSpec, {key: value for key, value in values.items() if key not in stale} | changes)
    return put_points(engine, [point], update=True, reason=reason)


def _valid(model: Any, values: Json) -> Any:
    try:
        return model.model_validate({key: value for key, value in values.items() if value is not None})
    except ValidationError as error:
        raise UserError(explain(error.errors()[0])) from error


def add_setup(engine: Engine, setup: SetupSpec, reason: str = "", *, force: bool = False) -> Json:
    """From the next shot, unless `first_shot` inserts it among those taken.

    With `force` it may name points that the job lacks: its shots wait for them.
    """
    engine.store()
    state = engine.state
    first = setup.first_shot or len(state.readings) + 1
    _check_first_shot(state, first)
    setup = SetupSpec.model_validate(setup.given() | {"first_shot": first})

    def check(state: JobState) -> None:
        for concern in state.survey.setups[state.survey.place_of(first - 1)].concerns:
            if concern.flag & MISTYPED and concern.start == 0 and not force:
                raise NeedsForce(f"{concern.message} The setup was not made.")

    was_staking = state.staking.design is not None
    effect = correct(engine, actions.AddSetup(setup=setup, reason=reason), check)
    if was_staking and engine.state.staking.design is None:
        engine.apply(actions.Stake())  # or undoing the setup would turn its shots into trials
    return effect


def _check_first_shot(state: JobState, first: int) -> None:
    if first > len(state.readings) + 1:
        raise UserError(f"first_shot is {first}, but the next shot is number {len(state.readings) + 1}")


def numbered_plans(state: JobState) -> list[Plan]:
    """Setups count from 1, in the order of their shots."""
    return [plan for plan in state.survey.plans if plan.source != "none"]


def find_plan(state: JobState, number: int | None) -> Plan:
    """The current one, without a number."""
    plans = numbered_plans(state)
    if number is None:
        return state.survey.current.plan
    if not 1 <= number <= len(plans):
        raise NotFound(f"there is no setup {number}: the job has {len(plans)}, listed by `collector show setups`")
    return plans[number - 1]


def edit_setup(engine: Engine, number: int, changes: Json, reason: str = "") -> Json:
    plan = find_plan(engine.state, number)
    if plan.resumes:
        raise UserError(f"setup {number} carries on the earlier one on {plan.station}, around a dump: correct that one")
    if plan.reorient_on is not None and changes.keys() - {"first_shot"}:
        raise UserError(f"setup {number} only re-orients the one before it: correct that one")
    for one, other in (("azimuth", "grid_azimuth"), ("grid_azimuth", "azimuth")):
        if changes.get(one) is not None and other not in changes:
            changes = changes | {other: None}
    values = as_spec(plan)
    if plan.source == "instrument" and changes.keys() & {"backsight", "azimuth", "grid_azimuth"}:
        values = {key: value for key, value in values.items() if key not in ("grid_azimuth", "backsight_reading")}
    edited = _valid(SetupSpec, {"station": "?"} | {key: v for key, v in values.items() if v != ""} | changes)
    if "first_shot" in changes:
        _check_first_shot(engine.state, edited.first_shot or 1)
        others = [other for other in numbered_plans(engine.state) if other.id != plan.id]
        if clash := next((other for other in others if other.first + 1 == edited.first_shot), None):
            raise Conflict(f"the setup on {clash.station} begins at that shot: move or remove it first")
    stored = edited.model_dump(mode="json", include=set(changes))
    return correct(engine, actions.EditSetup(id=plan.id, changes=stored, reason=reason))


def remove_setup(engine: Engine, number: int, reason: str = "") -> Json:
    return correct(engine, actions.EditSetup(id=find_plan(engine.state, number).id, remove=True, reason=reason))


def reorient(engine: Engine, action: actions.Reorient) -> Json:
    survey = engine.state.survey
    _check_shots(engine.state, action.shot, action.shot)
    setup, name = survey.setups[survey.place_of(action.shot - 1)], survey.readings.names[action.shot - 1]
    plan, first = setup.plan, action.first_shot or action.shot
    if not plan.first + 1 < first <= action.shot:
        raise UserError(
            f"a new orientation from shot {action.shot} must begin after shot {plan.first + 1} and no later than "
            f"shot {action.shot}; to change the whole setup, correct its backsight"
        )
    if not sighted_mark(survey.known(name, plan), setup, survey.readings, name, action.shot - 1):
        raise UserError(f"cannot orient on shot {action.shot}: {survey.why_unknown(name, plan)}")
    return correct(engine, action)


def confirm(engine: Engine, number: int | None, use: Literal["job", "instrument"], reason: str = "") -> Json:
    return correct(engine, actions.Confirm(id=find_plan(engine.state, number).id, use=use, reason=reason))


def _check_shots(state: JobState, first: int, last: int) -> None:
    if first > last:
        raise UserError(f"shots {first} to {last} are no range: give the lower number first")
    if first < 1 or last > len(state.readings):
        raise NotFound(f"there is no shot {first if first < 1 else last}: the job has {len(state.readings)}")


def edit_shots(engine: Engine, first: int, last: int, changes: ShotChanges, reason: str = "") -> Json:
    engine.store()
    _check_shots(engine.state, first, last)
    if not changes.model_fields_set:
        raise UserError("nothing to change: give a value, such as target_height")
    if first != last and changes.model_fields_set & {"hz", "zenith", "slope_distance"}:
        raise UserError("a reading is corrected one shot at a time")
    return correct(engine, actions.EditShots(first=first, last=last, changes=changes, reason=reason))


def undo(engine: Engine, entry: int | None = None, reason: str = "") -> Json:
    """The latest correction that stands, without an entry's number."""
    state = engine.state
    standing = [
        done.position
        for done in state.history
        if done.position not in state.undone
        and done.action.is_correction
        and not isinstance(done.action, actions.Undo | actions.LoadJobFile | actions.Redecode)
    ]
    if not standing and entry is None:
        raise Conflict("there is no correction to undo; the job file is corrected by editing it")
    if entry is not None and entry not in standing:
        raise NotFound(f"entry {entry} is not a correction that stands: `collector show history` lists them")
    target = entry or standing[-1]
    return correct(engine, actions.Undo(entry=target, reason=reason)) | {"undone": target}


def set_next(engine: Engine, coming: NextShot) -> None:
    """A backsight or a check with no name is the setup's own backsight."""
    backsights = engine.state.survey.current.backsights if coming.role else []
    if coming.role and not coming.name:
        if not backsights:
            raise UserError(f"the setup names no backsight: give the name of the point that the {coming.role} is on")
        waiting = [backsight for backsight in backsights if backsight.shot is None and coming.role == "backsight"]
        coming = NextShot.model_validate(coming.given() | {"name": (waiting or backsights)[0].name})
    if coming.role == "backsight" and any(b.name == coming.name and b.shot is not None for b in backsights):
        # Its first sighting orients. The name alone makes this one the other face, or else a check,
        # except while staking, when it would be a trial and go unjudged.
        coming = NextShot.model_validate(coming.given() | {"role": "check" if engine.state.staking.design else None})
    engine.apply(actions.SetNext(next=coming))


def add_reading(engine: Engine, reading: TypedReading) -> int:
    """A reading typed by hand, which takes the heights in force. Gives its shot number."""
    engine.store()
    if reading.role:
        set_next(engine, NextShot(role=reading.role, name=reading.name))
    target_height, instrument_height, _ = engine.state.sent_heights
    engine.add_typed(
        Shot(
            reading.name or "",
            reading.code,
            math.radians(reading.hz) % math.tau,
            math.radians(reading.zenith),
            reading.slope_distance,
            target_height if reading.target_height is None else reading.target_height,
            instrument_height,
            reading.target_height is not None,
            offset_out=reading.offset_out,
            offset_right=reading.offset_right,
            offset_up=reading.offset_up,
            doubts=Doubt.BY_HAND,
        )
    )
    return len(engine.state.readings)
