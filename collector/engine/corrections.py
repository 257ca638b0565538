"""Operations that change a job's points, setups and shots. Each answers with its effect."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from pydantic import ValidationError

from collector.engine.effects import Json as Json
from collector.engine.effects import correct as correct
from collector.engine.engine import Engine
from collector.engine.next_reading import drop_armed
from collector.engine.strays import stray_warnings
from collector.engine.views.confirmation import confirmation
from collector.errors import Changed, Conflict, NeedsForce, NotFound, UserError
from collector.fields import explain
from collector.geodesy.polar import signed, to_face_one
from collector.job.actions import kinds as actions
from collector.job.actions.kinds import ShotChanges
from collector.job.schema import JobFile
from collector.job.state import given_points
from collector.job.state.job_state import JobState
from collector.job.state.setup_sources import as_spec
from collector.job.state.shot_corrections import taken_among
from collector.notation import following_name, listed
from collector.survey.flags import ACCEPTABLE, MISTYPED, flag_names, named_flags
from collector.survey.observations.readings import SAME_TARGET, Indices
from collector.survey.points.named_points import find_point
from collector.survey.points.point_table import Fixes, views
from collector.survey.setups.checks import sighted_mark
from collector.survey.setups.declaration import SetupDeclaration
from collector.survey.spec import HEIGHTS, SYSTEMS, PointSpec, Settings, SetupSpec

SAME_RANGE = 0.1  # sightings of one name that differ by more than this are of two points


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


def put_points(
    engine: Engine, points: Sequence[PointSpec], *, update: bool = False, reason: str = "", keeps_labels: bool = False
) -> Json:
    """Add given points, all or none. A name that the job has with other values is replaced only with `update`.

    With `keeps_labels`, a point that gives no code or role keeps the job's.
    """
    state, seen = engine.state, dict[str, PointSpec]()
    twice = [point.name for point in points if seen.setdefault(point.name, point) != point]
    if twice:
        raise UserError(f"{_listed(twice)} given twice with different values: keep one of each")
    state.readings.index()

    def is_fresh(point: PointSpec) -> bool:
        old = state.points.get(point.name)
        return old != (given_points.with_labels_of(old, point) if old and keeps_labels else point)

    fresh = list(filter(is_fresh, seen.values()))
    clashes = [point.name for point in fresh if point.name in state.points]
    if clashes and not update:
        raise Conflict(f"{_listed(clashes)} in the job already with other values: rename, or ask to update")

    def check(state: JobState) -> None:
        for point in fresh:
            find_point(state.survey, point.name)

    action = actions.PutPoints(points=tuple(fresh), reason=reason)
    action = action.model_copy(update={"keeps_labels": True}) if keeps_labels else action
    effect = correct(engine, action, check) if fresh else {}
    return effect | {
        "added": len(fresh) - len(clashes),
        "updated": len(clashes),
        "unchanged": len(seen) - len(fresh),
    }


def _listed(names: Sequence[str]) -> str:
    return f"{listed(names)} {'is' if len(names) == 1 else 'are'}"


def edit_point(engine: Engine, name: str, changes: Json, reason: str = "") -> Json:
    """Correct the values of a given point that are named. Only those are stored, so that undoing takes back no more."""
    engine.store()
    state = engine.state
    if name not in state.points:
        raise NotFound(f"the job has no given point {name}: a shot is corrected by its number")
    changes = _completed(state, name, changes)
    is_new = given_points.corrected(state.points[name], changes).model_dump() != state.points[name].model_dump()
    action = actions.PutPoints(changes={name: changes}, reason=reason)
    effect = correct(engine, action, lambda state: find_point(state.survey, name)) if is_new else {}
    if any(key in changes for keys in SYSTEMS for key in keys) and (strays := stray_warnings(engine.state, [name])):
        effect["warnings"] = strays
    return effect | {"added": 0, "updated": int(is_new), "unchanged": int(not is_new)}


def _completed(state: JobState, name: str, changes: Json) -> Json:
    """A coordinate in another system than the point's own brings the rest of its position over into that system."""
    point, named = state.points[name], {key for key, value in changes.items() if value is not None}
    system = next((keys for keys in SYSTEMS[:4] if named.intersection(keys)), None)
    if system is None or getattr(point, system[0]) is not None or point.constructed:
        return changes
    fixes = Fixes.unknown(1)
    fixes.put(0, state.measured.control.locate(point))
    now = {key: float(column[0]) for key, column in views(state.measured, fixes).items() if np.isfinite(column[0])}
    keys = list(system)
    if (point.ecef_z is not None or point.local_z is not None) and "ecef_z" not in keys and not named & set(HEIGHTS):
        keys.append("h" if "h" in now else "elevation")
    return {key: now[key] for key in keys if key in now} | changes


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
    is_live = first > len(state.readings)

    def check(state: JobState) -> None:
        for concern in state.survey.setups[state.survey.setup_index_of(state.readings.index_of(first))].concerns:
            if concern.flag & MISTYPED and concern.start == 0 and not force:
                raise NeedsForce(f"{concern.message} The setup was not made.")

    was_staking = state.staking.design is not None
    effect = correct(engine, actions.AddSetup(setup=setup, reason=reason), check)
    if was_staking and engine.state.staking.design is None:
        engine.apply(actions.Stake())  # or undoing the setup would turn its shots into trials
    if is_live and (engine.state.next_shot.name_is_of_mark or engine.state.next_shot.armed.keys() - {"name"}):
        drop_armed(engine)  # a check or an offset was meant for the station that has been left
    return effect


