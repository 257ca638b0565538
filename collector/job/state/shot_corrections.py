"""The corrections of shots that stand, and what they mean for shots that a dump brings in among them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from collector.job.actions.kinds import EditShots, ShotChanges
from collector.job.state.registry import ActionEntry, Stale, applies
from collector.job.state.shot_columns import edit_shots
from collector.job.store.stored_forms import from_stored
from collector.survey.flags import NO_FLAGS, Flag
from collector.survey.observations.readings import Indices, Readings

# What stays wrong from one reading to the next, with the column that holds it and the flag for not knowing it.
LASTING = {
    "target_height": ("typed_target_height", Flag.TARGET_HEIGHT_IN_DOUBT),
    "instrument_height": ("typed_instrument_height", Flag.CORRECTION_IN_DOUBT),
    "weather": ("added_ppm", Flag.CORRECTION_IN_DOUBT),
    "prism": ("added_distance", Flag.CORRECTION_IN_DOUBT),
}
_OF_ONE_SHOT = {"name", "hz", "zenith", "slope_distance", "accept"}


@dataclass
class ShotCorrection:
    """One entry that corrects shots."""

    entry: int
    action: EditShots
    heirs: set[int] = field(default_factory=set)  # the numbers of joined shots that inherited it

    def covers(self, number: int | None) -> bool:
        """Say whether it corrects the shot of that number."""
        return number is not None and (self.action.first <= number <= self.action.last or number in self.heirs)

    @property
    def is_range(self) -> bool:
        return self.action.first < self.action.last


class ShotCorrections:
    """Applies corrections of shots, and remembers them. Shots go by their numbers, but in an array by their indices."""

    def __init__(self, readings: Readings, on_doubted: Callable[[int, Indices], None]) -> None:
        """`on_doubted` is told an entry, and the shots taken within its range that it leaves in doubt."""
        self._readings, self._on_doubted = readings, on_doubted
        self._standing: dict[int, ShotCorrection] = {}

    @applies(EditShots)
    def _correct(self, action: EditShots, entry: ActionEntry) -> Stale:
        readings, named = self._readings, action.changes.model_fields_set
        shots = readings.numbered(action.first, action.last)
        old_names = tuple(readings.names[shot] for shot in shots.tolist()) if "name" in named else ()
        edit_shots(readings, shots, action.changes, names=action.names)
        self._standing[entry.position] = ShotCorrection(entry.position, action)
        among, doubted = taken_among(readings, action.first, action.last), np.empty(0, np.intp)
        if action.first < action.last and named & LASTING.keys():
            among = np.union1d(among, _joined_beside(readings, shots))
        for key in action.changes.model_fields_set & LASTING.keys() if len(among) else ():
            column, flag = getattr(readings, LASTING[key][0]), LASTING[key][1]
            differing = among[~np.isclose(column[among], column[int(shots[0])], rtol=0, equal_nan=True)]
            readings.raised[differing] |= int(flag)
            readings.accepted[differing] &= ~int(flag)
            doubted = np.union1d(doubted, differing)
        self._on_doubted(entry.position, doubted)
        return Stale(shots=np.union1d(shots, doubted), old_names=old_names) if named - {"code"} else Stale()

    def spanning(self, before: int | None, after: int | None) -> list[int]:
        """List the entries that a shot taken between these two would have had, if it had been in the job."""
        entries = {entry for entry, made in self._standing.items() if made.covers(before) and made.covers(after)}
        for key in LASTING:
            one, other = (self._latest(key, number, is_range=True) for number in (before, after))
            if one and other and _value(one, key) == _value(other, key):
                entries.add(min(one.entry, other.entry))
        return sorted(entry for entry in entries if self._standing[entry].action.changes.given().keys() - _OF_ONE_SHOT)

    def doubts_between(self, before: int | None, after: int | None) -> Flag:
        """Flag what is corrected up to one neighbour and not beyond: nothing tells where between them it changed."""
        doubts = NO_FLAGS
        for key, (_, flag) in LASTING.items():
            ranges = [self._latest(key, number, is_range=True) for number in (before, after)]
            singles = [self._latest(key, number, is_range=False) for number in (before, after)]
            if _value(ranges[0], key) != _value(ranges[1], key) or all(singles):
                doubts |= flag
        return doubts

    def hand_down(self, entries: Iterable[int], shots: Indices, between: tuple[int | None, int | None] | None) -> None:
        """Correct joined shots as those entries corrected their neighbours, except where one has been undone.

        An entry that covers only one of the neighbours, `between`, hands down only what the other has too.
        """
        for made in filter(None, map(self._standing.get, entries)):
            values = {key: value for key, value in made.action.changes.given().items() if key not in _OF_ONE_SHOT}
            if between and not all(map(made.covers, between)):
                values = {key: value for key, value in values.items() if self._agree(key, *between)}
            edit_shots(self._readings, shots, from_stored(ShotChanges, values))
            made.heirs.update(self._readings.number_of(shots).tolist())

    def _agree(self, key: str, before: int | None, after: int | None) -> bool:
        one, other = (self._latest(key, number, is_range=True) for number in (before, after))
        return key in LASTING and bool(one and other) and _value(one, key) == _value(other, key)

    def _latest(self, key: str, number: int | None, *, is_range: bool) -> ShotCorrection | None:
        found = (made for made in reversed(self._standing.values()) if made.is_range == is_range)
        return next(
            (made for made in found if key in made.action.changes.model_fields_set and made.covers(number)), None
        )


def _value(made: ShotCorrection | None, key: str) -> object:
    return made and getattr(made.action.changes, key)


def _joined_beside(readings: Readings, shots: Indices) -> Indices:
    """Find the joined shots that were taken just before or just after a range that ends in live shots."""
    found = []
    for edge, step in ((int(shots.min()), -1), (int(shots.max()), 1)):
        shot = edge + step
        while not readings.joined[edge] and 0 <= shot < len(readings) and readings.joined[shot]:
            found.append(shot)
            shot += step
    return np.array(found, np.intp)


def taken_among(readings: Readings, first: int, last: int) -> Indices:
    """Find the joined shots that were taken between two neighbouring numbers of a range, and lie outside it."""
    shots, found = readings.numbered(first, last), [np.empty(0, np.intp)]
    for place in np.flatnonzero(np.diff(shots) > 1).tolist():
        between = np.arange(shots[place] + 1, shots[place + 1])
        numbers = readings.number_of(between)
        if (numbers > first + place).all():
            found.append(between[numbers > last])
    return np.concatenate(found)
