"""A job's readings as columns, with the index of their names and their pairs of faces."""

import math
import operator
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, NewType, TypeVar, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from collector.geodesy.polar import signed, to_face_one
from collector.survey.observations.name_index import NameIndex
from collector.survey.observations.shot_names import ShotNames

Indices = NDArray[np.intp]
ShotIndex = NewType("ShotIndex", int)  # from 0, in the order in which the shots were taken
ShotNumber = NewType("ShotNumber", int)  # from 1, in the order of arrival, as users see it
Shots = TypeVar("Shots", int, Indices)

ROUND_LENGTH = 40  # the most shots from one face of a target to the other
SAME_TARGET = math.radians(0.5)  # two faces further apart than this were not aimed at one prism
INDEX_CHUNK = 2_000
FEW_RENAMED = 200  # for more shots than this, it is quicker to index all the names again
NEVER = np.iinfo(np.int32).max


class Role(IntEnum):
    """What a shot was taken for."""

    SHOT = 0
    BACKSIGHT = 1
    CHECK = 2
    TRIAL = 3
    STAKED = 4
    FREE_STATION_SIGHT = 5  # taken on an unoriented circle, for the instrument's own resection


class Column:
    """A growing array that takes no memory while it holds only its default."""

    def __init__(self, dtype: DTypeLike, default: float) -> None:
        self._default = np.array(default, dtype)
        self._room: NDArray[Any] = np.broadcast_to(self._default, NEVER)  # a view, of one value
        self._values = self._room[:0]
        self.is_unused = True
        self.expected = 0  # the length to make room for, once it is used

    def grow(self, length: int) -> None:
        """Lengthen the column, filling it with its default."""
        if length > len(self._room):
            self._allocate(length)
        self._values = self._room[:length]

    def _allocate(self, length: int) -> None:
        room = self.expected if length <= self.expected else length + length // 8
        self._room = np.full(room + 64, self._default)
        self._room[: len(self._values)] = self._values
        self._values, self.is_unused = self._room[:length], False

    def __getitem__(self, where: int | slice | Indices) -> Any:
        return self._values[where]

    def __setitem__(self, where: int | slice | Indices, values: Any) -> None:
        values = np.asarray(values, self._default.dtype)
        if self.is_unused:
            if values.tobytes() == self._default.tobytes() * values.size:
                return
            self._allocate(len(self._values))
        self._values[where] = values

    def rearrange(self, order: Indices) -> None:
        """Put the values in a new order, given as their present indices."""
        if not self.is_unused:
            self._values[:] = self._values[order]


