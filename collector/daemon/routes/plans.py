"""Routes of plans, and of the firm that signs them."""

import asyncio
from functools import partial
from pathlib import Path

from fastapi import Response

from collector.daemon.routes.access import as_json
from collector.daemon.routes.office import Office
from collector.daemon.routes.router import Router
from collector.office.firm import FirmChanges, change_firm, read_firm
from collector.office.outcome import Outcome
from collector.office.plan_request import PlanRequest
from collector.reports.results.plans import FirmValues, PlanReport

router = Router()


@router.post("/office/plan", response_model=PlanReport)
async def plan(office: Office, body: PlanRequest) -> Response:
    """Tell what a plan comes to. Its downloads are `plan.pdf`, `plan.dxf` and `preview.html`."""
    return await office.answer(partial(_plan, request=body))


def _plan(job: Path, request: PlanRequest) -> Outcome[PlanReport]:
    from collector.office.parcel_source import open_job
    from collector.office.plan import draw_job_plan

    return draw_job_plan(open_job(job), request)


@router.get("/firm", response_model=FirmValues)
async def firm() -> Response:
    """Give the firm's details, which every job's plans share."""
    return as_json((await asyncio.to_thread(read_firm)).model_dump(exclude_none=True))


@router.patch("/firm", response_model=FirmValues)
async def edit_firm(body: FirmChanges) -> Response:
    """Change the firm's details."""
    return as_json((await asyncio.to_thread(change_firm, body)).model_dump(exclude_none=True))
