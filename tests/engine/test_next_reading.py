"""What is said of the next reading lands on the reading that it was meant for, and a confirmation on what was seen."""

import math

import pytest

from drivers.records import Doubt, Shot
from tests.support.daemon import field
from tests.support.desk import miss, point


def test_a_typed_name_is_never_replaced_while_counting(open_desk):
    desk = open_desk(points=[point("A"), point("B"), point("T1") | {"name": "M14"}])
    desk.set_up("A", "B")
    desk.shoot("B")
    assert desk.call("PATCH", "next", {"count_from": "M14"})["next_name"] == "M14"
    assert desk.shoot("T1", name="1")["check"]["passed"]
    desk.call("PATCH", "next", {"count_from": "T7"})
    desk.shoot("T2", name="1")
    desk.shoot("T2", name="1", face=2)
    desk.shoot("P1", name="1")
    desk.reopen()
    assert [row["name"] for row in desk.get("shots")] == ["B", "M14", "T7", "T7", "T8"]


def test_a_confirmation_settles_only_the_height_that_was_in_conflict(desk):
    desk.call("PATCH", "next", {"target_height": 1.8})
    desk.call("POST", "confirm")
    assert desk.shoot("P1", target_height=1.8, says=1.6)["flags"] == ["target_height_conflict"]
    desk.call("POST", "confirm")
    assert desk.shoot("P2", says=1.6)["flags"] == []
    assert desk.shoot("P3", target_height=2.5)["flags"] == ["target_height_conflict"]
    desk.call("POST", "confirm", {"use": "instrument"})
    assert max(miss(row, row["name"]) for row in desk.get("shots")) < 0.0005 and not any(desk.flags())


def test_a_confirmation_settles_only_the_instrument_height_that_was_in_conflict(desk):
    def flags(height):
        desk.send(desk.reading("P1", name=str(len(desk.flags()))).rstrip() + f" 88..16+{height:016d} \r\n".encode())
        return desk.flags()[-1]

    assert flags(14000) == ["instrument_height_conflict"]
    desk.call("POST", "confirm")
    assert (flags(14000), flags(13000)) == ([], ["instrument_height_conflict"])


def test_a_confirmation_says_what_it_clears_and_is_refused_if_that_has_changed(desk):
    desk.shoot("P1")
    before = desk.get("status")["setup"]["confirm"]
    desk.stand("A", orientation=1.0 + math.radians(0.1))
    desk.shoot("P2", "B")
    now = desk.get("status")["setup"]["confirm"]
    assert (before["clears"], now["clears"], now["shots"]) == ([], ["unverified"], 3)
    assert desk.call("POST", "confirm", {"seen": before["seen"]}, status=409)["changed"]
    assert desk.call("POST", "confirm", {"seen": now["seen"]})["effect"]["cleared"] == ["unverified"]


@pytest.mark.parametrize(("use", "code"), [("job", "FENCE"), ("instrument", "TREE")])
def test_a_new_code_from_the_instrument_is_flagged_while_a_typed_one_holds(desk, use, code):
    desk.shoot("P1", code="OLD")
    desk.call("PATCH", "next", {"code": "FENCE"})
    assert desk.shoot("P2", code="OLD")["flags"] == []
    row = desk.shoot("P3", code="TREE")
    assert (row["code"], row["instrument_code"], row["flags"]) == ("FENCE", "TREE", ["code_conflict"])
    desk.call("POST", "confirm", {"use": use})
    desk.shoot("F", code="TREE")
    assert [(row["code"], row["flags"]) for row in desk.get("shots")[2:]] == [("FENCE", []), (code, []), (code, [])]


def test_a_check_is_on_a_backsight_that_is_in_use(open_desk):
    desk = open_desk("ABC")
    desk.set_up("A", ["B", "C"], leave_out=["B"])
    desk.shoot("B", "C")
    assert desk.get("status")["setup"]["check_on"] == "C"
    assert desk.call("PATCH", "next", {"role": "check"})["next"] == {"name": "C", "role": "check"}


def test_a_cancelled_check_takes_its_mark_with_it_and_so_does_a_new_setup(desk):
    desk.call("PATCH", "next", {"role": "check"})
    assert desk.call("PATCH", "next", {"role": None})["next"] == {}
    desk.call("PATCH", "next", {"role": "check"})
    desk.set_up("B", "A")
    status = desk.get("status")
    assert (status["next"], status["next_dropped"]) == ({}, {"name": "B", "role": "check"})


def test_what_was_meant_for_an_earlier_reading_or_setup_is_refused(desk):
    status = desk.get("status")
    desk.shoot("P1")
    assert desk.call("PATCH", "next", {"name": "7", "after_shot": status["shots"]}, status=409)["changed"]
    desk.call("PATCH", "next", {"name": "7", "after_shot": 2, "setup_id": status["setup"]["id"]})
    desk.set_up("B", "A")
    desk.call("PATCH", "next", {"role": "check", "setup_id": status["setup"]["id"]}, status=409)
    desk.call("PATCH", "setups/2", {"instrument_height": 1.4}, status=409, id=status["setup"]["id"])


def test_a_check_that_a_crash_cuts_off_does_not_land_on_the_next_shot(tmp_path):
    with field(tmp_path) as (_, daemon):
        daemon.call("PATCH", "next", {"role": "check", "offset_up": 0.5})
        daemon.kill()
        with daemon:
            status = daemon.wait_until(lambda status: status["link"] == "connected")
            assert (status["next"], status["next_dropped"]["role"]) == ({}, "check")


def test_an_unlikely_height_from_the_instrument_is_kept_flagged_and_correctable(desk):
    row = desk.shoot("P1", target_height=2.0, says=20.0)
    assert (row["flags"], row["can_accept"]) == (["unlikely_height"], ["unlikely_height"])
    assert miss(desk.call("PATCH", "shots/2", {"target_height": 2.0}), "P1") < 0.0005
    desk.shoot("P2", target_height=9.0)
    desk.call("PATCH", "shots/3", {"accept": ["unverified"]}, status=422)
    desk.call("PATCH", "shots/3", {"accept": ["unlikely_height"]})
    assert not any(desk.flags())


def test_giving_the_offset_ends_the_doubt_of_it(desk):
    desk.do(lambda engine: engine.add_typed(Shot("1", "", 1.0, 1.5, 10.0, 1.6, doubts=Doubt.OFFSET)))
    assert desk.flags()[1] == ["offset_in_doubt"]
    assert desk.call("PATCH", "shots/2", {"offset_right": 0.0})["flags"] == []
