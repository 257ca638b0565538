import pytest

from tests.support.desk import desks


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
