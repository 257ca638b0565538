"""The page has words for everything that the daemon can name."""

import re

from collector.daemon.routes.page import WEB
from collector.survey.flags import Flag


def test_the_catalogue_has_every_flag():
    """The type check holds the other languages to this one's keys."""
    catalogue = (WEB / "js" / "texts" / "en.js").read_text("utf-8")
    flags = re.findall(r"^    (\w+): \[", catalogue.partition("\n  flags: {")[2], re.MULTILINE)
    assert set(flags) == {flag.name.lower() for flag in Flag}
