"""Everything that has been said of a job's setups, by the operator, the job file and the instrument.

`setup_order` turns it into one list of setups. Shots go by their indices, unless a name says that it is a number.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from collector.job.state.setup_sources import Declared, Sent, with_values
from collector.survey.observations.readings import Indices, Readings
from collector.survey.setups.declaration import SetupDeclaration
from collector.survey.spec import SetupSpec
from drivers.records import Backsight, Station

SAME_COORDINATE = 0.0011  # a dump may be rounded otherwise than the live lines


class Confirmation(NamedTuple):
    """The operator's word that a setup is right."""

    position: int = -1  # in the journal
    numbers: range = range(0)  # of the shots that it vouches for


class OpenOrder(NamedTuple):
    """Joined shots that may belong to another setup than the one that they are under."""

    id: str
    numbers: range
    yields_to_check: bool


class ApartDump(NamedTuple):
    """The shots of a dump that has none in common with the job. They keep their own stations."""

    id: str
    shots: range
    position: int
    holds_inserted: bool  # as in format 1, a setup that the operator inserts among them ends with them


class FormerSetup(NamedTuple):
    """Format 1 gave a run of joined shots, and the live shots after them, setup numbers of their own. Those stay."""

    id: str
    first_number: int


@dataclass
class SetupBook:
    """Holds each source's setups, the operator's corrections of them, and where the link or the day had breaks."""

    readings: Readings
    declared: dict[str, Declared] = field(default_factory=dict)
    sent: list[Sent] = field(default_factory=list)
    sent_apart: list[Sent] = field(default_factory=list)  # the stations of `apart`
    apart: list[ApartDump] = field(default_factory=list)
    open_orders: list[OpenOrder] = field(default_factory=list)
    former: list[FormerSetup] = field(default_factory=list)
    edits: dict[str, dict[str, Any]] = field(default_factory=dict)  # the operator's, by id
    first_numbers: dict[str, int] = field(default_factory=dict)  # by id, where the operator or a dump has moved one
    removed: set[str] = field(default_factory=set)
    adopted: set[str] = field(default_factory=set)  # stations sent that the operator chose over the job's
    confirmed: dict[str, Confirmation] = field(default_factory=dict)
    height_settled_to: dict[str, int] = field(default_factory=dict)  # by id; see SetupDeclaration
    pauses: list[int] = field(default_factory=list)
    rejections: list[int] = field(default_factory=list)  # the shot that followed each rejected line
    last_active: float = math.nan  # when the setup was last known to be in use
    was_left: bool = False  # the instrument has been used in another job since then
    plainly_current: str | None = None  # the id of the last setup made at the tripod, unless another may follow it
    has_later_file_setups: bool = False  # the job file has more than its first

    def note_pauses(self, times: Sequence[float], start: int, longest: float) -> bool:
        """Note which new shots came after another job's, or after more than `longest` seconds. Say whether any did."""
        before = -math.inf if self.was_left else self.last_active
        pauses = (np.flatnonzero(np.diff([before, *times]) > longest) + start).tolist()
        self.pauses += pauses
        self.note_use(times[-1])
        return bool(pauses)

    def note_use(self, time: float) -> None:
        """Note that the tripod was known to stand at the last setup at that time."""
        self.last_active, self.was_left = time, False

    def load_file(self, position: int, setups: Sequence[SetupSpec]) -> None:
        """Follow the job file. A setup of an edited file is the same one if it keeps its station or its first shot."""
        old = {key: entry.spec for key, entry in self.declared.items() if entry.source == "file"}
        self.plainly_current, self.has_later_file_setups = None, any((spec.first_shot or 1) > 1 for spec in setups)
        ids: dict[int, str] = {}
        for keys in (("station", "first_shot"), ("station",), ("first_shot",)):
            for number, spec in enumerate(setups):
                same = (i for i, was in old.items() if all(getattr(was, k) == getattr(spec, k) for k in keys))
                if number not in ids and (found := next((i for i in same if i not in ids.values()), None)):
                    ids[number] = found
        for key in old.keys() - ids.values():
            del self.declared[key]
        for number, spec in enumerate(setups):
            key = ids.get(number, f"file:{position}:{number}")
            if key in old and old[key].first_shot == spec.first_shot:
                foreseen, from_the_start = self.declared[key].foreseen, self.declared[key].from_the_start
            else:
                foreseen = (spec.first_shot or 1) > len(self.readings) or (spec.first_shot or 1) == 1
                from_the_start = not len(self.readings)
                self.first_numbers.pop(key, None)
            if old.get(key) != spec:
                self.declared[key] = Declared("file", position, spec, foreseen=foreseen, from_the_start=from_the_start)
            edits = self.edits.get(key, {})
            for name in [name for name in edits if getattr(old[key], name) != getattr(spec, name)]:
                del edits[name]

    def declare(self, key: str, setup: Declared) -> None:
        """Add a setup of the operator's."""
        self.declared[key] = setup
        self.plainly_current = key if setup.is_live and not (self.has_later_file_setups or self.apart) else None
        if not setup.is_live and setup.reorient_on is None:
            self._settle_order_at(self.first_of(key))

    def edit(self, key: str, values: Mapping[str, Any]) -> None:
        """Correct some of the values of a setup, from whichever source."""
        self.plainly_current = None
        self.edits.setdefault(key, {}).update(values)
        if "instrument_height" in values:
            self.height_settled_to[key] = len(self.readings)
        if values.get("first_shot"):
            self.first_numbers[key] = values["first_shot"]
            self._settle_order_at(self.readings.index_of(values["first_shot"]))

    def _settle_order_at(self, first: int) -> None:
        """An operator who says where a setup begins, among joined shots or next to them, has said whose they are."""
        index_of = self.readings.index_of
        self.open_orders = [
            run for run in self.open_orders if not index_of(run.numbers[0]) <= first <= index_of(run.numbers[-1]) + 1
        ]

    def first_of(self, key: str) -> int:
        """Find the first shot of a declared setup."""
        entry, readings = self.declared[key], self.readings
        number = self.first_numbers.get(key) or entry.spec.first_shot or 1
        shot = readings.index_of(number)
        # The file counted the instrument's shots, and did not mean whichever missed shot has taken that number.
        if self.is_counted(key) and (
            number == 1 or entry.from_the_start or (number <= len(readings) and readings.joined[shot])
        ):
            return number - 1
        return shot

    def is_counted(self, key: str) -> bool:
        """Say whether a setup begins where the job file foresaw, by counting the instrument's shots."""
        return key in self.declared and self.declared[key].foreseen and key not in self.first_numbers

    def standing(self) -> list[SetupDeclaration]:
        """List the declared setups as they have been corrected, including those that have no shots."""
        declarations = (
            entry.declaration(key, self.first_of(key))
            for key, entry in self.declared.items()
            if key not in self.removed
        )
        return list(map(self.edited, declarations))

    def edited(self, declaration: SetupDeclaration) -> SetupDeclaration:
        """Lay the operator's corrections over a setup."""
        if declaration.id in self.first_numbers:
            declaration = replace(declaration, first=self.readings.index_of(self.first_numbers[declaration.id]))
        edits = self.edits.get(declaration.id)
        if not edits:
            return declaration
        if declaration.source == "instrument" and edits.keys() & {"backsight", "azimuth", "grid_azimuth"}:
            declaration = replace(declaration, grid_azimuth=None, backsight_reading=None, backsights=())
        if edits.get("station", declaration.station) != declaration.station or edits.get("resection"):
            declaration = replace(declaration, coordinates=None)
        return with_values(declaration, edits)

    def typed_height(self, key: str) -> tuple[int, float] | None:
        """Give the first shot and the target height of an operator's setup, as they now stand."""
        entry = self.declared.get(key)
        if entry is None or entry.source != "operator" or key in self.removed:
            return None
        height = self.edits.get(key, {}).get("target_height", entry.spec.target_height)
        return None if height is None else (self.first_of(key), height)

    def hear_station(self, position: int, shot: int, station: Station) -> bool:
        """Take a station record, and say whether it starts anything: a repeat does not."""
        last = self.sent[-1] if self.sent else None
        is_told_apart = station.name or station.east is not None
        is_repeat = last and is_told_apart and last.station[:4] == station[:4] and not station.sightings_before
        if last and is_repeat and not self._has_left(last, shot):
            return False
        if last and last.first == shot:
            self.sent.pop()
        self.sent.append(Sent(f"instrument:{position}", position, shot, station))
        return True

    def _has_left(self, sent: Sent, shot: int) -> bool:
        """Whether the job worked on that station and then on another: sent again, it may mean a return."""
        stations = {
            declaration.first: declaration.station for declaration in self.standing() if declaration.reorient_on is None
        }
        then, now = (max((first for first in stations if first <= at), default=-1) for at in (sent.first, shot))
        name = sent.station.name
        return then < now < shot and stations.get(then, name) == name != stations[now]

    def hear_backsight(self, position: int, shot: int, backsight: Backsight) -> None:
        """Take a backsight record, which orients the last station or begins a new orientation on it."""
        last = self.sent[-1] if self.sent else None
        if last is None or last.backsight == backsight:
            return
        # In a set of rounds the backsight record follows its readings.
        if last.first == shot or (last.backsight is None and not last.station.oriented):
            last.backsight = backsight
        else:
            self.sent.append(Sent(f"instrument:{position}", position, shot, last.station, backsight))

    def take_station(self, sent: Sent, *, is_apart: bool) -> None:
        """Take a dump's station record, unless the job heard it live."""
        if is_apart:
            self.sent_apart.append(sent)
            return
        place = bisect_right(self.sent, sent.first, key=lambda other: other.first)
        before, after = self.sent[place - 1] if place else None, self.sent[place] if place < len(self.sent) else None
        if before and _is_same_station(before.station, sent.station):
            if sent.backsight is None or (before.backsight and before.backsight.name == sent.backsight.name):
                return
            if before.first == sent.first or (before.backsight is None and not before.station.oriented):
                before.backsight = sent.backsight
                return
        if (
            after
            and _is_same_station(after.station, sent.station)
            and self.readings.joined[sent.first : after.first].all()
        ):
            after.first, after.backsight = sent.first, after.backsight or sent.backsight
        else:
            self.sent.insert(place, sent)

    def set_apart(self, dump: ApartDump) -> None:
        """Note shots that keep their own stations."""
        if self.apart and self.apart[-1].position == dump.position and self.apart[-1].shots.stop == dump.shots.start:
            self.apart[-1] = self.apart[-1]._replace(shots=range(self.apart[-1].shots.start, dump.shots.stop))
        else:
            self.apart.append(dump)

    def pending(self, shots: int) -> list[str]:
        """List the setups that begin with the next live shot, after a job of that many."""
        numbers = {key: entry.spec.first_shot for key, entry in self.declared.items() if not entry.foreseen}
        return [key for key, number in (numbers | self.first_numbers).items() if number == shots + 1]

    def shots_moved(self, moved: Indices, first_numbers: Mapping[str, int]) -> dict[str, int]:
        """Follow a dump's joining, and begin some setups at other shots. Return those setups' first shots.

        `moved` gives the new index for each old one, and for the next shot's.
        """
        places, firsts = moved.tolist(), {key: self.readings.index_of(number) for key, number in first_numbers.items()}
        for sent in (*self.sent, *self.sent_apart):
            sent.first = firsts.get(sent.id, places[sent.first])
        self.sent.sort(key=lambda sent: sent.first)
        self.first_numbers |= {k: n for k, n in first_numbers.items() if k in self.declared or k in self.first_numbers}
        for entry in self.declared.values():
            entry.reorient_on = None if entry.reorient_on is None else places[entry.reorient_on]
        self.apart = [d._replace(shots=range(places[d.shots[0]], places[d.shots[-1]] + 1)) for d in self.apart]
        self.rejections = [places[shot] for shot in self.rejections]
        # Shots that were missed around a pause may have come after it.
        self.pauses = np.where(pauses := np.array(self.pauses, np.intp), moved[pauses - 1] + 1, 0).tolist()
        return {key: int(first) for key, first in firsts.items()}

    def conflicting(self, declaration: SetupDeclaration) -> list[Sent]:
        """List the stations that the instrument sent while a setup of the job's was in force, other than that one."""
        if declaration.source not in ("file", "operator"):
            return []
        span = slice(
            *(
                bisect_left(self.sent, shot, key=lambda sent: sent.first)
                for shot in (declaration.first, declaration.stop)
            )
        )
        # An operator who sets up after the instrument has spoken has chosen already.
        since = self.declared[declaration.id].position if declaration.source == "operator" else 0
        return [sent for sent in self.sent[span] if sent.position > since and not sent.is_of(declaration)]

    def adopt_sent(self, declaration: SetupDeclaration) -> bool:
        """Take the instrument's station in place of the job's: the one in question, not one already turned down."""
        sent, since = self.conflicting(declaration), self.confirmed.get(declaration.id, Confirmation()).position
        if sent:
            self.plainly_current = None
            self.adopted.add(next((s for s in sent if s.position > since), sent[-1]).id)
        return bool(sent)


def _is_same_station(one: Station, other: Station) -> bool:
    pairs = zip(one[1:4], other[1:4], strict=True)
    return one.name == other.name and all(a is None or b is None or abs(a - b) < SAME_COORDINATE for a, b in pairs)
