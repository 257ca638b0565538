"""The web server, and the addresses that the collector listens on."""

import asyncio
import errno
import socket
import threading
from typing import NamedTuple
from urllib.parse import urlsplit

import uvicorn
from starlette.types import ASGIApp

from collector.contact import DEFAULT_ADDRESS
from collector.daemon.event_loop import new_event_loop
from collector.errors import UserError
from collector.messages import Message, message

MAX_CONNECTIONS = 256
PARTING_SECONDS = 0.7  # for clients to take their last bytes


class Address(NamedTuple):
    """Where to listen, and the name of the option or the setting that said so."""

    host: str
    port: int
    option: str

    @classmethod
    def parse(cls, text: str, option: str) -> "Address":
        """Read HOST:PORT."""
        try:
            parts = urlsplit(f"//{text}")
            if parts.hostname and parts.hostname.encode("idna") and parts.port is not None and not parts.path:
                return cls(parts.hostname, parts.port, option)
        except ValueError:
            pass
        raise UserError(
            message(
                "daemon.bad_address",
                "{option} {text}: write it as HOST:PORT, such as 127.0.0.1:8305",
                option=option,
                text=text,
            )
        )

    def listen(self) -> socket.socket:
        """Open a socket that listens here."""
        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        try:
            server = socket.create_server((self.host, self.port), family=family)
        except OSError as error:
            raise UserError(
                message(
                    "daemon.cannot_listen",
                    "cannot listen on {host}:{port}: {cause}. {advice}",
                    host=self.host,
                    port=self.port,
                    cause=(error.strerror or "").partition(" (while")[0],
                    advice=self._advice(error),
                )
            ) from error
        server.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return server

    def _advice(self, error: OSError) -> Message:
        option = self.option
        if error.errno == errno.EADDRINUSE:
            return message(
                "daemon.port_taken", "Stop the program that has it, or choose another with {option}.", option=option
            )
        if error.errno == errno.EACCES:
            return message("daemon.port_reserved", "Give {option} a port above 1023.", option=option)
        return message(
            "daemon.not_own_address",
            "Give {option} an address of this machine, or 0.0.0.0 for all of them.",
            option=option,
        )


def free_address() -> str:
    """Give the usual address, or any free port if another program has that."""
    try:
        Address.parse(DEFAULT_ADDRESS, "--listen").listen().close()
    except UserError:
        return "127.0.0.1:0"
    return DEFAULT_ADDRESS


class _Server(uvicorn.Server):
    def run(self, sockets: list[socket.socket] | None = None) -> None:
        with asyncio.Runner(loop_factory=new_event_loop) as runner:
            runner.run(self.serve(sockets))

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        asyncio.get_running_loop().call_later(PARTING_SECONDS, self._drop_clients)
        await super().shutdown(sockets)

    def _drop_clients(self) -> None:
        """Hang up, or uvicorn would cancel the answer to one that has stopped reading, and log that as a failure."""
        for connection in list(self.server_state.connections):
            connection.transport.abort()


class WebServer:
    """Serves an app on a thread of its own, from when it is made."""

    def __init__(self, app: ASGIApp, listener: socket.socket) -> None:
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            limit_concurrency=MAX_CONNECTIONS,
            timeout_graceful_shutdown=3,
            proxy_headers=False,
        )
        self._server = _Server(config)
        self._thread = threading.Thread(target=self._server.run, args=([listener],), name="http", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Give the clients a moment to take their last bytes, and stop."""
        self._server.should_exit = True
        self._thread.join(timeout=5)
