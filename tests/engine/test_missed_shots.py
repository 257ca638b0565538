"""A job with a dump joined is the job that an unbroken link would have given."""

import math

import pytest

from collector.simulator.world import Setup
from drivers.catalog import MODELS
from tests.support.daemon import run
from tests.support.desk import grid_north, miss, point, station_record
from tests.support.memory import Memory

NEAR = 0.0005


def flagged(desk):
    return {row["name"]: row["flags"] for row in desk.get("shots") if row["flags"]}


def force_setup(desk, station, backsight, height, orientation, **more):
    """Set up on a mark whose shot the job has missed."""
    desk.stand(station, height, orientation)
    setup = {"station": station, "backsight": backsight, "instrument_height": height}
    desk.call("POST", "setups", setup | more, force=True)


def assert_all_right(desk, but=None):
    live = desk.get("shots")
    assert max(miss(row, row["name"]) for row in live) < NEAR
    assert flagged(desk) == (but or {})
    desk.reopen()
    assert desk.get("shots") == live


def test_missed_shots_take_new_numbers_and_no_setup_of_their_own(day):
    day.missed("P1", "P2")
    day.live("P3")
    rows = day.join()
    assert [(row["name"], row.get("taken_after")) for row in rows] == [("B", None), ("P3", None), ("P1", 1), ("P2", 3)]
    assert [(setup["number"], setup["shots"]) for setup in day.desk.get("setups")] == [(1, 4)]
    day.desk.call("PATCH", "setups/1", {"instrument_height": 1.5})
    assert_all_right(day.desk)


def test_a_forgotten_setup_takes_the_joined_shots_and_the_live_ones_after_them(day):
    day.live("T1")
    day.desk.stand("T1", orientation=3.0)
    day.live("A")
    day.missed("P1")
    day.live("P2")
    day.join()
    day.live("P3")
    setup = {"station": "T1", "backsight": "A", "instrument_height": 1.5, "first_shot": 3}
    day.desk.call("POST", "setups", setup)
    assert_all_right(day.desk)


def test_a_failed_check_reaches_back_past_a_dump_and_so_does_a_new_orientation(day):
    day.desk.stand("A", orientation=1.0 + math.radians(0.1))
    day.live("P1")
    day.missed("P2")
    day.live("P3")
    day.join()
    day.live("B")
    assert all("unverified" in flagged(day.desk)[name] for name in ("P1", "P2", "P3"))
    day.desk.call("POST", "reorient", {"shot": 5, "first_shot": 2})
    assert_all_right(day.desk)


def test_a_neighbours_own_correction_is_not_inherited(day):
    day.live("P1", target_height=2.25, says=1.6)
    day.desk.call("PATCH", "shots/2", {"target_height": 2.25})
    day.missed("P2", target_height=1.6)
    day.live("P3")
    day.join()
    assert_all_right(day.desk)


def test_a_correction_of_both_neighbours_is_inherited_until_it_is_undone(day):
    day.live("P1")
    day.missed("P2")
    day.live("P3")
    entry = day.desk.call("PATCH", "shots/2-3", {"prism": {"set_mm": 0, "actual_mm": -30}})["effect"]["entry"]
    assert day.join()[3]["distance_correction"] == pytest.approx(-0.03, abs=1e-9)
    day.desk.call("POST", "undo", {"entry": entry})
    assert_all_right(day.desk)


def test_a_height_that_was_typed_while_shots_were_missed_is_in_doubt_until_it_is_given(day):
    day.missed("P1", target_height=2.15, says=1.6)
    day.desk.call("PATCH", "next", {"target_height": 2.15})
    day.live("P2", says=1.6)
    day.desk.call("POST", "confirm")
    day.join()
    assert flagged(day.desk) == {"P1": ["target_height_in_doubt"]}
    day.desk.call("PATCH", "shots/3", {"target_height": 2.15})
    assert_all_right(day.desk)


def test_a_range_stays_by_number_and_flags_the_joined_shots_that_it_passes_over(day):
    day.live("P1", target_height=2.15, says=1.6)
    day.missed("P2", says=1.6)
    day.live("P3", says=1.6)
    day.join()
    assert day.desk.call("PATCH", "shots/2-3", {"target_height": 2.15})["effect"]["taken_among"] == [4]
    assert flagged(day.desk) == {"P2": ["target_height_in_doubt"]}
    day.desk.call("PATCH", "shots/4", {"target_height": 2.15})
    assert_all_right(day.desk)


def test_the_foresight_and_the_backsight_show_where_missed_setups_began(day):
    day.missed("P1", "T1")
    force_setup(day.desk, "T1", "A", height=1.4, orientation=3.0, target_height=1.6)
    day.missed("A", "P2", "T2")
    force_setup(day.desk, "T2", "T1", height=1.5, orientation=4.0)
    day.missed("T1")
    day.live("P3")
    rows = day.join()
    assert [row["station"] for row in rows] == ["A", "T2", "A", "A", "T1", "T1", "T1", "T2"]
    assert [setup["first_shot"] for setup in day.desk.get("setups")] == [1, 5, 8]
    assert_all_right(day.desk)


def test_shots_that_may_belong_to_either_setup_are_flagged_until_the_operator_says(day):
    day.live("T1")
    day.desk.set_up("T1", "A", orientation=3.0)
    day.missed("P1")
    day.live("A")
    day.join()
    assert flagged(day.desk) == {"P1": ["setup_boundary"]}
    day.desk.call("PATCH", "setups/2", {"first_shot": 4})
    assert_all_right(day.desk)


