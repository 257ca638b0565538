"""Routes of a job's divisions."""

from fastapi import Response

from collector.daemon.routes.access import Job
from collector.daemon.routes.router import Router
from collector.engine import divisions
from collector.job.actions.kinds import Divide
from collector.reports.results.effect import Corrected
from collector.reports.results.parcels import StoredDivision

router = Router()


@router.get("/divisions", response_model=list[StoredDivision])
async def standing(job: Job) -> Response:
    """List the job's divisions, and tell whether each is out of date."""
    return await job.answer(lambda engine: divisions.reports(engine.state))


@router.post("/divisions", response_model=Corrected)
async def add(job: Job, body: Divide) -> Response:
    """Store a division that `collector divide` has worked out. It is refused if the job's points have moved since."""
    return await job.answer(lambda engine: Corrected(effect=divisions.add(engine, body)))
