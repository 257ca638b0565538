"""The same API with no daemon: a command holds the job itself, and calls the routes in its own process."""

import asyncio
from pathlib import Path
from urllib.parse import unquote

from starlette.types import Message

from collector.daemon.routes import make_app
from collector.daemon.service import Service
from collector.engine.engine import Engine
from collector.job.store.journal import Journal


class DirectApi:
    def __init__(self, job: Path, *, write: bool, create: bool = False) -> None:
        self.service = Service(Engine(Journal(job, write=write, create=create)))
        self._app = make_app(self.service)
        self.service.start()

    def request(self, method: str, target: str, body: bytes) -> tuple[int, bytes]:
        path, _, query = target.partition("?")
        scope = {
            "type": "http",
            "method": method,
            "path": unquote(path),
            "query_string": query.encode(),
            "headers": [(b"content-type", b"application/json")],
        }
        sent: list[Message] = []

        async def receive() -> Message:
            return {"type": "http.request", "body": body}

        async def send(message: Message) -> None:
            sent.append(message)

        asyncio.run(self._app(scope, receive, send))
        return sent[0]["status"], b"".join(message.get("body", b"") for message in sent[1:])

    def close(self) -> None:
        self.service.stop()
        self.service.engine.close()
