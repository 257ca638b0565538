"""The history tells of values that were emptied, switched or listed as a surveyor would say it."""

import pytest

from collector.engine.views.stated_values import stated
from collector.messages import Audience, message, words


@pytest.mark.parametrize(
    ("changes", "english", "portuguese"),
    [
        ({"leave_out": []}, "all backsights used", "todas as rés em uso"),
        ({"leave_out": ["B"]}, "backsight B left out", "ré B desconsiderada"),
        ({"leave_out": ["B", "C"]}, "backsights B, C left out", "rés B, C desconsideradas"),
        ({"backsight": ["B", "C"], "resection": True}, "backsights (B, C), resection", "rés (B, C), estação livre"),
        ({"code": "", "azimuth": None}, "no code, azimuth left blank", "sem código, azimute em branco"),
        ({"accept": ["derived"]}, "accepted flags (derived reading)", "avisos aceitos (leitura reconstituída)"),
        ({"crossing": [["A", "B"], ["C", "D"]]}, "crossing ((A, B), (C, D))", "interseção ((A, B), (C, D))"),
    ],
)
def test_changes_read_naturally(changes, english, portuguese):
    said = message("test.changes", "{changes}", changes=stated(changes))
    assert [words(said, Audience(language, "page")) for language in ("en", "pt")] == [english, portuguese]