def test_shots_after_the_last_that_arrived_are_flagged_until_a_check_passes(day):
    day.missed("P1")
    day.join()
    assert flagged(day.desk) == {"P1": ["setup_boundary"]}
    day.desk.shoot("B")
    assert_all_right(day.desk)


def test_a_missed_sighting_is_not_taken_for_a_later_one_that_reads_the_same(open_desk):
    day = Memory(open_desk())
    day.desk.set_up("A", "B")
    day.missed("B")
    day.live("P1", "B")
    rows = day.join()
    assert [(row["name"], row.get("role")) for row in rows] == [("P1", None), ("B", "check"), ("B", "backsight")]
    assert_all_right(day.desk)


def test_a_missed_station_record_comes_in_where_it_stood(open_desk):
    day = Memory(open_desk(geoid=0))
    for station, is_heard in (("A", True), ("T1", False)):
        day.desk.stand(station, orientation=grid_north(station))
        day.lines.append(station_record(station, station).encode())
        day.desk.send(day.lines[-1] if is_heard else b"")
        day.live("P1" if is_heard else "P2")
    assert [row["station"] for row in day.join()] == ["A", "T1"]
    day.live("P3")
    assert_all_right(day.desk)


def test_a_missed_height_record_mends_the_live_shots_that_went_without_it(open_desk):
    desk = open_desk()
    desk._emulator = MODELS["trimble-3305"].emulator(desk.sensor, "m5", "gon")
    day = Memory(desk)
    desk.set_up("A", "B")
    day.live("B")
    day.missed("P1", target_height=2.16)
    day.live("P2")
    assert desk.get("status")["missed_before"] == [2]
    day.join()
    day.live("P3")
    assert "missed_before" not in desk.get("status")
    assert max(miss(row, row["name"]) for row in desk.get("shots")) < 0.002
    assert flagged(desk) == {}


def test_a_job_files_count_of_the_instruments_shots_allows_for_the_missed_ones(open_desk):
    setups = [
        {"station": "A", "backsight": "B", "instrument_height": 1.5},
        {"station": "T1", "backsight": "A", "instrument_height": 1.5, "first_shot": 4},
    ]
    day = Memory(open_desk(setups=setups))
    day.live("B")
    day.missed("P1")
    day.live("T1")
    day.desk.sensor.set_up(Setup("T1", 1.5, 3.0))
    day.live("A", "P2")
    day.join()
    assert_all_right(day.desk)


def test_missed_trials_stay_trials_and_missed_points_are_counted_on(day):
    day.desk.call("PATCH", "next", {"count_from": "100"})
    day.live("P1", name="1")
    day.missed("P2", name="1")
    day.live("P3", name="1")
    day.desk.call("PUT", "stakeout", {"target": "100"})
    day.live("P1", name="1")
    day.missed("F", name="1")
    day.live("T1", name="1")
    rows = day.join()
    assert [(row["name"], row["flags"]) for row in rows[1:3] + rows[5:]] == [
        *((name, []) for name in ("100", "101", "102")),
        ("1", ["trial"]),
    ]


def test_the_live_setup_carries_on_around_a_dump_that_has_nothing_in_common_with_it(open_desk):
    desk = open_desk(geoid=0)
    desk.stand("T2", orientation=grid_north("T2"))
    other = station_record("T2", "T2").encode() + desk.reading("T3")
    desk.set_up("A", "B")
    desk.shoot("B")
    desk.stand("A", orientation=1.0 + math.radians(0.1))
    desk.shoot("P1")
    desk.api.request("POST", "/api/dump", other)
    desk.call("POST", "dump/accept")
    desk.shoot("P2", "B")
    assert [(setup["station"], setup["shots"]) for setup in desk.get("setups")] == [("A", 4), ("T2", 1)]
    assert set(flagged(desk)) == {"P1", "P2", "B"}
    desk.call("POST", "reorient", {"shot": 5, "first_shot": 2})
    assert_all_right(desk)


@pytest.mark.parametrize("answer", [("POST", "dump/accept"), ("DELETE", "dump")])
def test_shots_that_arrive_while_a_files_dump_waits_are_live_shots(day, answer):
    other = station_record("T2", "T2").encode() + day.desk.reading("T3")
    day.desk.api.request("POST", "/api/dump", other)
    assert day.desk.get("status")["dump_from"] == "file"
    day.desk.shoot("P1", "P2")
    day.desk.call(*answer)
    assert [(row["station"], miss(row, row["name"]) < NEAR) for row in day.desk.get("shots")[1:3]] == [("A", True)] * 2


def test_readings_in_a_discarded_dump_raise_an_alarm_until_they_have_joined(day):
    day.desk.call("POST", "dump")
    day.live("P1")
    day.desk.send(b"".join(day.lines[:1]))
    assert day.desk.call("DELETE", "dump") == {"left_out": 1}
    day.desk.reopen()
    assert day.desk.get("status")["discarded_readings"] == 1
    assert day.desk.call("POST", "dump", again=True)["new"] == 1
    assert day.desk.call("POST", "dump/accept", status=409, new=2)["changed"]
    day.desk.call("POST", "dump/accept", new=1)
    assert "discarded_readings" not in day.desk.get("status")
    assert [row["name"] for row in day.desk.get("shots")] == ["B", "P1"]


def test_another_job_is_not_scraped_for_readings(open_desk, tmp_path):
    other, desk = open_desk(), open_desk(points=[point("A")])
    other.shoot("P1", "P2")
    run("backup", other.job, "--to", tmp_path / "copy.job")
    status, _ = desk.api.request("POST", "/api/dump", (tmp_path / "copy.job").read_bytes())
    assert status == 422 and not desk.get("status")["dumping"]
