import pytest

from tests.papers.farm import keep_farm
from tests.support.desk import desks


@pytest.fixture
def open_desk(tmp_path):
    yield from desks(tmp_path)


@pytest.fixture
def farm(open_desk):
    desk = open_desk()
    keep_farm(desk)
    return desk
