"""What confirming a setup settles: the doubts and conflicts that have arisen in it so far, and no later ones."""

import math

import numpy as np

from collector.job.actions.kinds import Confirm, NextShotValues
from collector.job.state.next_shot import NextShot
from collector.job.state.setup_book import Confirmation, SetupBook
from collector.survey.flags import Flag
from collector.survey.observations.readings import Indices, Readings
from collector.survey.observations.reduction import SAME_HEIGHT
from collector.survey.setups.declaration import OPEN_END, Concern, SetupDeclaration

# Doubts of a setup, and of its readings, that are settled by the operator's word.
OF_SETUP = Flag.UNVERIFIED | Flag.SETUP_UNCONFIRMED | Flag.SETUP_BOUNDARY | Flag.STATION_CONFLICT
OF_READINGS = (
    Flag.TARGET_HEIGHT_CONFLICT | Flag.INSTRUMENT_HEIGHT_CONFLICT | Flag.CODE_CONFLICT | Flag.SETUP_RECORD_LOST
)


def settles(concern: Concern) -> bool:
    """Say whether confirming its setup ends a concern."""
    return not concern.flag & ~OF_SETUP


def confirm(
    book: SetupBook,
    next_shot: NextShot,
    declaration: SetupDeclaration,
    action: Confirm,
    position: int,
    *,
    format_1_height: float | None,
) -> None:
    """Settle what is in doubt about a setup.

    Format 1 also settled conflicts still to come. For its entries, `format_1_height` is the target height that the
    instrument then had, or NaN, and that one stays settled.
    """
    readings = book.readings
    former = next((setup for setup in book.former if setup.id == action.id), None)
    shots = declaration.own(np.arange(declaration.first, min(declaration.stop, len(readings))))
    if format_1_height is None:
        firsts = set(readings.number_of(shots).tolist()) if book.open_orders else set()
        book.open_orders = [run for run in book.open_orders if run.numbers[0] not in firsts]
    else:
        book.open_orders = [run for run in book.open_orders if run.id != action.id]
    since = former.first_number if former else 1
    if declaration.id in book.confirmed:
        since = min(since, book.confirmed[declaration.id].numbers.start)
    book.confirmed[declaration.id] = Confirmation(position, range(since, len(readings) + 1))
    book.confirmed[action.id] = book.confirmed[declaration.id]
    book.height_settled_to[declaration.id] = len(readings) + (format_1_height is not None and not len(shots))
    is_current = declaration.stop == OPEN_END
    if action.use == "instrument":
        # A typed pole height that is not in question stays, when the conflict is about something else.
        keeps_height = format_1_height is None and _has_only_other_conflicts(readings, declaration, shots)
        _take_the_instruments(book, declaration, shots)
        if is_current and not keeps_height:
            next_shot.change(NextShotValues(target_height=None))
        if is_current and len(shots) and readings.codes[shots[-1]] != next_shot.values.code:
            next_shot.change(NextShotValues(code=None))
        return
    differing = shots[np.abs(readings.typed_target_height[shots] - readings.target_height[shots]) > SAME_HEIGHT]
    readings.typed_is_settled[differing] = True
    recoded = shots[readings.raised[shots] & int(Flag.CODE_CONFLICT) != 0]
    readings.raised[recoded] &= ~int(Flag.CODE_CONFLICT)
    if is_current:
        held = differing[readings.typed_target_height[differing] == (next_shot.values.target_height or math.nan)]
        if format_1_height is not None:
            next_shot.keep_own_height(format_1_height, position)
        elif len(held):
            next_shot.keep_own_height(float(readings.target_height[held[-1]]))
        if len(recoded):
            next_shot.keep_own_code()


def _has_only_other_conflicts(readings: Readings, declaration: SetupDeclaration, shots: Indices) -> bool:
    differs = np.abs(readings.typed_target_height[shots] - readings.target_height[shots]) > SAME_HEIGHT
    if (differs & ~readings.typed_is_settled[shots]).any():
        return False
    typed = math.nan if declaration.instrument_height is None else declaration.instrument_height
    stands_otherwise = np.abs(readings.instrument_height[shots] - typed) > SAME_HEIGHT
    return bool(stands_otherwise.any() or (readings.raised[shots] & int(Flag.CODE_CONFLICT)).any())


def _take_the_instruments(book: SetupBook, declaration: SetupDeclaration, shots: Indices) -> None:
    readings = book.readings
    unsettled = shots[~readings.typed_is_settled[shots] & np.isfinite(readings.target_height[shots])]
    readings.typed_target_height[unsettled] = np.nan
    if np.isfinite(readings.instrument_height[shots]).any():
        book.edits.setdefault(declaration.id, {})["instrument_height"] = None
    recoded = shots[readings.raised[shots] & int(Flag.CODE_CONFLICT) != 0]
    for shot in recoded.tolist():
        readings.codes[shot] = readings.instrument_codes.pop(shot, readings.codes[shot])
    readings.raised[recoded] &= ~int(Flag.CODE_CONFLICT)
