"""Routes of the work under way: the coming readings."""

from fastapi import APIRouter, Response

from collector.daemon.api.access import Job
from collector.engine import corrections
from collector.engine.corrections import Json
from collector.engine.engine import Engine
from collector.job.actions import NextShot

router = APIRouter()


@router.patch("/next")
async def set_next(job: Job, body: NextShot) -> Response:
    """Answers with the status."""

    def change(engine: Engine) -> Json:
        corrections.set_next(engine, body)
        return job.service.status()

    return await job.answer(change)
