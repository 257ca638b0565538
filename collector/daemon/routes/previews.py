"""Routes that show what a file or an undo would do. None of them stores anything."""

import asyncio
from functools import partial
from typing import Annotated, Literal

from fastapi import Query, Request, Response

from collector.daemon.routes.access import Access, Job, as_json
from collector.daemon.routes.dump import check_length
from collector.daemon.routes.importing import ImportQuery, one_at_a_time, read_for_job
from collector.daemon.routes.router import FILE_BODY, Router
from collector.engine.importing import import_points
from collector.engine.previews.kinds import kind_of
from collector.engine.previews.of_dumps import dump_preview
from collector.engine.previews.of_lists import free_prefix, in_plan, question_of
from collector.engine.previews.of_undo import undo_warnings
from collector.errors import Conflict, Question, UserError
from collector.exchange.lists import ListFile, ListReading, PointList
from collector.messages import message, told
from collector.reports.results.file_preview import FilePreview, UndoOutlook

router = Router()


class PreviewQuery(ImportQuery):
    """An import's options, the file's kind if its content is not to decide, and whether to sketch a drawing."""

    kind: Literal["list", "instrument"] | None = None
    sketch: bool = True


@router.post("/import/preview", response_model=FilePreview, openapi_extra=FILE_BODY)
async def preview_file(job: Job, request: Request, query: Annotated[PreviewQuery, Query()]) -> Response:
    """Say what the file in the body is, and what it would bring. A question or a problem is part of the answer."""
    content = await request.body()
    conventions = await job.run(lambda engine: engine.state.instrument.conventions)
    preview = FilePreview(kind=query.kind or await asyncio.to_thread(kind_of, query.name, content, conventions))
    try:
        if preview["kind"] == "instrument":
            check_length(content)
            preview = await job.run_apart(partial(dump_preview, job.path, content))
        elif preview["kind"] != "job":
            await _add_list(preview, job, ListFile(query.name, content), query)
    except Question as question:
        preview["question"] = question_of(question)
    except UserError as error:
        preview["problem"] = told(error.message)
    return as_json(preview)


async def _add_list(preview: FilePreview, job: Access, source: ListFile, query: PreviewQuery) -> None:
    """Fill in the preview as far as the file can be read, so that a problem comes with what is known."""
    preview["assumed"] = {}
    is_plan = source.kind == "dxf" and await asyncio.to_thread(_add_sketch, preview, source, query)
    if is_plan and not query.role:
        preview["assumed"]["role"] = "design"  # also for a layer of points alone, which would pass for control
    found = await read_for_job(job, source, query.model_copy(update=preview["assumed"]))
    if is_plan and not query.fit and found.reading.is_site_job:
        asked = message(
            "previews.where",
            "{where}: where does it lie? Pair two or more of its points with the job's, or say that it is drawn in "
            "the job's coordinates.",
            where=found.reading.at(),
        )
        raise Question(asked, "fit", ["none"])
    try:
        await _add_contents(preview, job, found, update=query.update)
    except Conflict:
        preview["clashes"] = True
        prefix = await job.run(lambda engine: free_prefix(engine.state, found))
        if not prefix or ("prefix" in query.model_fields_set and query.prefix != "V"):
            raise
        preview["assumed"]["prefix"] = prefix
        found = await read_for_job(job, source, query.model_copy(update=preview["assumed"]))
        await _add_contents(preview, job, found, update=query.update)


def _add_sketch(preview: FilePreview, source: ListFile, query: PreviewQuery) -> bool:
    """Add a drawing's layers, and say whether it is a plan and not a survey."""
    from collector.engine.previews.of_drawings import has_lines, sketch_of
    from collector.exchange.dxf.reader import read_contents

    with one_at_a_time:
        contents = read_contents(ListReading(source, query))
    if query.sketch and (sketch := sketch_of(contents)):
        preview["drawing"] = sketch
    return has_lines(contents)


async def _add_contents(preview: FilePreview, job: Access, found: PointList, *, update: bool) -> None:
    preview["count"] = len({point.name for point in found.points})
    preview["points"], preview["paths"] = await job.run(lambda engine: in_plan(engine.state, found))
    tried = await job.run(lambda engine: import_points(engine, found, update=update, is_trial=True))
    preview["designs"], preview["notes"] = tried["designs"], tried["notes"]


@router.get("/undo", response_model=UndoOutlook)
async def before_undo(job: Job, entry: Annotated[int, Query(ge=0, le=2**62)]) -> Response:
    """Tell what stands on an entry of the history."""
    return await job.answer(lambda engine: UndoOutlook(warnings=undo_warnings(engine.state, entry)))
