"""What an operator does while staking, as the journal stores it."""

from collector.fields import Count, Many, Name
from collector.job.action import Action
from collector.survey.stakeout_spec import StakeoutSpec


class Stake(Action):
    """From here on readings are trials, until one with no `design` ends it."""

    kind = "stake"
    is_correction = False
    design: StakeoutSpec | None = None
    names: Many[Name] = ()  # the list that the target is one of
    keep_reading: bool = False


class StoreStaked(Action):
    kind = "store"
    shot: Count
    name: Name
