"""Where a client plugs into the simulated instrument. The caller keeps to one thread at a time."""

import socket
from abc import ABC, abstractmethod
from contextlib import suppress

PATIENCE = 5.0  # seconds to wait for a client that has stopped reading


class Outlet(ABC):
    """The simulated instrument's end of a link, to which one client at a time connects."""

    address: str  # stays the same through unplugging
    ready = False  # a client has it open, and would receive what is written now
    openings = 0  # how many times it has become ready

    @abstractmethod
    def poll(self) -> bytes:
        """Return what the client has sent, without waiting, and notice clients coming and going."""

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Send bytes to a client that is ready. What it does not take is lost, as on a wire."""

    @abstractmethod
    def plug(self) -> None:
        """Make the port available to clients."""

    @abstractmethod
    def unplug(self) -> None:
        """Take the port away. The client gets what was written before, and then finds the link lost."""

    @abstractmethod
    def close(self) -> None:
        """Take the port away for good, and free its address."""

    def client_baud(self) -> int | None:
        """Return the baud rate that the client has set, or None where it has none to set."""
        return None

    def _opened(self) -> None:
        self.ready = True
        self.openings += 1


class TcpOutlet(Outlet):
    """An outlet that is a TCP port on loopback."""

    def __init__(self) -> None:
        self._client: socket.socket | None = None
        self._listening = False
        self._server = _bound(0)
        self._number = self._server.getsockname()[1]
        self.address = f"tcp://127.0.0.1:{self._number}"

    def poll(self) -> bytes:
        if self._client:
            try:
                self._client.setblocking(False)
                if data := self._client.recv(65536):
                    return data
            except BlockingIOError:
                return b""
            except OSError:
                pass
            self._hang_up()
        if self._listening:
            with suppress(BlockingIOError, ConnectionError):
                self._client, _ = self._server.accept()
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._opened()
        return b""

    def write(self, data: bytes) -> None:
        if self._client:
            with suppress(OSError):
                self._client.settimeout(PATIENCE)
                self._client.sendall(data)

    def plug(self) -> None:
        self._server.listen()
        self._listening = True

    def unplug(self) -> None:
        self.close()
        self._server = _bound(self._number)  # refuses connections, but keeps the number ours

    def close(self) -> None:
        self._server.close()
        self._listening = False
        self._hang_up()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client, self.ready = None, False


def _bound(number: int) -> socket.socket:
    server = socket.socket()
    server.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    server.bind(("127.0.0.1", number))
    server.setblocking(False)
    return server
