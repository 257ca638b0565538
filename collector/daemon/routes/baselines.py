"""Routes that list, add and remove the job's GNSS baselines."""

from typing import Annotated

from fastapi import Body, Response

from collector.daemon.routes.access import Job
from collector.daemon.routes.router import Router
from collector.engine import baselines
from collector.fields import Many, Text
from collector.reports.results.baselines import BaselineRow
from collector.reports.results.effect import Corrected
from collector.survey.gnss import BaselineSpec

router = Router()


@router.get("/baselines", response_model=list[BaselineRow])
async def list_baselines(job: Job) -> Response:
    """List the job's GNSS baselines."""
    return await job.answer(lambda engine: baselines.baseline_rows(engine.state))


@router.post("/baselines", response_model=Corrected)
async def add_baselines(
    job: Job, body: Annotated[Many[BaselineSpec], Body()], update: bool = False, reason: Text = ""
) -> Response:
    """Add an array of baselines, all or none. They take part in the next adjustment."""
    return await job.answer(
        lambda engine: Corrected(effect=baselines.put_baselines(engine, body, update=update, reason=reason))
    )


@router.delete("/baselines/{name:path}", response_model=Corrected)
async def remove_baseline(job: Job, name: str, reason: Text = "") -> Response:
    """Take a baseline out of the job."""
    return await job.answer(lambda engine: Corrected(effect=baselines.remove_baseline(engine, name, reason)))
