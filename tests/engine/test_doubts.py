"""A doubt reaches everything that rests on it, and a correction reaches everything that took the wrong value."""

import math
import re
from itertools import product

import pytest

from collector.engine.views.revisions import Revisions
from tests.support.desk import WORLD, grid_north, miss, station_record
from tests.support.printed import says

KNOCKED = 1.002  # the circle's orientation, 7′ from what it was


def without_height(lines):
    return re.sub(rb"87\.\.\S+ ", b"", lines)


def problems(desk):
    return {problem["code"]: problem["params"] for problem in desk.get("status")["setup"]["problems"]}


def test_a_bad_round_on_the_backsight_flags_the_whole_setup(desk):
    desk.stand("A", orientation=KNOCKED)
    desk.shoot("B", face=2)
    assert desk.shoot("T2")["flags"] == ["backsight_disagrees"]
    assert problems(desk)["checks.faces_disagree"] == {"name": "B", "shot": 1, "other": 2}
    desk.call("PATCH", "shots/1", {"left_out": True})
    row = desk.get("shots")[-1]
    assert row["flags"] == [] and miss(row, "T2") < 0.0005


def test_a_check_in_the_other_face_is_a_check_and_moves_nothing(desk):
    desk.shoot("T2")
    desk.stand("A", orientation=KNOCKED)
    desk.call("PATCH", "next", {"role": "check"})
    assert not desk.shoot("B", face=2)["check"]["passed"]
    assert miss(desk.get("shots")[1], "T2") < 0.0005


def bad_round(desk):
    desk.set_up("A", "B")
    desk.shoot("B", "T1")
    desk.stand("A", orientation=KNOCKED)
    desk.shoot("T1", face=2)


def assumed_circle(desk):
    desk.set_up("A", azimuth=10)
    desk.shoot("T1")


def overruled_height(desk):
    desk.set_up("A", "B")
    desk.shoot("B")
    desk.call("PATCH", "next", {"target_height": 2.15})
    desk.shoot("T1", target_height=2.15, says=1.6)
    desk.call("PATCH", "next", {"target_height": None})


def wrong_instrument_height(desk):
    desk.set_up("A", "B")
    desk.shoot("B", "T1")
    desk.call("PATCH", "setups/1", {"instrument_height": 1.05})


def resection_that_does_not_fit(desk):
    desk.set_up("T1", ["A", "B", "C"])
    desk.shoot("A", "B")
    desk.shoot(WORLD.toward("C", 1.4, 0.5), name="C")


@pytest.mark.parametrize(
    "slip", [bad_round, assumed_circle, overruled_height, wrong_instrument_height, resection_that_does_not_fit]
)
def test_a_station_in_doubt_is_flagged_and_so_are_its_shots(open_desk, slip):
    desk = open_desk("ABC")
    slip(desk)
    desk.set_up("T1", "A")
    assert "station_in_doubt" in desk.shoot("A", "T2")["flags"]
    assert desk.point("T1")["flags"]


def test_an_offset_typed_for_one_face_is_not_halved(desk):
    desk.call("PATCH", "next", {"offset_up": -0.4})
    desk.shoot("P1")
    desk.shoot("P1", face=2)
    assert desk.point("P1")["h"] == pytest.approx(WORLD.marks["P1"].h - 0.4, abs=0.0002)


def test_a_height_corrected_in_one_face_only_is_flagged_in_both(desk):
    desk.shoot("P1")
    desk.shoot("P1", face=2)
    revisions = desk.do(lambda engine: Revisions(engine.state))
    desk.call("PATCH", "shots/3", {"target_height": 2.0})
    assert desk.flags()[1:] == [["faces_disagree"]] * 2 and desk.point("P1")["flags"] == ["faces_disagree"]
    assert desk.do(lambda engine: revisions.first_changed(engine.state)) == 2


def test_two_places_are_not_averaged_because_their_names_first_shot_is_unplaced(open_desk):
    desk = open_desk()
    desk.shoot("P1", name="X")
    desk.set_up("A", "B")
    desk.shoot("B")
    desk.shoot("P2", "P3", name="X")
    assert desk.flags() == [["no_setup"], [], [], ["repeat_differs"]]
    assert miss(desk.point("X"), "P2") < 0.0002


