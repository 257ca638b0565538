"""The HTTP API under schemathesis, against a daemon of its own on loopback with a simulated instrument."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from unittest.mock import patch

from collector.engine.engine import Engine
from collector.job.store.journal import Journal
from collector.simulator import santa_maria
from fuzz.streams import show
from tests.support.applications import application
from tests.support.daemon import field
from tests.support.data import ROOT

# The first never ends, and the second ends the run. The others would have the daemon listen beyond loopback, or open
# whatever device or address was made up.
LEFT_OUT = "^/api/(events|app/quit|pairing|instrument|instrument/search|sync.*)$"
OF_THE_FOLDER = "^/api/(app|app/notices|jobs.*|geoids|search/crs|accuracy|merge.*|instrument/conventions)$"
HANG_SECONDS = 60


def _run(url: str, folder: str, *options: str) -> subprocess.CompletedProcess[str]:
    command = [
        *(sys.executable, "-m", "schemathesis.cli", "run", f"{url.rstrip('/')}/api/openapi.json"),
        *(f"--exclude-path-regex={LEFT_OUT}", "--checks=not_a_server_error"),
        *(f"--request-timeout={HANG_SECONDS}", "--max-redirects=1"),
        *("--suppress-health-check=all", "--warnings=off", "--no-shrink", "--no-color", *options),
    ]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "NO_PROXY": "*", "SCHEMATHESIS_HOOKS": "fuzz.api_hooks"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    done.stdout += done.stderr
    return done


@contextmanager
def _own_folder() -> Iterator[str]:
    """Made-up details of a firm must not replace the user's own."""
    with (
        tempfile.TemporaryDirectory(prefix="collector-fuzz-") as folder,
        patch.dict(os.environ, HOME=folder, XDG_CONFIG_HOME=folder),
    ):
        yield folder


def fuzz_api(*options: str) -> subprocess.CompletedProcess[str]:
    """Afterwards the daemon must still answer, its log must hold no traceback, and its job must open."""
    with _own_folder() as folder:
        with field(folder, "leica-gsi") as (instrument, daemon):
            for mark in (santa_maria.BACKSIGHT, *santa_maria.MARKS):
                daemon.shoot(instrument, mark)
            done = _run(daemon.url, folder, *options)
            done.stdout += daemon.log
            daemon.get("status")
        with closing(Engine(Journal(Path(daemon.job)))) as engine:
            show(engine)
    return done


def fuzz_application(*options: str) -> subprocess.CompletedProcess[str]:
    """Afterwards every job in the folder must open, and nothing may have been written beside the folder."""
    with _own_folder() as folder:
        jobs = Path(folder) / "outer" / "jobs"
        jobs.parent.mkdir()
        with application(jobs) as app:
            app.call("POST", "jobs", {"name": santa_maria.STATION} | santa_maria.job_file())
            done = _run(app.url, folder, f"--include-path-regex={OF_THE_FOLDER}", *options)
            app.get("jobs")
        assert list(jobs.parent.iterdir()) == [jobs]
        for job in jobs.rglob("*.job"):
            with closing(Engine(Journal(job))) as engine:
                show(engine)
    return done
