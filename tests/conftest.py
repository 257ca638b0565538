import os
import secrets
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

os.environ.pop("COLLECTOR_LANGUAGE", None)  # the tests name the language that they want


@pytest.fixture(autouse=True)
def own_configuration(tmp_path_factory, monkeypatch):
    """No test reads or writes the details that the user keeps across jobs."""
    folder = tmp_path_factory.getbasetemp() / "configuration" / secrets.token_hex(8)
    for name in ("XDG_CONFIG_HOME", "WIN_PD_OVERRIDE_APPDATA"):  # platformdirs reads the second on Windows
        monkeypatch.setenv(name, str(folder))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    lines = Path(__file__).with_name("slow.txt").read_text("utf-8").splitlines()
    slow = tuple(line for line in lines if line.startswith("tests/"))
    for item in items:
        if item.nodeid.startswith(slow):
            item.add_marker(pytest.mark.slow)
