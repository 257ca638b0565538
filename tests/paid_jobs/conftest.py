"""The page's browser, and surveyors to work in it."""

import pytest

from tests.paid_jobs.surveyor import Surveyor
from tests.web.conftest import browser, running  # noqa: F401 - fixtures
from tests.web.visiting import LAPTOP


@pytest.fixture
def surveyor(browser, running, tmp_path):  # noqa: F811
    """Opens the page for a Surveyor, whose downloads go into the test's folder."""
    people = []

    def open_page(url, size=LAPTOP, locale="en-GB"):
        people.append(Surveyor(browser, url, size, locale, tmp_path / "downloads"))
        return people[-1]

    yield open_page
    for person in people:
        person.context.close()
        person.assert_clean()
