"""What was typed while shots were being missed reaches them when they join, or flags them."""

import math

from collector.engine.next_reading import NOTHING_ARMED
from collector.job.actions.kinds import SetNext
from tests.support.desk import WORLD, miss, point
from tests.support.memory import Memory


def silently_wrong(desk):
    rows = desk.get("shots")
    return {r["name"]: round(miss(r, r["name"]), 3) for r in rows if not r["flags"] and miss(r, r["name"]) > 0.005}


def type_reading(desk, place, **aim):
    desk.sensor.aim(place, **aim)
    seen = desk.sensor.observe(distance=True)
    angles = {"hz": math.degrees(seen.hz), "zenith": math.degrees(seen.zenith)}
    desk.call("POST", "shots", {"name": place, "slope_distance": seen.slope_distance, **angles})


def test_an_offset_armed_for_a_missed_shot_is_not_left_unflagged_on_the_next(day):
    day.desk.call("PATCH", "next", {"offset_out": 0.5})
    day.missed("P1")
    day.live("P2")
    day.join()
    assert "P2" not in silently_wrong(day.desk)


def test_a_name_armed_for_a_missed_shot_is_not_left_unflagged_on_the_next(day):
    day.desk.call("PATCH", "next", {"name": "P1"})
    day.missed("P1", name="7")
    day.live("P2", name="8")
    rows = day.join()
    assert all(row["flags"] or miss(row, "P1") < 0.005 for row in rows if row["name"] == "P1")


def test_a_height_typed_after_a_typed_reading_in_the_gap_reaches_or_flags_the_missed_shot(day):
    type_reading(day.desk, "P1")
    day.desk.call("PATCH", "next", {"target_height": 2.15})
    day.missed("P2", target_height=2.15, says=1.6)
    day.live("P3", says=1.6)
    day.desk.call("POST", "confirm")
    day.join()
    assert silently_wrong(day.desk) == {}


def test_a_range_that_begins_at_a_typed_reading_in_the_gap_reaches_or_flags_the_missed_shot(day):
    type_reading(day.desk, "T1")
    type_reading(day.desk, "P1", target_height=2.15)
    day.missed("P2", says=1.6)
    day.live("P3", says=1.6)
    day.desk.call("PATCH", "shots/3-4", {"target_height": 2.15})
    day.join()
    assert silently_wrong(day.desk) == {}


def test_taking_the_instruments_code_keeps_a_confirmed_pole_height(desk):
    desk.call("PATCH", "next", {"target_height": 2.15, "code": "FENCE"})
    desk.shoot("P1", target_height=2.15, says=1.6)
    desk.call("POST", "confirm")
    desk.shoot("P2", says=1.6, code="TREE")
    assert desk.get("status")["setup"]["confirm"]["clears"] == ["code_conflict"]
    desk.call("POST", "confirm", {"use": "instrument"})
    desk.shoot("P3", says=1.6, code="TREE")
    assert silently_wrong(desk) == {}


def test_a_missed_shot_inherits_only_the_key_that_both_neighbours_share(day):
    day.live("P1", "P2", target_height=2.15, says=1.6)
    day.missed("P3", says=1.6)
    day.live("T1", "F", says=1.6)
    day.desk.call("PATCH", "shots/2-3", {"target_height": 2.15, "offset_out": 0.5})
    day.desk.call("PATCH", "shots/4-5", {"target_height": 2.15})
    day.join()
    assert "P3" not in silently_wrong(day.desk)


def test_a_discarded_dump_that_is_looked_at_and_declined_can_still_be_joined(day):
    day.desk.call("POST", "dump")
    day.live("P1")
    day.desk.call("DELETE", "dump")
    day.desk.call("POST", "dump", again=True)
    day.desk.call("DELETE", "dump")
    assert "discarded_readings" not in day.desk.get("status")
    day.desk.call("POST", "dump", again=True)
    day.desk.call("POST", "dump/accept")
    assert [row["name"] for row in day.desk.get("shots")] == ["B", "P1"]


