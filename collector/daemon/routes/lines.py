"""Routes of the code library and the job's lines."""

from pathlib import Path
from typing import Annotated

from fastapi import Query, Request, Response

from collector.daemon.routes.access import CrewJob, Job, as_json
from collector.daemon.routes.router import Router
from collector.engine.corrections import of_lines
from collector.engine.views import lines as views
from collector.exchange.code_library.reader import MAX_BYTES, read_library
from collector.exchange.code_library.writer import library_yaml
from collector.fields import Text
from collector.job.state.linework import linework_of
from collector.reports.results.effect import Corrected
from collector.reports.results.lines import CodesInUse, LineDetails, LineRow, MapLines

router = Router()

ROWS_AT_A_TIME = 200  # so that capture goes on in between
Whole = Annotated[int, Query(ge=0, le=2**53)]


@router.get("/lines", response_model=list[LineRow])
async def lines(job: Job) -> Response:
    """List the lines that the job's codes give, and those that were drawn or imported."""
    found = await job.run(lambda engine: list(linework_of(engine.state).lines.values()))
    rows: list[LineRow] = []
    while page := found[len(rows) : len(rows) + ROWS_AT_A_TIME]:
        rows += await job.run(lambda engine: [views.line_row(line) for line in page])
    return as_json(rows)


@router.get("/lines/line", response_model=LineDetails)
async def line(job: Job, name: Text) -> Response:
    """Give one line, with the points that stake each of its sides."""
    return await job.answer(lambda engine: views.line_details(views.find_line(engine.state, name)))


@router.get("/lines/map", response_model=MapLines)
async def lines_on_map(job: Job, edition: Whole = 0, after: Whole = 0) -> Response:
    """Give, in the map's plane, the lines that have come or changed since an earlier answer."""
    return await job.answer(lambda engine: views.map_lines(engine.state, edition, after))


@router.post("/lines", response_model=Corrected)
async def draw(job: Job, body: of_lines.NewLine) -> Response:
    """Draw a line between some of the job's points."""
    return await job.answer(lambda engine: Corrected(effect=of_lines.draw_line(engine, body)))


@router.post("/lines/mend", response_model=Corrected)
async def mend(job: CrewJob, body: of_lines.MendRequest) -> Response:
    """Join, break, reverse, close or open a line, or leave a point out of it."""
    return await job.answer(lambda engine: Corrected(effect=of_lines.mend_line(engine, body)))


@router.delete("/lines/line", response_model=Corrected)
async def remove(job: Job, name: Text, reason: Text = "") -> Response:
    """Remove a line that was drawn or imported."""
    return await job.answer(lambda engine: Corrected(effect=of_lines.remove_line(engine, name, reason)))


@router.get("/codes", response_model=CodesInUse)
async def codes(job: Job) -> Response:
    """List the library's codes, the open strings, the codes that the library lacks, and the lines' problems."""
    return await job.answer(lambda engine: views.codes_in_use(engine.state))


@router.post("/codes/library", response_model=Corrected)
async def take_library(job: Job, request: Request, filename: Text = "library", replace: bool = False) -> Response:
    """Take the codes of the YAML or CSV file that is the body, beside the job's or in their place."""
    content = b""
    async for piece in request.stream():
        content += piece
        if len(content) > MAX_BYTES:
            break
    coding = read_library(Path(filename), content)
    return await job.answer(lambda engine: Corrected(effect=of_lines.take_library(engine, coding, replace=replace)))


@router.get("/codes/library", response_class=Response)
async def library_file(job: Job) -> Response:
    """Download the job's library as YAML."""
    text = await job.run(lambda engine: library_yaml(engine.state.settings))
    headers = {"Content-Disposition": 'attachment; filename="codes.yaml"'}
    return Response(text, media_type="application/yaml", headers=headers)
