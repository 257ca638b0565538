"""Staking a road that runs from one design point towards another."""

import math

from tests.days import crew
from tests.days.day import operation, require


@operation(weight=0.5, when=crew.can_stake, honest=True)
def stake_a_road(day):
    """The road's chainage 1+000 is on the design point, so the crew knows the stake's true place."""
    target = day.dice.choice(crew.unstaked(day))
    ends = [{key: day.true(name)[key] for key in ("east", "north")} for name in (target, "A")]
    day.call("POST", "alignments", {"name": target, "start_chainage": 1000, "intersections": ends})
    if day.call("PUT", "stakeout", {"alignment": target, "chainage": 1000}, may_refuse=True).get("refused"):
        return
    reading, guidance = crew.take_trial(day, target, 0.004)
    crew.store_stake(day, reading, target, name=f"{target}-staked")
    day.call("DELETE", "stakeout")
    if reading.purpose == "staked":
        (row,) = day.get("cut-sheet", name=target)
        is_same = math.isclose(row["miss"], guidance["move"]["distance"], abs_tol=0.0005)
        require(is_same, "the cut sheet agrees with the guidance", row)