def test_a_new_orientation_keeps_the_target_height_that_the_stream_gave(open_desk):
    desk = open_desk(setups=[{"station": "A", "instrument_height": 1.5, "target_height": 1.9, "backsight": "B"}])
    desk.shoot("B")
    desk.send(without_height(desk.reading("B") + desk.reading("P1")))
    desk.call("POST", "reorient", {"shot": 2})
    assert miss(desk.get("shots")[-1], "P1") < 0.0002


def test_a_target_height_typed_with_a_setup_is_corrected_with_it(open_desk):
    desk = open_desk()
    desk.set_up("A", "B", target_height=1.9)
    desk.shoot("B")
    desk.shoot("P1", target_height=2.15)
    desk.call("PATCH", "shots/2", {"target_height": 2.15})
    desk.call("PATCH", "setups/1", {"target_height": 1.6})
    desk.shoot("P2", target_height=1.6)
    desk.reopen()
    assert desk.flags() == [[]] * 3 and max(miss(row, row["name"]) for row in desk.get("shots")) < 0.0002


def test_a_corrected_backsight_is_not_silently_overruled_by_the_reading_marked_for_the_old_one(open_desk):
    desk = open_desk("ABC")
    desk.set_up("A", "B")
    desk.call("PATCH", "next", {"role": "backsight"})
    desk.shoot("C", name="1", distance=False)
    desk.shoot("P1")
    desk.call("PATCH", "setups/1", {"backsight": "C"})
    assert problems(desk)["setups.other_backsight_marked"] == {"named": ["C"], "name": "B"}
    desk.call("PATCH", "shots/1", {"name": "C"})
    assert desk.flags()[1] == [] and miss(desk.get("shots")[1], "P1") < 0.0002


def test_an_instruments_own_stationing_serves_until_the_files_backsight_is_shot(open_desk):
    desk = open_desk(geoid=0, setups=[{"station": "A", "instrument_height": 1.5, "backsight": "B"}])
    desk.stand("A", orientation=grid_north("A"))
    desk.send(station_record("A", "A"))
    row = desk.shoot("P1")
    assert row["flags"] == ["assumed_orientation"] and miss(row, "P1") < 0.0003
    desk.call("PATCH", "setups/1", {"backsight": []})
    assert desk.flags() == [[]]


def test_undoing_the_setup_that_ended_a_stakeout_leaves_its_shots_as_shots(desk):
    desk.call("PUT", "stakeout", {"target": "B"})
    desk.set_up("A", "B")
    desk.shoot("B", "P1")
    desk.call("POST", "undo")
    assert desk.flags() == [[]] * 3 and not desk.get("status")["staking"]


def test_a_typed_reading_keeps_its_own_name(desk):
    desk.call("PATCH", "next", {"name": "Z"})
    assert desk.call("POST", "shots", {"name": "Q", "hz": 1, "zenith": 90, "slope_distance": 5})["name"] == "Q"


def test_a_setup_on_a_design_point_that_was_measured_elsewhere_is_flagged(desk):
    desk.call("POST", "points", {"name": "T1", "role": "design", **WORLD.toward("T1", 2.8, 0.3)._asdict()})
    desk.shoot("T1")
    desk.set_up("T1", "A")
    assert desk.shoot("A", "T2")["flags"] == ["station_in_doubt"]
    desk.call("PATCH", "shots/2", {"name": "PEG"})
    desk.call("PATCH", "setups/2", {"station": "PEG"})
    assert not any(desk.flags()) and miss(desk.get("shots")[-1], "T2") < 0.0005


def test_a_return_to_the_instruments_last_station_is_not_taken_for_a_repeat(open_desk):
    desk = open_desk(geoid=0)
    desk.stand("A", orientation=grid_north("A"))
    desk.send(station_record("A", "A"))
    desk.shoot("T1")
    desk.set_up("T1", "A")
    desk.shoot("A")
    desk.stand("A", orientation=grid_north("A"))
    desk.send(station_record("A", "A"))
    assert desk.shoot("P1")["flags"] == ["station_conflict"]
    desk.call("POST", "confirm", {"use": "instrument"})
    desk.reopen()
    assert not any(desk.flags()) and miss(desk.get("shots")[-1], "P1") < 0.0005


