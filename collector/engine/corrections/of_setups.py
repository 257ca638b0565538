"""Making, correcting and confirming setups."""

from typing import Any, Literal

from pydantic import ValidationError

from collector.engine.corrections.of_shots import check_shots
from collector.engine.effects import Json, correct
from collector.engine.engine import Engine
from collector.engine.next_reading import drop_armed
from collector.engine.views.confirmation import confirmation
from collector.errors import Changed, Conflict, NeedsForce, NotFound, UserError
from collector.fields import explain
from collector.job.actions import kinds as actions
from collector.job.state.job_state import JobState
from collector.job.state.setup_sources import as_spec
from collector.messages import Key, message, remedy
from collector.reports.results.effect import Effect
from collector.survey.flags import MISTYPED
from collector.survey.setups.checks import sighted_mark
from collector.survey.setups.declaration import SetupDeclaration
from collector.survey.spec import SetupSpec


def add_setup(engine: Engine, setup: SetupSpec, reason: str = "", *, force: bool = False) -> Effect:
    """Make a setup from the next shot on, or with `first_shot` insert one among the shots already taken.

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
                raise NeedsForce(
                    message("corrections.setup_not_made", "{problem} The setup was not made.", problem=concern.message)
                )

    was_staking = state.staking.design is not None
    effect = correct(engine, actions.AddSetup(setup=setup, reason=reason), check)
    if was_staking and engine.state.staking.design is None:
        engine.apply(actions.Stake())  # or undoing the setup would turn its shots into trials
    if is_live and (engine.state.next_shot.name_is_of_mark or engine.state.next_shot.armed.keys() - {"name"}):
        drop_armed(engine)  # a check or an offset was meant for the station that has been left
    return effect


def _check_first_shot(state: JobState, first: int) -> None:
    if first > len(state.readings) + 1:
        raise UserError(
            message(
                "corrections.first_shot_to_come",
                "{key} is {first}, but the next shot is number {next}",
                key=Key("first_shot"),
                first=first,
                next=len(state.readings) + 1,
            )
        )


def find_setup(state: JobState, number: int | None, seen_id: str | None = None) -> SetupDeclaration:
    """Find a setup by its number, or the current one. With `seen_id`, refuse any but the setup that was seen."""
    declarations = {
        declaration.number: declaration for declaration in state.survey.declarations if declaration.source != "none"
    }
    declarations |= {part.number: declaration for declaration in declarations.values() for part in declaration.former}
    declaration = state.survey.current.declaration if number is None else declarations.get(number)
    if seen_id is not None and (declaration is None or declaration.id != seen_id):
        raise Changed(
            message(
                "corrections.setups_changed",
                "the setups have changed meanwhile, so nothing was done: look, and try again",
            )
        )
    if declaration is None:
        raise NotFound(
            message(
                "corrections.no_such_setup",
                "there is no setup {number}: the job has {count}.",
                number=number,
                count=len(declarations),
                remedy=remedy("corrections.list_setups", "", terminal="`collector show setups` lists them."),
            )
        )
    return declaration


def edit_setup(engine: Engine, number: int, changes: Json, reason: str = "", seen_id: str | None = None) -> Effect:
    """Correct the values of a setup that are named."""
    engine.store()
    declaration = find_setup(engine.state, number, seen_id)
    if declaration.number != number and "first_shot" in changes:
        raise UserError(
            message(
                "corrections.part_of_setup",
                "setup {number} is a part of setup {whole}: correct that one's first shot",
                number=number,
                whole=declaration.number,
            )
        )
    if declaration.reorient_on is not None and changes.keys() - {"first_shot"}:
        raise UserError(
            message(
                "corrections.only_reorients",
                "setup {number} only re-orients the one before it: correct that one",
                number=number,
            )
        )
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
            raise Conflict(
                message(
                    "corrections.setup_begins_there",
                    "the setup on {station} begins at that shot: move or remove it first",
                    station=clash.station,
                )
            )
    stored = edited.model_dump(mode="json", include=set(changes))
    return correct(engine, actions.EditSetup(id=declaration.id, changes=stored, reason=reason))


def _valid(model: Any, values: Json) -> Any:
    try:
        return model.model_validate({key: value for key, value in values.items() if value is not None})
    except ValidationError as error:
        raise UserError(explain(error.errors()[0])) from error


def remove_setup(engine: Engine, number: int, reason: str = "", seen_id: str | None = None) -> Effect:
    """Remove a setup, so that its shots go to the one before it."""
    engine.store()
    declaration = find_setup(engine.state, number, seen_id)
    key = next((part.id for part in declaration.former if part.number == number), declaration.id)
    return correct(engine, actions.EditSetup(id=key, remove=True, reason=reason))


def reorient(engine: Engine, action: actions.Reorient) -> Effect:
    """Orient the same station anew, on a shot of a known point."""
    engine.store()
    survey, readings = engine.state.survey, engine.state.readings
    check_shots(engine.state, action.shot, action.shot)
    shot, first = readings.index_of(action.shot), readings.index_of(action.first_shot or action.shot)
    setup, name = survey.setups[survey.setup_index_of(shot)], readings.names[shot]
    declaration = setup.declaration
    if not declaration.first < first <= shot or survey.setup_index_of(first) != survey.setup_index_of(shot):
        raise UserError(
            message(
                "corrections.orientation_out_of_range",
                "a new orientation from shot {shot} must begin after shot {first} and no later than shot "
                "{shot}; to change the whole setup, correct its backsight",
                shot=action.shot,
                first=declaration.first_number,
            )
        )
    if not sighted_mark(survey.known(name, declaration), setup, readings, name, shot):
        raise UserError(
            message(
                "corrections.cannot_orient",
                "cannot orient on shot {shot}: {cause}",
                shot=action.shot,
                cause=survey.why_unknown(name, declaration),
            )
        )
    return correct(engine, action)


def confirm(
    engine: Engine, number: int | None, use: Literal["job", "instrument"], reason: str = "", seen: str | None = None
) -> Effect:
    """Settle what is in doubt about a setup. With `seen`, refuse if that is no longer what the user was shown."""
    engine.store()
    state = engine.state
    declaration = find_setup(state, number)
    cleared = confirmation(state, state.survey.setups[state.survey.setup_index_of(declaration.first)])
    if seen not in (None, cleared["seen"]):
        raise Changed(
            message(
                "corrections.doubts_changed",
                "what is in doubt about the setup has changed, so nothing was confirmed: look, and try again",
            )
        )
    effect = correct(engine, actions.Confirm(id=declaration.id, use=use, reason=reason))
    return effect | {"cleared": cleared["clears"], "shots_cleared": cleared["shots"]}
