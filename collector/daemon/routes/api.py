"""The app, which imports and builds a route at its first request: a day in the field uses few of them."""

import importlib
import threading
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from fastapi import FastAPI
from pydantic.warnings import UnsupportedFieldAttributeWarning
from starlette.types import Receive, Scope, Send

from collector.daemon.routes.openapi import Schema, schema_of
from collector.daemon.routes.router import PREFIX, DeclaredRoute


class CollectorApi(FastAPI):
    """Serves the routes that some modules declare, each on its `router`."""

    def __init__(self, modules: Sequence[str]) -> None:
        # The interactive docs pages load from the internet.
        super().__init__(
            title="collector", version="1", docs_url=None, redoc_url=None, openapi_url=f"{PREFIX}/openapi.json"
        )
        # FastAPI causes this warning and hides it while it builds a route, but a `Spec` is built later than that.
        warnings.filterwarnings("ignore", category=UnsupportedFieldAttributeWarning)
        self._modules = modules
        self._built: set[tuple[str, ...]] = set()  # each route's path and methods
        self._building = threading.Lock()  # paired devices have a server of their own

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["path"].startswith(PREFIX):
            wanted = next((route for route in self._declared() if route.takes(scope["method"], scope["path"])), None)
            # Only all the routes together can tell an unknown path from a wrong method.
            for route in [wanted] if wanted else self._declared():
                self._build(route)
        await super().__call__(scope, receive, send)

    def openapi(self) -> Schema:
        if self.openapi_schema is None:
            self.openapi_schema = schema_of(self._declared(), self.title, self.version)
        return self.openapi_schema

    def _declared(self) -> Iterator[DeclaredRoute]:
        for module in self._modules:
            yield from importlib.import_module(module).router.declared

    def _build(self, route: DeclaredRoute) -> None:
        key = (route.path, *route.options["methods"])
        with self._building:
            if key in self._built:
                return
            # Each route writes its own JSON, so only the schema needs the type of its answer.
            options: dict[str, Any] = {**route.options, "response_model": None, "responses": None}
            self.router.add_api_route(route.path, route.endpoint, **options)
            # A fixed path comes before one with a parameter, whichever was asked for first.
            self.routes[:] = sorted(self.routes, key=lambda built: "{" in getattr(built, "path", ""))
            self._built.add(key)
