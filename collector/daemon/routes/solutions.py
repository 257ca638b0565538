"""Routes that choose the solution in force, or bring one that a command has worked out."""

from fastapi import APIRouter, Response

from collector.daemon.routes.access import Job
from collector.engine import solutions
from collector.job.actions.kinds import ApplyAdjustment, Georeference, UseSolution

router = APIRouter()


@router.put("/solution")
async def use_solution(job: Job, body: UseSolution) -> Response:
    return await job.answer(
        lambda engine: {"effect": solutions.use_solution(engine, body.solution, body.reason, body.entry)}
    )


@router.post("/adjustments")
async def apply_adjustment(job: Job, body: ApplyAdjustment, force: bool = False) -> Response:
    """For `collector adjust --apply`."""
    return await job.answer(lambda engine: {"effect": solutions.apply_adjustment(engine, body, force=force)})


@router.post("/georeference")
async def apply_georeference(job: Job, body: Georeference) -> Response:
    """For `collector georeference --apply`."""
    return await job.answer(lambda engine: {"effect": solutions.apply_georeference(engine, body)})
