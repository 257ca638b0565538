"""A real browser, which fails a test on any error in the console and on any request to another address."""

import os
import shutil
from contextlib import ExitStack

import pytest

from tests.support.daemon import field
from tests.support.data import missing
from tests.web.visiting import LAPTOP, Visit

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="package")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = os.environ.get("COLLECTOR_BROWSER") or next(filter(None, map(shutil.which, names)), None)
    if program is None:
        missing("no Chromium: `sudo apt install chromium`, or name one in COLLECTOR_BROWSER")
    try:
        from playwright.sync_api import expect, sync_playwright
    except ImportError:
        missing("no Playwright: `pip install -e '.[dev]'`")
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def running():
    """Enters a context that outlasts the visits, which would otherwise see their daemon go."""
    with ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture
def oriented(tmp_path, running):
    """An instrument and its daemon, with the backsight taken as shot 1."""
    instrument, daemon = running(field(tmp_path))
    daemon.shoot(instrument, "M11")
    return instrument, daemon


@pytest.fixture
def visit(browser, running):
    visits = []

    def open_page(url, size=LAPTOP, locale="en-GB"):
        visits.append(Visit(browser, url, size, locale))
        return visits[-1]

    yield open_page
    for opened in visits:
        opened.context.close()
        opened.assert_clean()
