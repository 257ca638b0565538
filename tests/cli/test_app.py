"""`collector app` as a process: with no console, started twice, kept awake, and quit from the page."""

import os
import subprocess
import sys

import httpx
import psutil
import pytest

from collector.contact import read_contact
from collector.daemon.keep_awake import inhibitor
from tests.support.daemon import run
from tests.support.ports import wait_for

NO_CONSOLE = "import sys; sys.stdin = sys.stdout = sys.stderr = None; from collector.cli import main; main()"


def program(folder, name, script):
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    return folder / name


@pytest.mark.skipif(sys.platform != "linux", reason="its stand-ins are shell scripts")
def test_the_application_opens_the_browser_stays_single_keeps_awake_and_quits(tmp_path):
    folder, shown, awake = tmp_path / "Minhas obras", tmp_path / "shown", tmp_path / "awake"
    program(tmp_path, "systemd-inhibit", f'echo $$ > "{awake}"; exec cat')
    browser = program(tmp_path, "browser", f'echo "$1" > "{shown}"')
    environment = os.environ | {"BROWSER": str(browser), "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    command = [sys.executable, "-c", NO_CONSOLE, "app", "--folder", folder, "--listen", "127.0.0.1:0"]
    process = subprocess.Popen(command, env=environment)
    try:
        url = wait_for(lambda: shown.exists() and shown.read_text().strip(), timeout=60)
        assert url in run("app", "--folder", folder, "--no-browser").stdout
        with httpx.Client(base_url=url, timeout=60, trust_env=False, verify=False) as http:
            assert not awake.exists()
            http.post("/api/jobs/practice", json={"name": "Treino"}).raise_for_status()
            held = int(wait_for(lambda: awake.exists() and awake.read_text().strip(), timeout=60))
            http.post("/api/jobs", json={"name": "No instrument"}).raise_for_status()
            wait_for(lambda: not psutil.pid_exists(held))
            http.post("/api/app/quit").raise_for_status()
        assert process.wait(60) == 0
    finally:
        process.kill()
    assert read_contact(folder / ".collector") is None
    assert "ready" in (folder / "collector.log").read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="its stand-in is a shell script")
def test_a_mac_is_kept_awake_for_as_long_as_this_process_lives(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(program(tmp_path, "caffeinate", "").parent))
    assert (inhibitor("darwin"), inhibitor("linux")) == (["caffeinate", "-i", "-w", str(os.getpid())], None)
