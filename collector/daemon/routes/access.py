"""How a route reaches the engine's thread."""

import asyncio
import json
from collections.abc import Callable
from contextvars import copy_context
from pathlib import Path
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Query, Request, Response
from pydantic import Field

from collector.daemon.apart import run_apart
from collector.daemon.routes.open_service import needed_service
from collector.daemon.service import Service
from collector.engine.crews.crew_engine import engine_of
from collector.engine.engine import Engine
from collector.fields import Spec, Text
from collector.messages import audience, in_words
from collector.messages.audience import PROGRAMS

Result = TypeVar("Result")


class Seen(Spec):
    """What the user saw of the job. A request that gives these is refused if they have changed."""

    after_shot: Annotated[int, Field(ge=0, le=2**31)] | None = None  # the status's `shots`
    setup_id: Text | None = None

    def without_seen(self) -> dict[str, Any]:
        """Return the request's other values."""
        return {key: value for key, value in self.given().items() if key not in Seen.model_fields}


class Access:
    """A route's way to the job, which only the engine's thread may touch."""

    def __init__(self, request: Request, service: Service, crew: str | None = None) -> None:
        """With a `crew`, the work is given that crew's shots and setups in place of the job's own."""
        self.service, self._request, self._crew = service, request, crew

    @property
    def path(self) -> Path:
        """The job's file, of which work in another process takes its snapshot."""
        assert self.service.engine.journal
        return self.service.engine.journal.path

    async def run_apart(self, work: Callable[[], Result]) -> Result:
        """Do some work in another process, for the request's audience. It ends if the client or the job goes."""

        async def is_abandoned() -> bool:
            return self.service.stopping or await self._request.is_disconnected()

        return await run_apart(work, is_abandoned)

    async def run(self, work: Callable[[Engine], Result], *, changes: bool = False) -> Result:
        """Do some work on the engine's thread, for the request's audience. `changes` tells clients afterwards."""
        context = copy_context()
        posted = self.service.post(
            lambda: context.run(work, engine_of(self.service.engine, self._crew)), changes=changes
        )
        return await asyncio.wrap_future(posted)

    async def answer(self, work: Callable[[Engine], Any], *, changes: bool = False) -> Response:
        """Do some work on the engine's thread, and answer with its result as JSON."""
        return as_json(await self.run(work, changes=changes))


def as_json(value: Any, status: int = 200) -> Response:
    """Make a JSON answer, with its messages in words for the request's audience."""
    listeners = audience()
    worded = value if listeners == PROGRAMS else in_words(value, listeners)  # a message is its own English already
    return Response(json.dumps(worded, allow_nan=False), status, media_type="application/json")


async def _access(request: Request) -> Access:
    return Access(request, await needed_service(request))


async def _crew_access(
    request: Request,
    crew: Annotated[str | None, Query(max_length=200, description="A merged crew, whose numbers are meant")] = None,
) -> Access:
    return Access(request, await needed_service(request), crew)


Job = Annotated[Access, Depends(_access)]
CrewJob = Annotated[Access, Depends(_crew_access)]
