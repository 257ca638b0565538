"""Routes of the application itself: quitting, pairing a phone, and what a new job needs to be found."""

import asyncio
from typing import Annotated, cast

from fastapi import Depends, Query, Request, Response
from pydantic import StringConstraints

from collector.daemon.application.application import Application
from collector.daemon.application.pairing import pairing_links
from collector.daemon.routes.access import Job, as_json
from collector.daemon.routes.open_service import open_service
from collector.daemon.routes.router import Router
from collector.engine.engine import Engine
from collector.engine.inheriting import change_instrument
from collector.errors import Conflict, UserError
from collector.fields import MAX_TEXT, Latitude, Longitude, Spec, Text
from collector.geodesy.crs_search import search_crs
from collector.messages import message, remedy, told
from collector.messages.crs_names import crs_name
from collector.reports.results.jobs import (
    ApplicationState,
    CrsChoice,
    LineSearchState,
    Pairing,
    Quitting,
    StreamConventions,
)
from collector.reports.results.settings import AccuracyValues
from collector.reports.results.unknowns import without_unknowns
from collector.survey.spec import Accuracy
from drivers.parser import AngleUnit, CoordinateOrder, Foot, LengthUnit, NorthAxis

router = Router()

_NOT_SEARCHING = LineSearchState(state="off", tries=0, needs_units=False)


async def needed_application(request: Request) -> Application:
    """Give the application, or refuse in a collector that serves one job."""
    if application := getattr(request.app.state, "application", None):
        return cast(Application, application)
    start = remedy("jobs.start_application", "Start the application for that.", terminal="Start `collector app`.")
    raise Conflict(message("jobs.one_job_only", "This collector serves one job only.", remedy=start))


App = Annotated[Application, Depends(needed_application)]


class SearchedPort(Spec):
    """The port on which to look for an instrument's line settings."""

    port: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=MAX_TEXT)]


class StatedConventions(Spec):
    """What to assume where the instrument's records do not say."""

    angle_unit: AngleUnit | None = None
    length_unit: LengthUnit = "metres"
    foot: Foot | None = None
    north_axis: NorthAxis = "X"
    coordinate_order: CoordinateOrder | None = None


@router.get("/app", response_model=ApplicationState)
async def application_state(request: Request) -> Response:
    """Say whether this is the application, and what kind of job is open. It always answers."""
    await open_service(request)
    app: Application | None = getattr(request.app.state, "application", None)
    path = app.open_path if app else None
    state = ApplicationState(
        folder=str(app.folder.path) if app else None,
        name=path.stem if path else None,
        practice=bool(app and app.is_practising),
        temporary=getattr(request.app.state, "is_temporary", False),
        notices=[told(notice) for notice in app.notices] if app else [],
    )
    return as_json(without_unknowns(state))


@router.delete("/app/notices", response_model=ApplicationState)
async def dismiss_notices(app: App, request: Request) -> Response:
    """Put away what was said on opening the job, once someone has read it."""
    if app.open_path:  # with none open, they say why, and keep the last job remembered
        app.notices = []
    return await application_state(request)


@router.post("/app/quit", response_model=Quitting)
async def quit_application(app: App) -> Response:
    """Close the job and stop."""
    app.quit()
    return as_json(Quitting(stopping=True))


def _pairing(app: Application) -> Response:
    shared = app.workspace.shared
    links = pairing_links(*shared) if shared else []
    return as_json(Pairing(on=bool(shared), can_stop=bool(shared) and not app.workspace.contact.token, links=links))


@router.get("/pairing", response_model=Pairing)
async def pairing(app: App) -> Response:
    """Say whether other devices are let in, and give their links and QR codes."""
    return await asyncio.to_thread(_pairing, app)


@router.put("/pairing", response_model=Pairing)
async def start_pairing(app: App) -> Response:
    """Let in other devices that have the token, until the application stops."""
    await asyncio.to_thread(app.workspace.share)
    return await asyncio.to_thread(_pairing, app)


@router.delete("/pairing", response_model=Pairing)
async def stop_pairing(app: App) -> Response:
    """Shut other devices out, and forget their token."""
    await asyncio.to_thread(app.workspace.stop_sharing)
    return await asyncio.to_thread(_pairing, app)


@router.get("/search/crs", response_model=list[CrsChoice])
async def find_crs(
    text: Text = "",
    lat: Latitude | None = None,
    lon: Longitude | None = None,
    limit: Annotated[int, Query(ge=1, le=200)] = 30,
) -> Response:
    """Find map grids in PROJ's list by name or code, or those that hold a position. It needs no job."""
    if (lat is None) != (lon is None):
        raise UserError(message("jobs.half_a_position", "Give both the latitude and the longitude."))
    found = await asyncio.to_thread(search_crs, text, None if lat is None or lon is None else (lat, lon), limit)
    return as_json([CrsChoice(crs=crs.code, title=crs_name(crs.title), area=crs.area) for crs in found])


@router.get("/accuracy", response_model=AccuracyValues)
async def accuracy(job: Job) -> Response:
    """Give the accuracy that weights the readings: the job's own, the model's data sheet, or the defaults."""
    return await job.answer(lambda engine: (engine.state.accuracy or Accuracy()).model_dump())


@router.put("/instrument/search", response_model=LineSearchState)
async def start_search(app: App, body: SearchedPort) -> Response:
    """Begin to look for the line settings on a port. What the instrument sends meanwhile is not stored."""
    return as_json((await asyncio.to_thread(app.start_search, body.port)).state())


@router.get("/instrument/search", response_model=LineSearchState)
async def search_state(app: App) -> Response:
    """Say how the search stands. It ends if nobody asks for 15 seconds."""
    search = app.search
    return as_json(search.state() if search else _NOT_SEARCHING)


@router.delete("/instrument/search", response_model=LineSearchState)
async def stop_search(app: App) -> Response:
    """End the search, and give the port back to the job."""
    await asyncio.to_thread(app.stop_search)
    return as_json(_NOT_SEARCHING)


def _conventions(engine: Engine) -> StreamConventions:
    stated = engine.state.instrument.model_dump(include=set(StatedConventions.model_fields), exclude_none=True)
    return cast(StreamConventions, stated)


@router.get("/instrument/conventions", response_model=StreamConventions)
async def conventions(job: Job) -> Response:
    """Give the units and axes that are assumed where the instrument's records do not say."""
    return await job.answer(_conventions)


@router.patch("/instrument/conventions", response_model=StreamConventions)
async def change_conventions(app: App, job: Job, body: StatedConventions) -> Response:
    """Change them for the records to come. With a job file, edit that instead."""

    def change(engine: Engine) -> StreamConventions:
        change_instrument(engine, body.given())
        live = job.service.instrument
        live.spec = live.spec.model_copy(update=body.given())
        return _conventions(engine)

    return await job.answer(change, changes=True)
