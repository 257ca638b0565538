import pytest

from tests.support.desk import desks
from tests.support.memory import Memory


@pytest.fixture
def open_desk(tmp_path):
    yield from desks(tmp_path)


@pytest.fixture
def desk(open_desk):
    """Set up on A and oriented on B: shot 1 is the backsight."""
    desk = open_desk()
    desk.set_up("A", "B")
    desk.shoot("B")
    return desk


@pytest.fixture
def day(open_desk):
    """Set up on A, with the backsight on B as shot 1."""
    day = Memory(open_desk())
    day.desk.set_up("A", "B")
    day.live("B")
    return day
