"""How a route reaches the engine's thread."""

import asyncio
import json
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request, Response

from collector.daemon.service import Service
from collector.engine.engine import Engine

Result = TypeVar("Result")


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
