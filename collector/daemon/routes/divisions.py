"""Routes of a job's divisions."""

from fastapi import APIRouter, Response

from collector.daemon.routes.access import Job
from collector.engine import divisions
from collector.job.actions.kinds import Divide

router = APIRouter()


@router.get("/divisions")
async def standing(job: Job) -> Response:
    return await job.answer(lambda engine: divisions.reports(engine.state))


@router.post("/divisions")
async def add(job: Job, body: Divide) -> Response:
    """A division that `collector divide` has worked out. It is refused if the job's points have moved since."""
    return await job.answer(lambda engine: {"effect": divisions.add(engine, body)})
