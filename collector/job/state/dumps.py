"""Shots that join a job from an instrument's memory: each takes a new number, and its place in the order taken."""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from collector.job.actions.kinds import BeginDump, EndDump, JoinDump, MissedRun, PlaceDump
from collector.job.state.format_1 import Format1
from collector.job.state.instrument_stream import Stream
from collector.job.state.next_shot import NextShot
from collector.job.state.registry import EVERYTHING, ActionEntry, Stale, applies
from collector.job.state.setup_book import ApartDump, OpenOrder, SetupBook
from collector.job.state.setup_order import ordered_setups
from collector.job.state.setup_sources import Sent
from collector.job.state.shot_columns import ShotBatch, add_shots
from collector.job.state.shot_corrections import ShotCorrections
from collector.job.state.stakings import Stakings
from collector.survey.flags import Flag
from collector.survey.observations.readings import Indices, Readings, Role
from drivers.records import Backsight, Doubt, Station

LOST_WITH_LINES = Doubt.TARGET_HEIGHT | Doubt.STATION | Doubt.OFFSET | Doubt.AFTER_GAP  # a whole dump settles these


class Discarded(NamedTuple):
    """A dump from the cable that was closed with readings that the job lacks."""

    since: int  # positions in the journal
    until: int
    readings: int
    is_declined: bool = False  # it was opened again, and not joined; so the status no longer tells of it


