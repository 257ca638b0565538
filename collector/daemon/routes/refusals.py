"""Turns every error of a request into one kind of answer: a status, and a message with its id and values."""

from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from collector.daemon.routes.access import as_json
from collector.errors import Changed, Conflict, NeedsForce, NotFound, Question, StorageError, UserError
from collector.fields import explain
from collector.messages import Message, message, told, verbatim
from collector.reports.results.refusal import Refusal
from collector.reports.results.unknowns import without_unknowns

REFUSALS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Refusal, "description": "Refused. Nothing has changed"},
    507: {"model": Refusal, "description": "The job's file cannot be written"},
}

_STATUS = {NotFound: 404, Conflict: 409, StorageError: 507}
_NOT_JSON = message("requests.not_json", "the body is not JSON: check its quotes and brackets")
_TOO_DEEP = message("requests.too_deep", "the body is nested too deeply: check its brackets")
_OF_ROUTING = {
    404: message("requests.no_route", "Not Found"),
    405: message("requests.wrong_method", "Method Not Allowed"),
}


def refusal_of(error: UserError) -> Refusal:
    """Describe a refusal as clients get it. A question's `message` leaves out how a command would answer it."""
    question = error if isinstance(error, Question) else None
    refusal: Refusal = {
        **told(verbatim(question.asked) if question else error.message),
        "question": question.option if question else None,
        "choices": question.choices if question else None,
        "can_force": isinstance(error, NeedsForce) or None,
        "changed": isinstance(error, Changed) or None,
    }
    return without_unknowns(refusal)


def handle_refusals(app: FastAPI) -> None:
    """Make the app answer users' mistakes, invalid requests and unknown routes with a `Refusal`."""

    @app.exception_handler(UserError)
    async def refuse(request: Request, error: UserError) -> Response:
        status = next((status for kind, status in _STATUS.items() if isinstance(error, kind)), 422)
        return as_json(refusal_of(error), status)

    @app.exception_handler(RequestValidationError)
    async def refuse_invalid(request: Request, error: RequestValidationError) -> Response:
        first = error.errors()[0]
        return _answer(_NOT_JSON if first["type"] == "json_invalid" else explain(first), 422)

    @app.exception_handler(HTTPException)
    async def refuse_route(request: Request, error: HTTPException) -> Response:
        if isinstance(error.__cause__, RecursionError):
            return _answer(_TOO_DEEP, 422)
        if isinstance(error.__cause__, ValueError):  # bytes that are no text, or a number of thousands of digits
            return _answer(_NOT_JSON, 422)
        response = _answer(_OF_ROUTING.get(error.status_code) or verbatim(error.detail), error.status_code)
        response.headers.update(error.headers or {})
        return response


def _answer(said: Message, status: int) -> Response:
    return as_json(told(said), status)
