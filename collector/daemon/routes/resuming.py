"""Routes that take up again the stakeout that was last ended, as a new setup ends one."""

from fastapi import Response

from collector.daemon.routes.access import Job
from collector.daemon.routes.router import Router
from collector.engine.engine import Engine
from collector.engine.stakeout.resuming import last_target, resume
from collector.reports.results.stakeout import DesignValues, Guidance

router = Router()


@router.get("/stakeout/last", response_model=DesignValues)
async def last_stakeout(job: Job) -> Response:
    """Give the target that was last being staked, or `{}` if there has been none."""
    return await job.answer(last_target)


@router.post("/stakeout/resume", response_model=Guidance)
async def resume_stakeout(job: Job) -> Response:
    """Go on with the last stakeout, at the same stake of the same list or line."""

    def go_on(engine: Engine) -> Guidance:
        resume(engine)
        return job.service.guidance()

    return await job.answer(go_on)
