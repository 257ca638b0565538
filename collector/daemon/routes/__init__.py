"""The HTTP API. Routes hold no surveying rule: each posts one operation to the engine's thread."""

from fastapi import FastAPI

from collector.daemon.routes import (
    connection,
    divisions,
    dump,
    exporting,
    field,
    importing,
    job,
    live,
    page,
    solutions,
    stakeout,
)
from collector.daemon.routes.audiences import AudienceMiddleware
from collector.daemon.routes.refusals import handle_refusals
from collector.daemon.service import Service
from collector.daemon.streams import Streams
from collector.engine.views.units import units


def make_app(service: Service) -> FastAPI:
    """Build the API and the page for one job's service."""
    # The interactive docs pages load from the internet.
    app = FastAPI(title="collector", version="1", docs_url=None, redoc_url=None, openapi_url="/api/openapi.json")
    app.state.service = service
    app.state.streams = Streams(service)
    for routes in (live, dump, job, field, stakeout, exporting, importing, divisions, solutions, connection, page):
        app.include_router(routes.router, prefix="/api")
    page.serve_files(app)
    handle_refusals(app)
    app.add_middleware(AudienceMiddleware, units=lambda: units(service.engine))
    return app
