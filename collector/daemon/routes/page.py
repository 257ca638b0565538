"""The field page: its files, and the routes that fill its map and its lists."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from fastapi import FastAPI, Query, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.datastructures import Headers
from starlette.staticfiles import NotModifiedResponse
from starlette.types import Scope

from collector.daemon.routes.access import CrewJob, Job, as_json
from collector.daemon.routes.guide import guide_html
from collector.daemon.routes.router import Router
from collector.engine.crews.crew_engine import with_crew
from collector.engine.engine import Engine
from collector.engine.views import map_layers, searching
from collector.geodesy.grids import MapGrid
from collector.messages.crs_names import crs_name
from collector.reports.results.map import MapLayerPage, MapOutline
from collector.reports.results.points import FoundName, PointRow
from collector.reports.results.settings import CrsSummary, FormatChoice
from collector.reports.results.shots import ShotRow

WEB = Path(__file__).parents[2] / "web"
MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".png": "image/png",
}

router = Router()

Limit = Annotated[int, Query(ge=1, le=1000)]
Skip = Annotated[int, Query(ge=0, le=2**31)]  # so many of those found, for the next page


class _PageFiles(StaticFiles):
    """Never asks the system for a file's type. Windows often has .js as text/plain, which browsers refuse to run."""

    def file_response(
        self, full_path: str | os.PathLike[str], stat_result: os.stat_result, scope: Scope, status_code: int = 200
    ) -> Response:
        media_type = MEDIA_TYPES.get(Path(full_path).suffix, "text/plain")
        response = FileResponse(full_path, status_code, media_type=media_type, stat_result=stat_result)
        is_cached = self.is_not_modified(response.headers, Headers(scope=scope))
        return NotModifiedResponse(response.headers) if is_cached else response


def serve_files(app: FastAPI) -> None:
    """Serve the page at `/`, its files under `/web`, and its Help under `/guide`."""
    app.mount("/web", _PageFiles(directory=WEB))
    app.get("/guide/{language}", include_in_schema=False)(guide_html)

    @app.get("/", include_in_schema=False)
    async def page() -> Response:
        return FileResponse(WEB / "index.html", media_type="text/html")


@router.get("/map", response_model=MapOutline)
async def outline(job: Job) -> Response:
    """Give the stations, the pole and the target, in metres east and north of `origin`, and each layer's size."""
    return await job.answer(lambda engine: map_layers.outline(engine.state))


@router.get("/map/{layer}", response_model=MapLayerPage)
async def layer_page(
    job: Job,
    layer: map_layers.Layer,
    after: Annotated[int, Query(ge=0, le=2**31)] = 0,
    crew: Annotated[str, Query(max_length=200)] = "",
) -> Response:
    """Give the next page of a layer, as columns. With `crew`, it is that merged crew's."""
    return await job.answer(lambda engine: map_layers.page(engine.state, layer, after, crew))


@router.get("/search/shots", response_model=list[ShotRow])
async def search_shots(job: CrewJob, text: str = "", limit: Limit = 50, skip: Skip = 0) -> Response:
    """Find the shot of that number, and the latest with the text in their name or code."""
    return await job.answer(lambda engine: with_crew(engine, searching.shots(engine.state, text, limit, skip)))


@router.get("/search/points", response_model=list[PointRow])
async def search_points(job: Job, text: str = "", limit: Limit = 50, skip: Skip = 0) -> Response:
    """Find points by name or code. Only those found are computed, so it is quick in any job."""
    return await job.answer(lambda engine: searching.points(engine.state, text, limit, skip))


@router.get("/search/names", response_model=list[FoundName])
async def search_names(job: Job, text: str = "", limit: Limit = 50, skip: Skip = 0) -> Response:
    """Find names to choose from, without computing their positions."""
    return await job.answer(lambda engine: searching.names(engine.state, text, limit, skip))


@router.get("/formats", response_model=list[FormatChoice])
async def export_formats() -> Response:
    """List the formats to export in."""
    from collector.engine.exporting import FORMATS

    return as_json(
        [
            FormatChoice(
                name=name,
                title=f.title,
                endings=list(f.endings),
                options=list(f.options),
                installed=name != "gpkg" or find_spec("pyogrio") is not None,
            )
            for name, f in FORMATS.items()
        ]
    )


@router.get("/crs", response_model=CrsSummary)
async def crs(job: Job) -> Response:
    """Describe the job's coordinate system. The answer is empty in a site job."""

    def describe(engine: Engine) -> CrsSummary:
        grid = engine.state.survey.control.grid
        if not isinstance(grid, MapGrid):
            return {}
        title = grid.name if grid.crs.name == "unknown" else crs_name(grid.crs.name)
        return {"title": title, "metres_per_unit": grid.metres_per_unit} if grid.has_plane else {"title": title}

    return await job.answer(describe)
