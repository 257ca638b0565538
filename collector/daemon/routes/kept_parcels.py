"""Routes of the parcels that a job keeps, of their papers, and of the user's copy of INCRA's model."""

import asyncio
from functools import partial
from pathlib import Path

from fastapi import Response

from collector.daemon.routes.access import Job, as_json
from collector.daemon.routes.office import Office
from collector.daemon.routes.router import Router
from collector.engine import kept_parcels
from collector.fields import Name
from collector.office.outcome import Outcome
from collector.office.papers_request import PapersRequest
from collector.office.sigef_model import keep_model, model_path
from collector.office.uploads import Upload
from collector.reports.results.effect import Corrected
from collector.reports.results.kept_parcels import KeptParcelRow, PapersReport, SigefModelState

router = Router()


@router.get("/parcels", response_model=list[KeptParcelRow])
async def list_parcels(job: Job) -> Response:
    """List the parcels that the job keeps."""
    return await job.answer(lambda engine: kept_parcels.parcel_rows(engine.state))


@router.post("/parcels", response_model=Corrected)
async def keep_parcel(job: Job, body: kept_parcels.NewParcel) -> Response:
    """Keep a parcel."""
    return await job.answer(lambda engine: Corrected(effect=kept_parcels.keep(engine, body)))


@router.patch("/parcels", response_model=Corrected)
async def change_parcel(job: Job, name: Name, body: kept_parcels.ParcelChanges) -> Response:
    """Change a parcel's name, vertices, holder, neighbours or codes."""
    return await job.answer(lambda engine: Corrected(effect=kept_parcels.keep(engine, body, name)))


@router.delete("/parcels", response_model=Corrected)
async def remove_parcel(job: Job, name: Name) -> Response:
    """Remove a parcel. Its points stay."""
    return await job.answer(lambda engine: Corrected(effect=kept_parcels.remove(engine, name)))


@router.post("/parcels/parts", response_model=Corrected)
async def keep_parts(job: Job, name: Name) -> Response:
    """Keep each part of a parcel's division as a parcel of its own."""
    return await job.answer(lambda engine: Corrected(effect=kept_parcels.keep_parts(engine, name)))


@router.post("/office/papers", response_model=PapersReport)
async def papers(office: Office, body: PapersRequest) -> Response:
    """Tell what a parcel's papers come to. Its downloads are `papers.zip`, and `preview.html` of the memorial."""
    return await office.answer(partial(_papers, request=body))


def _papers(job: Path, request: PapersRequest) -> Outcome[PapersReport]:
    from collector.office.papers import make_papers
    from collector.office.parcel_source import open_job

    return make_papers(open_job(job), request)


@router.get("/sigef-model", response_model=SigefModelState)
async def sigef_model() -> Response:
    """Tell whether a copy of INCRA's model is kept."""
    return as_json(SigefModelState(is_kept=await asyncio.to_thread(model_path().exists)))


@router.put("/sigef-model", response_model=SigefModelState)
async def keep_sigef_model(body: Upload) -> Response:
    """Check the user's copy of INCRA's model, and keep it for every job."""
    await asyncio.to_thread(keep_model, body.name, body.content())
    return as_json(SigefModelState(is_kept=True))
