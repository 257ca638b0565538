"""Routes of sync: how it stands, its settings, and rebuilding a job from the server."""

import asyncio
import tempfile
from pathlib import Path

from fastapi import Request, Response

from collector.daemon.application.application import PRACTICE_CREW
from collector.daemon.job_sync import JobSync
from collector.daemon.routes.access import Access, Job, as_json
from collector.daemon.routes.application import App
from collector.daemon.routes.router import Router
from collector.errors import Conflict
from collector.fields import Text
from collector.job.sync_spec import SyncSpec
from collector.messages import message
from collector.reports.results.jobs import JobSummary
from collector.reports.results.sync import ServerJournal, SyncStatus
from collector.sync.settings import ServerLogin
from collector.text_files import file_errors

router = Router()


class SyncRequest(SyncSpec, ServerLogin):
    """A server and a project, with a login. An empty text takes that part of the login away."""

    @property
    def spec(self) -> SyncSpec:
        return SyncSpec(server=self.server, project=self.project, office=self.office)

    @property
    def login(self) -> ServerLogin:
        return ServerLogin(**self.model_dump(include=set(ServerLogin.model_fields), exclude_unset=True))


class RebuildRequest(SyncRequest):
    """One of the server's journals, and the name for its job."""

    journal: Text
    name: Text


def _sync(request: Request, job: Access) -> JobSync:
    sync: JobSync | None = getattr(request.app.state, "sync", None)
    return sync or JobSync(job.service)


@router.get("/sync", response_model=SyncStatus)
async def sync_status(request: Request, job: Job) -> Response:
    """Say how the sync stands: its `state`, how many entries are `pending`, and the `crews` whose work is here."""
    sync = _sync(request, job)
    return await job.answer(lambda engine: sync.status())


@router.put("/sync", response_model=SyncStatus)
async def start_sync(request: Request, job: Job, body: SyncRequest) -> Response:
    """Sync this job from now on. What is left out of the login stays as it was kept for that server."""
    sync, journal = _sync(request, job), job.service.engine.journal
    if journal and journal.crew == PRACTICE_CREW:
        raise Conflict(message("sync.practice", "A practice job is never synced, since its points are made up."))
    await asyncio.to_thread(sync.change, body.spec, body.login.given())
    return await job.answer(lambda engine: sync.status(), changes=True)


@router.delete("/sync", response_model=SyncStatus)
async def stop_sync(request: Request, job: Job) -> Response:
    """Stop syncing this job. What the server has stays there."""
    sync = _sync(request, job)
    await asyncio.to_thread(sync.change, None)
    return await job.answer(lambda engine: sync.status(), changes=True)


@router.post("/sync/journals", response_model=list[ServerJournal])
async def server_journals(app: App, body: SyncRequest) -> Response:
    """List the jobs that can be rebuilt from a server, the latest first."""
    from collector.sync.rebuilding import journals_on

    return as_json(await journals_on(body.spec, body.login))


@router.post("/sync/rebuild", response_model=JobSummary)
async def rebuild_job(app: App, body: RebuildRequest) -> Response:
    """Make a job again from the server, under a name that is free. It is not opened. Once it is, it syncs again."""
    return as_json(await asyncio.to_thread(_rebuilt, app, body))


def _rebuilt(app: App, body: RebuildRequest) -> JobSummary:
    from collector.sync.rebuilding import rebuild, sync_again

    with file_errors(app.folder.path, "write"), tempfile.TemporaryDirectory(prefix="collector-") as folder:
        scratch = Path(folder) / "rebuilt.job"
        identity = asyncio.run(rebuild(body.spec, body.login, body.journal, scratch))
        summary = app.bring_in(body.name, scratch.read_bytes())
    sync_again(app.folder.find(summary["name"]), identity, body.spec, body.login)
    return summary
