"""Corrections of a job as a whole: its job file, its settings, and undoing."""

from itertools import compress

import numpy as np

from collector.engine.effects import correct
from collector.engine.engine import Engine
from collector.errors import Conflict, NotFound, UserError
from collector.job.actions import kinds as actions
from collector.job.schema import JobFile
from collector.job.state.job_state import JobState
from collector.messages import Listed, message, remedy
from collector.reports.results.effect import Effect
from collector.survey.codes.spec import first_clash
from collector.survey.points.control import Control
from collector.survey.points.named_points import find_point
from collector.survey.spec import Settings


def load_job_file(engine: Engine, file: JobFile) -> Effect | None:
    """Start a new job from its job file. On a later start, make what the file has changed a correction."""
    file = JobFile.model_validate({key: value for key, value in file.given().items() if key != "job"})
    if not engine.state.is_changed_by(file):
        return None
    if engine.position == 0:
        engine.apply(actions.LoadJobFile(file=file))
        return None
    return correct(engine, actions.LoadJobFile(file=file))


def change_settings(engine: Engine, values: Settings, reason: str = "") -> Effect:
    """Change the settings that are named, over the job file's."""

    def check(state: JobState) -> None:
        if values.origin:
            find_point(state.survey, values.origin)
        if values.codes or values.commands:
            check_codes(state)

    effect = correct(engine, actions.ChangeSettings(values=values.given(), reason=reason), check)
    if isinstance(values.geoid, str) and (names := _outside_geoid(engine.state.survey.control)):
        said = message(
            "corrections.outside_geoid",
            "This geoid grid does not cover {names}, so no elevation is given there. Choose a grid of your region.",
            names=Listed(names),
        )
        effect["warnings"] = [*effect.get("warnings", ()), said]
    return effect


def check_codes(state: JobState) -> None:
    """Refuse a library in which a word has two meanings."""
    if clash := first_clash(state.settings.codes or {}, state.settings.commands):
        raise UserError(clash[1])


def _outside_geoid(control: Control) -> list[str]:
    if not (control.geoid and control.places):
        return []
    lat, lon, _ = np.array(list(control.places.values())).T
    return list(compress(control.places, np.isnan(control.geoid.undulation(lat, lon))))


def undo(engine: Engine, entry: int | None = None, reason: str = "") -> Effect:
    """Take back one entry of the history: by default, the latest correction that stands."""
    state = engine.state
    standing = [
        done.position
        for done in state.history
        if done.position not in state.undone
        and done.action.is_correction
        and not isinstance(done.action, actions.Undo | actions.LoadJobFile | actions.Redecode)
    ]
    if not standing and entry is None:
        raise Conflict(
            message(
                "corrections.nothing_to_undo", "there is no correction to undo; the job file is corrected by editing it"
            )
        )
    if entry is not None and entry not in standing:
        raise NotFound(
            message(
                "corrections.not_standing",
                "entry {entry} is not a correction that stands.",
                entry=entry,
                remedy=remedy(
                    "corrections.list_history",
                    "Choose one in the history.",
                    terminal="`collector show history` lists them.",
                ),
            )
        )
    target = entry or standing[-1]
    _refuse_if_carried_on(state, target)
    return correct(engine, actions.Undo(entry=target, reason=reason)) | {"undone": target}


def _refuse_if_carried_on(state: JobState, target: int) -> None:
    """Refuse to undo a point's position that a later correction has copied into another system."""
    made = {done.position: done.action for done in state.history if done.position not in state.undone}
    undone = made[target]
    if not isinstance(undone, actions.PutPoints):
        return
    moved = {point.name for point in undone.points}
    moved |= {name for name, changes in undone.changes.items() if changes.keys() - {"code", "role"}}
    for position, later in made.items():
        if position <= target or not isinstance(later, actions.PutPoints) or not later.is_converted:
            continue
        if names := sorted(moved & later.changes.keys()):
            raise Conflict(
                message(
                    "corrections.carried_on",
                    "entry {later} took part of the position of {name} from entry {entry}: undo entry {later} first",
                    later=position,
                    name=names[0],
                    entry=target,
                )
            )
