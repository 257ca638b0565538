"""Routes of the job's roads: making them, finding places on them, and their cut sheets."""

from typing import Annotated, Any

from fastapi import Query, Request, Response

from collector.daemon.routes.access import Job, as_json
from collector.daemon.routes.router import FILE_BODY, Router
from collector.engine.corrections.of_designs import remove_design
from collector.engine.engine import Engine
from collector.engine.roads import editing, road_views
from collector.engine.roads.cut_sheet import cut_rows, point_cut_rows
from collector.engine.roads.requests import AlignmentRequest, SectionsRequest
from collector.engine.roads.tables import read_road_table
from collector.engine.views.units import units
from collector.fields import ChainageValue, Count, Name, Number, Offset, Spec, Text
from collector.job.state.job_roads import find_road
from collector.messages import Audience, addressing, audience
from collector.reports.cut_sheet import cut_sheet_csv, cut_sheet_page
from collector.reports.results.effect import Corrected
from collector.reports.results.roads import (
    AlignmentDetail,
    AlignmentLocation,
    AlignmentPoint,
    AlignmentRow,
    CutRow,
    DrawnRoad,
    RoadTable,
)

router = Router()


def _document(media_type: str) -> dict[str, Any]:
    return {"response_class": Response, "responses": {200: {"content": {media_type: {"schema": {"type": "string"}}}}}}


class OfAlignment(Spec):
    """A question about one alignment."""

    name: Name
    token: Text = ""  # the guard's


class ChainageQuery(OfAlignment):
    """A place on a road, by its chainage as displayed."""

    chainage: ChainageValue
    offset: Offset = 0.0
    region: Count | None = None


class CoordinatesQuery(OfAlignment):
    """A place on the job's grid."""

    east: Number
    north: Number


def _in_job_units(engine: Engine) -> Audience:
    return audience().in_units(units(engine))


@router.get("/alignments", response_model=list[AlignmentRow])
async def alignments(job: Job) -> Response:
    """List the job's alignments."""
    return await job.answer(lambda engine: road_views.alignment_rows(engine.state))


@router.post("/alignments", response_model=Corrected)
async def add_alignment(job: Job, body: AlignmentRequest) -> Response:
    """Make an alignment from a table of intersection points, or from a line of the job."""
    return await job.answer(lambda engine: Corrected(effect=editing.put_alignment(engine, body)), changes=True)


@router.delete("/alignments", response_model=Corrected)
async def remove_alignment(job: Job, name: str, reason: Text = "") -> Response:
    """Take an alignment out of the job. Its stakes stay."""
    return await job.answer(
        lambda engine: Corrected(effect=remove_design(engine, "alignments", name, reason)), changes=True
    )


@router.post("/alignments/preview", response_model=AlignmentDetail)
async def preview_alignment(job: Job, body: AlignmentRequest) -> Response:
    """Work out an alignment without storing it."""
    return await job.answer(lambda engine: road_views.detail(engine.state, editing.proposed_road(engine.state, body)))


@router.post("/alignments/table", response_model=RoadTable, openapi_extra=FILE_BODY)
async def read_table(job: Job, request: Request, name: Name = "the file") -> Response:
    """Read the rows of a table of intersection points or of a profile, which is the body. Nothing is stored."""
    return as_json(read_road_table(name, await request.body(), await job.run(_in_job_units)))


@router.get("/alignments/detail", response_model=AlignmentDetail)
async def alignment_detail(job: Job, name: str) -> Response:
    """Describe one alignment, with its tables and its cross-sections."""
    return await job.answer(lambda engine: road_views.detail(engine.state, find_road(engine.state, name)))


@router.put("/alignments/sections", response_model=Corrected)
async def put_sections(job: Job, body: SectionsRequest) -> Response:
    """Give a road its cross-sections."""
    return await job.answer(lambda engine: Corrected(effect=editing.put_sections(engine, body)), changes=True)


@router.get("/alignments/point", response_model=AlignmentPoint)
async def alignment_point(job: Job, query: Annotated[ChainageQuery, Query()]) -> Response:
    """Give the coordinates of a chainage and an offset."""
    return await job.answer(
        lambda engine: road_views.point_on(engine.state, query.name, query.chainage, query.offset, query.region)
    )


@router.get("/alignments/locate", response_model=AlignmentLocation)
async def alignment_location(job: Job, query: Annotated[CoordinatesQuery, Query()]) -> Response:
    """Give the chainage and the offset of some coordinates."""
    return await job.answer(lambda engine: road_views.location_of(engine.state, query.name, query.east, query.north))


@router.get("/map/alignments", response_model=list[DrawnRoad])
async def map_alignments(job: Job) -> Response:
    """Give the roads in the map's x and y."""
    return await job.answer(lambda engine: road_views.drawn_roads(engine.state))


def _cut_rows(engine: Engine, name: str | None, points: bool) -> list[CutRow]:
    return point_cut_rows(engine.state) if points else cut_rows(engine.state, name)


@router.get("/cut-sheet", response_model=list[CutRow])
async def cut_sheet(job: Job, name: str | None = None, points: bool = False) -> Response:
    """List the stakes of one road, or of all, against the design as it stands. `points` lists those on no road."""
    return await job.answer(lambda engine: _cut_rows(engine, name, points))


@router.get("/cut-sheet.csv", **_document("text/csv"))
async def cut_sheet_as_csv(job: Job, name: str | None = None, points: bool = False) -> Response:
    """Give the cut sheet as CSV, in the job's unit of length."""
    rows, shown = await job.run(lambda engine: (_cut_rows(engine, name, points), _in_job_units(engine)))
    return Response(cut_sheet_csv(rows, shown.length_unit).encode("utf-8-sig"), media_type="text/csv")


@router.get("/cut-sheet.html", **_document("text/html"))
async def cut_sheet_to_print(job: Job, name: str | None = None, points: bool = False) -> Response:
    """Give the cut sheet as a page to print."""
    rows, shown = await job.run(lambda engine: (_cut_rows(engine, name, points), _in_job_units(engine)))
    journal = job.service.engine.journal
    with addressing(shown._replace(surface="page")):
        return Response("".join(cut_sheet_page(journal.path.stem if journal else "", rows)), media_type="text/html")
