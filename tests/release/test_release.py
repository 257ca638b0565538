"""Whatever worked with release c616ccf still works: things may be added, but never removed or changed.

The records are the release's own, made by record.py. A value in them may change only where it was wrong.
"""

import json
from pathlib import Path

import pytest

from tests.release import answers, day, surface

FOLDER = Path(__file__).parent
SURFACE, ANSWERS = (json.loads((FOLDER / f"c616ccf-{part}.json").read_text("utf-8")) for part in ("surface", "answers"))


def test_the_released_names_and_answers_are_kept(tmp_path):
    """One test, so that parallel workers do not each work the day."""
    offered, answered = day.work(tmp_path)
    broken = [*surface.breaks(SURFACE, offered), *answers.differences(ANSWERS, answered)]
    if broken:
        pytest.fail("\n".join([f"{len(broken)} differences from the release:", *broken[:60]]), pytrace=False)
