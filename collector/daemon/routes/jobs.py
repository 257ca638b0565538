"""Routes of the application's folder: its jobs, their backups, and geoid grids."""

import asyncio
from pathlib import Path
from typing import Annotated

from fastapi import Query, Request, Response
from fastapi.responses import FileResponse

from collector.daemon.routes.access import as_json
from collector.daemon.routes.application import App
from collector.daemon.routes.exporting import scratch_download
from collector.daemon.routes.router import FILE_BODY, Router
from collector.errors import UserError
from collector.fields import Spec, Text
from collector.job.schema import JobFile
from collector.job.store.backup import back_up
from collector.messages import Key, message
from collector.reports.results.jobs import BackupSummary, GeoidGrid, JobSummary

router = Router()

FileName = Annotated[str, Query(min_length=1, max_length=300, description="The name of the file that is sent")]


class NamedJob(Spec):
    """A job, by its name."""

    name: Text


class NewJob(NamedJob, JobFile):
    """A job to make, with any keys of a job file, and the job whose control, codes and settings it takes."""

    control_from: Text | None = None


class JobPatch(Spec):
    """A job's new name, and whether it is in the archive."""

    name: Text | None = None
    archived: bool | None = None


class ChosenBackup(Spec):
    """One of a job's backups."""

    backup: Text


@router.get("/jobs", response_model=list[JobSummary])
async def jobs(app: App, archived: bool = False) -> Response:
    """List the jobs, or those of the archive: the open one first, then the latest."""
    return as_json(await asyncio.to_thread(app.summaries, archived=archived))


@router.post("/jobs", response_model=JobSummary)
async def new_job(app: App, body: NewJob) -> Response:
    """Make a job and open it. Unless it names a port, it takes over the instrument's connection."""
    if body.job is not None:
        raise UserError(message("jobs.no_path", "A job is kept under its name: leave {key} out.", key=Key("job")))
    file = JobFile.model_validate({key: value for key, value in body.given().items() if key in JobFile.model_fields})
    made = await asyncio.to_thread(app.create, body.name, file, body.crew, body.control_from)
    if body.sync:
        await asyncio.to_thread(app.workspace.job.sync.change, body.sync)
    return as_json(made)


@router.post("/jobs/practice", response_model=JobSummary)
async def practise(app: App, body: NamedJob) -> Response:
    """Make a practice job, whose instrument is simulated, and open it. A name that is taken gets a number."""
    return as_json(await asyncio.to_thread(app.practise, body.name))


@router.put("/jobs/open", response_model=JobSummary)
async def open_job(app: App, body: NamedJob) -> Response:
    """Open a job in place of the open one. Each event stream gets a `job` event, and ends."""
    return as_json(await asyncio.to_thread(app.open, body.name))


@router.post("/jobs/file", response_model=JobSummary, openapi_extra=FILE_BODY)
async def bring_in(app: App, request: Request, name: FileName) -> Response:
    """Keep the job whose file is the body, under a name that is free. It is not opened."""
    return as_json(await asyncio.to_thread(app.bring_in, name, await request.body()))


@router.patch("/jobs/{name}", response_model=JobSummary)
async def change_job(app: App, name: str, body: JobPatch) -> Response:
    """Rename a job, archive it, or bring it back from the archive."""
    return as_json(await asyncio.to_thread(app.change, name, body.name, body.archived))


@router.get("/jobs/{name}/file", response_class=FileResponse)
async def download(app: App, name: str) -> Response:
    """Download a checked copy of a job, as one file. Capture may go on."""
    job = app.folder.find(name)

    async def write(copy: Path) -> dict[str, str]:
        await asyncio.to_thread(back_up, job, copy)
        return {}

    return await scratch_download(job.name, "application/vnd.sqlite3", write)


@router.get("/jobs/{name}/backups", response_model=list[BackupSummary])
async def backups(app: App, name: str) -> Response:
    """List a job's backups, the latest first."""
    return as_json(await asyncio.to_thread(app.folder.backups, app.folder.find(name)))


@router.post("/jobs/{name}/backups", response_model=BackupSummary)
async def make_backup(app: App, name: str) -> Response:
    """Keep a checked copy of a job in the folder. Capture may go on."""
    return as_json(await asyncio.to_thread(app.folder.back_up, app.folder.find(name)))


@router.post("/jobs/{name}/restore", response_model=JobSummary)
async def restore(app: App, name: str, body: ChosenBackup) -> Response:
    """Put a backup in a job's place. What was there becomes one of its backups."""
    return as_json(await asyncio.to_thread(app.restore, name, body.backup))


@router.get("/geoids", response_model=list[GeoidGrid])
async def geoids(app: App) -> Response:
    """List the geoid grids that are kept with the jobs."""
    return as_json([GeoidGrid(name=name) for name in app.folder.grids()])


@router.post("/geoids", response_model=GeoidGrid, openapi_extra=FILE_BODY)
async def add_geoid(app: App, request: Request, name: FileName) -> Response:
    """Keep the grid that is the body with the jobs. Give its `name` as a job's `geoid` to use it."""
    return as_json(GeoidGrid(name=await asyncio.to_thread(app.folder.add_grid, name, await request.body())))
