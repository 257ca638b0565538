"""The HTTP API. Routes hold no surveying rule: each posts one operation to the engine's thread."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from collector.daemon.api import connection, divisions, dump, exporting, field, importing, job, live, page, solutions
from collector.daemon.service import Service
from collector.errors import Conflict, NeedsForce, NotFound, StorageError, UserError
from collector.fields import explain

_STATUS = {NotFound: 404, Conflict: 409, NeedsForce: 409, StorageError: 507}


def make_app(service: Service) -> FastAPI:
    # The interactive docs pages load from the internet.
    app = FastAPI(title="collector", version="1", docs_url=None, redoc_url=None, openapi_url="/api/openapi.json")
    app.state.service = service
    app.state.streams = live.Streams(service)
    for routes in (live, dump, job, field, exporting, importing, divisions, solutions, connection, page):
        app.include_router(routes.router, prefix="/api")
    page.serve_files(app)

    @app.exception_handler(UserError)
    async def refuse(request: Request, error: UserError) -> JSONResponse:
        more = {"can_force": True} if isinstance(error, NeedsForce) else {}
        return JSONResponse({"message": str(error), **more}, _STATUS.get(type(error), 422))

    @app.exception_handler(RequestValidationError)
    async def refuse_invalid(request: Request, error: RequestValidationError) -> JSONResponse:
        first = error.errors()[0]
        message = (
            "the body is not JSON: check its quotes and brackets" if first["type"] == "json_invalid" else explain(first)
        )
        return JSONResponse({"message": message.encode(errors="replace").decode()}, 422)

    @app.exception_handler(HTTPException)
    async def refuse_route(request: Request, error: HTTPException) -> JSONResponse:
        return JSONResponse({"message": error.detail}, error.status_code, error.headers)

    return app