class Dumps:
    """Follows the opening and closing of dumps, and puts the shots that join in their places."""

    def __init__(
        self,
        readings: Readings,
        stream: Stream,
        setups: SetupBook,
        coming: NextShot,
        corrections: ShotCorrections,
        stakings: Stakings,
        format_1: Format1,
    ) -> None:
        self._readings, self._stream, self._setups = readings, stream, setups
        self._next_shot, self._corrections, self._stakings = coming, corrections, stakings
        self._format_1 = format_1
        self.since: int | None = None  # the journal position at which the open dump began
        self.is_from_file = False
        self.discarded: Discarded | None = None
        self._is_reopened = False
        self.joins = 0  # how many dumps have been joined
        self.joining_from: int | None = None  # set while the shots that arrive are a dump's

    @property
    def takes_the_cable(self) -> bool:
        """Whether the instrument's bytes go to the open dump, and not to the job."""
        return self.since is not None and not self.is_from_file

    @property
    def readings_at_risk(self) -> int | None:
        """The number of readings in a discarded dump that the operator has not yet looked at."""
        is_told = (
            self.discarded and not self.discarded.is_declined and not (self._is_reopened and self.since is not None)
        )
        return self.discarded.readings if self.discarded and is_told else None

    @applies(BeginDump)
    def _begin(self, action: BeginDump, entry: ActionEntry) -> None:
        self.since, self.is_from_file = entry.position, action.from_file
        self._is_reopened = action.reopens

    @applies(JoinDump)
    def _begin_joining(self, action: JoinDump, entry: ActionEntry) -> None:
        self.joining_from = len(self._readings)

    def add(self, batch: ShotBatch) -> None:
        """Take a dump's shots. They wait at the end of the columns until a PlaceDump says where each belongs."""
        self._readings.joined[add_shots(self._readings, batch, [-1])] = True

    @applies(EndDump)
    def _end(self, action: EndDump, entry: ActionEntry) -> Stale:
        position, start = entry.position, self.joining_from
        if action.runs and start is not None:  # only format 1 wrote these
            placed = self._format_1.as_placed(action, position, start, ordered_setups(self._setups), self._corrections)
            self._join(placed, position, is_format_1=True)
            self._format_1.compare_dump(placed, position)
        if action.left_out and self.since is not None:
            earlier = self.discarded or Discarded(self.since, position, 0)
            self.discarded = Discarded(earlier.since, position, max(earlier.readings, action.left_out))
        elif self._is_reopened and self.discarded:
            self.discarded = self.discarded._replace(is_declined=True)
        self.since = self.joining_from = None
        return Stale(everything=bool(action.runs))

    @applies(PlaceDump)
    def _place(self, action: PlaceDump, entry: ActionEntry) -> Stale:
        self._join(action, entry.position, is_format_1=False)
        return EVERYTHING

    def _join(self, action: PlaceDump, position: int, *, is_format_1: bool) -> None:
        """Put the shots that have just come where they were taken, and give them what held there."""
        readings, old = self._readings, self.joining_from
        assert old is not None
        self.since = self.joining_from = None
        self.joins += 1
        self._setups.plainly_current = None
        self.discarded = None if action.restores_discarded else self.discarded
        is_stating = is_format_1 | (readings.height_stated_at[old:] == np.arange(old, len(readings)))
        stated = [*(np.flatnonzero(is_stating) + old + 1).tolist(), *action.states_target_height]
        pending = self._setups.pending(old)
        moved = self._rearrange(action.runs, old)
        starts = self._setups.shots_moved(moved, dict.fromkeys(pending, len(readings) + 1) | action.setup_starts)
        self._next_shot.shots_moved(moved, starts)
        self._stakings.shots_moved(moved)
        self._stream.shots_moved(moved)
        self._restate(action)
        is_apart = {shot for run in action.runs if run.after is None for shot in run.numbers}
        in_place = readings.index_of(np.array([number for number in stated if number not in is_apart], np.intp))
        if is_format_1:  # which took each joined shot's height as stated, and left the live shots alone
            readings.height_stated_at[in_place] = in_place
        else:
            self._stream.take_up_heights(in_place, action.lasting_heights, action.settles_doubts)
        for sent in action.stations:
            station, backsight = Station(**sent.station), Backsight(**sent.backsight) if sent.backsight else None
            key, first = f"dump:{position}:{sent.first_shot}", readings.index_of(sent.first_shot)
            record = Sent(key, position, first, station, backsight)
            self._setups.take_station(record, is_apart=sent.first_shot in is_apart)
        for run in action.runs:
            shots = readings.numbered(run.numbers[0], run.numbers[-1])
            if run.after is None:
                readings.height_stated_at[shots] = np.where(np.isnan(readings.target_height[shots]), -1, shots)
                span = range(int(shots[0]), int(shots[-1]) + 1)
                self._setups.set_apart(ApartDump(f"apart:{position}:{run.first_shot}", span, position, is_format_1))
            else:
                self._label(run, shots, moved, position, is_format_1)
        for number, name in action.names.items():
            shot = readings.index_of(number)
            readings.instrument_names[shot], readings.names[shot] = readings.names[shot], name

    def _rearrange(self, runs: Sequence[MissedRun], old: int) -> Indices:
        """Return the new index for each that the job had, and for the next shot's."""
        readings = self._readings
        follows = np.arange(len(readings))
        for run in runs:
            place = len(readings) if run.after is None else readings.index_of(run.after)
            follows[run.first_shot - 1 : run.numbers[-1]] = place
        order = np.argsort(follows, kind="stable")
        moved = np.append(np.argsort(order)[:old], len(readings))
        stated_at = readings.height_stated_at[:old]
        readings.height_stated_at[:old] = np.where(stated_at < 0, -1, moved[stated_at])
        readings.height_stated_at[old:] = -1
        readings.rearrange(order)
        # A joined shot has the target height that was last stated before it, unless it states its own.
        earlier = np.maximum.accumulate(readings.height_stated_at[:])
        readings.height_stated_at[:] = np.where(order >= old, earlier, readings.height_stated_at[:])
        return moved

    def _restate(self, action: PlaceDump) -> None:
        """Mend live shots that went by a height or a station record which never arrived."""
        readings = self._readings
        for known in action.restated:
            shot = readings.index_of(known.shot)
            for key, value in known.values.items():
                getattr(readings, key)[shot] = value
            if "target_height" in known.values and not readings.height_is_corrected[shot]:
                readings.typed_is_settled[shot] = False
            readings.doubts[shot] &= ~np.uint32(LOST_WITH_LINES) | np.uint32(known.doubts)

    def _label(self, run: MissedRun, shots: Indices, moved: Indices, position: int, is_format_1: bool) -> None:
        readings = self._readings
        following = int(moved[np.searchsorted(moved, shots[-1])])
        is_open = not (run.is_timed or is_format_1)  # when they were taken, among the operator's entries
        # The instrument knows nothing of typed readings, so the missed shots may have come after those too.
        latest = following
        while is_open and latest < len(readings) and readings.doubts[latest] & int(Doubt.BY_HAND):
            latest += 1
        self._next_shot.give_heights(shots, latest)
        if run.is_timed:
            readings.raised[shots] = 0
        if is_open:
            self._next_shot.give_code(shots, latest)
            self._next_shot.doubt_what_was_armed(shots, latest)
        if run.are_trials:
            readings.role[shots] = Role.TRIAL
        elif is_open and self._may_be_trials(shots, latest):
            readings.raised[shots] |= int(Flag.CORRECTION_IN_DOUBT)
        before = run.after or None
        afters = [readings.number_of(shot) if shot < len(readings) else None for shot in range(following, latest + 1)]
        doubts = reduce(or_, (self._corrections.doubts_between(before, after) for after in afters))
        self._corrections.hand_down(run.inherits, shots, None if is_format_1 else (before, afters[0]))
        readings.raised[shots] |= int(doubts)
        if run.order != "settled":
            key = f"dump:{position}:{run.first_shot}"
            self._setups.open_orders.append(OpenOrder(key, run.numbers, yields_to_check=run.order == "last"))

    def _may_be_trials(self, shots: Indices, following: int) -> bool:
        """Say whether a stakeout was on for part of the time in which these shots were missed."""
        has_own_setup = any(shots[0] <= setup.first <= shots[-1] for setup in self._setups.standing())
        return self._stakings.was_on_at_all(following, only_begun=has_own_setup)
