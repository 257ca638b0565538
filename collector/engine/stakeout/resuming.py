"""Takes up again the stakeout that was last ended. A new setup ends one, since its backsights are no trials."""

from collector.engine.engine import Engine
from collector.engine.stakeout.guiding import design_values
from collector.engine.stakeout.job_targets import design_of
from collector.engine.views.units import units
from collector.errors import Conflict
from collector.job.actions.kinds import Stake
from collector.job.state.job_state import JobState
from collector.messages import message
from collector.reports.results.stakeout import DesignValues
from collector.survey.stakeout.request import StakeoutSpec


def _last(state: JobState) -> StakeoutSpec | None:
    return next((staking.design for staking in reversed(state.stakings.all) if staking.design), None)


def last_target(engine: Engine) -> DesignValues:
    """Describe the target that was last being staked, if there was one."""
    spec = _last(engine.state)
    return design_values(engine.state, spec, units(engine)["length"]) if spec else {}


def resume(engine: Engine) -> None:
    """Go on at the stake where the last stakeout stopped, with its list and its typed heights."""
    engine.store()
    state = engine.state
    spec = _last(state)
    if spec is None:
        raise Conflict(message("previews.nothing_to_resume", "nothing has been staked in this job: choose a target"))
    if state.staking.design is None:
        design_of(state, spec)  # which refuses a target that the job no longer has
        engine.apply(Stake(design=spec, same_list=True))
