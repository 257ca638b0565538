"""Works out where among a job's shots and setups each missed shot of a dump was taken, and says so if that is open."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from collector.geodesy.polar import signed, to_face_one
from collector.job.actions.kinds import DumpedStation, MissedRun, PlaceDump, RestatedShot
from collector.job.state.dumps import LOST_WITH_LINES
from collector.job.state.job_state import JobState
from collector.notation import following_name, free_name
from collector.survey.setups.declaration import SetupDeclaration
from drivers.records import Backsight, Doubt, Located, Shot, Station

Order = Literal["settled", "open", "last"]

# Two sightings of one mark that agree this well were taken from one stand of the tripod.
SAME_DIRECTION, SAME_RANGE = math.radians(0.05), 0.05
SAME_HEIGHT = 0.0011  # a dump may be rounded otherwise than the live lines
_GIVEN_BY_RECORDS = {
    "target_height": Doubt.TARGET_HEIGHT,
    "instrument_height": Doubt.STATION,
    **dict.fromkeys(("offset_out", "offset_right", "offset_up"), Doubt.OFFSET),
}


class Dumped(NamedTuple):
    """A shot of a dump, with what the records before it had put in force."""

    shot: Shot
    station: Station | None
    backsight: Backsight | None
    stationing: int  # counts the dump's stations and orientations
    stated: frozenset[str] = frozenset()  # the heights that a record of their own gave just before it
    located: Located | None = None  # the shot with its span, if it comes from the job's own stream
    setup: str | None = None  # for such a shot, the id of the job's setup that the journal shows in force


class _Gap(NamedTuple):
    """Missed shots, as places in the dump, with the job's shots that the dump has on either side of them."""

    places: range
    before: int | None
    after: int | None


def place_dump(state: JobState, shots: Sequence[Dumped], matches: Sequence[int | None]) -> PlaceDump:
    """Say how the shots that match none of the job's join it. `matches` gives the index of each that does."""
    return _Placing(state, shots, matches).action()


