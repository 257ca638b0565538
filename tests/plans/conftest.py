import pytest

from tests.support.desk import desks


@pytest.fixture
def open_desk(tmp_path):
    yield from desks(tmp_path)
