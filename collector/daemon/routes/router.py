"""Routes whose answers' types are looked at only when the schema is asked for, since that would slow every start."""

from collections.abc import Callable
from typing import Any

from fastapi import APIRouter


class Router(APIRouter):
    """A group of routes. Each writes its own JSON, so it is served without its `response_model`."""

    def __init__(self) -> None:
        super().__init__()
        self._declared: list[tuple[str, Callable[..., Any], dict[str, Any]]] = []

    def add_api_route(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        self._declared.append((path, endpoint, options))
        served: dict[str, Any] = {**options, "response_model": None, "responses": None}
        super().add_api_route(path, endpoint, **served)

    def with_answers(self) -> APIRouter:
        """Build the same routes with the types of their answers."""
        router = APIRouter()
        for path, endpoint, options in self._declared:
            router.add_api_route(path, endpoint, **options)
        return router
