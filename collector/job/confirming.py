"""What confirming a setup settles: the doubts and conflicts that have arisen in it so far, and no later ones."""

import math

import numpy as np

from collector.job.actions import Confirm, NextShot
from collector.job.coming import Coming
from collector.job.setup_order import holder_of, ordered_plans
from collector.job.setups import Confirmation, SetupBook
from collector.survey.flags import Flag
from collector.survey.plan import OPEN_END, Concern, Plan
from collector.survey.readings import Indices
from collector.survey.reduction import SAME_HEIGHT

# Doubts of a setup, and of its readings, that are settled by the operator's word.
OF_SETUP = Flag.UNVERIFIED | Flag.SETUP_UNCONFIRMED | Flag.SETUP_BOUNDARY | Flag.STATION_CONFLICT
OF_READINGS = (
    Flag.TARGET_HEIGHT_CONFLICT | Flag.INSTRUMENT_HEIGHT_CONFLICT | Flag.CODE_CONFLICT | Flag.SETUP_RECORD_LOST
)


def settles(concern: Concern) -> bool:
    """Say whether confirming its setup ends a concern."""
    return not concern.flag & ~OF_SETUP


def confirm(book: SetupBook, coming: Coming, action: Confirm, position: int, *, format_1_height: float | None) -> bool:
    """Settle a setup, and say whether it is the current one.

    Format 1 also settled conflicts still to come. For its entries, `format_1_height` is the target height that the
    instrument then had, or NaN, and that one stays settled.
    """
    readings, plans = book.readings, ordered_plans(book)
    former = next((setup for setup in book.former if setup.id == action.id), None)
    if former:
        plan: Plan | None = holder_of(plans, readings.index_of(former.first_number))
    else:
        plan = next((plan for plan in plans if plan.id == action.id), None)
    if plan is None or (action.use == "instrument" and book.adopt_sent(plan)):
        return False
    shots = plan.own(np.arange(plan.first, min(plan.stop, len(readings))))
    if format_1_height is None:
        firsts = set(readings.number_of(shots).tolist()) if book.open_orders else set()
        book.open_orders = [run for run in book.open_orders if run.numbers[0] not in firsts]
    else:
        book.open_orders = [run for run in book.open_orders if run.id != action.id]
    since = former.first_number if former else 1
    if plan.id in book.confirmed:
        since = min(since, book.confirmed[plan.id].numbers.start)
    book.confirmed[plan.id] = Confirmation(position, range(since, len(readings) + 1))
    book.confirmed[action.id] = book.confirmed[plan.id]
    book.height_settled_to[plan.id] = len(readings) + (format_1_height is not None and not len(shots))
    is_current = plan.stop == OPEN_END
    if action.use == "instrument":
        _take_the_instruments(book, plan, shots)
        if is_current:
            has_conflict = len(shots) and readings.codes[shots[-1]] != coming.values.code
            coming.change(NextShot(target_height=None, code=None) if has_conflict else NextShot(target_height=None))
        return is_current
    differing = shots[np.abs(readings.typed_target_height[shots] - readings.target_height[shots]) > SAME_HEIGHT]
    readings.typed_is_settled[differing] = True
    recoded = shots[readings.raised[shots] & int(Flag.CODE_CONFLICT) != 0]
    readings.raised[recoded] &= ~int(Flag.CODE_CONFLICT)
    if is_current:
        held = differing[readings.typed_target_height[differing] == (coming.values.target_height or math.nan)]
        if format_1_height is not None:
            coming.keep_own_height(format_1_height, position)
        elif len(held):
            coming.keep_own_height(float(readings.target_height[held[-1]]))
        if len(recoded):
            coming.keep_own_code()
    return is_current


def _take_the_instruments(book: SetupBook, plan: Plan, shots: Indices) -> None:
    readings = book.readings
    unsettled = shots[~readings.typed_is_settled[shots] & np.isfinite(readings.target_height[shots])]
    readings.typed_target_height[unsettled] = np.nan
    if np.isfinite(readings.instrument_height[shots]).any():
        book.edits.setdefault(plan.id, {})["instrument_height"] = None
    recoded = shots[readings.raised[shots] & int(Flag.CODE_CONFLICT) != 0]
    for shot in recoded.tolist():
        readings.codes[shot] = readings.instrument_codes.pop(shot, readings.codes[shot])
    readings.raised[recoded] &= ~int(Flag.CODE_CONFLICT)
