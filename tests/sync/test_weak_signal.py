"""A link so slow that one piece takes longer than an answer is waited for."""

import socket
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from urllib.parse import urlsplit

import pytest

from tests.support.syncing import job_values
from tests.sync.test_journals import assert_has_exactly, noise

BYTES_A_SECOND = 60_000


def carry(source, target):
    with suppress(OSError):
        while data := source.recv(2000):
            time.sleep(len(data) / BYTES_A_SECOND)
            target.sendall(data)
    with suppress(OSError):
        target.shutdown(socket.SHUT_RDWR)


@contextmanager
def throttled(url):
    """Gives an address that leads slowly to a server, and the connections that were made to it."""
    made = []

    def accept():
        with suppress(OSError):
            while True:
                near = sockets.enter_context(listener.accept()[0])
                far = sockets.enter_context(socket.create_connection(("127.0.0.1", urlsplit(url).port)))
                made.append(near)
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=carry, args=ends, daemon=True).start()

    with ExitStack() as sockets:
        listener = sockets.enter_context(socket.create_server(("127.0.0.1", 0)))
        threading.Thread(target=accept, daemon=True).start()
        yield f"nats://127.0.0.1:{listener.getsockname()[1]}", made


@pytest.mark.parametrize("weak", ["north", "office"])
def test_a_large_entry_gets_through(parts, server, laptop, monkeypatch, weak):
    monkeypatch.setattr("collector.sync.server.ANSWER_SECONDS", 1.5)
    slow, connections = parts(throttled(server.url))
    urls = {"north": server.url, "office": server.url, weak: slow}
    office = laptop("office", job_values("office", urls["office"], office=True))
    office.wait_until_sent()
    values = job_values("north", urls["north"])
    north = laptop("north", values | {"points": values["points"] + noise(3000)})
    assert_has_exactly(office, north)
    assert len(connections) <= {"north": 1, "office": 4}[weak]  # an office has two, and may begin again once
