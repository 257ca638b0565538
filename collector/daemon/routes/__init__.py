"""The HTTP API. Routes hold no surveying rule: each posts one operation to the engine's thread."""

from fastapi import FastAPI

from collector.daemon.routes import (
    application,
    baselines,
    cogo,
    connection,
    crews,
    divisions,
    dump,
    exporting,
    field,
    importing,
    job,
    jobs,
    kept_parcels,
    lines,
    live,
    map_places,
    office_feed,
    page,
    parcels,
    plans,
    previews,
    resuming,
    roads,
    solutions,
    stakeout,
    surfaces,
    sync,
)
from collector.daemon.routes.audiences import AudienceMiddleware
from collector.daemon.routes.openapi import CollectorApi
from collector.daemon.routes.refusals import handle_refusals
from collector.daemon.service import Service
from collector.daemon.streams import Streams
from collector.engine.views.units import units

_GROUPS = (
    live,
    dump,
    job,
    lines,
    field,
    stakeout,
    roads,
    exporting,
    importing,
    parcels,
    plans,
    surfaces,
    divisions,
    kept_parcels,
    solutions,
    cogo,
    baselines,
    connection,
    map_places,
    previews,
    crews,
    office_feed,
    resuming,
    sync,
    page,
)
_GROUPS_OF_APPLICATION = (application, jobs)


def make_api() -> FastAPI:
    """Build the routes and the page, with no job behind them. That is enough for their schema."""
    # The interactive docs pages load from the internet.
    app = CollectorApi(title="collector", version="1", docs_url=None, redoc_url=None, openapi_url="/api/openapi.json")
    for routes in (*_GROUPS, *_GROUPS_OF_APPLICATION):
        app.serve(routes.router)
    page.serve_files(app)
    handle_refusals(app)
    return app


def make_app(service: Service) -> FastAPI:
    """Build the API and the page for one job's service."""
    app = make_api()
    app.state.service = service
    app.state.streams = Streams(service)
    app.add_middleware(AudienceMiddleware, units=lambda: units(service.engine))
    return app
