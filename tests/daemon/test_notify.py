import os
import socket

import pytest

from collector.daemon.notify import notify, watchdog_interval


@pytest.fixture(params=["path", "abstract"])
def manager(request, tmp_path, monkeypatch):
    name = str(tmp_path / "n") if request.param == "path" else f"@collector-test-{os.getpid()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(name.replace("@", "\0"))
        manager.settimeout(10)
        monkeypatch.setenv("NOTIFY_SOCKET", name)
        yield manager


def test_a_message_is_one_datagram(manager):
    notify("READY=1\nSTATUS=Estação")
    assert manager.recv(4096).decode() == "READY=1\nSTATUS=Estação"


def test_a_stalled_or_vanished_manager_costs_nothing(manager):
    for _ in range(1000):
        notify("WATCHDOG=1")
    assert manager.recv(4096) == b"WATCHDOG=1"
    manager.close()
    notify("STOPPING=1")


def test_outside_systemd_nothing_is_sent(monkeypatch, mocker):
    monkeypatch.delenv("NOTIFY_SOCKET", raising=False)
    made = mocker.patch("socket.socket")
    notify("READY=1")
    made.assert_not_called()


@pytest.mark.parametrize(
    ("environment", "interval"),
    [
        ({}, None),
        ({"WATCHDOG_USEC": "30000000"}, 15),
        ({"WATCHDOG_USEC": "30000000", "WATCHDOG_PID": "own"}, 15),
        ({"WATCHDOG_USEC": "30000000", "WATCHDOG_PID": "0"}, None),
        ({"WATCHDOG_USEC": "0"}, None),
        ({"WATCHDOG_USEC": "soon"}, None),
    ],
)
def test_watchdog_interval(mocker, environment, interval):
    values = {key: value.replace("own", str(os.getpid())) for key, value in environment.items()}
    mocker.patch.dict(os.environ, values, clear=True)
    assert watchdog_interval() == interval
