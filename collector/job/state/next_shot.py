"""What the operator has said of the coming readings, put on them as they arrive."""

import math
from collections.abc import Container, Sequence
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np

from collector.geodesy.ellipsoid import Array
from collector.geodesy.polar import signed, to_face_one
from collector.job.actions.kinds import NextShotValues, SetNext, ShotChanges
from collector.job.state.registry import ActionEntry, applies
from collector.job.state.shot_columns import edit_shots, is_typed
from collector.job.store.stored_forms import from_stored
from collector.notation import following_name, free_name
from collector.survey.flags import NO_FLAGS, Flag
from collector.survey.observations.readings import ROUND_LENGTH, Indices, Readings, Role
from collector.survey.observations.reduction import SAME_HEIGHT

ONCE = ("name", "role", "code_once", "offset_out", "offset_right", "offset_up")  # these hold for one reading only
LONGEST_SETUP = 5000  # shots searched for an earlier sighting of a mark
LOOK_BACK = 200  # shots searched for the last ordinary name
# With no name to go by, the two faces of one target must agree this well.
SAME_ANGLE, SAME_DISTANCE = math.radians(0.05), 0.03


class TypedHeight(NamedTuple):
    """A target height that the operator typed. None hands the height back to the instrument."""

    since: int  # the first shot to take it
    height: float | None
    setup: str | None = None  # the id of the setup that it was typed with


class Typed(NamedTuple):
    """A code or a first name that the operator typed, and the first shot to take it."""

    since: int
    text: str | None


def _in_force(heights: Sequence[TypedHeight], shots: Indices) -> Array:
    values = np.array([None, *(typed.height for typed in heights)], float)
    return values[np.searchsorted([typed.since for typed in heights], shots, side="right")]


def _text_at(typed: Sequence[Typed], shot: int) -> str | None:
    return next((text for since, text in reversed(typed) if since <= shot), None)


