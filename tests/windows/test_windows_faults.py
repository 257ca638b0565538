"""What went wrong on Windows. These run on any system, and `make windows-test` runs them on Windows' Python too."""

import asyncio
import ctypes
import os
import re
import select
import socket
import sqlite3
import struct
import sys
import threading
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import click
import httpx
import pytest
from starlette.responses import PlainTextResponse

from collector import cli
from collector.daemon import apart, event_loop
from collector.daemon.keep_awake import KeepAwake
from collector.daemon.nmea import NmeaServer
from collector.daemon.server import WebServer
from collector.daemon.signals import stop_signals
from collector.errors import Conflict, UserError
from collector.job.store import tables
from collector.text_files import replacing
from collector.windows import command_line, kernel, stopping
from tests.support.daemon import csv_rows, run
from tests.support.data import ROOT, SCENES
from tests.support.message_ids import raises_with

ON_WINDOWS = sys.platform == "win32"
SCENE = (SCENES / "santa-maria.m5", "--config", SCENES / "santa-maria.yaml")


class StandInKernel:
    def __init__(self):
        self.mode, self.takes_modes, self.handlers, self.event = 3, True, [], threading.Event()

    def console_mode(self, stream):
        return self.mode

    def set_console_mode(self, stream, mode):
        self.mode = mode if self.takes_modes else self.mode
        return self.takes_modes

    @contextmanager
    def console_handler(self, handler):
        self.handlers.append(handler)
        yield
        self.handlers.remove(handler)

    def wait_for_event(self, name):
        return self.event.wait(30)


@pytest.fixture
def windows(monkeypatch):
    system = StandInKernel()
    monkeypatch.setattr(kernel, "kernel", lambda: system)
    return system


def reset_connections(address):
    for _ in range(50):
        with socket.create_connection(address) as client:
            client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("hh" if ON_WINDOWS else "ii", 1, 0))


@pytest.fixture
def listener(monkeypatch):
    """A listening socket that clients have already reset, on a system whose default loop must not be used."""
    monkeypatch.setattr(asyncio.get_event_loop_policy(), "new_event_loop", None)
    with socket.create_server(("127.0.0.1", 0)) as server:
        reset_connections(server.getsockname())
        yield server


def test_the_page_outlives_reset_connections(listener):
    async def app(scope, receive, send):
        is_selector = isinstance(asyncio.get_running_loop(), asyncio.SelectorEventLoop)
        await PlainTextResponse(str(is_selector))(scope, receive, send)

    host, port = listener.getsockname()
    with closing(WebServer(app, listener)):
        reset_connections((host, port))
        assert httpx.get(f"http://{host}:{port}", trust_env=False, verify=False, timeout=20).text == "True"


def test_nmea_outlives_reset_connections(listener):
    def is_answered():
        with socket.create_connection(address, timeout=20) as client:
            try:
                client.sendall(b"?WATCH")
                return client.recv(1) == b"$"
            except ConnectionError:  # the reset ones still held every place
                return False

    address = listener.getsockname()
    with closing(NmeaServer(listener)):
        assert any(is_answered() for _ in range(200))


def test_more_sockets_are_watched_than_one_select_takes(monkeypatch):
    def limited(readers, writers, failed, timeout, real=select.select):
        assert len(readers) <= 4
        return real(readers, writers, failed, timeout)

    monkeypatch.setattr(event_loop, "MOST_IN_ONE_SELECT", 4)
    monkeypatch.setattr(select, "select", limited)
    with ExitStack() as stack:
        selector = stack.enter_context(event_loop.BatchedSelector())
        pairs = [[stack.enter_context(end) for end in socket.socketpair()] for _ in range(10)]
        for number, (near, _) in enumerate(pairs):
            selector.register(near, 1, number)
        assert selector.select(0.01) == []
        for number in (0, 9):
            pairs[number][1].send(b"x")
            select.select([pairs[number][0]], [], [], 20)
        assert [(key.data, events) for key, events in selector.select(None)] == [(0, 1), (9, 1)]


@pytest.mark.skipif(not ON_WINDOWS, reason="asks Windows")
@pytest.mark.parametrize(("switches", "is_held"), [((True,), 1), ((True, False), 0)])
def test_windows_is_asked_to_stay_awake(switches, is_held):
    awake = KeepAwake()
    for on in switches:
        awake.switch(on)
    before = ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint(0x8000_0000))
    assert before & 1 == is_held  # ES_SYSTEM_REQUIRED


def typed(monkeypatch, *words):
    """Run the real entry point with a command that only notes what it was given."""
    given = {}

    @click.command()
    @click.argument("files", nargs=-1, type=click.Path(path_type=Path))
    @click.option("--code")
    @click.option("--to", type=click.Path(path_type=Path))
    @click.pass_context
    def command(context, **values):
        given.update(values, colour=context.color)

    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "collector.cli.commands.replay", SimpleNamespace(command=command))
        patch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
        patch.setattr(sys, "argv", ["collector", "replay", *words])
        with pytest.raises(SystemExit, match="0"):
            cli.main()
    return given


