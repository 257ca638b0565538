"""A correction changes only what it names, and undoing it takes back only that."""

import pytest

from tests.support.desk import WORLD, miss, point

NEAR = 0.0005


def test_a_corrected_height_outlasts_another_edit_of_the_point_in_the_job_file(open_desk):
    desk = open_desk(points=[point("A", h=101.0), point("B")])
    desk.call("PATCH", "points/A", {"h": 100.0})
    desk.load(desk.file | {"points": [point("A", h=101.0, code="PILLAR"), point("B")]})
    desk.reopen()
    assert miss(desk.point("A"), "A") < NEAR and desk.point("A")["code"] == "PILLAR"
    desk.load(desk.file | {"points": [point("A", h=102.0), point("B")]})
    assert desk.point("A")["h"] == pytest.approx(102.0, abs=1e-9)


def test_a_corrected_tolerance_outlasts_an_edit_of_another_in_the_job_file(open_desk):
    desk = open_desk(tolerances={"horizontal": 0.2, "vertical": 0.03})
    desk.call("PATCH", "settings", {"tolerances": {"horizontal": 0.01, "vertical": 0.01}})
    desk.load(desk.file | {"tolerances": {"horizontal": 0.2, "vertical": 0.05}})
    limits = desk.get("status")["tolerances"]
    assert (limits["horizontal"], limits["vertical"]) == (0.01, 0.05)


def test_undoing_an_import_takes_back_its_coordinates_and_leaves_a_later_code(desk):
    wrong = "name,lat,lon,h\nA,{},{},{}\n".format(*WORLD.toward("A", 1.0, 1.1))
    assert desk.api.request("POST", "/api/import?update=true", wrong.encode())[0] == 200
    entry = desk.get("history")[-1]["entry"]
    desk.call("PATCH", "points/A", {"code": "PILLAR"})
    assert desk.call("POST", "undo", {"entry": entry})["effect"]["points_moved"] == 1
    assert miss(desk.point("A"), "A") < NEAR and desk.point("A")["code"] == "PILLAR"


def test_an_undo_that_a_later_correction_rests_on_is_refused(desk):
    east, north = WORLD.grid("A")
    entry = desk.call("POST", "points", {"name": "A", "east": east, "north": north}, update=True)["effect"]["entry"]
    desk.call("PATCH", "points/A", {"east": east + 0.01})
    desk.call("POST", "undo", {"entry": entry}, status=409)
    assert desk.point("A")["east"] == pytest.approx(east + 0.01, abs=1e-6)


def test_correcting_one_of_two_heights_leaves_the_other(open_desk):
    desk = open_desk(points=[point("A", h=110.0, elevation=100.0)])
    desk.call("PATCH", "points/A", {"elevation": 100.05})
    assert (desk.point("A")["h"], desk.point("A")["elevation"]) == pytest.approx((110.0, 100.05), abs=1e-9)


def test_one_coordinate_of_another_system_leaves_the_rest_of_the_position(desk):
    east, north = WORLD.grid("B")
    desk.call("PATCH", "points/B", {"east": east + 0.1})
    moved = desk.point("B")
    assert (moved["east"], moved["north"], moved["h"]) == pytest.approx((east + 0.1, north, 95.9), abs=1e-5)


def test_a_name_is_numbered_on_through_a_range_and_faces_keep_one(desk):
    desk.shoot("P1", "P2", name="1")
    desk.shoot("P2", name="1", face=2)
    desk.shoot("P3", name="1")
    assert desk.call("PATCH", "shots/2-5", {"name": "1000"})["effect"]["names"] == ["1000", "1001", "1001", "1002"]
    assert max(miss(desk.point(name), place) for name, place in (("1000", "P1"), ("1001", "P2"), ("1002", "P3"))) < NEAR
    desk.call("PATCH", "shots/2-3", {"name": "1001"}, status=409)


def test_a_coordinate_that_moves_a_point_by_kilometres_is_warned_of(desk):
    east, _ = WORLD.grid("B")
    assert "warnings" not in desk.call("PATCH", "points/B", {"east": east + 1})["effect"]
    assert len(desk.call("PATCH", "points/B", {"east": east / 1000})["effect"]["warnings"]) == 1