class _Placing:
    def __init__(self, state: JobState, shots: Sequence[Dumped], matches: Sequence[int | None]) -> None:
        self._state, self._readings, self._shots, self._matches = state, state.readings, shots, matches
        missed = [place for place, same in enumerate(matches) if same is None]
        self._numbers = {place: number for number, place in enumerate(missed, len(state.readings) + 1)}
        self._runs: list[MissedRun] = []
        self._starts: dict[str, int] = {}
        self._names: dict[int, str] = {}
        self._apart: set[int] = set()
        self._is_timed = any(dumped.located for dumped in shots)  # the journal shows when each was taken

    def action(self) -> PlaceDump:
        for gap in self._gaps():
            apart = self._taken_apart(gap)
            self._add_apart(apart)
            if rest := range(apart.stop, gap.places.stop):
                self._add_in_place(gap._replace(places=rest))
        restated = list(self._restated())
        stating = (place for place, dumped in enumerate(self._shots) if "target_height" in dumped.stated)
        changed = {known.shot for known in restated if "target_height" in known.values}
        return PlaceDump(
            runs=tuple(self._runs),
            setup_starts=self._starts,
            names=self._names,
            stations=tuple(self._stations()),
            restated=tuple(restated),
            states_target_height=tuple(n for p in stating if (n := self._number(p)) in changed),
            lasting_heights=self._lasting_heights() if self._is_up_to_date else {},
            settles_doubts=self._settled_doubts() if self._is_up_to_date else 0,
        )

    def _number(self, place: int) -> int:
        same = self._matches[place]
        return self._numbers[place] if same is None else self._readings.number_of(same)

    def _gaps(self) -> Iterator[_Gap]:
        matches = [None, *self._matches, None]
        for is_missed, group in groupby(range(len(self._shots)), key=lambda place: self._matches[place] is None):
            first, *_, last = [*group] * 2
            if is_missed:
                yield _Gap(range(first, last + 1), matches[first], matches[last + 2])

    def _taken_apart(self, gap: _Gap) -> range:
        """Find the shots that have no place among the job's: an instrument's memory often begins with another job."""
        places, survey = gap.places, self._state.survey
        if gap.before is None and gap.after is None:
            return places if len(self._readings) and not self._is_timed else places[:0]
        if gap.before is not None or gap.after is None or self._is_timed:
            return places[:0]
        is_wanted = (
            survey.setups[survey.setup_index_of(gap.after)].station is None or len(self._beginning(0, gap.after)) > 1
        )
        if is_wanted and gap.after == 0:
            return places[:0]
        stationing = self._shots[places.stop].stationing
        return range(places.start, next((p for p in places if self._shots[p].stationing == stationing), places.stop))

    def _add_apart(self, places: range) -> None:
        if places:
            self._apart.update(places)
            self._runs.append(MissedRun(first_shot=self._numbers[places[0]], count=len(places), after=None))

    def _beginning(self, start: int, stop: int) -> list[SetupDeclaration]:
        """List the setups that begin from one shot to another, with those that were left with no shots."""
        book, declarations = (
            self._state.setups,
            {declaration.id: declaration for declaration in self._state.survey.declarations},
        )
        typed = [
            declarations.get(declaration.id, declaration)
            for declaration in book.standing()
            if declaration.source == "operator"
        ]
        others = [
            declaration
            for declaration in declarations.values()
            if declaration.source in ("file", "instrument") and not declaration.is_apart
        ]
        found = [
            declaration
            for declaration in (*others, *typed)
            # A file's count is settled with all its other lost lines, and a new orientation begins at its own shot.
            if start <= declaration.first <= stop
            and not book.is_counted(declaration.id)
            and declaration.reorient_on != declaration.first
        ]
        return sorted(found, key=lambda declaration: declaration.first)

    def _add_in_place(self, gap: _Gap) -> None:
        places, count = gap.places, len(self._readings)
        stop = count if gap.after is None else gap.after
        start = (0 if self._is_timed else stop) if gap.before is None else gap.before + 1
        is_in_order = start <= stop
        setups = self._beginning(start, stop) if is_in_order else []
        if gap.after is None and not self._is_timed:
            # Live shots that the dump lacks may have come after it was saved, and their setups with them.
            setups = [
                declaration
                for declaration in setups
                if declaration.first in (start, count) or self._is_sighted(declaration, places)
            ]
        splits = self._splits(setups, places, is_first=start == 0)
        befores = [self._setup_before(start), *setups]
        bounds = [places.start, *(split for split, _ in splits), places.stop]
        for turn, (declaration, (first, end)) in enumerate(zip(befores, pairwise(bounds), strict=True)):
            part = range(first, end)
            # A setup with no shots, such as one that was typed again, stays hidden behind the next.
            sharing = [n for n in range(turn, len(befores)) if turn and setups[n - 1].first == setups[turn - 1].first]
            if sharing and first < bounds[sharing[-1] + 1]:
                self._starts[setups[turn - 1].id] = self._numbers[first]
            if not part:
                continue
            is_begun = not turn or splits[turn - 1][1]
            if turn < len(setups):
                sure = self._last_sure(declaration, setups[turn], part, splits[turn][1]) if is_begun else first
                order: Order = "open"
            else:
                sure, order = (end, "settled") if is_begun and is_in_order else (first, "open")
                if gap.after is None and order == "settled" and self._shots[first].station is None:
                    sure, order = self._last_sure(declaration, None, part, is_certain=False), "last"
            if not turn and gap.before is None and self._shots[first].station is None:
                sure, order = first, "open"  # they may be of an earlier job
            sure = end if self._is_timed else sure
            if not self._is_timed and first < self._last_twin(places):
                sure, order = first, "open"
            index = declaration.first if turn and declaration else start
            self._add_run(range(first, sure), index, "settled", gap)
            self._add_run(range(sure, end), index, order, gap)

    def _last_twin(self, places: range) -> int:
        """Find the last missed shot that may be the very reading that arrived, alone, just before them. 0 for none."""
        if places.start < 2 or self._matches[places.start - 1] is None or self._matches[places.start - 2] is not None:
            return 0
        read = self._shots[places.start - 1].shot[2:5]
        return max((place for place in places if self._shots[place].shot[2:5] == read), default=0)

    def _setup_before(self, shot: int) -> SetupDeclaration | None:
        survey = self._state.survey
        return survey.declarations[survey.setup_index_of(shot - 1)] if shot else None

    def _is_sighted(self, declaration: SetupDeclaration, places: range) -> bool:
        return any(self._shots[place].shot.name in declaration.backsights for place in places)

    def _splits(self, setups: Sequence[SetupDeclaration], places: range, *, is_first: bool) -> list[tuple[int, bool]]:
        """Find the first missed shot of each setup, and whether the dump shows that. It may have none."""
        splits, stop = [], places.stop
        for turn in reversed(range(len(setups))):
            declaration, before = setups[turn], setups[turn - 1] if turn else self._setup_before(setups[0].first)
            found = next(
                (place for place in range(places.start, stop) if self._shots[place].setup == declaration.id), None
            )
            if found is None:
                found = self._station_record(declaration, range(places.start, stop))
            if found is None and not self._is_timed:
                found = self._backsight(declaration, before, range(places.start, stop))
            is_certain = found is not None
            if found is None and is_first and not self._is_timed and not turn and not self._live_sightings(declaration):
                found = places.start  # there is no earlier setup to give them to
            stop = stop if found is None else found
            splits.append((stop, is_certain))
        return splits[::-1]

    def _station_record(self, declaration: SetupDeclaration, places: range) -> int | None:
        """Find where the dump's own record of that station stands, which may be just after the missed shots."""
        shots = self._shots
        for place in reversed(range(places.start, min(places.stop + 1, len(shots)))):
            station, is_new = shots[place].station, not place or shots[place].stationing != shots[place - 1].stationing
            if station and is_new and station.name == declaration.station:
                return place
        return None

    def _backsight(self, declaration: SetupDeclaration, before: SetupDeclaration | None, places: range) -> int | None:
        """Find the first missed sighting of a setup's backsight that was not taken from the setup before it."""
        own, earlier = self._live_sightings(declaration), self._live_sightings(before) if before else {}
        # The circle may have been knocked before a live sighting, so from another station its range is enough.
        has_moved = not before or before.station != declaration.station
        ranges = {name: live.slope_distance or math.nan for name, live in own.items() if has_moved}
        first = None
        for place in reversed(places):
            shot = self._shots[place].shot
            if own and shot.name == declaration.station:
                break  # the tripod stood elsewhere, so what looks alike before this is of an earlier stand
            if shot.name in declaration.backsights and not _is_same_sight(shot, earlier.get(shot.name)):
                is_as_far = abs((shot.slope_distance or math.nan) - ranges.get(shot.name, math.nan)) < SAME_RANGE
                if is_as_far or _is_same_sight(shot, own.setdefault(shot.name, shot)):
                    first = place
        return first

    def _live_sightings(self, declaration: SetupDeclaration) -> dict[str, Shot]:
        """Give the first sighting that the job has of each of a setup's backsights."""
        readings, found = self._readings, {}
        for name in (
            declaration.backsights if declaration.first_number else ()
        ):  # one with no shots has not been numbered
            for shot in declaration.own(readings.named(name, slice(declaration.first, declaration.stop)))[:1].tolist():
                found[name] = Shot(name, "", readings.hz[shot], readings.zenith[shot], readings.slope_distance[shot])
        return found

    def _last_sure(
        self, declaration: SetupDeclaration | None, following: SetupDeclaration | None, places: range, is_certain: bool
    ) -> int:
        """Find the end of those missed shots that cannot have been taken from a later setup."""
        end = self._shots[places.stop : places.stop + 1]
        if is_certain and following and end and end[0].stationing != self._shots[places[-1]].stationing:
            return places.stop
        sightings = self._live_sightings(declaration) if declaration else {}
        sure = places.start
        for place in places:
            shot = self._shots[place].shot
            is_foresight = (
                following
                and shot.name == following.station
                and declaration
                and declaration.station != following.station
            )
            is_backsight = (
                declaration
                and shot.name in declaration.backsights
                and _is_same_sight(shot, sightings.setdefault(shot.name, shot))
            )
            if is_foresight or is_backsight:
                sure = place + 1
        return sure

    def _add_run(self, places: range, index: int, order: Order, gap: _Gap) -> None:
        """Put missed shots just before the job's shot of that index."""
        if not places:
            return
        state, readings = self._state, self._readings
        before = readings.number_of(index - 1) if index else None
        after = readings.number_of(index) if index < len(readings) else None
        are_trials = gap.after is not None and not self._is_timed and state.stakings.was_on_throughout(index, index)
        first = self._numbers[places[0]]
        inherits = tuple(state.corrections.spanning(before, after))
        self._runs.append(
            MissedRun(
                first_shot=first,
                count=len(places),
                after=before or 0,
                order=order,
                inherits=inherits,
                are_trials=are_trials,
                is_timed=self._is_timed,
            )
        )
        if not are_trials:
            self._name(places, state.next_shot.was_counting(index - 1) and state.next_shot.was_counting(index))

    def _name(self, places: range, is_counting: bool) -> None:
        """Name the shots that the job would have named. They take free names, since the live shots keep theirs."""
        state, readings = self._state, self._readings
        name, taken = state.next_shot.name_for(len(readings)), set(self._names.values())
        marks = {*state.points, *(declaration.station for declaration in state.survey.declarations)}
        for place in places:
            shot, previous = self._shots[place].shot, self._shots[place - 1].shot if place else None
            if shot.name and (not is_counting or shot.name in marks):
                continue
            if previous and (shot.zenith > math.pi) != (previous.zenith > math.pi) and _is_same_sight(shot, previous):
                same = self._matches[place - 1]
                own = self._names.get(self._number(place - 1), previous.name) if same is None else readings.names[same]
            else:
                own = name = free_name(name, lambda name: name in taken or name in marks or name in readings.ids)
                name = following_name(name)
            self._names[self._numbers[place]] = own
            taken.add(own)

    def _stations(self) -> Iterator[DumpedStation]:
        for _, group in groupby(enumerate(self._shots), key=lambda item: (item[1].stationing, item[0] in self._apart)):
            place, dumped = next(group)
            if dumped.station:
                records: dict[str, Any] = {"station": dumped.station._asdict()}
                records |= {"backsight": dumped.backsight._asdict()} if dumped.backsight else {}
                yield DumpedStation(first_shot=self._number(place), **records)

    def _restated(self) -> Iterator[RestatedShot]:
        """Find the live shots that a lost record left with an old height, or with a doubt that the dump lifts."""
        readings = self._readings
        for dumped, same in zip(self._shots, self._matches, strict=True):
            if same is None or readings.doubts[same] & int(Doubt.BY_HAND):
                continue
            shot, values = dumped.shot, {}
            for key, doubt in _GIVEN_BY_RECORDS.items():
                height = getattr(shot, key)
                is_sound = height is not None and not shot.doubts & doubt
                if doubt == Doubt.OFFSET:  # the operator may have typed one, which the instrument knows nothing of
                    is_sound &= bool(height and readings.doubts[same] & doubt and not getattr(readings, key)[same])
                if is_sound and not abs(height - getattr(readings, key)[same]) <= SAME_HEIGHT:
                    values[key] = height
            # A dump that lacks the height or the station says nothing of what was lost.
            unsettled = shot.doubts | Doubt.TARGET_HEIGHT * (
                shot.target_height is None and not np.isnan(readings.target_height[same])
            )
            if values or int(readings.doubts[same]) & LOST_WITH_LINES & ~unsettled:
                yield RestatedShot(
                    shot=readings.number_of(same), values=values, doubts=int(unsettled & LOST_WITH_LINES)
                )

    @property
    def _is_up_to_date(self) -> bool:
        """Whether the dump goes on at least to the last shot that arrived live, so that it shows what now holds."""
        known = [same for same in self._matches if same is not None]
        return bool(known) and max(known) >= self._state.stream.latest_shot and not self._is_timed

    def _settled_doubts(self) -> int:
        last = self._shots[-1].shot
        unknown = Doubt.TARGET_HEIGHT if last.target_height is None else 0
        return int((Doubt.TARGET_HEIGHT | Doubt.STATION) & ~last.doubts & ~unknown)

    def _lasting_heights(self) -> dict[str, float]:
        """Give the heights that the dump's records leave in force."""
        last, stream = self._shots[-1].shot, self._state.stream
        is_restated = stream.height_stated_at >= len(self._readings)  # a live record has come since the last shot
        keys = {key for dumped in self._shots for key in dumped.stated} - ({"target_height"} if is_restated else set())
        return {key: height for key in sorted(keys) if (height := getattr(last, key)) is not None}


def _is_same_sight(one: Shot, other: Shot | None) -> bool:
    if other is None:
        return False
    (hz, _), (other_hz, _) = (to_face_one(np.array(shot.hz), np.array(shot.zenith)) for shot in (one, other))
    ranges = np.array([one.slope_distance, other.slope_distance], float)
    return bool(abs(signed(hz - other_hz)) < SAME_DIRECTION and not abs(ranges[0] - ranges[1]) > SAME_RANGE)
