"""Real NATS servers on loopback, for the demo, the benchmarks and the tests."""

import os
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

HOW_TO_INSTALL = (
    "nats-server is not installed. On Debian or Ubuntu: sudo apt install nats-server. "
    "Elsewhere, download it from https://nats.io/download and put it on the PATH."
)


def nats_program() -> str | None:
    """Find the server. Debian puts it where an ordinary user's PATH does not look."""
    return shutil.which("nats-server", path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"]))


def free_ports(count: int) -> list[int]:
    """Give different ports that nothing listens on."""
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


class LocalServer:
    """One server, which can be killed and started again on its port and its store."""

    def __init__(self, folder: Path, port: int, settings: str, environment: Mapping[str, str]) -> None:
        folder.mkdir(parents=True)
        self.url, self.store, self.log = f"nats://127.0.0.1:{port}", folder / "store", folder / "log"
        self._port, self._config, self._environment = port, folder / "server.conf", environment
        self._config.write_text(settings, "utf-8")
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def is_running(self) -> bool:
        return self._process is not None

    def start(self) -> None:
        """Start it, and wait until it greets a client."""
        place = ["--addr", "127.0.0.1", "--port", str(self._port), "--jetstream"]
        if "store_dir" not in self._config.read_text("utf-8"):
            place += ["--store_dir", str(self.store)]
        with self.log.open("ab") as log:
            self._process = subprocess.Popen(
                [nats_program() or "nats-server", "--config", self._config, *place],
                stderr=log,
                env={**os.environ, **self._environment},
                start_new_session=True,  # so that Ctrl-C reaches its owner first
            )
        while self._process.poll() is None:
            with suppress(OSError), socket.create_connection(("127.0.0.1", self._port), 30) as probe:
                if probe.recv(4) == b"INFO":
                    return
            time.sleep(0.02)
        raise RuntimeError(f"nats-server did not start:\n{self.log.read_text()[-2000:]}")

    def kill(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()
            self._process = None

    def stall(self, is_stalled: bool = True) -> None:
        """Freeze it, so that its connections stay open and nothing is answered; or let it go on."""
        assert self._process
        self._process.send_signal(signal.SIGSTOP if is_stalled else signal.SIGCONT)


@contextmanager
def local_servers(
    folder: Path, count: int = 1, settings: str = "", environment: Mapping[str, str] | None = None
) -> Iterator[list[LocalServer]]:
    """Run one server, or a cluster, for as long as the block lasts."""
    ports, servers = free_ports(2 * count), []
    routes = ", ".join(f'"nats://127.0.0.1:{port}"' for port in ports[count:])
    with ExitStack() as stack:
        for number in range(count):
            cluster = f"cluster {{name: local, listen: 127.0.0.1:{ports[count + number]}, routes: [{routes}]}}"
            own = f"{settings}\nserver_name: node{number}\n{cluster if count > 1 else ''}\n"
            servers.append(LocalServer(folder / f"node{number}", ports[number], own, environment or {}))
            stack.callback(servers[-1].kill)
            servers[-1].start()
        yield servers
