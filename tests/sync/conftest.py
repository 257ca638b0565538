from contextlib import ExitStack, closing

import pytest

from tests.support.syncing import PROJECTS, Laptop, nats


@pytest.fixture
def parts(monkeypatch):
    monkeypatch.setattr("collector.sync.running.RETRY_SECONDS", (0.05, 0.2))
    monkeypatch.setattr("collector.sync.sending.CHECK_SECONDS", 0.3)
    monkeypatch.setattr("collector.sync.feeding.CHECK_SECONDS", 0.3)
    monkeypatch.setattr("collector.sync.feeding.NEWS_SECONDS", 0.1)
    with ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture
def server(parts, tmp_path):
    """One that lets anybody in."""
    return parts(nats(tmp_path))[0]


@pytest.fixture
def guarded(parts, tmp_path):
    """One with the accounts of configs/."""
    return parts(nats(tmp_path, settings=PROJECTS))[0]


@pytest.fixture
def laptop(parts, tmp_path):
    return lambda name, values=None: parts(closing(Laptop(tmp_path, name, values)))
