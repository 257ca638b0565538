"""Routes for a memory dump, which is previewed before it joins the job."""

from fastapi import APIRouter, Request, Response

from collector.daemon.api.access import Job
from collector.engine import dump
from collector.engine.corrections import Json
from collector.engine.engine import Engine
from collector.errors import UserError

router = APIRouter()

MAX_LINES = 250_000  # capture waits while they are decoded


@router.post("/dump")
async def begin(job: Job, request: Request) -> Response:
    """Take what the instrument sends from now on as a dump; or take the body, an instrument's file, as one."""
    data = await request.body()
    if max(map(data.count, b"\r\n\x03")) > MAX_LINES:
        raise UserError(f"the file has more than {MAX_LINES:,} lines, the limit for a dump: use `collector replay`")

    def start(engine: Engine) -> Json:
        dump.add_file(engine, data) if data else dump.begin(engine)
        return dump.preview(engine)

    return await job.answer(start)


@router.get("/dump")
async def preview(job: Job) -> Response:
    return await job.answer(dump.preview)


@router.post("/dump/accept")
async def accept(job: Job) -> Response:
    return await job.answer(dump.accept)


@router.delete("/dump")
async def discard(job: Job) -> Response:
    def end(engine: Engine) -> Json:
        dump.discard(engine)
        return {}

    return await job.answer(end)
