"""The route that takes a point list or a drawing."""

import asyncio
import threading
from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import BeforeValidator

from collector.daemon.routes.access import Access, Job
from collector.daemon.routes.router import FILE_BODY, Router
from collector.engine.engine import Engine
from collector.engine.importing import import_points
from collector.engine.views.units import units
from collector.errors import Conflict
from collector.exchange.lists import ListFile, ListOptions, ListReading, PointList, Site, read_list
from collector.fields import Name, Text
from collector.messages import Key, message
from collector.reports.results.imported import Imported
from collector.survey.points.fix import Fix
from collector.survey.points.named_points import find_point

router = Router()

one_at_a_time = threading.Lock()  # so that several large files cannot fill the memory together


class ImportQuery(ListOptions):
    """The answers to a list's questions, its name, and whether it may correct the job's points."""

    name: Name = "the file"
    update: Annotated[bool, BeforeValidator(lambda value: value or False)] = False  # an empty field of a form is no
    reason: Text = ""
    token: Text = ""  # the guard's


async def read_for_job(job: Access, source: ListFile, query: ListOptions) -> PointList:
    """Read a whole list for the open job, off the engine's thread."""
    service = job.service
    control, unit = await job.run(lambda engine: (engine.state.survey.control, units(engine)["length"]))

    def find(name: str) -> Fix:
        return service.post(lambda: find_point(service.engine.state.survey, name)).result()

    def read() -> PointList:
        with one_at_a_time:
            found = read_list(ListReading(source, query, Site(control, find, unit), takes_designs=True))
            found.check_names()
            return found

    return await asyncio.to_thread(read)


@router.post("/import", response_model=Imported, openapi_extra=FILE_BODY)
async def import_list(job: Job, request: Request, query: Annotated[ImportQuery, Query()]) -> Response:
    """Add the points of a list or a drawing, which is the body, to the job.

    An ambiguous file gets a 422 with `question`, the parameter to add, and its `choices`.
    """
    settings = await job.run(lambda engine: engine.state.settings)
    found = await read_for_job(job, ListFile(query.name, await request.body()), query)

    def put(engine: Engine) -> Imported:
        if engine.state.settings.crs != settings.crs:
            raise Conflict(
                message(
                    "imports.crs_changed",
                    "the job's {key} changed while the list was read: import it again",
                    key=Key("crs"),
                )
            )
        return import_points(engine, found, update=query.update, reason=query.reason or f"from {query.name}")

    return await job.answer(put)
