import sys
from collections import Counter
from contextlib import ExitStack, closing

import pytest

collect_ignore_glob = [] if sys.platform == "linux" else ["test_*.py"]  # they need fork, ptys and prlimit


@pytest.fixture(scope="session")
def launcher():
    from tests.campaign.launcher import Launcher

    with closing(Launcher()) as launcher:
        yield launcher


@pytest.fixture
def open_rig(launcher, tmp_path):
    from tests.campaign.rig import Rig

    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(Rig(launcher, tmp_path, *arguments, **options))


@pytest.fixture
def tally(record_property):
    """Counts for the summary."""
    counts = Counter()
    yield counts
    record_property("campaign", dict(counts))


def pytest_terminal_summary(terminalreporter):
    totals = Counter()
    for report in terminalreporter.stats.get("", []):
        for name, counts in report.user_properties:
            totals.update(counts if name == "campaign" else {})
    for what, count in sorted(totals.items()):
        terminalreporter.write_line(f"{count:8,}  {what}")
