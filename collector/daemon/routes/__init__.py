"""The HTTP API. Routes hold no surveying rule: each posts one operation to the engine's thread."""

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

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
from collector.daemon.routes.access import as_json
from collector.daemon.service import Service
from collector.daemon.streams import Streams
from collector.errors import Changed, Conflict, NeedsForce, NotFound, StorageError, UserError
from collector.fields import explain
from collector.messages import told

_STATUS = {NotFound: 404, Conflict: 409, Changed: 409, NeedsForce: 409, StorageError: 507}
_MARKS: dict[type, dict[str, bool]] = {NeedsForce: {"can_force": True}, Changed: {"changed": True}}
_NOT_JSON = "the body is not JSON: check its quotes and brackets"


def make_app(service: Service) -> FastAPI:
    # The interactive docs pages load from the internet.
    app = FastAPI(title="collector", version="1", docs_url=None, redoc_url=None, openapi_url="/api/openapi.json")
    app.state.service = service
    app.state.streams = Streams(service)
    for routes in (live, dump, job, field, stakeout, exporting, importing, divisions, solutions, connection, page):
        app.include_router(routes.router, prefix="/api")
    page.serve_files(app)

    @app.exception_handler(UserError)
    async def refuse(request: Request, error: UserError) -> Response:
        more = _MARKS.get(type(error), {})
        return as_json({**told(error.message), **more}, _STATUS.get(type(error), 422))

    @app.exception_handler(RequestValidationError)
    async def refuse_invalid(request: Request, error: RequestValidationError) -> Response:
        first = error.errors()[0]
        return await refuse(request, UserError(_NOT_JSON if first["type"] == "json_invalid" else explain(first)))

    @app.exception_handler(HTTPException)
    async def refuse_route(request: Request, error: HTTPException) -> Response:
        if isinstance(error.__cause__, RecursionError):
            return await refuse(request, UserError("the body is nested too deeply: check its brackets"))
        if isinstance(error.__cause__, ValueError):  # bytes that are no text, or a number of thousands of digits
            return await refuse(request, UserError(_NOT_JSON))
        response = as_json({"message": error.detail}, error.status_code)
        response.headers.update(error.headers or {})
        return response

    return app
