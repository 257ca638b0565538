"""Routes for a memory dump, which is previewed before it joins the job."""

from typing import Annotated

from fastapi import Query, Request, Response

from collector.daemon.routes.access import Job
from collector.daemon.routes.router import Router
from collector.engine.dumps import joining
from collector.engine.engine import Engine
from collector.errors import UserError
from collector.messages import message, remedy
from collector.reports.results.dump import DiscardedDump, DumpPreview

router = Router()

MAX_LINES = 250_000  # capture waits while they are decoded


def check_length(data: bytes) -> None:
    """Refuse a file that is too long to be taken as a dump."""
    if max(map(data.count, b"\r\n\x03")) > MAX_LINES:
        raise UserError(
            message(
                "requests.dump_too_long",
                "the file has more than {most:,} lines, the limit for a dump.",
                most=MAX_LINES,
                remedy=remedy("requests.shorter_dump", "Send it in parts.", terminal="Use `collector replay`."),
            )
        )


@router.post("/dump", response_model=DumpPreview)
async def begin(job: Job, request: Request, again: bool = False) -> Response:
    """Take what the instrument sends from now on as a dump; or take the body, an instrument's file, as one.

    `again` reopens a dump that was discarded with readings that the job lacks.
    """
    data = await request.body()
    check_length(data)

    def start(engine: Engine) -> DumpPreview:
        if again:
            joining.reopen(engine)
        elif data:
            joining.add_file(engine, data)
        else:
            joining.begin(engine)
        return joining.preview(engine)

    return await job.answer(start)


@router.get("/dump", response_model=DumpPreview)
async def preview(job: Job) -> Response:
    """Say what the open dump holds, and how much of it the job lacks."""
    return await job.answer(joining.preview)


@router.post("/dump/accept", response_model=DumpPreview)
async def accept(job: Job, new: Annotated[int | None, Query(ge=0, le=2**31)] = None) -> Response:
    """Join the open dump to the job. `new` is the number of new shots that the preview showed."""
    return await job.answer(lambda engine: joining.accept(engine, new))


@router.delete("/dump", response_model=DiscardedDump)
async def discard(job: Job) -> Response:
    """Close the open dump without joining it."""
    return await job.answer(lambda engine: DiscardedDump(left_out=joining.discard(engine)))
