"""Routes of the work under way: the coming readings."""

from fastapi import Response

from collector.daemon.routes.access import Job, Seen
from collector.daemon.routes.router import Router
from collector.engine import next_reading
from collector.engine.engine import Engine
from collector.job.actions.kinds import NextShotValues
from collector.reports.results.status import Status

router = Router()


class NextReading(Seen, NextShotValues):
    """What the coming readings are, and what the user saw of the job."""


@router.patch("/next", response_model=Status)
async def set_next(job: Job, body: NextReading) -> Response:
    """Say what the coming readings are, and give the status."""

    def change(engine: Engine) -> Status:
        next_reading.check_unchanged(engine, body.after_shot, body.setup_id)
        is_linked = job.service.instrument.link == "connected"
        next_reading.set_next(engine, NextShotValues.model_validate(body.without_seen()), is_linked=is_linked)
        return job.service.status()

    return await job.answer(change)
