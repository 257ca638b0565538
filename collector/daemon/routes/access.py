"""How a route reaches the engine's thread."""

import asyncio
import json
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request, Response
from pydantic import Field

from collector.daemon.service import Service
from collector.engine.engine import Engine
from collector.fields import Spec, Text

Result = TypeVar("Result")


class Seen(Spec):
    """What the user saw of the job. A request that gives these is refused if they have changed."""

    after_shot: Annotated[int, Field(ge=0, le=2**31)] | None = None  # the status's `shots`
    setup_id: Text | None = None

    def without_seen(self) -> dict[str, Any]:
        return {key: value for key, value in self.given().items() if key not in Seen.model_fields}


class Access:
    def __init__(self, service: Service) -> None:
        self.service = service

    async def run(self, work: Callable[[Engine], Result], *, changes: bool = False) -> Result:
        return await asyncio.wrap_future(self.service.post(lambda: work(self.service.engine), changes=changes))

    async def answer(self, work: Callable[[Engine], Any], *, changes: bool = False) -> Response:
        return as_json(await self.run(work, changes=changes))


def as_json(value: Any, status: int = 200) -> Response:
    return Response(json.dumps(value, allow_nan=False), status, media_type="application/json")


async def _access(request: Request) -> Access:
    return Access(request.app.state.service)


Job = Annotated[Access, Depends(_access)]
