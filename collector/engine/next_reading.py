"""Operations on the next reading: saying what it will be, dropping that, and typing it by hand."""

import math
from typing import Literal

from collector.engine.engine import Engine
from collector.errors import Changed, UserError
from collector.fields import Degrees, Name, PoleHeight, Positive, Text, Zenith
from collector.job.actions.kinds import NextShotValues, Offsets, SetNext
from collector.job.state.next_shot import ONCE
from collector.messages import message
from collector.survey.setups.solved_setup import SolvedSetup
from drivers.records import Doubt, Shot

NOTHING_ARMED = NextShotValues(**{key: NextShotValues.model_fields[key].default for key in ONCE})


class TypedReading(Offsets):
    """A reading as the operator types it from the instrument's display."""

    name: Name | None = None
    code: Text = ""
    hz: Degrees
    zenith: Zenith
    slope_distance: Positive | None = None
    role: Literal["backsight", "check"] | None = None
    target_height: PoleHeight | None = None


def check_unchanged(engine: Engine, after_shot: int | None, setup_id: str | None) -> None:
    """Refuse what was meant for a reading that has since been taken, or for a setup that has since been left."""
    engine.store()
    state = engine.state
    if after_shot not in (None, len(state.readings)):
        raise Changed(
            message(
                "next.shot_arrived",
                "shot {shot} has arrived meanwhile, so nothing was done: look, and try again",
                shot=len(state.readings),
            )
        )
    if setup_id not in (None, state.survey.current.declaration.id):
        raise Changed(
            message("next.setup_changed", "the setup has changed meanwhile, so nothing was done: look, and try again")
        )


def check_mark(setup: SolvedSetup) -> str | None:
    """Name the mark that a check with no name is on: the first backsight in use."""
    used = [backsight for backsight in setup.backsights if backsight.used]
    return next((backsight.name for backsight in used if backsight.shot is not None), used[0].name if used else None)


def wanted_backsight(setup: SolvedSetup) -> str | None:
    """Name the first backsight in use that is still to be shot."""
    if setup.declaration.backsight_reading is not None:
        return None
    return next((backsight.name for backsight in setup.backsights if backsight.used and backsight.shot is None), None)


def set_next(engine: Engine, coming: NextShotValues, *, is_linked: bool = False) -> None:
    """Say what the coming readings are. A backsight or a check with no name is on the setup's own backsight.

    `is_linked` says that an instrument is connected, so that losing it drops what is armed.
    """
    engine.store()
    state, values = engine.state, coming.given()
    if coming.role:
        setup = state.survey.current
        name = coming.name or (wanted_backsight(setup) if coming.role == "backsight" else None) or check_mark(setup)
        if name is None:
            raise UserError(
                message("next.no_backsight", "the setup names no backsight: give the name of the point that is sighted")
            )
        values["name"] = name
        if coming.role == "backsight" and any(b.name == name and b.shot is not None for b in setup.backsights):
            # Its first sighting orients. The name alone makes this one the other face, or else a check,
            # except while staking, when it would be a trial and go unjudged.
            values["role"] = "check" if state.staking.design else None
    elif state.next_shot.name_is_of_mark and state.next_shot.values.name and values.keys() & {"role", "name"}:
        values = {"role": None, "name": None} | values  # the role and its mark go together
    action = {"next": values} | ({"names_mark": True} if coming.role else {})
    engine.apply(SetNext.model_validate(action | ({"lapses_with_link": True} if is_linked else {})))


def drop_armed(engine: Engine) -> None:
    """Drop what was said of a reading that will not come, so that it does not land on another."""
    if engine.state.next_shot.armed:
        engine.store()
    if engine.state.next_shot.armed:
        engine.apply(SetNext(next=NOTHING_ARMED, lapsed=True))


def drop_armed_with_link(engine: Engine) -> None:
    """Drop what is armed if its reading may have been lost with the link."""
    if engine.state.next_shot.lapses_with_link:
        drop_armed(engine)


def add_reading(engine: Engine, reading: TypedReading) -> int:
    """Store a reading typed by hand, which takes the heights in force. Return its shot number."""
    engine.store()
    if reading.role:
        set_next(engine, NextShotValues(role=reading.role, name=reading.name))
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