def test_trials_missed_at_the_start_of_a_stakeout_do_not_become_clean_points(day):
    day.desk.call("POST", "points", point("P1", role="design"))
    day.desk.call("PUT", "stakeout", {"target": "P1"})
    day.missed("P3", name="7")
    day.live("P1", name="8")
    assert day.join()[-1]["flags"] == ["correction_in_doubt"]


def test_trials_missed_at_the_end_of_a_stakeout_do_not_become_clean_points(day):
    day.desk.call("POST", "points", point("P1", role="design"))
    day.desk.call("PUT", "stakeout", {"target": "P1"})
    day.live("P1", name="7")
    day.missed("P3", name="8")
    day.desk.call("DELETE", "stakeout")
    day.live("P2")
    assert day.join()[-1]["flags"] == ["correction_in_doubt"]


def test_a_range_corrected_after_a_join_flags_the_joined_shot_at_its_edge(day):
    day.missed("P1", target_height=2.15, says=1.6)
    day.live("P2", "P3", says=1.6)
    day.join()
    day.desk.call("PATCH", "shots/2-3", {"target_height": 2.15})
    assert silently_wrong(day.desk) == {}


def test_undoing_an_import_after_one_coordinate_was_corrected(desk):
    east, _ = WORLD.grid("B")
    wrong = point("B") | {"lat": point("B")["lat"] + 1e-5}
    entry = desk.call("POST", "points", wrong, update=True)["effect"]["entry"]
    desk.call("PATCH", "points/B", {"east": east})
    assert desk.call("POST", "undo", {"entry": entry}, status=409)["code"] == "corrections.carried_on"
    desk.call("POST", "undo", {})
    desk.call("POST", "undo", {"entry": entry})
    assert miss(desk.point("B"), "B") < 0.005


def test_a_job_files_setups_take_their_own_shots_after_a_join(open_desk):
    stands = [("A", "B", 1), ("T1", "A", 3), ("T2", "T1", 6)]
    keys = ("station", "backsight", "first_shot")
    day = Memory(open_desk(setups=[dict(zip(keys, stand, strict=True), instrument_height=1.5) for stand in stands]))
    day.missed("B")
    day.live("T1")
    day.desk.stand("T1", orientation=2.0)
    day.live("A")
    day.missed("P1", "T2")
    day.desk.stand("T2", orientation=3.0)
    day.missed("T1")
    day.live("P2", "T3")
    rows = day.join()
    assert max(miss(row, row["name"]) for row in rows) < 0.0005


def test_an_offset_that_lapsed_with_the_link_flags_the_missed_shot(day):
    day.desk.call("PATCH", "next", {"offset_out": 0.4})
    day.desk.do(lambda engine: engine.apply(SetNext(next=NOTHING_ARMED, lapsed=True)))
    day.missed("P1")
    day.live("P2")
    assert {row["name"]: row["flags"] for row in day.join()} == {"B": [], "P1": ["offset_in_doubt"], "P2": []}
    day.desk.call("PATCH", "shots/3", {"offset_out": 0.4})
    assert not day.desk.get("shots")[-1]["flags"]


def test_counting_does_not_rename_a_check_that_the_instrument_names(day):
    day.desk.call("PATCH", "next", {"count_from": "TREE1"})
    day.desk.stand("A", orientation=day.desk.sensor.setup.orientation + math.radians(0.2))
    day.live("P1", "B", "P2")
    rows = day.desk.get("shots")
    assert [row["name"] for row in rows] == ["B", "TREE1", "B", "TREE2"]
    assert rows[1]["flags"] == ["unverified"]


def test_a_check_that_reads_just_as_a_missed_one_is_taken_to_end_the_outage(day):
    day.missed("P1", "T1", "P2")
    day.live("T1")
    assert [(row["name"], row.get("taken_after")) for row in day.join()[2:]] == [("P1", 1), ("T1", 3), ("P2", 4)]


def test_shots_between_a_lone_reading_and_its_twin_are_flagged(day):
    day.missed("P1", "T1", "P2")
    day.live("T1")
    day.missed("P3")
    assert "setup_boundary" in next(row for row in day.join() if row["name"] == "P2")["flags"]
