"""A group of routes, which are only declared here. The app builds each one when it is first needed."""

from collections.abc import Callable
from re import Pattern
from typing import Any, NamedTuple

from fastapi import APIRouter
from starlette.routing import compile_path

PREFIX = "/api"
FILE_BODY = {  # the `openapi_extra` of a route whose body is a file
    "requestBody": {"content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}
}


class DeclaredRoute(NamedTuple):
    """A route as its decorator gave it."""

    path: str  # with the prefix
    pattern: Pattern[str]
    endpoint: Callable[..., Any]
    options: dict[str, Any]

    def takes(self, method: str, path: str) -> bool:
        """Say whether a request is for this route."""
        return method in self.options["methods"] and self.pattern.match(path) is not None


class Router(APIRouter):
    """Collects the routes of one module, which are served under `PREFIX`."""

    def __init__(self) -> None:
        super().__init__()
        self.declared: list[DeclaredRoute] = []

    def add_api_route(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        self.declared.append(DeclaredRoute(PREFIX + path, compile_path(PREFIX + path)[0], endpoint, options))
