"""The guard's comparisons notice each kind of break, and let additions through."""

import pytest

from tests.release import answers, surface

ROW = {"name": "7", "east": 237000.5, "lat": -29.72, "flags": [], "message": "Done.", "entry": 4, "cell": "1.2345"}
OPTION = {"required": False, "default": "csv", "choices": ["csv", "json"]}
OFFERED = {"command": {}, "command > --format": OPTION}


@pytest.mark.parametrize(
    "change",
    [
        *({"name": 7}, {"name": "8"}, {"east": 237000.5001}, {"east": None}, {"lat": -29.720000001}),
        *({"flags": ["unverified"]}, {"message": {"id": "done"}}, {"entry": "4"}, {"cell": "1.2347"}, {"cell": "1.23"}),
    ],
    ids=str,
)
def test_a_changed_answer_is_a_difference(change):
    assert len(list(answers.differences(answers.promised(ROW), ROW | change))) == 1


def test_a_removed_key_or_row_is_a_difference():
    assert len(list(answers.differences(answers.promised(ROW), {}))) == len(ROW)
    assert list(answers.differences([ROW, ROW], [ROW]))


def test_new_keys_other_wording_and_other_positions_are_not():
    today = ROW | {"crew": "A", "message": "Pronto.", "entry": 9, "east": 237000.500001, "cell": "1.2346"}
    assert not list(answers.differences(answers.promised(ROW), today))


@pytest.mark.parametrize(
    ("today", "is_break"),
    [
        ({"command": {}}, True),
        (OFFERED | {"command > --format": OPTION | {"default": "json"}}, True),
        (OFFERED | {"command > --format": OPTION | {"choices": ["csv"]}}, True),
        (OFFERED | {"command > --format": OPTION | {"required": True}}, True),
        (OFFERED | {"command > --crew": {"required": True}}, True),
        (OFFERED | {"command > --format": OPTION | {"choices": ["csv", "dxf", "json"]}}, False),
        (OFFERED | {"command > merge": {}, "command > merge > argument 1": {"required": True}}, False),
    ],
)
def test_a_surface_may_only_grow(today, is_break):
    assert bool(list(surface.breaks(OFFERED, today))) == is_break
