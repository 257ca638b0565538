"""Puts the daemon together, and takes it apart in order: the link, the journal, then the clients."""

import asyncio
import errno
import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import uvicorn

from collector.contact import Contact, contact_path, lasting_token, url_of, write_contact
from collector.daemon.guard import Guard, is_loopback
from collector.daemon.notify import notify
from collector.daemon.routes import make_app
from collector.daemon.service import Service
from collector.errors import UserError
from collector.job.schema import InstrumentSpec
from collector.text_files import file_errors

MAX_CONNECTIONS = 256
PARTING_SECONDS = 0.7  # for clients to take their last bytes


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: str, option: str) -> "Address":
        try:
            parts = urlsplit(f"//{text}")
            if parts.hostname and parts.hostname.encode("idna") and parts.port is not None and not parts.path:
                return cls(parts.hostname, parts.port)
        except ValueError:
            pass
        raise UserError(f"{option} {text}: write it as HOST:PORT, such as 127.0.0.1:8305")

    def listen(self, option: str) -> socket.socket:
        try:
            server = socket.create_server(self, family=socket.AF_INET6 if ":" in self.host else socket.AF_INET)
        except OSError as error:
            remedy = {
                errno.EADDRINUSE: f"Stop the program that has it, or choose another with {option}",
                errno.EACCES: f"Give {option} a port above 1023",
            }.get(error.errno or 0, f"Give {option} an address of this machine, or 0.0.0.0 for all of them")
            cause = (error.strerror or "").partition(" (while")[0]
            raise UserError(f"cannot listen on {self.host}:{self.port}: {cause}. {remedy}.") from error
        server.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return server


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        asyncio.get_running_loop().call_later(PARTING_SECONDS, self._drop_clients)
        await super().shutdown(sockets)

    def _drop_clients(self) -> None:
        """uvicorn would cancel the answer to one that has stopped reading, and log that as a failure."""
        for connection in list(self.server_state.connections):
            connection.transport.abort()


@contextmanager
def serving(service: Service, instrument: InstrumentSpec, listener: socket.socket, host: str) -> Iterator[Contact]:
    """The daemon runs, on threads of its own, for as long as the block does."""
    journal = service.engine.journal
    assert journal
    job = journal.path
    token = None if is_loopback(host) else lasting_token(job)
    contact = Contact(url_of(*listener.getsockname()[:2]), token)
    app = make_app(service)
    config = uvicorn.Config(
        Guard(app, host, token),
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        limit_concurrency=MAX_CONNECTIONS,
        timeout_graceful_shutdown=3,
        proxy_headers=False,
    )
    server = _Server(config)
    http = threading.Thread(target=server.run, args=([listener],), name="http", daemon=True)

    def close_clients() -> None:
        app.state.streams.wake()
        server.should_exit = True
        http.join(timeout=5)

    def announce(rescued: Path) -> None:
        with suppress(OSError):  # commands still find the daemon by the job's first name
            write_contact(rescued, contact)

    def withdraw() -> None:
        for path in (job, *(rescue.saved for rescue in journal.rescues)):
            contact_path(path).unlink(missing_ok=True)

    service.on_rescue = announce
    with ExitStack() as stack:
        with file_errors(contact_path(job), "write"):
            write_contact(job, contact)
        stack.callback(withdraw)
        service.guard_job()
        service.instrument.connect(instrument)
        http.start()
        stack.callback(close_clients)
        service.start()
        stack.callback(service.stop)
        stack.callback(notify, "STOPPING=1")
        notify("READY=1")
        yield contact
