"""What the operator has said of the coming readings, put on them as they arrive."""

from collections.abc import Container, Sequence
from typing import Any, NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.job.actions import NextShot, ShotChanges
from collector.job.shots import edit_shots, is_typed
from collector.notation import following_name, free_name
from collector.survey.readings import Indices, Readings, Role

ONCE = ("name", "role", "offset_out", "offset_right", "offset_up")  # these hold for one reading only
LOOK_BACK = 200  # shots searched for the last ordinary name


class TypedHeight(NamedTuple):
    since: int  # the first shot to take it
    height: float | None
    setup: str | None = None  # the id of the setup that it was typed with


def _in_force(heights: Sequence[TypedHeight], shots: Indices) -> Array:
    values = np.array([None, *(typed.height for typed in heights)], float)
    return values[np.searchsorted([typed.since for typed in heights], shots, side="right")]


class Coming:
    def __init__(self, readings: Readings, given_names: Container[str]) -> None:
        self._readings, self._given_names = readings, given_names
        self.values = NextShot()
        self.height_is_settled = False  # the operator knows that the instrument has another
        self._heights: list[TypedHeight] = []

    def change(self, changes: NextShot) -> None:
        if "target_height" in changes.model_fields_set:
            self._heights.append(TypedHeight(len(self._readings), changes.target_height))
        self._say(changes.given())

    def _say(self, changes: dict[str, Any]) -> None:
        if changes.get("target_height", self.values.target_height) != self.values.target_height:
            self.height_is_settled = False
        self.values = NextShot.model_validate(self.values.given() | changes)

    def set_up_with(self, setup: str, typed: tuple[int, float] | None) -> None:
        """The height typed with a setup holds from its first shot, whenever that was said or corrected."""
        readings, old = self._readings, self._heights
        own = [TypedHeight(*typed, setup)] if typed else []
        place = next((place for place, height in enumerate(old) if height.setup == setup), len(old))
        new = sorted([*old[:place], *own, *old[place + 1 :]], key=lambda height: height.since)
        if new == old:
            return
        self._heights = new
        start = min(height.since for height in (*own, *old[place : place + 1]))
        shots = np.arange(start, len(readings))
        was, held = _in_force(old, shots), readings.typed_target_height[shots]
        by_hand = is_typed(readings, slice(start, None))
        has_own = by_hand & (readings.height_stated_at[shots] == shots)
        follows = ((held == was) | np.isnan(held) & np.isnan(was)) & ~has_own
        readings.typed_target_height[shots[follows]] = _in_force(new, shots[follows])
        readings.typed_is_settled[shots[follows & by_hand]] = True
        self._say({"target_height": new[-1].height if new else None})

    def label(self, new: slice, *, as_trials: bool) -> None:
        """What was typed with a reading itself comes before what was said of the coming ones."""
        readings, values = self._readings, self.values
        shots = np.arange(new.start, new.stop)
        by_hand = is_typed(readings, new)
        own_height = by_hand & (readings.height_stated_at[new] == shots)
        if values.target_height is not None:
            readings.typed_target_height[new] = values.target_height
            readings.typed_is_settled[new] = by_hand | self.height_is_settled
        readings.typed_target_height[shots[own_height]] = readings.target_height[shots[own_height]]
        if values.code is not None:
            codes = zip(readings.codes[new], by_hand, strict=True)
            readings.codes[new] = [code if typed and code else values.code for code, typed in codes]
        if as_trials:
            readings.role[new] = Role.TRIAL
        once = {key: value for key, value in values.given().items() if key in ONCE and value}
        if by_hand[0] and readings.names[new.start] and "name" in once:
            once["name"] = readings.names[new.start]
        if once:
            edit_shots(readings, shots[:1], ShotChanges(**once), is_new=True)
            self.values = NextShot(**{key: value for key, value in values.given().items() if key not in ONCE})
        if not as_trials and (values.count_from or "" in readings.names[new]):
            keeps_name = by_hand | (not values.count_from)
            keeps_name[0] |= "name" in once
            self._name(new.start, keeps_name.tolist())

    def _name(self, start: int, keeps_name: list[bool]) -> None:
        readings, recent = self._readings, set[str]()
        readings.index(start)
        for shot, keeps in enumerate(keeps_name, start):
            if not (keeps and readings.names[shot]):
                name = self.name_for(shot, recent)
                readings.instrument_names[shot], readings.names[shot] = readings.names[shot], name
                if self.values.count_from:
                    self.change(NextShot(count_from=following_name(name)))
            recent.add(readings.names[shot])

    def name_for(self, shot: int, also_taken: Container[str] = ()) -> str:
        """The next free name: for a reading that comes without one, or when the operator has them counted."""
        readings = self._readings
        earlier = (i for i in range(shot - 1, max(-1, shot - LOOK_BACK), -1) if readings.role[i] == Role.SHOT)
        last = next((readings.names[i] for i in earlier if readings.names[i] not in self._given_names), "")
        name = self.values.count_from or following_name(last or "0")
        return free_name(name, lambda name: name in readings.ids or name in self._given_names or name in also_taken)
