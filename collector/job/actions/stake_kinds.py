"""What an operator does while staking, as the journal stores it."""

from typing import Literal

from collector.fields import Count, Many, Name
from collector.job.actions.base import Action
from collector.survey.stakeout.request import StakeoutSpec


class Stake(Action):
    """From here on readings are trials, until one with no `design` ends it."""

    kind = "stake"
    is_correction = False
    design: StakeoutSpec | None = None
    names: Many[Name] = ()  # the list that the target is one of
    same_list: bool = False  # the stakeout goes on, so its list is not stored again
    keep_reading: bool = False  # the same stake, with another height or another way of judging it


class StoreStaked(Action):
    """A trial becomes the as-staked point of the design that it was taken for."""

    kind = "store"
    shot: Count
    name: Name
    length_unit: Literal["metres", "feet", "us-feet"] = "metres"  # in which its chainage was shown
    marked_up: float | None = None  # the fill, or the cut if negative, that was given for marking a grade stake