class Readings:
    """Every reading of a job, as columns in the order in which they were taken. NaN is unknown.

    A shot's *index* is its place in that order, from 0. Its *number*, which users see, counts from 1 in the order of
    arrival and never changes. The two part company when a dump brings shots that were missed.
    """

    def __init__(self) -> None:
        self.names = ShotNames()
        self.codes: list[str] = []
        self.scale = 1.0  # of every distance, where a georeference was asked to apply one
        self.common_flags = 0  # of every shot, as when the georeference is out of date
        self.instrument_names: dict[int, str] = {}  # where the operator's name replaced the instrument's
        self.instrument_codes: dict[int, str] = {}  # likewise, of codes
        self.position = Column(np.int64, 0)  # in the journal
        self.time = Column(np.float64, math.nan)
        self.hz = Column(np.float64, math.nan)
        self.zenith = Column(np.float64, math.nan)
        self.slope_distance = Column(np.float64, math.nan)
        self.own_ppm = Column(np.float64, 0)  # these two came with a raw distance; the operator's add to them
        self.own_prism_constant = Column(np.float64, 0)
        self.added_ppm = Column(np.float64, 0)
        self.added_distance = Column(np.float64, 0)
        self.offset_out = Column(np.float64, 0)
        self.offset_right = Column(np.float64, 0)
        self.offset_up = Column(np.float64, 0)
        self.doubts = Column(np.uint32, 0)  # the decoder's, as drivers.records.Doubt
        self.raised = Column(np.int64, 0)  # flags that the job gave the reading as it arrived
        self.accepted = Column(np.int64, 0)  # flags that the operator has looked into and dismissed
        self.joined = Column(np.bool_, False)  # it came in a dump
        self.role = Column(np.int8, Role.SHOT)
        self.left_out = Column(np.bool_, False)
        # What the stream said, and what the operator said instead.
        self.target_height = Column(np.float64, math.nan)
        self.height_stated_at = Column(np.int32, -1)  # the shot from which the stream last gave one
        self.instrument_height = Column(np.float64, math.nan)
        self.east = Column(np.float64, math.nan)
        self.north = Column(np.float64, math.nan)
        self.elevation = Column(np.float64, math.nan)
        self.typed_target_height = Column(np.float64, math.nan)
        self.typed_is_settled = Column(np.bool_, False)  # the operator knows that the stream differs
        self.height_is_corrected = Column(np.bool_, False)  # for this shot, so it follows no setup's height
        self.typed_instrument_height = Column(np.float64, math.nan)
        self._name_id, self._first_fix = Column(np.int32, -1), Column(np.int32, NEVER)
        self._other_face, self._ids = Column(np.int32, -1), NameIndex(self.names)
        self._to_number = Column(np.int32, 0)  # a shot's number, less its index and 1
        self._columns = [value for value in vars(self).values() if isinstance(value, Column)]
        self._to_index = Column(np.int32, 0)  # the reverse, in the order of the numbers
        self._indexed = 0
        self._arriving_from: int | None = None

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def ids(self) -> NameIndex:
        """Each name's id, which is the index of the first shot that bore it."""
        self._update_index()
        return self._ids

    @property
    def name_id(self) -> Column:
        """The id of each shot's name."""
        self._update_index()
        return self._name_id

    @property
    def first_fix(self) -> Column:
        """By a name's id, its first counted shot with a distance."""
        self._update_index()
        return self._first_fix

    @property
    def other_face(self) -> Column:
        """Each shot's partner in the other face, or -1."""
        self._update_index()
        return self._other_face

    @contextmanager
    def arriving(self) -> Iterator[None]:
        """Keep the shots that the block adds out of the index until it ends, since they are still being named."""
        self._arriving_from = len(self)
        try:
            yield
        finally:
            self._arriving_from = None

    def expect(self, count: int) -> None:
        """Take note of how many shots are being loaded. Columns that grew step by step would leave holes in memory."""
        self.names.expected = count
        for column in self._columns:
            column.expected = count

    def add(self, names: Sequence[str], codes: Sequence[str]) -> slice:
        """Make room for more shots, whose columns the caller then fills."""
        start = len(self)
        self.names.extend(names)
        shared: dict[str, str] = {}
        self.codes += [shared.setdefault(code, code) for code in codes]
        stop = len(self)
        for column in (*self._columns, self._to_index):
            column.grow(stop)
        return slice(start, stop)

    @overload
    def number_of(self, shots: int) -> ShotNumber: ...
    @overload
    def number_of(self, shots: Indices) -> Indices: ...
    def number_of(self, shots: Any) -> Any:
        """Give the numbers of the shots with these indices. A shot that is still to come has the next number."""
        return self._shifted(shots, self._to_number) + 1

    @overload
    def index_of(self, numbers: int) -> ShotIndex: ...
    @overload
    def index_of(self, numbers: Indices) -> Indices: ...
    def index_of(self, numbers: Any) -> Any:
        """Give the indices of the shots with these numbers."""
        return self._shifted(numbers - 1, self._to_index)

    def _shifted(self, places: Shots, shifts: Column) -> Shots:
        if not isinstance(places, np.ndarray):
            return int(places + (shifts[places] if 0 <= places < len(self) else 0))
        if shifts.is_unused:
            return places
        is_taken = (places >= 0) & (places < len(self))
        return np.asarray(places + np.where(is_taken, shifts[places.clip(0, len(self) - 1)], 0), np.intp)

    def numbered(self, first: int, last: int) -> Indices:
        """Give the indices of the shots from one number to another, as far as the job has them."""
        return self.index_of(np.arange(first, min(last, len(self)) + 1))

    def rearrange(self, order: Indices) -> None:
        """Put the shots in a new order, given as their present indices. Each keeps its number."""
        numbers, places, moved = self.number_of(order), np.arange(len(self)), np.argsort(order)
        for column in self._columns:
            column.rearrange(order)
        self._to_number[:] = numbers - 1 - places
        self._to_index[numbers - 1] = places - (numbers - 1)
        self.names.rearrange(order)
        self.codes[:] = [self.codes[shot] for shot in order.tolist()]
        self.instrument_names = {int(moved[shot]): name for shot, name in self.instrument_names.items()}
        self.instrument_codes = {int(moved[shot]): code for shot, code in self.instrument_codes.items()}
        self.forget_index()

    def counted(self, where: slice | Indices) -> NDArray[np.bool_]:
        """Tell which shots take part in the survey."""
        if self.role.is_unused:
            return np.asarray(~self.left_out[where])
        is_aside = self.has_role(where, Role.TRIAL) | self.has_role(where, Role.FREE_STATION_SIGHT)
        return np.asarray(~(self.left_out[where] | is_aside))

    def has_role(self, where: slice | Indices, role: Role) -> NDArray[np.bool_]:
        """Tell which shots have a role."""
        return np.asarray(self.role[where] == int(role))  # numpy takes several times as long over an enum

    def named(self, name: str, span: slice) -> Indices:
        """List the counted shots of that name."""
        found: Indices = np.flatnonzero(self.name_id[span] == self.ids.get(name, -2)) + span.start
        return found[self.counted(found)]

    def first_fix_of(self, name: str) -> int | None:
        """Find the first counted shot of a name that has a distance."""
        first = int(self.first_fix[self.ids[name]]) if name in self.ids else NEVER
        return None if first == NEVER else first

    def rename(self, shots: Indices, names: Sequence[str]) -> None:
        """Give shots new names. Only the old and the new names are indexed again."""
        if np.count_nonzero(shots < self._indexed) > FEW_RENAMED:
            self.forget_index()
        for shot, name in zip(shots.tolist(), names, strict=True):
            if shot >= self._indexed or name == self.names[shot]:
                self.names[shot] = name
                continue
            ids = self._name_id[: self._indexed]
            left = np.setdiff1d(np.flatnonzero(ids == ids[shot]), [shot])
            joined = np.union1d(np.flatnonzero(ids == self._ids.get(name, -2)), [shot])
            self._index_namesakes(self.names[shot], left)
            self._index_namesakes(name, joined)
            self.names[shot] = name

    def _index_namesakes(self, name: str, shots: Indices) -> None:
        if name:
            self._ids.move(name, int(shots[0]) if len(shots) else None)
        if len(shots):
            self._name_id[shots], self._first_fix[shots], self._other_face[shots] = shots[0], NEVER, -1
            fixes = shots[self.counted(shots) & np.isfinite(self.slope_distance[shots])]
            self._first_fix[shots[:1]] = fixes.min(initial=NEVER)
            self._pair_faces(shots)

    def differing(self, other: "Readings") -> Indices | None:
        """List the shots whose names or values differ in another copy of the job. None if it has other shots."""
        if len(self) != len(other) or self.scale != other.scale or (self._to_number[:] != other._to_number[:]).any():
            return None
        differs = np.fromiter(map(operator.ne, self.names, other.names), np.bool_, len(self))
        for one, two in zip(self._columns, other._columns, strict=True):
            if one not in (self._name_id, self._first_fix, self._other_face) and not (one.is_unused and two.is_unused):
                differs |= (one[:] != two[:]) & ~(np.isnan(one[:]) & np.isnan(two[:]))
        return np.flatnonzero(differs)

    def forget_index(self) -> None:
        """Discard the index of names and faces, after a change to roles or angles."""
        self._ids.clear()
        self._first_fix[:] = NEVER
        self._other_face[:] = -1
        self._indexed = 0

    def _update_index(self) -> None:
        stop = len(self) if self._arriving_from is None else self._arriving_from
        while self._indexed < stop:
            start, self._indexed = self._indexed, min(stop, self._indexed + INDEX_CHUNK)
            self._index(start, self._indexed)

    def _index(self, start: int, stop: int) -> None:
        new = np.arange(start, stop)
        ids = np.array(self._ids.add(start, stop))
        self._name_id[new] = ids
        fixes = new[self.counted(new) & np.isfinite(self.slope_distance[new])][::-1]
        # Of several values written to one place the last stays: here, the earliest shot.
        self._first_fix[self._name_id[fixes]] = np.minimum(fixes, self._first_fix[self._name_id[fixes]])
        if (ids != new).any():
            self._pair_faces(np.arange(max(0, start - ROUND_LENGTH), stop))

    def _pair_faces(self, shots: Indices) -> None:
        """Each shot pairs with the next of its name, if that is the same sight in the other face."""
        if not (self.zenith[shots] > math.pi).any():
            return
        shots = shots[self.counted(shots)]
        shots = shots[np.argsort(self._name_id[shots], kind="stable")]
        free = self._other_face[shots] < 0
        hz, _ = to_face_one(self.hz[shots], self.zenith[shots])
        can_pair = (
            (np.diff(self._name_id[shots]) == 0)
            & (np.diff(shots) <= ROUND_LENGTH)
            & np.diff(self.zenith[shots] > math.pi)
            & (np.abs(signed(np.diff(hz))) < SAME_TARGET)
            & (np.diff((self.role[shots] == Role.CHECK).astype(np.int8)) <= 0)  # a check moves nothing before it
            & free[1:]
            & free[:-1]
        )
        # In a run of alternating faces, the first pairs with the second and the third with the fourth.
        places = np.arange(len(can_pair))
        run_start = np.maximum.accumulate(np.where(can_pair, 0, places + 1))
        pairs = places[can_pair & ((places - run_start) % 2 == 0)]
        self._other_face[shots[pairs]] = shots[pairs + 1]
        self._other_face[shots[pairs + 1]] = shots[pairs]