def test_only_the_names_of_files_are_expanded(windows, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b[1].gsi", "a.gsi", "old.csv"):
        Path(name).touch()
    given = typed(monkeypatch, "*.gsi", "b[1].*", "*.none", "~/day.gsi", "~$x", "--code", "*", "--to", "*.csv")
    names = ["a.gsi", "b[1].gsi", "b[1].gsi", "*.none", Path.home() / "day.gsi", "~$x"]
    assert (given["files"], given["code"], given["to"]) == (tuple(map(Path, names)), "*", Path("*.csv"))
    assert typed(monkeypatch, "--code", "~")["code"] == "~"


def test_the_console_obeys_escape_codes_or_is_sent_none(windows, monkeypatch):
    assert typed(monkeypatch)["colour"] is None
    assert windows.mode == 7
    windows.takes_modes = False
    assert typed(monkeypatch)["colour"] is False
    windows.mode = None  # a pipe
    assert command_line.enable_colours()


def test_windows_is_kept_waiting_until_a_closed_console_has_stopped_the_work(windows):
    with stop_signals() as stop:
        (handler,) = windows.handlers
        assert not handler(0) and not stop.is_set()  # Ctrl-C is left to become a signal
        closing_window = threading.Thread(target=handler, args=(2,))
        closing_window.start()
        assert stop.wait(20)
        closing_window.join(0.05)
        assert closing_window.is_alive()
    closing_window.join(20)
    assert not closing_window.is_alive() and not windows.handlers


def test_the_installer_stops_only_an_installed_collector(windows, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    windows.event.set()
    with stop_signals() as stop:
        assert not stop.wait(0.05)
    (tmp_path / stopping.INSTALLED_MARK).touch()
    with stop_signals() as stop:
        assert stop.wait(20)


@pytest.mark.skipif(ON_WINDOWS, reason="under_wine.py uses a real network path")
def test_sqlite_opens_a_job_on_a_network_drive(tmp_path):
    with closing(sqlite3.connect(tmp_path / "São #1.job")) as db:
        db.execute("PRAGMA user_version = 7")
    # To Windows, //tmp/a/b is the share `a` of the server `tmp`. To Linux it is the file itself.
    on_server = PureWindowsPath(f"/{tmp_path}/São #1.job")
    assert not on_server.as_uri().startswith("file:///")
    with closing(tables.connect(SimpleNamespace(resolve=lambda: on_server), "mode=ro")) as db:
        assert tables.format_of(db) == 7


def test_a_file_that_excel_holds_is_not_blamed_on_the_disk(tmp_path, monkeypatch, request):
    def refuse(self, target):
        raise PermissionError(13, "Access is denied", str(self), 5, str(target))

    if not ON_WINDOWS:
        request.getfixturevalue("windows")
        monkeypatch.setattr(Path, "replace", refuse)
    points = tmp_path / "points.csv"
    points.write_text("old")
    with points.open(), raises_with(UserError, "system.held_from_writing"), replacing(points) as scratch:
        scratch.write_text("new")
    assert (points.read_text(), list(tmp_path.iterdir())) == ("old", [points])


def test_work_whose_process_dies_is_refused_and_frees_its_turn(monkeypatch):
    def poll(self, timeout=0):
        raise BrokenPipeError(32, "The pipe has been ended")

    async def is_abandoned():
        return False

    if not ON_WINDOWS:
        monkeypatch.setattr(apart.Connection, "poll", poll)
    with raises_with(Conflict, "daemon.no_result"):
        asyncio.run(apart.run_apart(partial(os._exit, 1), is_abandoned))
    assert not apart._turn.locked()


def test_the_manual_sends_no_result_through_a_redirection():
    pages = [page.read_text("utf-8") for page in (ROOT / "docs").rglob("*.md")]
    assert [line for page in pages for line in re.findall(r"^ *(?:\$ )?collector .* > \S+", page, re.MULTILINE)] == []


def test_a_result_goes_to_a_file_as_it_would_to_a_pipe(tmp_path):
    points, result = tmp_path / "points.csv", tmp_path / "result"
    points.write_text("name,east,north,h\nSÃO-1,237300,6709200,100\n", "utf-8")
    for words in (("decode", *SCENE), ("replay", *SCENE), ("transform", points, *SCENE[1:])):
        assert run(*words, "--to", result).stdout == ""
        assert result.read_bytes().decode() == run(*words).stdout
    assert csv_rows(result.read_text("utf-8"))[0]["name"] == "SÃO-1"
    run("replay", *SCENE, "--job", tmp_path / "day.db")
    for precious in (points, tmp_path / "day.db"):
        before = precious.read_bytes()
        run("transform", points, *SCENE[1:], "--to", precious, status=1)
        assert precious.read_bytes() == before
    run("replay", tmp_path / "absent.m5", "--to", result, status=1)
    assert "SÃO-1" in result.read_text("utf-8")
