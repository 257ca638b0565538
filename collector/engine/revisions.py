"""Tells clients which of the rows that they hold have changed."""

from typing import Any

from collector.job.actions import EditShots, StoreStaked
from collector.job.state import JobState
from collector.survey.readings import ROUND_LENGTH
from collector.survey.setup import Setup


def _first_affected(names: list[str], edit: EditShots) -> int:
    """An earlier shot's row shows how it compares with its other face."""
    first = edit.first - 1
    earliest = max(0, first - ROUND_LENGTH)
    if "name" in edit.changes.model_fields_set:
        return earliest
    edited = set(names[first : min(edit.last, first + ROUND_LENGTH)])
    return next((shot for shot in range(earliest, first) if names[shot] in edited), first)


class Revisions:
    def __init__(self, state: JobState) -> None:
        self._remember(state)

    def _remember(self, state: JobState) -> None:
        self._setups, self._shots = list(state.survey.setups), len(state.readings)
        self._corrections = len(state.history)

    def first_changed(self, state: JobState) -> int | None:
        """The number of the first shot, among those there were when last asked, whose row may differ."""
        changed = [self._shots]
        for done in state.history[self._corrections :]:
            if isinstance(done.action, EditShots):
                changed.append(_first_affected(state.readings.names, done.action))
            else:
                changed.append(done.action.shot - 1 if isinstance(done.action, StoreStaked) else 0)
        setups = state.survey.setups
        for old, new in zip(self._setups, setups, strict=False):
            if old is not new and self._outcome(old) != self._outcome(new):
                changed.append(min(old.plan.first, new.plan.first))
                break
        if len(setups) != len(self._setups):
            changed.append(max(setups, self._setups, key=len)[min(len(setups), len(self._setups))].plan.first)
        state.readings.index()
        partners = state.readings.other_face[self._shots :]
        changed += partners[partners >= 0][:1].tolist()
        first, count = max(0, min(changed)), self._shots
        self._remember(state)
        return first + 1 if first < count else None

    def _outcome(self, setup: Setup) -> Any:
        station, shots = setup.station, self._shots
        concerns = [(c.flag, c.start, min(c.stop, shots)) for c in setup.concerns if c.start < shots]
        checks = setup.checks
        judged = zip(checks.shots, checks.passed, checks.differences.horizontal.round(6), strict=True) if checks else ()
        place = station and (station.orientation, station.mark.lat, station.mark.lon, station.mark.height)
        return setup.plan.first, setup.plan.station, place, concerns, [check for check in judged if check[0] < shots]
