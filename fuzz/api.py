"""The HTTP API under schemathesis, against a daemon of its own on loopback with a simulated instrument."""

import os
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from collector.engine.engine import Engine
from collector.job.store.journal import Journal
from collector.simulator import santa_maria
from fuzz.streams import show
from tests.support.daemon import field
from tests.support.data import ROOT

# The last never ends. The others would have the daemon open whatever device or address was made up.
LEFT_OUT = ("/api/instrument", "/api/sync", "/api/sync/journals", "/api/sync/rebuild", "/api/events")
HANG_SECONDS = 60


def fuzz_api(*options: str) -> subprocess.CompletedProcess[str]:
    """Afterwards the daemon must still answer, its log must hold no traceback, and its job must open."""
    environment = os.environ | {"PYTHONPATH": str(ROOT), "NO_PROXY": "*"}
    with tempfile.TemporaryDirectory(prefix="collector-fuzz-") as folder:
        with field(folder, "leica-gsi") as (instrument, daemon):
            for mark in (santa_maria.BACKSIGHT, *santa_maria.MARKS):
                daemon.shoot(instrument, mark)
            command = [
                *(sys.executable, "-m", "schemathesis.cli", "run", f"{daemon.url.rstrip('/')}/api/openapi.json"),
                *(f"--exclude-path={path}" for path in LEFT_OUT),
                *("--checks=not_a_server_error", f"--request-timeout={HANG_SECONDS}", "--max-redirects=1"),
                *("--suppress-health-check=all", "--warnings=off", "--no-shrink", "--no-color", *options),
            ]
            hooks = {"SCHEMATHESIS_HOOKS": "fuzz.api_hooks"}
            done = subprocess.run(command, cwd=folder, env=environment | hooks, capture_output=True, text=True)
            done.stdout += done.stderr + daemon.log
            daemon.get("status")
        with closing(Engine(Journal(Path(daemon.job)))) as engine:
            show(engine)
    return done