def test_a_geoid_of_true_is_not_one_metre(desk):
    assert says(desk.call("PATCH", "settings", {"geoid": True}, status=422)["message"], "specs.geoid_not_a_value")


def test_a_typed_reading_does_not_bring_back_the_streams_height_of_an_earlier_setup(open_desk):
    setup = {"station": "A", "instrument_height": 1.5, "target_height": 1.9, "backsight": "B"}
    desk, typed = open_desk(setups=[setup, setup | {"first_shot": 2}]), {"hz": 1, "zenith": 90, "slope_distance": 5}
    desk.shoot("B")
    desk.send(without_height(desk.reading("B", target_height=1.9)))
    desk.call("POST", "shots", typed | {"target_height": 1.3})
    desk.call("POST", "shots", typed)
    desk.send(without_height(desk.reading("P1")))
    shots = desk.get("shots")
    desk.reopen()
    assert [row["target_height"] for row in shots] == [1.6, 1.9, 1.3, 1.3, 1.9] and desk.get("shots") == shots


def test_sighting_the_station_from_itself_betrays_a_forgotten_setup(desk):
    desk.shoot("T1")
    desk.stand("T1", orientation=2.0)
    assert desk.shoot("A", "P1")["flags"] == ["unverified"]
    assert problems(desk)["checks.named_like_station"]["shot"] == 3
    desk.call("POST", "setups", {"station": "T1", "instrument_height": 1.5, "backsight": "A", "first_shot": 3})
    assert desk.flags() == [[]] * 4 and miss(desk.point("P1"), "P1") < 0.0005


@pytest.mark.parametrize("distance", [True, False])
@pytest.mark.parametrize("stated", [{}, {"backsight_reading": 300 - math.degrees(1.0)}])
def test_a_backsight_with_only_an_azimuth_is_checked_and_can_orient_again(open_desk, distance, stated):
    desk = open_desk("A")
    desk.set_up("A", "B", azimuth=300, **stated)
    desk.shoot("B", distance=distance)
    desk.shoot("P1")
    assert desk.shoot("B", distance=distance)["check"]["passed"]
    desk.stand("A", orientation=KNOCKED)
    desk.shoot("P2")
    assert desk.shoot("B", distance=distance)["check"]["angle_arcsec"] == pytest.approx(-412.5, abs=0.2)
    assert ["unverified" in flags for flags in desk.flags()] == [False, False, False, True, True]
    desk.call("POST", "reorient", {"shot": 5, "first_shot": 4})
    assert desk.shoot("B", distance=distance)["check"]["passed"]
    assert not problems(desk) and miss(desk.point("P2"), "P2") < 0.0005


@pytest.mark.parametrize("stated", [{}, {"backsight_reading": 300 - math.degrees(1.0)}])
def test_saying_backsight_again_moves_nothing(open_desk, stated):
    desk = open_desk("ABC")
    desk.set_up("A", "B", **stated)
    desk.shoot("B", "P1")
    desk.stand("A", orientation=KNOCKED)
    desk.call("PATCH", "next", {"role": "backsight", "name": "C" if stated else "B"})
    assert "check_failed" in desk.shoot("C" if stated else "B", name="7")["flags"]
    assert miss(desk.point("P1"), "P1") < 0.0005


@pytest.mark.parametrize("ranged", list(product([False, True], repeat=3)), ids=str)
def test_orienting_again_on_an_azimuths_mark_leaves_no_doubt_whichever_sights_had_a_distance(open_desk, ranged):
    desk = open_desk("A")
    desk.set_up("A", "B", azimuth=300)
    desk.shoot("B", distance=ranged[0])
    for orientation, name in ((KNOCKED, "P1"), (1.01, "P2")):
        desk.stand("A", orientation=orientation)
        assert "check_failed" in desk.shoot("B", distance=ranged[1])["flags"]
        desk.call("POST", "reorient", {"shot": desk.shoot("B", distance=ranged[2])["shot"]})
        assert desk.shoot("B")["check"]["passed"]
        row = desk.shoot(name)
        assert row["flags"] == [] and miss(row, name) < 0.0005


def test_grid_coordinates_given_as_local_ones_are_refused(desk):
    east, north = WORLD.grid("P1")
    desk.call("POST", "points", {"name": "P1", "local_x": east, "local_y": north}, status=422)


