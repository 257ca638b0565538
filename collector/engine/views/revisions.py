"""Tells clients which of the rows that they hold have changed."""

import numpy as np

from collector.job.actions.kinds import EditShots, StoreStaked
from collector.job.state.job_state import JobState
from collector.survey.observations.readings import ROUND_LENGTH, Readings
from collector.survey.setups.solved_setup import SolvedSetup


def _first_affected(readings: Readings, edit: EditShots) -> int:
    """Return the index of the first shot whose row an edit can change, which may be an edited shot's other face."""
    shots = readings.numbered(edit.first, edit.last)
    first = int(shots.min())
    earliest = max(0, first - ROUND_LENGTH)
    if "name" in edit.changes.model_fields_set or not readings.joined.is_unused:
        return earliest
    edited = {readings.names[shot] for shot in shots[:ROUND_LENGTH].tolist()}
    return next((shot for shot in range(earliest, first) if readings.names[shot] in edited), first)


def _what_affects_all(state: JobState) -> tuple[int, int]:
    return state.dumps.joins, state.survey.readings.common_flags


class Revisions:
    """Remembers how a job stood, in order to say later which shots' rows have changed."""

    def __init__(self, state: JobState) -> None:
        self._remember(state)

    def _remember(self, state: JobState) -> None:
        self._setups, self._shots = list(state.survey.setups), len(state.readings)
        self._corrections, self._of_all = len(state.history), _what_affects_all(state)

    def first_changed(self, state: JobState) -> int | None:
        """Return the lowest number of a shot, among those there were when last asked, whose row may differ."""
        readings = state.readings
        changed = [self._shots if _what_affects_all(state) == self._of_all else 0]
        for done in state.history[self._corrections :]:
            if isinstance(done.action, EditShots):
                changed.append(_first_affected(readings, done.action))
            else:
                changed.append(readings.index_of(done.action.shot) if isinstance(done.action, StoreStaked) else 0)
        setups = state.survey.setups
        for old, new in zip(self._setups, setups, strict=False):
            if old is not new and self._outcome(old) != self._outcome(new):
                changed.append(min(old.declaration.first, new.declaration.first))
                break
        if len(setups) != len(self._setups):
            changed.append(max(setups, self._setups, key=len)[min(len(setups), len(self._setups))].declaration.first)
        partners = readings.other_face[self._shots :]
        changed += partners[partners >= 0][:1].tolist()
        first, count = max(0, min(changed)), self._shots
        self._remember(state)
        return int(readings.number_of(np.arange(first, count)).min()) if first < count else None

    def _outcome(self, setup: SolvedSetup) -> tuple[object, ...]:
        station, shots = setup.station, self._shots
        concerns = [(c.flag, c.start, min(c.stop, shots)) for c in setup.concerns if c.start < shots]
        checks = setup.checks
        judged = zip(checks.shots, checks.passed, checks.differences.horizontal.round(6), strict=True) if checks else ()
        position = station and (station.orientation, station.mark.lat, station.mark.lon, station.mark.height)
        return (
            setup.declaration.first,
            setup.declaration.number,
            setup.declaration.station,
            position,
            concerns,
            [check for check in judged if check[0] < shots],
        )
