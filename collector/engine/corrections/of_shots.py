"""Correcting shots."""

import numpy as np

from collector.engine.corrections.renamed_vertices import renamed_vertices, told_of
from collector.engine.effects import correct
from collector.engine.engine import Engine
from collector.errors import Conflict, NotFound, UserError
from collector.geodesy.polar import signed, to_face_one
from collector.job.actions import kinds as actions
from collector.job.actions.kinds import ShotChanges
from collector.job.state.job_state import JobState
from collector.job.state.shot_corrections import taken_among
from collector.messages import Key, Listed, message
from collector.notation import following_name
from collector.reports.results.effect import Effect
from collector.survey.flags import ACCEPTABLE, flag_names, named_flags
from collector.survey.observations.readings import SAME_TARGET, Indices

SAME_RANGE = 0.1  # sightings of one name that differ by more than this are of two points


def check_shots(state: JobState, first: int, last: int) -> None:
    """Refuse a range of shot numbers that the job does not have."""
    if first > last:
        raise UserError(
            message(
                "corrections.no_range",
                "shots {first} to {last} are no range: give the lower number first",
                first=first,
                last=last,
            )
        )
    if first < 1 or last > len(state.readings):
        raise NotFound(
            message(
                "corrections.no_such_shot",
                "there is no shot {shot}: the job has {count}",
                shot=first if first < 1 else last,
                count=len(state.readings),
            )
        )


def edit_shots(engine: Engine, first: int, last: int, changes: ShotChanges, reason: str = "") -> Effect:
    """Correct the shots from one number to another. A new name is numbered on through them."""
    engine.store()
    check_shots(engine.state, first, last)
    if not changes.model_fields_set:
        raise UserError(
            message(
                "corrections.nothing_to_change",
                "nothing to change: give a value, such as {key}",
                key=Key("target_height"),
            )
        )
    if first != last and changes.model_fields_set & {"hz", "zenith", "slope_distance"}:
        raise UserError(message("corrections.one_reading_at_a_time", "a reading is corrected one shot at a time"))
    if refused := flag_names(int(named_flags(changes.accept) & ~ACCEPTABLE)):
        raise UserError(
            message(
                "corrections.not_acceptable",
                "{flag} is not a doubt of the reading alone, so it cannot be accepted: mend its cause",
                flag=Key(refused[0]),
            )
        )
    readings, action = engine.state.readings, actions.EditShots(first=first, last=last, changes=changes, reason=reason)
    names = _numbered_on(engine.state, first, last, changes.name) if "name" in changes.model_fields_set else []
    among = np.sort(readings.number_of(taken_among(readings, first, last))).tolist()
    is_numbered_on = len(set(names)) > 1
    if vertices := renamed_vertices(engine.state, readings.numbered(first, last), names) if names else {}:
        action = action.model_copy(update={"vertices": vertices})
    effect = correct(engine, action.model_copy(update={"names": tuple(names)}) if is_numbered_on else action)
    if is_numbered_on:
        effect["names"] = names
    if vertices:
        effect["warnings"] = told_of(vertices)
    if among:
        effect["taken_among"] = among
    return effect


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
    if not names:
        return
    readings = state.readings
    others = np.setdiff1d(np.arange(len(readings)), renamed)
    taken = names & {*state.points, *readings.names[others[readings.counted(others)]]}
    if taken:
        raise Conflict(
            message(
                "corrections.numbering_clashes",
                "numbering on would give {names}, which the job has: begin at another name",
                names=Listed(sorted(taken)),
            )
        )
