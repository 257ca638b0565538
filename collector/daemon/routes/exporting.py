"""The job as a download, made in another process from a read snapshot."""

import json
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path as FilePath
from typing import Annotated

from fastapi import Path, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from pydantic import ValidationError
from starlette.types import Receive, Scope, Send

from collector.daemon.apart import run_apart
from collector.daemon.routes.access import Job
from collector.daemon.routes.router import Router
from collector.engine.exporting import choose_format, export_to_file
from collector.exchange.export_options import ExportOptions
from collector.messages import Audience, addressing, audience, message, words
from collector.text_files import file_errors

router = Router()

FileName = Annotated[str, Path(pattern=r"^[^\x00-\x1f/\\:]+$", max_length=100, description="Such as points.dxf")]


class Download(FileResponse):
    """A file to send, whose scratch folder goes however the sending ends."""

    cleanup: ExitStack

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self.cleanup:
            await super().__call__(scope, receive, send)


def _export_for(readers: Audience, job: FilePath, path: FilePath, options: ExportOptions) -> list[str]:
    """Export in another process, which does not inherit the request's audience, and put the notes into words."""
    with addressing(readers):
        return [words(note) for note in export_to_file(job, path, options)]


@router.get("/export/{filename}", response_class=FileResponse)
async def export(job: Job, request: Request, filename: FileName) -> Response:
    """Download the job as a file.

    The query takes the options of `collector export`. `X-Export-Notes` is a JSON array of what it would tell.
    """
    try:
        options = ExportOptions.model_validate({k: v for k, v in request.query_params.items() if k != "token"})
    except ValidationError as error:
        raise RequestValidationError(error.errors()) from error
    chosen, journal = choose_format(filename, options), job.service.engine.journal
    assert journal

    async def is_abandoned() -> bool:
        return job.service.stopping or await request.is_disconnected()

    with ExitStack() as stack:
        with file_errors(message("exports.scratch_file", "a scratch file"), "write"):
            path = FilePath(stack.enter_context(tempfile.TemporaryDirectory(prefix="collector-"))) / filename
        notes = await run_apart(partial(_export_for, audience(), journal.path, path, options), is_abandoned)
        headers = {"X-Export-Notes": json.dumps([note[:300] for note in notes])}
        download = Download(path, headers=headers, media_type=chosen.media_type, filename=filename)
        download.cleanup = stack.pop_all()
        return download
