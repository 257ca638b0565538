import pytest

from tests.linework.site import CODES, Site
from tests.support.desk import desks


@pytest.fixture
def open_desk(tmp_path):
    yield from desks(tmp_path)


@pytest.fixture
def site(open_desk):
    """Set up on A with a library, and oriented on B: shot 1 is the backsight, under a line's code."""
    desk = open_desk(codes=CODES)
    desk.set_up("A", "B")
    desk.shoot("B", code="MF")
    return Site(desk)
