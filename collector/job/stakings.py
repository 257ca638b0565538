"""The targets of stakeouts, and which given points that makes design points."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from collector.survey.plan import Plan
from collector.survey.readings import Readings
from collector.survey.spec import PointSpec, StakeoutSpec


class Staking(NamedTuple):
    design: StakeoutSpec | None
    names: tuple[str, ...]
    since: int  # the first shot taken for it


def design_names(
    points: Mapping[str, PointSpec], stakings: Sequence[Staking], plans: Sequence[Plan], readings: Readings
) -> frozenset[str]:
    """Those that say so, and those of no stated role that have been staked.

    Control is staked too, to find it. So a point stays control if it has a sigma, is set up on, or was shot before.
    """
    first_staked = {name: staking.since for staking in reversed(stakings) for name in staking.names}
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