def _check_first_shot(state: JobState, first: int) -> None:
    if first > len(state.readings) + 1:
        raise UserError(f"first_shot is {first}, but the next shot is number {len(state.readings) + 1}")


def find_setup(state: JobState, number: int | None, seen_id: str | None = None) -> SetupDeclaration:
    """Find a setup by its number, or the current one. With `seen_id`, refuse any but the setup that was seen."""
    declarations = {
        declaration.number: declaration for declaration in state.survey.declarations if declaration.source != "none"
    }
    declarations |= {part.number: declaration for declaration in declarations.values() for part in declaration.former}
    declaration = state.survey.current.declaration if number is None else declarations.get(number)
    if seen_id is not None and (declaration is None or declaration.id != seen_id):
        raise Changed("the setups have changed meanwhile, so nothing was done: look, and try again")
    if declaration is None:
        raise NotFound(
            f"there is no setup {number}: the job has {len(declarations)}, listed by `collector show setups`"
        )
    return declaration


def edit_setup(engine: Engine, number: int, changes: Json, reason: str = "", seen_id: str | None = None) -> Json:
    engine.store()
    declaration = find_setup(engine.state, number, seen_id)
    if declaration.number != number and "first_shot" in changes:
        raise UserError(f"setup {number} is a part of setup {declaration.number}: correct that one's first shot")
    if declaration.reorient_on is not None and changes.keys() - {"first_shot"}:
        raise UserError(f"setup {number} only re-orients the one before it: correct that one")
    for one, other in (("azimuth", "grid_azimuth"), ("grid_azimuth", "azimuth")):
        if changes.get(one) is not None and other not in changes:
            changes = changes | {other: None}
    values = as_spec(declaration)
    if declaration.source == "instrument" and changes.keys() & {"backsight", "azimuth", "grid_azimuth"}:
        values = {key: value for key, value in values.items() if key not in ("grid_azimuth", "backsight_reading")}
    edited = _valid(SetupSpec, {"station": "?"} | {key: v for key, v in values.items() if v != ""} | changes)
    if "first_shot" in changes:
        _check_first_shot(engine.state, edited.first_shot or 1)
        others = [
            other for other in engine.state.survey.declarations if other.id != declaration.id and other.source != "none"
        ]
        if clash := next((other for other in others if other.first_number == edited.first_shot), None):
            raise Conflict(f"the setup on {clash.station} begins at that shot: move or remove it first")
    stored = edited.model_dump(mode="json", include=set(changes))
    return correct(engine, actions.EditSetup(id=declaration.id, changes=stored, reason=reason))


def remove_setup(engine: Engine, number: int, reason: str = "", seen_id: str | None = None) -> Json:
    engine.store()
    declaration = find_setup(engine.state, number, seen_id)
    key = next((part.id for part in declaration.former if part.number == number), declaration.id)
    return correct(engine, actions.EditSetup(id=key, remove=True, reason=reason))


