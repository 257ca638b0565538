"""The page has words for everything that the daemon can name."""

import re

from collector.daemon.routes.page import WEB
from collector.job.actions.kinds import ACTIONS
from collector.survey.flags import Flag


def test_the_catalogue_has_every_flag_and_correction():
    """The type check holds the other languages to this one's keys."""
    catalogue = (WEB / "js" / "texts" / "en.js").read_text("utf-8")
    flags = re.findall(r"^    (\w+): \[", catalogue.partition("\n  flags: {")[2], re.MULTILINE)
    assert set(flags) == {flag.name.lower() for flag in Flag}
    kinds = re.findall(r"(\w+): ", re.search(r"history: .*?kinds: {(.*?)}", catalogue, re.DOTALL)[1])
    assert {*kinds, "undo"} == {kind for kind, action in ACTIONS.items() if action.is_correction}
