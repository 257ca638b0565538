import shutil
from pathlib import Path

import pytest

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def old_job(tmp_path):
    """A job that the first release wrote."""
    return Path(shutil.copy(FIXTURES / "1-field-day.job", tmp_path / "old.job"))