def reorient(engine: Engine, action: actions.Reorient) -> Json:
    engine.store()
    survey, readings = engine.state.survey, engine.state.readings
    _check_shots(engine.state, action.shot, action.shot)
    shot, first = readings.index_of(action.shot), readings.index_of(action.first_shot or action.shot)
    setup, name = survey.setups[survey.setup_index_of(shot)], readings.names[shot]
    declaration = setup.declaration
    if not declaration.first < first <= shot or survey.setup_index_of(first) != survey.setup_index_of(shot):
        raise UserError(
            f"a new orientation from shot {action.shot} must begin after shot {declaration.first_number} and no later than "
            f"shot {action.shot}; to change the whole setup, correct its backsight"
        )
    if not sighted_mark(survey.known(name, declaration), setup, readings, name, shot):
        raise UserError(f"cannot orient on shot {action.shot}: {survey.why_unknown(name, declaration)}")
    return correct(engine, action)


def confirm(
    engine: Engine, number: int | None, use: Literal["job", "instrument"], reason: str = "", seen: str | None = None
) -> Json:
    """Settle what is in doubt about a setup. With `seen`, refuse if that is no longer what the user was shown."""
    engine.store()
    state = engine.state
    declaration = find_setup(state, number)
    cleared = confirmation(state, state.survey.setups[state.survey.setup_index_of(declaration.first)])
    if seen not in (None, cleared["seen"]):
        raise Changed("what is in doubt about the setup has changed, so nothing was confirmed: look, and try again")
    effect = correct(engine, actions.Confirm(id=declaration.id, use=use, reason=reason))
    return effect | {"cleared": cleared["clears"], "shots_cleared": cleared["shots"]}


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
    if refused := flag_names(int(named_flags(changes.accept) & ~ACCEPTABLE)):
        raise UserError(f"`{refused[0]}` is not a doubt of the reading alone, so it cannot be accepted: mend its cause")
    readings, more = engine.state.readings, {}
    if (
        "name" in changes.model_fields_set
        and len(set(names := _numbered_on(engine.state, first, last, changes.name))) > 1
    ):
        more["names"] = names
    among = np.sort(readings.number_of(taken_among(readings, first, last))).tolist()
    action = actions.EditShots.model_validate(
        {"first": first, "last": last, "changes": changes, "reason": reason} | more
    )
    return correct(engine, action) | more | ({"taken_among": among} if among else {})


def _numbered_on(state: JobState, first: int, last: int, name: str) -> list[str]:
    """Name the points of a range in sequence. The faces and repeats of one point keep one name."""
    readings, names = state.readings, list[str]()
    shots = readings.numbered(first, last)
    firsts: dict[str, list[tuple[int, str]]] = {}  # by old name: each point's first shot, and its new name
    count = 0
    for shot in shots.tolist():
        earlier = firsts.setdefault(readings.names[shot], [])
        new = next((new for other, new in earlier[-50:] if _is_same_point(state, other, shot)), None)
        if new is None:
            new, count = following_name(name, count) if count else name, count + 1
            earlier.append((shot, new))
        names.append(new)
    _check_free(state, set(names) - {name}, shots)
    return names


def _is_same_point(state: JobState, one: int, other: int) -> bool:
    readings, shots = state.readings, np.array([one, other])
    hz, _ = to_face_one(readings.hz[shots], readings.zenith[shots])
    slope = readings.slope_distance[shots]
    across = abs(float(signed(hz[0] - hz[1])))
    is_in_line = across < SAME_TARGET and not across * np.fmax(*slope) > SAME_RANGE + 1e-3 * np.fmax(*slope)
    return bool(is_in_line and not abs(slope[0] - slope[1]) > SAME_RANGE)


def _check_free(state: JobState, names: set[str], renamed: Indices) -> None:
    readings = state.readings
    others = np.setdiff1d(np.arange(len(readings)), renamed) if names else renamed[:0]
    taken = names & {*state.points, *(readings.names[shot] for shot in others[readings.counted(others)].tolist())}
    if taken:
        raise Conflict(f"numbering on would give {listed(sorted(taken))}, which the job has: begin at another name")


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
