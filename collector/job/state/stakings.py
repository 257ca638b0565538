"""The targets of stakeouts, and which given points that makes design points."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from collector.job.actions.kinds import Georeference, ShotChanges
from collector.job.actions.stake_kinds import Stake, StoreStaked
from collector.job.state.applied_georeference import Georeferencing
from collector.job.state.registry import ActionEntry, Stale, applies
from collector.job.state.shot_columns import edit_shots
from collector.survey.observations.readings import Indices, Readings, Role
from collector.survey.setups.declaration import OPEN_END, SetupDeclaration
from collector.survey.spec import PointSpec
from collector.survey.stakeout.request import StakeKey, StakeoutSpec


class Staking(NamedTuple):
    """One target, from when it was taken up."""

    design: StakeoutSpec | None
    names: tuple[str, ...]  # the list that began with it, if that is not the list before
    since: int  # the first shot taken for it


class Stakings:
    """Every stakeout of a job, in order, and the stakes that were stored. Shots go by their indices."""

    def __init__(self, readings: Readings, georeferencing: Georeferencing) -> None:
        self._readings, self._georeferencing = readings, georeferencing
        self.all = [Staking(None, (), 0)]
        self.stored: dict[int, StakeoutSpec] = {}  # the design of each stored stake, by its shot
        self.length_units: dict[int, str] = {}  # in which each was shown, by its shot's number
        self.marked: dict[int, float | None] = {}  # the fill that each was marked with, likewise
        self.listed: tuple[str, ...] = ()  # the points of the latest stakeout
        self.revision = 0  # grows with everything but a step that can change which stakes are set
        self._began = 0  # the place in `all` of the latest stakeout's first target
        self._heights: dict[StakeKey, StakeoutSpec] = {}  # this stakeout's stakes that have a typed height

    @property
    def current(self) -> Staking:
        return self.all[-1]

    @property
    def level(self) -> dict[str, float]:
        """Give the height that was stated for a whole line of stakes when its stakeout began, if one was."""
        first = self.all[self._began].design
        return first.height if first and first.interval else {}

    def own_height(self, stake: StakeoutSpec) -> dict[str, float]:
        """Give the height that was last typed for this one stake, if one was."""
        typed = self._heights.get(stake.key)
        return typed.height if typed else {}

    @applies(Stake)
    def _follow(self, action: Stake, entry: ActionEntry) -> Stale:
        """Take up a new target, or the end of a stakeout. A new list may make other points design points."""
        before, design = self.current, action.design
        names = () if design is None or action.same_list else tuple(dict.fromkeys(action.names))
        since = before.since if action.keep_reading else len(self._readings)
        self.all.append(Staking(design, () if names == self.listed else names, since))
        if design and action.keep_reading:
            self._amend(before.design, design)
        elif design and not action.same_list:
            self._begin(design, names)
        return Stale(setups_from=OPEN_END if self.current.names else None)

    def _begin(self, design: StakeoutSpec, names: tuple[str, ...]) -> None:
        self.listed, self._began = names, len(self.all) - 1
        self.revision += 1
        self._heights = {design.key: design} if design.height and not self.level else {}

    def _amend(self, before: StakeoutSpec | None, design: StakeoutSpec) -> None:
        self.revision += 1
        if design.height and design.height != self.level:
            self._heights[design.key] = design
        else:
            self._heights.pop(design.key, None)
        if before and before.plan_only != design.plan_only:
            # The operator often learns from the first stake that the whole stakeout is one of plan alone.
            for shot in [shot for shot in self.stored if shot >= self.all[self._began].since]:
                self.stored[shot] = self.stored[shot].changed(plan_only=design.plan_only)

    def judge_again(self) -> None:
        """Let the ticks be judged again, after a correction."""
        self.revision += 1

    def end(self) -> None:
        """End the stakeout, as a new setup does."""
        self.all.append(Staking(None, (), len(self._readings)))

    @applies(StoreStaked)
    def _store(self, action: StoreStaked, entry: ActionEntry) -> Stale:
        shot = self._readings.index_of(action.shot)
        design = next((s.design for s in reversed(self.all) if s.since <= shot and s.design), None)
        old_name = self._readings.names[shot]
        if design:
            edit_shots(self._readings, np.array([shot]), ShotChanges(name=action.name))
            self._readings.role[shot] = Role.STAKED
            self.stored[shot], self.length_units[action.shot] = design, action.length_unit
            self.marked[action.shot] = action.marked_up
        return Stale(shots=np.array([shot]), old_names=(old_name,))

    def was_on_throughout(self, start: int, stop: int) -> bool:
        """Say whether something was being staked all the time from before shot `start` until shot `stop`."""
        before = [staking for staking in self.all if staking.since < start][-1:]
        during = [staking for staking in self.all if start <= staking.since <= stop]
        return bool(before) and all(staking.design for staking in before + during)

    def was_on_at_all(self, shot: int, *, only_begun: bool) -> bool:
        """Say whether something was staked just before this shot. With `only_begun`, it must have begun there."""
        before = [] if only_begun else [staking for staking in self.all if staking.since < shot][-1:]
        return any(staking.design for staking in (*before, *(s for s in self.all if s.since == shot)))

    def shots_moved(self, moved: Indices) -> None:
        """Follow a dump's joining. `moved` gives the new index for each old one, and for the next shot's."""
        self.all = [staking._replace(since=int(moved[staking.since])) for staking in self.all]
        self.stored = {int(moved[shot]): design for shot, design in self.stored.items()}
        self.revision += 1

    @applies(Georeference)
    def _georeference(self, action: Georeference, entry: ActionEntry) -> None:
        """Restate every design's height."""
        converted = self._georeferencing.in_force.with_height
        self.stored = {shot: converted(design) for shot, design in self.stored.items()}
        self._heights = {key: converted(typed) for key, typed in self._heights.items()}
        self.all = [s._replace(design=s.design and converted(s.design)) for s in self.all]


def design_names(
    points: Mapping[str, PointSpec], stakings: Stakings, declarations: Sequence[SetupDeclaration], readings: Readings
) -> frozenset[str]:
    """Name the design points: those that say so, and those of no stated role that have been staked.

    Control is staked too, to find it. So a point stays control if it has a sigma, is set up on, or was shot before.
    """
    first_staked = {name: staking.since for staking in reversed(stakings.all) for name in staking.names}
    set_up_on = {name for declaration in declarations for name in (declaration.station, *declaration.backsights)}

    def was_staked(point: PointSpec) -> bool:
        if point.name not in first_staked or point.name in set_up_on or point.sigma or point.sigma_east:
            return False
        shot = readings.first_fix_of(point.name)
        return shot is None or shot >= first_staked[point.name]

    return frozenset(
        name
        for name, point in points.items()
        if point.role == "design" or point.constructed or (point.role is None and was_staked(point))
    )
