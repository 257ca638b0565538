"""The targets of stakeouts, and which given points that makes design points."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from collector.job.actions import ShotChanges
from collector.job.shots import edit_shots
from collector.job.stake_actions import Stake, StoreStaked
from collector.survey.plan import Plan
from collector.survey.readings import Indices, Readings, Role
from collector.survey.spec import PointSpec
from collector.survey.stakeout_spec import StakeoutSpec


class Staking(NamedTuple):
    design: StakeoutSpec | None
    names: tuple[str, ...]
    since: int  # the first shot taken for it


class Stakings:
    """Every stakeout of a job, in order, and the stakes that were stored. Shots go by their indices."""

    def __init__(self, readings: Readings) -> None:
        self._readings = readings
        self.all = [Staking(None, (), 0)]
        self.stored: dict[int, StakeoutSpec] = {}  # the design of each stored stake, by its shot

    @property
    def current(self) -> Staking:
        return self.all[-1]

    def follow(self, action: Stake) -> bool:
        """Take up a new target, or the end of a stakeout. Say whether other points may now be design points."""
        since = self.current.since if action.keep_reading else len(self._readings)
        self.all.append(Staking(action.design, action.names, since))
        return action.names != self.all[-2].names

    def end(self) -> None:
        self.all.append(Staking(None, (), len(self._readings)))

    def store(self, action: StoreStaked) -> None:
        shot = self._readings.index_of(action.shot)
        design = next((s.design for s in reversed(self.all) if s.since <= shot and s.design), None)
        if design:
            edit_shots(self._readings, np.array([shot]), ShotChanges(name=action.name))
            self._readings.role[shot] = Role.STAKED
            self.stored[shot] = design

    def was_on_throughout(self, start: int, stop: int) -> bool:
        """Say whether something was being staked all the time from before shot `start` until shot `stop`."""
        before = [staking for staking in self.all if staking.since < start][-1:]
        during = [staking for staking in self.all if start <= staking.since <= stop]
        return bool(before) and all(staking.design for staking in before + during)

    def shots_moved(self, moved: Indices) -> None:
        """Follow a dump's joining. `moved` gives the new index for each old one, and for the next shot's."""
        self.all = [staking._replace(since=int(moved[staking.since])) for staking in self.all]
        self.stored = {int(moved[shot]): design for shot, design in self.stored.items()}

    def convert(self, converted: Callable[[StakeoutSpec], StakeoutSpec]) -> None:
        """Restate every design, as when a site job is georeferenced."""
        self.stored = {shot: converted(design) for shot, design in self.stored.items()}
        self.all = [s._replace(design=s.design and converted(s.design)) for s in self.all]


def design_names(
    points: Mapping[str, PointSpec], stakings: Stakings, plans: Sequence[Plan], readings: Readings
) -> frozenset[str]:
    """Those that say so, and those of no stated role that have been staked.

    Control is staked too, to find it. So a point stays control if it has a sigma, is set up on, or was shot before.
    """
    first_staked = {name: staking.since for staking in reversed(stakings.all) for name in staking.names}
    set_up_on = {name for plan in plans for name in (plan.station, *plan.backsights)}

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
