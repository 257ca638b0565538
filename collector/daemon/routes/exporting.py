"""The job as a download, made in another process from a read snapshot."""

import json
import tempfile
from collections.abc import Awaitable, Callable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path as FilePath
from typing import Annotated

from fastapi import Path, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from pydantic import ValidationError
from starlette.types import Receive, Scope, Send

from collector.daemon.routes.access import Job
from collector.daemon.routes.router import Router
from collector.engine.exporting import choose_format, export_to_file
from collector.exchange.export_options import ExportOptions
from collector.messages import message, words
from collector.text_files import file_errors

router = Router()

FileName = Annotated[str, Path(pattern=r"^[^\x00-\x1f/\\:]+$", max_length=100, description="Such as points.dxf")]


class _Download(FileResponse):
    """A file to send, whose scratch folder goes however the sending ends."""

    cleanup: ExitStack

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self.cleanup:
            await super().__call__(scope, receive, send)


async def scratch_download(
    name: str, media_type: str, write: Callable[[FilePath], Awaitable[Mapping[str, str]]]
) -> Response:
    """Answer with a file that is made for this request. `write` makes it at a path, and gives the answer's headers."""
    with ExitStack() as stack:
        with file_errors(message("exports.scratch_file", "a scratch file"), "write"):
            path = FilePath(stack.enter_context(tempfile.TemporaryDirectory(prefix="collector-"))) / name
        download = _Download(path, headers=await write(path), media_type=media_type, filename=name)
        download.cleanup = stack.pop_all()
        return download


def _export(job: FilePath, path: FilePath, options: ExportOptions) -> list[str]:
    """Write the export, and give its notes in words."""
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

    async def write(path: FilePath) -> dict[str, str]:
        notes = await job.run_apart(partial(_export, job.path, path, options))
        return {"X-Export-Notes": json.dumps([note[:300] for note in notes])}

    return await scratch_download(filename, choose_format(filename, options).media_type, write)
