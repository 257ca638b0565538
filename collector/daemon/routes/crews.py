"""Routes that merge other crews' jobs, show the crews, and decide between them."""

import asyncio
from functools import partial
from typing import Annotated, Self

from fastapi import Query, Request, Response
from pydantic import Field, model_validator

from collector.daemon.routes.access import Job, as_json
from collector.daemon.routes.application import needed_application
from collector.daemon.routes.router import FILE_BODY, Router
from collector.daemon.sent_jobs import SentJobs
from collector.engine.crews.deciding import CrewDecisions, decide
from collector.engine.crews.merging import OtherJob, merge_jobs
from collector.engine.crews.overview import crews_overview
from collector.engine.crews.previewing import try_merge
from collector.fields import Many, Name, Spec, Text
from collector.job.store.stray_logs import has_wal_header
from collector.messages import Key, message
from collector.reports.results.crews import CrewsOverview, MergePreview, MergeReport, SentJobFile
from collector.reports.results.effect import Corrected

router = Router()

MOST_AT_ONCE = 200  # jobs in one merge
_WAS_OPEN = message(
    "merge.copied_while_open",
    "This file was copied while its job was open, so it may lack the last shots. A job that is downloaded from the "
    "list of jobs is whole.",
)


class JobToMerge(Spec):
    """A file that was sent, by its id, or a job of the application's folder. `crew` renames its crew."""

    upload: Text | None = None
    job: Text | None = None
    crew: Name | None = None

    @model_validator(mode="after")
    def _is_one(self) -> Self:
        if (self.upload is None) == (self.job is None):
            raise ValueError(
                message("merge.upload_or_job", "give either {upload} or {job}", upload=Key("upload"), job=Key("job"))
            )
        return self


class MergeRequest(CrewDecisions):
    """The jobs to merge, and what is decided about them."""

    jobs: Annotated[Many[JobToMerge], Field(max_length=MOST_AT_ONCE)] = ()

    @property
    def decisions(self) -> CrewDecisions:
        return CrewDecisions(**{key: getattr(self, key) for key in CrewDecisions.model_fields})


def _sent_jobs(request: Request) -> SentJobs:
    state = request.app.state
    if not hasattr(state, "sent_jobs"):
        state.sent_jobs = SentJobs()
    kept: SentJobs = state.sent_jobs
    return kept


async def _other_job(request: Request, wanted: JobToMerge) -> OtherJob:
    if wanted.job is not None:
        path = (await needed_application(request)).folder.find(wanted.job)
        return OtherJob(path, wanted.crew)
    sent = _sent_jobs(request).find(wanted.upload or "")
    return OtherJob(sent.path, wanted.crew, sent.name)


@router.get("/crews", response_model=CrewsOverview)
async def crews(job: Job) -> Response:
    """List the merged crews, their control that differs from the project's, and the marks that they share."""
    return await job.answer(lambda engine: crews_overview(engine.state))


@router.post("/crews/decisions", response_model=Corrected)
async def decide_between_crews(job: Job, body: CrewDecisions) -> Response:
    """Take crews' given points as the project's, and tie or untie marks, as one entry."""
    return await job.answer(lambda engine: Corrected(effect=decide(engine, body)))


@router.post("/merge/files", response_model=SentJobFile, openapi_extra=FILE_BODY)
async def send_job_file(
    job: Job, request: Request, name: Annotated[str, Query(min_length=1, max_length=300)]
) -> Response:
    """Hold the job whose file is the body until it is merged. Nothing is stored."""
    content = await request.body()
    key = await asyncio.to_thread(_sent_jobs(request).keep, name, content)
    return as_json(SentJobFile(upload=key, notes=[_WAS_OPEN] if has_wal_header(content) else []))


@router.post("/merge/preview", response_model=MergePreview)
async def preview_merging(job: Job, request: Request, body: MergeRequest) -> Response:
    """Say what a merge, or decisions alone, would do. Nothing is stored."""
    others = [await _other_job(request, each) for each in body.jobs]
    tried = await job.run_apart(partial(try_merge, job.path, others, body.decisions))
    return await job.answer(lambda engine: tried.preview(engine.state))


@router.post("/merge", response_model=MergeReport)
async def merge(job: Job, request: Request, body: MergeRequest) -> Response:
    """Bring in what is new in other crews' jobs, with the decisions, as one entry."""
    others = [await _other_job(request, each) for each in body.jobs]
    answer = await job.answer(lambda engine: merge_jobs(engine, others, body.decisions))
    await asyncio.to_thread(_sent_jobs(request).forget, [each.upload for each in body.jobs if each.upload])
    return answer
