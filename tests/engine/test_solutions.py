"""An adjustment in a job: in force, undone, switched, and out of date."""

import math

import pytest

from tests.support.desk import WORLD, miss, point
from tests.support.earth import assert_within
from tests.support.networks import apply, by_name, snapshot, traverse
from tests.support.printed import says, worded

STALE = "adjustment_out_of_date"
ROUGH = {"angle_arcsec": 20, "distance_mm": 20}


@pytest.fixture
def desk(open_desk):
    """A link traverse whose second leg was measured 3 cm long. Shot 4 is that leg, and shot 7 a side shot."""
    desk = open_desk("ABCD", accuracy=ROUGH)
    traverse(desk, "B A T1 T2 T3")
    desk.shoot("P2")
    traverse(desk, "T2 T3 T4 C D")
    desk.call("PATCH", "shots/4", {"slope_distance": desk.get("shots")[3]["slope_distance"] + 0.03})
    return desk


def places(desk):
    return [(row["lat"], row["lon"], row["h"]) for row in desk.get("shots")]


def test_side_shots_stakeout_and_points_all_follow_the_adjustment(desk):
    measured, far = desk.point("P2"), desk.point("T4")
    report = by_name(apply(desk)["points"])
    desk.reopen()
    status = desk.get("status")
    assert (status["solution"], status["adjustment"]["out_of_date"]) == ("adjusted", False)
    assert miss(measured, "P2") > 0.029
    assert miss(desk.point("P2"), "P2") < 0.015
    for name in ("T2", "P2"):
        for key in ("east", "north", "h", "sigma_east", "sigma_north", "sigma_up"):
            assert_within(desk.point(name)[key], report[name][key], 1e-8)
    assert desk.point("T4")["sigma_north"] < far["sigma_north"] / 2
    aim = desk.call("PUT", "stakeout", {"target": "T2"})["aim"]
    adjusted = WORLD.marks["T2"]._replace(lat=report["T2"]["lat"], lon=report["T2"]["lon"])
    assert_within(aim["horizontal_distance"], WORLD.distance("C", adjusted), 0.001)


def test_it_is_undone_and_switched_back_to(desk):
    assert desk.call("PUT", "solution", {"solution": "adjusted"}, status=409)["code"] == "adjust.none_stored"
    measured = places(desk)
    apply(desk)
    adjusted, first = places(desk), desk.get("status")["adjustment"]["entry"]
    for solution, expected in (("measured", measured), ("adjusted", adjusted)):
        desk.call("PUT", "solution", {"solution": solution})
        assert places(desk) == expected
    desk.call("PUT", "solution", {"solution": "compass"})
    assert places(desk) not in (measured, adjusted)
    desk.shoot("T3")
    apply(desk)
    assert places(desk)[:-1] != adjusted
    desk.call("PUT", "solution", {"solution": "adjusted", "entry": first})
    assert places(desk)[:-1] == adjusted
    desk.call("PUT", "solution", {"solution": "adjusted", "entry": 1}, status=404)
    for entry in reversed(desk.get("history")):
        if entry["entry"] >= first:
            desk.call("POST", "undo")
    assert (desk.get("status")["solution"], places(desk)[:-1]) == ("measured", measured)


@pytest.mark.parametrize(
    ("method", "route", "body", "changed"),
    [
        ("PATCH", "shots/4", {"zenith": 89.0}, "shot 4"),
        ("PATCH", "shots/4", {"target_height": 1.7}, "shot 4"),
        ("PATCH", "shots/5", {"left_out": True}, "shot 5"),
        ("PATCH", "shots/5", {"name": "X"}, "shot 5"),
        ("PATCH", "setups/2", {"instrument_height": 1.6}, "shot 3"),
        ("PATCH", "setups/2", {"backsight_reading": 12.0}, "the setup on T1"),
        ("PATCH", "points/D", {"h": 117.0}, "point D"),
        ("POST", "points", point("T2"), "point T2"),
        ("PATCH", "settings", {"refraction": 0.2}, "the settings"),
    ],
)
def test_a_correction_to_what_it_used_puts_it_out_of_date_until_undone(desk, method, route, body, changed):
    action = snapshot(desk).action
    apply(desk)
    desk.call(method, route, body)
    desk.reopen()
    status = desk.get("status")
    assert (status["adjustment"]["out_of_date"], status["adjustment"]["changed"][0]) == (True, changed)
    assert status["notices"][0]["code"] == "adjust.out_of_date"
    assert all(STALE in flags for flags in (*desk.flags(), desk.point("T3")["flags"], desk.point("P2")["flags"]))
    assert changed in desk.call("POST", "adjustments", action.given(), status=409, force=True)["message"]
    desk.call("PUT", "solution", {"solution": "adjusted"}, status=409)
    desk.call("POST", "undo")
    assert not desk.get("status")["adjustment"]["out_of_date"]
    assert not any(STALE in flags for flags in desk.flags())


def test_what_it_did_not_use_may_change_before_and_after_it_is_applied(desk):
    action = snapshot(desk).action
    desk.call("PATCH", "shots/7", {"target_height": 2.0})
    desk.call("PATCH", "shots/4", {"code": "NAIL"})
    desk.call("PATCH", "settings", {"tolerances": {"horizontal": 0.05}})
    desk.call("POST", "points", point("P3"))
    desk.set_up("T3", "T2")
    desk.shoot("T2")
    desk.call("POST", "adjustments", action.given())
    desk.shoot("F")
    assert not desk.get("status")["adjustment"]["out_of_date"]
    last, station = desk.get("setups")[-1], desk.point("T3")
    assert "adjusted" not in last
    assert math.dist(*([row["east"], row["north"]] for row in (last, station))) < 1e-6
    desk.call("PATCH", "shots/4", {"target_height": 1.7})
    assert STALE in desk.flags()[-1]


def test_a_doubt_about_a_sighting_stays_with_the_adjusted_point(desk):
    desk.time += 24 * 3600
    desk.shoot("F", "F")
    apply(desk)
    assert (desk.point("F")["flags"], desk.point("T4")["flags"]) == (["setup_unconfirmed"], [])


def test_faces_that_disagree_are_not_hidden_by_an_adjustment_that_nothing_checks(open_desk):
    desk = open_desk("AB")
    desk.set_up("A", "B")
    desk.shoot("B", "T1")
    other = desk.shoot("T1", face=2)
    desk.call("PATCH", f"shots/{other['shot']}", {"hz": other["hz"] + 0.1})
    desk.set_up("T1", "A")
    desk.shoot("A", "P1")
    report = apply(desk)
    assert report["passed"] and says(" ".join(report["notes"]), "points.flagged", names="T1")
    assert "station_in_doubt" in desk.point("P1")["flags"]


def test_in_another_coordinate_system_the_measured_positions_hold(desk):
    apply(desk)
    desk.call("PATCH", "settings", {"crs": "EPSG:29192"})
    status = desk.get("status")
    assert (status["solution"], status["adjustment"]["out_of_date"]) == ("measured", True)
    assert says(status["advice"][0], "adjust.until_adjusted in terminal", meanwhile=worded("adjust.measured_positions"))
