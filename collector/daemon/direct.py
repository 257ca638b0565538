"""The same API with no daemon: a command holds the job itself, and calls the routes in its own process."""

import asyncio
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import unquote

from starlette.types import Message

from collector.daemon.open_job import OpenJob, app_for
from collector.engine.engine import Engine
from collector.job.store.journal import Journal


class DirectApi:
    """An open job behind the routes, with no server and no instrument."""

    def __init__(self, job: Path, *, write: bool, create: bool = False) -> None:
        self._job = OpenJob(Engine(Journal(job, write=write, create=create)))
        self.service, self._app = self._job.service, app_for(self._job)
        self._job.start()

    def request(
        self, method: str, target: str, body: bytes, headers: Mapping[str, str] | None = None
    ) -> tuple[int, bytes]:
        """Call a route, and return the status and the body of its answer."""
        path, _, query = target.partition("?")
        named = {name.lower(): value for name, value in (headers or {}).items()} | {"content-type": "application/json"}
        scope = {
            "type": "http",
            "method": method,
            "path": unquote(path),
            "query_string": query.encode(),
            "headers": [(name.encode(), value.encode()) for name, value in named.items()],
        }
        sent: list[Message] = []

        async def receive() -> Message:
            return {"type": "http.request", "body": body}

        async def send(message: Message) -> None:
            sent.append(message)

        asyncio.run(self._app(scope, receive, send))
        return sent[0]["status"], b"".join(message.get("body", b"") for message in sent[1:])

    def close(self) -> None:
        """Close the job."""
        self._job.close()