class NextShot:
    """Holds what is armed for the next reading and what lasts beyond it, and labels readings as they arrive."""

    def __init__(self, readings: Readings, given_names: Container[str], format_1_until: int = 0) -> None:
        self._readings, self._given_names, self._format_1_until = readings, given_names, format_1_until
        self.values = NextShotValues()
        self.dropped: dict[str, Any] = {}  # what was armed, and lapsed before its reading came
        self.name_is_of_mark = False  # the name came with a backsight or a check
        self.lapses_with_link = False
        self._heights: list[TypedHeight] = []
        self._codes: list[Typed] = []
        self._counts: list[Typed] = []
        # Shots that had a name or an offset armed, each with the doubt to raise if that was meant for a missed one.
        self._armed_for: dict[int, Flag] = {}
        self._count_is_typed = False  # its first name is in use, and was typed all the same
        # What the instrument says, where the operator has seen that and keeps their own.
        self._overruled_height: float | None = None
        self._overruled_code: str | None = None
        self._instrument_code = ""
        self._overruled_by: int | None = None
        self._code_entry = 0
        # Entries of format 1, and the numbers of shots that they let pass.
        self.newly_flagged: list[tuple[int, Indices]] = []

    @property
    def armed(self) -> dict[str, Any]:
        """What holds for the next reading alone."""
        return {key: value for key in ONCE if (value := getattr(self.values, key))}

    @applies(SetNext)
    def _follow(self, action: SetNext, entry: ActionEntry) -> None:
        said = action.next.model_fields_set
        self._code_entry = entry.position if "code" in said else self._code_entry
        self.dropped = {key: value for key, value in self.armed.items() if key in said} if action.lapsed else {}
        if "name" in said:
            self.name_is_of_mark = action.names_mark
        if said.intersection(ONCE):
            self.lapses_with_link = action.lapses_with_link
        self.change(action.next)
        if not action.lapsed:  # what lapsed with the link may well have been meant for a shot that was missed
            armed = {} if "role" in self.armed else self.armed  # a sighting of the wrong mark shows by itself
            doubts = (Flag.OFFSET_IN_DOUBT if "offset" in key else Flag.CORRECTION_IN_DOUBT for key in armed)
            if said.intersection(ONCE):
                self._armed_for[len(self._readings)] = reduce(or_, doubts, NO_FLAGS)

    def change(self, changes: NextShotValues) -> None:
        """Take the values that are named, from the next reading on."""
        said, shot = changes.model_fields_set, len(self._readings)
        if "target_height" in said:
            self._heights.append(TypedHeight(shot, changes.target_height))
        if "code" in said:
            self._codes.append(Typed(shot, changes.code))
            self._overruled_code = self._instrument_code
        if "count_from" in said:
            self._counts.append(Typed(shot, changes.count_from))
            self._count_is_typed = changes.count_from is not None and self._is_taken(changes.count_from)
        self._say(changes.given())

    def _say(self, changes: dict[str, Any]) -> None:
        if changes.get("target_height", self.values.target_height) != self.values.target_height:
            self._overruled_height = self._overruled_by = None
        self.values = from_stored(NextShotValues, self.values.given() | changes)

    def keep_own_height(self, against: float, format_1_entry: int | None = None) -> None:
        """Keep the typed height unflagged for as long as the instrument says this one. NaN is whatever it says next."""
        self._overruled_height, self._overruled_by = against, format_1_entry

    def keep_own_code(self) -> None:
        """Keep the typed code unflagged until the instrument's changes again."""
        self._overruled_code = self._instrument_code

    def set_up_with(self, setup: str, typed: tuple[int, float] | None) -> None:
        """Let the height typed with a setup hold from its first shot, whenever that was said or corrected."""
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
        has_own = by_hand & (readings.height_stated_at[shots] == shots) | readings.height_is_corrected[shots]
        follows = ((held == was) | np.isnan(held) & np.isnan(was)) & ~has_own
        readings.typed_target_height[shots[follows]] = _in_force(new, shots[follows])
        readings.typed_is_settled[shots[follows & by_hand]] = True
        self._say({"target_height": new[-1].height if new else None})

    def label(self, new: slice, *, as_trials: bool) -> None:
        """Put what is armed on new readings. What was typed with a reading itself comes first."""
        readings, values = self._readings, self.values
        shots = np.arange(new.start, new.stop)
        by_hand = is_typed(readings, new)
        own_height = by_hand & (readings.height_stated_at[new] == shots)
        if values.target_height is not None:
            readings.typed_target_height[new] = values.target_height
            readings.typed_is_settled[new] = by_hand | self._is_overruled(readings.target_height[new])
        readings.typed_target_height[shots[own_height]] = readings.target_height[shots[own_height]]
        if len(sent := shots[~by_hand]):
            self._instrument_code = readings.codes[sent[-1]]
        if values.code is not None:
            self._put_code(sent, values.code, self._overruled_code)
            for shot in shots[by_hand].tolist():
                readings.codes[shot] = readings.codes[shot] or values.code
        if readings.position[new.start] <= self._format_1_until:
            self._note_newly_flagged(sent)
        if as_trials:
            readings.role[new] = Role.TRIAL
        once, self.dropped = self.armed, {}
        if by_hand[0] and readings.names[new.start] and "name" in once:
            once["name"] = readings.names[new.start]
        if "code_once" in once:
            once["code"] = once.pop("code_once")
        if once:
            edit_shots(readings, shots[:1], from_stored(ShotChanges, once), is_new=True)
            self.values = from_stored(
                NextShotValues, {key: value for key, value in values.given().items() if key not in ONCE}
            )
        if not as_trials and (values.count_from or "" in readings.names[new]):
            keeps_name = by_hand | (not values.count_from)
            keeps_name[0] |= "name" in once
            self._name(new.start, keeps_name.tolist())

    def _note_newly_flagged(self, shots: Indices) -> None:
        readings = self._readings
        differs = np.abs(readings.typed_target_height[shots] - readings.target_height[shots]) > SAME_HEIGHT
        by_entry = {
            self._overruled_by: differs & ~readings.typed_is_settled[shots],
            self._code_entry: readings.raised[shots] != 0,
        }
        self.newly_flagged += [
            (entry, readings.number_of(shots[are])) for entry, are in by_entry.items() if entry and are.any()
        ]

    def _is_overruled(self, sent: Array) -> Any:
        if self._overruled_height is None:
            return False
        if math.isnan(self._overruled_height) and len(known := sent[np.isfinite(sent)]):
            self._overruled_height = float(known[0])
        return np.abs(sent - self._overruled_height) <= SAME_HEIGHT

    def _put_code(self, shots: Indices, code: str, overruled: str | None) -> None:
        """Replace the instrument's codes, and flag those that it has changed to since the operator typed one."""
        readings = self._readings
        for shot in shots.tolist():
            own, readings.codes[shot] = readings.codes[shot], code
            if own and own != code:
                readings.instrument_codes[shot] = own
                if own != overruled:
                    readings.raised[shot] |= int(Flag.CODE_CONFLICT)

    def _name(self, start: int, keeps_name: list[bool]) -> None:
        readings, recent = self._readings, set[str]()
        has_two_faces = (readings.zenith[max(0, start - ROUND_LENGTH) :] > math.pi).any()
        for shot, keeps in enumerate(keeps_name, start):
            if not (keeps and readings.names[shot]):
                # Later entries of a format 1 job refer to the names that it gave, so those stay.
                is_format_1 = readings.position[shot] <= self._format_1_until
                self._count_is_typed &= not is_format_1
                may_pair = has_two_faces and not (is_format_1 or self._count_is_typed)
                name = name_in_other_face(readings, shot) if may_pair else None
                if not is_format_1 and is_sighted_again(readings, shot, start):
                    name = readings.names[shot]  # a check, which must not pass for a new point
                if name is None:
                    name, self._count_is_typed = self.name_for(shot, recent), False
                    if self.values.count_from:
                        self._say({"count_from": following_name(name)})
                if name != readings.names[shot] or is_format_1:
                    readings.instrument_names[shot], readings.names[shot] = readings.names[shot], name
            recent.add(readings.names[shot])

    def name_for(self, shot: int, also_taken: Container[str] = ()) -> str:
        """Find the name for a reading that comes without one, or when the operator has them counted."""
        readings = self._readings
        if self.values.count_from and self._count_is_typed:
            return self.values.count_from
        earlier = (i for i in range(shot - 1, max(-1, shot - LOOK_BACK), -1) if readings.role[i] == Role.SHOT)
        last = next((readings.names[i] for i in earlier if readings.names[i] not in self._given_names), "")
        name = self.values.count_from or following_name(last or "0")
        return free_name(name, lambda name: self._is_taken(name) or name in also_taken)

    def _is_taken(self, name: str) -> bool:
        return name in self._readings.ids or name in self._given_names

    def was_counting(self, shot: int) -> bool:
        """Say whether the job, and not the instrument, was naming the readings at that shot."""
        return _text_at(self._counts, shot) is not None

    def shots_moved(self, moved: Indices, setup_starts: dict[str, int]) -> None:
        """Follow a dump's joining, which may also have brought forward the first shots of some setups."""
        heights, latest = [], int(moved[-1])
        for typed in reversed(self._heights):  # what was typed before such a setup stays before it
            latest = min(latest, setup_starts.get(typed.setup or "", int(moved[min(typed.since, len(moved) - 1)])))
            heights.append(typed._replace(since=latest))
        self._heights = heights[::-1]
        self._armed_for = {int(moved[shot]): doubt for shot, doubt in self._armed_for.items()}
        self._codes, self._counts = (
            [Typed(int(moved[since]), text) for since, text in texts] for texts in (self._codes, self._counts)
        )

    def give_heights(self, shots: Indices, following: int) -> None:
        """Give joined shots the typed height that held, and flag them if another was typed while they were missed.

        `following` is the first shot after them that the job already had.
        """
        readings, first, last = self._readings, int(shots[0]), int(shots[-1])
        held, sent = _in_force(self._heights, shots), readings.target_height[shots]
        readings.typed_target_height[shots] = held
        for beside in (shot for shot in (first - 1, following) if 0 <= shot < len(readings)):
            if readings.typed_is_settled[beside] and not readings.height_is_corrected[beside]:
                is_alike = (held == readings.typed_target_height[beside]) & (sent == readings.target_height[beside])
                readings.typed_is_settled[shots[is_alike]] = True
        meanwhile = [typed for typed in self._heights if last < typed.since <= following and not typed.setup]
        if first > 0 and not readings.joined[first - 1]:
            # Another may have been typed just before the setup that they belong to, or just after it.
            meanwhile += [typed for typed in self._heights if typed.since == first and not typed.setup]
        in_force = np.where(np.isnan(held), sent, held)
        for typed in meanwhile:
            other = sent if typed.height is None else np.full(len(shots), typed.height)
            differs = (np.abs(other - in_force) > SAME_HEIGHT) | (np.isnan(other) != np.isnan(in_force))
            readings.raised[shots[differs]] |= int(Flag.TARGET_HEIGHT_IN_DOUBT)

    def doubt_what_was_armed(self, shots: Indices, following: int) -> None:
        """Flag joined shots if a name or an offset was armed while they were missed, and the shot that took it."""
        readings, doubt = self._readings, self._armed_for.get(following, NO_FLAGS)
        readings.raised[shots] |= int(doubt)
        if doubt and following < len(readings):
            has_offset = any(getattr(readings, key)[following] for key in ONCE if key.startswith("offset"))
            took = Flag.OFFSET_IN_DOUBT if has_offset else NO_FLAGS
            took |= Flag.CORRECTION_IN_DOUBT if following in readings.instrument_names else NO_FLAGS
            readings.raised[following] |= int(doubt & took)

    def give_code(self, shots: Indices, following: int) -> None:
        """Give joined shots the typed code that held, and flag them if another was typed while they were missed."""
        readings, first = self._readings, int(shots[0])
        code = _text_at(self._codes, first)
        if code is not None:
            self._put_code(shots, code, readings.instrument_codes.get(first - 1))
        if any(first < since <= following and text != code for since, text in self._codes):
            readings.raised[shots] |= int(Flag.CODE_CONFLICT)


