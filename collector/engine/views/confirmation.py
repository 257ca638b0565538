"""What confirming a setup would clear, so that the operator is told before it is done."""

import hashlib

import numpy as np

from collector.job.state import confirming
from collector.job.state.job_state import JobState
from collector.reports.results.setups import ConfirmOutlook
from collector.survey.flags import Flag, flag_names
from collector.survey.observations.readings import Indices, Readings
from collector.survey.observations.reduction import value_doubts
from collector.survey.setups.solved_setup import SolvedSetup


def confirmation(state: JobState, setup: SolvedSetup) -> ConfirmOutlook:
    """Say which flags confirming a setup would clear, and from how many shots. `seen` changes when that does."""
    readings, declaration, shots = state.readings, setup.declaration, setup.shots(state.readings)
    concerns = [concern for concern in setup.concerns if confirming.settles(concern)]
    flags = np.zeros(len(shots), np.int64)
    for concern in concerns:
        flags[(shots >= concern.start) & (shots < concern.stop)] |= int(concern.flag)
    conflicts: list[object] = []
    if _may_conflict(readings, setup):
        own = value_doubts(readings, shots, declaration) & int(confirming.OF_READINGS)
        flags |= own
        conflicts = _conflicts(readings, shots[own != 0], own[own != 0])
    failed = readings.number_of(setup.checks.shots[~setup.checks.passed]).tolist() if setup.checks else []
    doubts = [(int(concern.flag), readings.number_of(concern.start)) for concern in concerns]
    bits = int(np.bitwise_or.reduce([*np.unique(flags), *(flag for flag, _ in doubts), 0]))
    seen = hashlib.blake2b(ascii([declaration.id, doubts, failed, conflicts]).encode(), digest_size=6).hexdigest()
    return {"clears": list(flag_names(bits)), "shots": int(np.count_nonzero(flags)), "seen": seen}


def _may_conflict(readings: Readings, setup: SolvedSetup) -> bool:
    """Say whether the job has any value that could conflict. Most have none, which keeps the status quick."""
    columns = [readings.typed_target_height, readings.raised, readings.doubts]
    columns += [readings.instrument_height] * (setup.declaration.instrument_height is not None)
    return not all(column.is_unused for column in columns)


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
