"""Routes that adjust or georeference the job, and that choose the solution in force."""

from functools import partial

from fastapi import Response

from collector.daemon.routes.access import Job
from collector.daemon.routes.office import Office
from collector.daemon.routes.router import Router
from collector.engine import solutions
from collector.job.actions.kinds import ApplyAdjustment, Georeference, UseSolution
from collector.office.adjust import AdjustRequest, adjust
from collector.office.georeference import GeoreferenceUpload, georeference_upload
from collector.reports.results.adjustment import AdjustmentReport
from collector.reports.results.effect import Corrected
from collector.reports.results.georeference import GeoreferenceReport

router = Router()


@router.put("/solution", response_model=Corrected)
async def use_solution(job: Job, body: UseSolution) -> Response:
    """Put the measured, the compass rule's or an adjusted solution in force."""
    return await job.answer(
        lambda engine: Corrected(effect=solutions.use_solution(engine, body.solution, body.reason, body.entry))
    )


@router.post("/office/adjust", response_model=AdjustmentReport)
async def adjust_open_job(office: Office, body: AdjustRequest | None = None) -> Response:
    """Adjust the job's readings by least squares. Only `apply` stores the result."""
    request = body or AdjustRequest()
    store = partial(solutions.apply_adjustment, force=request.force) if request.apply else None
    return await office.answer(partial(adjust, request=request), store)


@router.post("/office/georeference", response_model=GeoreferenceReport)
async def georeference_open_job(office: Office, body: GeoreferenceUpload) -> Response:
    """Fit the site job to the known points. Only `apply` stores the result."""
    store = solutions.apply_georeference if body.apply else None
    return await office.answer(partial(georeference_upload, request=body), store)


@router.post("/adjustments", response_model=Corrected)
async def apply_adjustment(job: Job, body: ApplyAdjustment, force: bool = False) -> Response:
    """Store an adjustment that a command has worked out."""
    return await job.answer(lambda engine: Corrected(effect=solutions.apply_adjustment(engine, body, force=force)))


@router.post("/georeference", response_model=Corrected)
async def apply_georeference(job: Job, body: Georeference) -> Response:
    """Store a georeference that a command has worked out."""
    return await job.answer(lambda engine: Corrected(effect=solutions.apply_georeference(engine, body)))