def is_sighted_again(readings: Readings, shot: int, before: int) -> bool:
    """Say whether the instrument named a shot as the job names one `before` it that was at the same distance."""
    first = readings.ids.get(readings.names[shot]) if readings.names[shot] else None
    if first is None:
        return False
    start = max(first, before - LONGEST_SETUP)
    earlier = np.flatnonzero(readings.name_id[start:before] == first) + start
    return bool((np.abs(readings.slope_distance[earlier] - readings.slope_distance[shot]) < SAME_DISTANCE).any())


def name_in_other_face(readings: Readings, shot: int) -> str | None:
    """Find the name of a recent shot that sighted the same target as this one in the other face."""
    earlier = np.arange(max(0, shot - ROUND_LENGTH), shot)
    earlier = earlier[readings.counted(earlier)]
    earlier = earlier[(readings.zenith[earlier] > math.pi) != (readings.zenith[shot] > math.pi)]
    hz, zenith = to_face_one(readings.hz[earlier], readings.zenith[earlier])
    own_hz, own_zenith = to_face_one(readings.hz[shot], readings.zenith[shot])
    is_same = (np.abs(signed(hz - own_hz)) < SAME_ANGLE) & (np.abs(zenith - own_zenith) < SAME_ANGLE)
    is_same &= ~(np.abs(readings.slope_distance[earlier] - readings.slope_distance[shot]) > SAME_DISTANCE)
    return next((readings.names[other] or None for other in earlier[is_same][::-1].tolist()), None)
