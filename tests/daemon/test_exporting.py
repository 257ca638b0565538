import asyncio
import json
import multiprocessing
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import psutil
import pytest

from collector.daemon.apart import run_apart
from collector.errors import Conflict
from collector.simulator import santa_maria
from tests.support.daemon import Daemon, run, write_config
from tests.support.message_ids import raises_with
from tests.support.ports import wait_for
from tests.support.printed import says

ON_WINDOWS = sys.platform == "win32"
READING = {"name": "M11", "hz": 0, "zenith": 90, "slope_distance": 640}


@pytest.fixture
def daemon(tmp_path):
    (tmp_path / "scratch").mkdir()
    with Daemon(
        write_config(tmp_path, santa_maria.job_file()), env=os.environ | {"TMPDIR": f"{tmp_path}/scratch"}
    ) as daemon:
        yield daemon
        if ON_WINDOWS:  # where it can only be killed, which leaves the job's lock here
            wait_for(lambda: all(path.suffix == ".lock" for path in (tmp_path / "scratch").iterdir()))
    assert ON_WINDOWS or not list((tmp_path / "scratch").iterdir())


def held_export(daemon):
    """The process of an export under way, suspended."""

    def find():
        return [
            child for child in psutil.Process(daemon.process.pid).children() if "spawn_main" in str(child.cmdline())
        ]

    (worker,) = wait_for(find)
    worker.suspend()
    return worker


def test_a_download_is_what_the_command_writes_and_capture_does_not_wait_for_it(daemon):
    with ThreadPoolExecutor() as pool:
        asked = pool.submit(
            daemon.http.get, "/api/export/estação.csv", params={"format": "csv-br", "columns": "shot,elevation"}
        )
        worker = held_export(daemon)
        assert daemon.call("POST", "shots", READING)["shot"] == 1
        worker.resume()
    response, command = asked.result(), run("export", daemon.job, "--format", "csv-br", "--columns", "shot,elevation")
    assert response.content == command.stdout_bytes
    assert response.headers["content-disposition"] == "attachment; filename*=utf-8''esta%C3%A7%C3%A3o.csv"
    assert json.loads(response.headers["x-export-notes"]) == command.stderr.splitlines() != []


def test_a_download_and_its_notes_follow_the_language_of_the_request(daemon):
    response = daemon.http.get("/api/export/a.xml", headers={"Accept-Language": "pt-BR"})
    assert "As alturas são elipsoidais, não cotas." in json.loads(response.headers["x-export-notes"])
    assert "Solução: " in response.text


def test_refusals_have_a_message(daemon):
    assert daemon.get("export/a.shp", status=422)["code"] == "exports.unknown_ending"
    assert says(
        daemon.get("export/a.csv", status=422, colums="name")["message"], "requests.did_you_mean", key="`columns`"
    )
    assert "GSI-8" in daemon.get("export/a.gsi", status=422, format="gsi8")["message"]
    daemon.get("export/..%5Ca.csv", status=422, token="any")


@pytest.mark.skipif(ON_WINDOWS, reason="needs SIGTERM")
def test_the_daemon_stops_without_waiting_for_an_export(daemon):
    with ThreadPoolExecutor() as pool:
        pool.submit(daemon.http.get, "/api/export/a.html")
        worker = held_export(daemon)
        daemon.process.terminate()
        assert daemon.process.wait(30) == 0
    assert not worker.is_running()


def test_work_that_dies_or_is_abandoned_leaves_no_process():
    async def answer(value):
        return value

    with raises_with(Conflict, "daemon.no_result"):
        asyncio.run(run_apart(partial(os._exit, 1), partial(answer, False)))
    with raises_with(Conflict, "daemon.given_up"):
        asyncio.run(run_apart(partial(time.sleep, 3600), partial(answer, True)))
    assert not multiprocessing.active_children()
