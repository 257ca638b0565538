"""Routes of coordinate geometry. A construction is only previewed, unless its request says `apply`."""

from fastapi import Response

from collector.daemon.routes.access import Job
from collector.daemon.routes.router import Router
from collector.engine import cogo
from collector.fields import Name
from collector.reports.results.cogo import ConstructedPoints, InverseReport
from collector.survey.cogo import requests

router = Router()


@router.get("/inverse", response_model=InverseReport)
async def inverse(job: Job, start: Name, end: Name) -> Response:
    """Give the azimuths, the distances and the height from one point to another."""
    return await job.answer(lambda engine: cogo.between(engine.state, start, end))


@router.post("/cogo/run", response_model=ConstructedPoints)
async def construct_run(job: Job, body: requests.DeedRun) -> Response:
    """Make points by azimuth and distance, each from the one before."""
    return await job.answer(lambda engine: cogo.run(engine, body))


@router.post("/cogo/intersect", response_model=ConstructedPoints)
async def construct_intersect(job: Job, body: requests.Intersecting) -> Response:
    """Make the point where two lines or circles meet."""
    return await job.answer(lambda engine: cogo.intersect(engine, body))


@router.post("/cogo/offset", response_model=ConstructedPoints)
async def construct_offset(job: Job, body: requests.ParallelOffset) -> Response:
    """Make the corners of a parallel line."""
    return await job.answer(lambda engine: cogo.offset(engine, body))


@router.post("/cogo/divide", response_model=ConstructedPoints)
async def construct_divide(job: Job, body: requests.LineDivision) -> Response:
    """Make points along a line."""
    return await job.answer(lambda engine: cogo.divide(engine, body))


@router.post("/cogo/grid", response_model=ConstructedPoints)
async def construct_grid(job: Job, body: requests.BuildingGrid) -> Response:
    """Make the crossings of a building's axes."""
    return await job.answer(lambda engine: cogo.grid(engine, body))
