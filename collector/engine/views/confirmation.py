"""What confirming a setup would clear, so that the operator is told before it is done."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array, Values
from collector.job.state import confirming
from collector.job.state.job_state import JobState
from collector.reports.results.setups import ConfirmOutlook
from collector.survey.flags import Flag, flag_names
from collector.survey.observations.readings import Indices, Readings
from collector.survey.observations.reduction import value_doubts
from collector.survey.setups.solved_setup import SolvedSetup


def confirmation(state: JobState, setup: SolvedSetup) -> ConfirmOutlook:
    """Say which flags confirming a setup would clear, and from how many shots. `seen` changes when that does."""
    readings, declaration = state.readings, setup.declaration
    concerns = [concern for concern in setup.concerns if confirming.settles(concern)]
    doubted = _may_conflict(readings, setup)
    own = value_doubts(readings, doubted, declaration) & int(confirming.OF_READINGS)
    conflicts = _conflicts(readings, doubted[own != 0], own[own != 0]) if own.any() else []
    shots = setup.shots(readings) if concerns else doubted
    flags = np.zeros(len(shots), np.int64)
    flags[shots.searchsorted(doubted)] = own
    for concern in concerns:
        flags[(shots >= concern.start) & (shots < concern.stop)] |= int(concern.flag)
    failed = readings.number_of(setup.checks.shots[~setup.checks.passed]).tolist() if setup.checks else []
    doubts = [(int(concern.flag), readings.number_of(concern.start)) for concern in concerns]
    bits = int(np.bitwise_or.reduce([np.bitwise_or.reduce(flags), *(flag for flag, _ in doubts)]))
    seen = hashlib.blake2b(ascii([declaration.id, doubts, failed, conflicts]).encode(), digest_size=6).hexdigest()
    return {"clears": list(flag_names(bits)), "shots": int(np.count_nonzero(flags)), "seen": seen}


def _may_conflict(readings: Readings, setup: SolvedSetup) -> Indices:
    """List a setup's shots that may have a value in conflict. Few do, which keeps the status quick in any job."""
    span, stated = setup.span, setup.declaration.instrument_height
    may = np.zeros(len(readings.doubts[span]), np.bool_)
    for column in (readings.raised, readings.doubts):
        if not column.is_unused:
            may |= column[span] != 0
    if not readings.typed_target_height.is_unused:
        may |= _differ(readings.typed_target_height[span], readings.target_height[span])
    if stated is not None and not readings.instrument_height.is_unused:
        may |= _differ(readings.instrument_height[span], stated)
    return setup.own(np.flatnonzero(may) + span.start)


def _differ(heights: Array, others: Values) -> NDArray[np.bool_]:
    """Tell which heights differ, of those that are known on both sides."""
    return (heights < others) | (heights > others)


def _conflicts(readings: Readings, shots: Indices, flags: Indices) -> list[object]:
    """List the distinct values that the instrument gave, since one more shot with the same is no new conflict."""
    found: list[object] = [np.unique(flags).tolist()]
    for flag, column in (
        (Flag.TARGET_HEIGHT_CONFLICT, readings.target_height),
        (Flag.INSTRUMENT_HEIGHT_CONFLICT, readings.instrument_height),
    ):
        found.append(np.unique(column[shots[flags & int(flag) != 0]]).tolist())
    recoded = shots[flags & int(Flag.CODE_CONFLICT) != 0].tolist()
    return [*found, sorted({readings.instrument_codes.get(shot, "") for shot in recoded})]