def test_saying_backsight_while_staking_is_a_check_and_no_trial(desk):
    desk.shoot("P1")
    desk.call("PUT", "stakeout", {"target": "P1"})
    desk.stand("A", orientation=KNOCKED)
    desk.call("PATCH", "next", {"role": "backsight"})
    assert "check_failed" in desk.shoot("B", name="7")["flags"]
    assert "move" not in desk.get("stakeout") and "unverified" in desk.get("stakeout")["flags"]


@pytest.mark.parametrize(
    ("place", "says", "code"),
    [
        (WORLD.toward("A", math.radians(300), 480.3, 95.9), None, "checks.failed_in_distance"),
        ("B", 1.8, "checks.failed_in_height"),
    ],
)
def test_a_check_that_is_on_line_does_not_ask_for_a_new_orientation(desk, place, says, code):
    desk.shoot(place, name="B", says=says)
    assert list(problems(desk)) == [code]


def test_a_station_whose_name_was_shot_in_two_places_is_in_doubt(desk):
    desk.shoot(WORLD.moved(desk.sensor.setup, "T1", 0, 0.3), name="T1")
    desk.shoot("T1")
    assert desk.point("T1")["flags"] == ["repeat_differs"]
    desk.set_up("T1", "A")
    assert desk.shoot("A", "T2")["flags"] == ["station_in_doubt"]
    desk.call("PATCH", "shots/2", {"left_out": True})
    assert desk.point("T2")["flags"] == [] and miss(desk.point("T2"), "T2") < 0.0005


def test_a_check_is_not_averaged_into_its_point(desk):
    desk.shoot("P1")
    desk.set_up("A", "B")
    desk.shoot("B")
    desk.call("PATCH", "next", {"role": "check", "name": "P1"})
    assert desk.shoot(WORLD.moved(desk.sensor.setup, "P1", 0.015, 0))["check"]["passed"]
    assert miss(desk.point("P1"), "P1") < 0.0005


def test_staking_control_does_not_lift_the_doubt_of_its_failed_check(open_desk):
    desk = open_desk("ABC")
    desk.set_up("A", "B")
    desk.shoot("B")
    desk.stand("A", orientation=KNOCKED)
    desk.shoot("P1", "C")
    assert desk.call("PUT", "stakeout", {"target": "C"})["flags"] == desk.flags()[1] == ["unverified"]


def test_choosing_the_instruments_station_takes_the_one_in_question(desk):
    desk.send(station_record("OLD", "F"))
    desk.shoot("P1")
    desk.call("POST", "confirm")
    desk.stand("T1", orientation=grid_north("T1"))
    desk.send(station_record("T1", "T1"))
    desk.shoot("P2")
    desk.call("POST", "confirm", {"use": "instrument"})
    assert [row["station"] for row in desk.get("shots")] == ["A", "A", "T1"]
    assert miss(desk.point("P1"), "P1") < 0.0005


def test_a_confirmation_does_not_cover_a_station_record_that_is_lost_later(open_desk):
    desk = open_desk()
    desk.send(station_record("F", "F"))
    desk.call("POST", "confirm")
    desk.shoot("P1")
    desk.send(station_record("T1", "T1").replace("84..16+0", "84..16+"))
    desk.shoot("P2")
    assert ["setup_record_lost" in flags for flags in desk.flags()] == [False, True]
    desk.call("POST", "confirm")
    assert "setup_record_lost" not in desk.shoot("P3")["flags"]


def test_the_target_height_of_an_inserted_setup_holds_from_its_first_shot(desk):
    desk.shoot("T1")
    desk.stand("T1", orientation=2.0)
    desk.shoot("A", "T2", target_height=2.15, says=1.6)
    setup = {"station": "T1", "instrument_height": 1.5, "backsight": "A", "target_height": 2.15}
    desk.call("POST", "setups", setup | {"first_shot": 2}, force=True)
    desk.call("PATCH", "setups/2", {"first_shot": 3})
    assert miss(desk.shoot("P1", says=1.6), "P1") < 0.0005 and miss(desk.point("T2"), "T2") < 0.0005
    desk.call("DELETE", "setups/2")
    assert {row["target_height"] for row in desk.get("shots")} == {1.6}
