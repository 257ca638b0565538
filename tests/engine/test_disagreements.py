"""The operator overrides the job file, which overrides the stream. The loser is kept, and shots are flagged."""

import pytest

from tests.support.desk import WORLD, grid_north, miss, point, station_record

HOURS = 3600


def test_a_station_from_the_stream_needs_no_setup_and_reads_grid_bearings(open_desk):
    desk = open_desk("", geoid=0)
    desk.stand("T1", orientation=grid_north("T1"))
    desk.send(station_record("T1", "T1"))
    desk.shoot("P1")
    desk.send(station_record("T1", "T1"))
    row = desk.shoot("T2")
    assert row["flags"] == [] and miss(row, "T2") < 0.0005
    assert len(desk.get("setups")) == 1


def test_a_station_from_the_stream_does_not_replace_the_jobs(desk):
    desk.send(station_record("OLD", "T3"))
    row = desk.shoot("P1")
    assert row["flags"] == ["station_conflict"] and row["station"] == "A" and miss(row, "P1") < 0.0002
    desk.call("POST", "confirm")
    desk.send(station_record("OLD", "T3"))
    desk.shoot("P2")
    assert desk.flags() == [[], [], []]


def test_the_operator_can_choose_the_instruments_station(open_desk):
    desk = open_desk(geoid=0, setups=[{"station": "A", "instrument_height": 1.5, "backsight": "B"}])
    desk.shoot("B")
    desk.stand("T1", orientation=grid_north("T1"))
    desk.send(station_record("T1", "T1"))
    desk.shoot("T2")
    desk.call("POST", "confirm", {"use": "instrument"})
    first, second = desk.get("shots")
    assert (second["station"], second["flags"]) == ("T1", []) and miss(second, "T2") < 0.0005
    assert first["flags"] == [] and miss(first, "B") < 0.0005


def test_a_station_from_the_stream_never_moves_control(open_desk):
    desk = open_desk(geoid=0)
    desk.stand("A", orientation=grid_north("A"))
    desk.send(station_record("A", WORLD.toward("A", 0.0, 0.4)))
    row = desk.shoot("P1")
    assert row["flags"] == ["station_conflict"] and miss(row, "P1") < 0.0003
    assert pytest.approx(0.4, abs=0.0005) in desk.get("status")["setup"]["problems"][0]["params"].values()


def test_a_typed_target_height_holds_until_handed_back(desk):
    desk.call("PATCH", "next", {"target_height": 2.15})
    row = desk.shoot("P1", target_height=2.15, says=1.5)
    assert miss(row, "P1") < 0.0002
    assert (row["target_height_from"], row["flags"]) == ("operator", ["target_height_conflict"])
    desk.call("POST", "confirm")
    desk.reopen()
    row = desk.shoot("P2", says=1.5)
    assert miss(row, "P2") < 0.0002 and desk.flags() == [[], [], []]
    desk.call("PATCH", "next", {"target_height": None})
    row = desk.shoot("P3", target_height=1.5)
    assert (row["target_height"], row["target_height_from"]) == (1.5, "instrument")


def test_the_files_target_height_holds_until_the_stream_gives_another(open_desk):
    setups = [{"station": "A", "instrument_height": 1.5, "target_height": 1.9, "azimuth": 0, "backsight_reading": 0}]
    desk = open_desk(setups=[*setups, setups[0] | {"first_shot": 4, "target_height": 1.7}])
    line = "110001+0000000{} 21.322+10000000 22.322+10000000 31..00+00050000 {}\r\n"
    desk.send("".join(line.format(n, "87..10+00002100 " * (n == 2)) for n in range(1, 5)))
    found = [(row["target_height"], row["target_height_from"]) for row in desk.get("shots")]
    assert found == [(1.9, "setup"), (2.1, "instrument"), (2.1, "instrument"), (1.7, "setup")]


def test_the_setups_instrument_height_overrides_the_streams(desk):
    desk.send(desk.reading("P1").replace(b"\r\n", b"88..10+0000000000001234 \r\n"))
    row = desk.get("shots")[-1]
    assert row["flags"] == ["instrument_height_conflict"] and miss(row, "P1") < 0.0002


def test_a_failed_check_flags_the_shots_since_the_last_good_one(desk):
    desk.shoot("P1", "B", "P2")
    desk.stand("A", orientation=2.5)
    desk.shoot("P3", "B", "T1")
    assert desk.flags() == [[], [], [], ["unverified"], ["unverified"], ["check_failed", "unverified"], ["unverified"]]
    desk.call("POST", "reorient", {"shot": 6})
    assert desk.flags() == [[], [], [], ["unverified"], ["unverified"], [], []]
    assert miss(desk.get("shots")[6], "T1") < 0.0003
    desk.call("PATCH", "setups/2", {"first_shot": 5})
    assert desk.flags() == [[]] * 7
    assert max(miss(row, row["name"]) for row in desk.get("shots")) < 0.0003


def test_a_failed_check_can_be_kept_as_a_check(desk):
    desk.shoot("P1")
    desk.shoot(WORLD.toward("B", 0.0, 0.05), name="B")
    desk.call("POST", "confirm")
    assert desk.flags() == [[], [], ["check_failed"]]


@pytest.mark.parametrize("settle", ["confirm", "check"])
def test_the_next_morning_is_flagged_until_the_setup_is_confirmed_or_checked(desk, settle):
    desk.call("PUT", "stakeout", {"target": "B"})
    desk.time += 14 * HOURS
    desk.reopen()
    assert desk.get("stakeout")["flags"] == ["setup_unconfirmed"]
    desk.call("DELETE", "stakeout")
    desk.shoot("P1", "P2")
    assert desk.flags() == [[], ["setup_unconfirmed"], ["setup_unconfirmed"]]
    desk.call("POST", "confirm") if settle == "confirm" else desk.shoot("B")
    assert not any(desk.flags())


def test_a_setup_confirmed_before_the_mornings_first_shot_is_not_flagged(desk):
    desk.time += 14 * HOURS
    assert desk.get("status")["setup"]["problems"][0]["flags"] == ["setup_unconfirmed"]
    desk.call("POST", "confirm")
    assert desk.shoot("P1")["flags"] == []


def day_with_a_damaged_line(open_desk, second_setup, first_sight):
    first = {"station": "A", "instrument_height": 1.5, "backsight": "B"}
    desk = open_desk(setups=[first, {"station": "T1", "instrument_height": 1.5, "first_shot": 5} | second_setup])
    desk.shoot("B", "T1")
    desk.send(desk.reading("P1").replace(b"31..06+0", b"31..06+"))
    desk.shoot("P2")
    desk.stand("T1", orientation=0.0)
    desk.shoot(first_sight)
    desk.shoot("T2")
    return desk


def test_the_backsights_name_settles_a_first_shot_that_is_off_by_one(open_desk):
    desk = day_with_a_damaged_line(open_desk, {"backsight": "A"}, "A")
    assert [row["station"] for row in desk.get("shots")] == ["A", "A", "A", "T1", "T1"]
    assert desk.flags() == [[]] * 5 and miss(desk.get("shots")[-1], "T2") < 0.0005


def test_otherwise_the_shots_at_that_boundary_are_flagged(open_desk):
    desk = day_with_a_damaged_line(open_desk, {"azimuth": 0, "backsight_reading": 0}, "P3")
    assert desk.flags() == [[], [], [], ["setup_boundary"], []]
    desk.call("PATCH", "setups/2", {"first_shot": 4})
    assert desk.flags() == [[]] * 5 and miss(desk.get("shots")[3], "P3") < 0.0005


def test_the_operator_says_which_reading_is_the_backsight_and_both_names_are_kept(open_desk):
    desk = open_desk(points=[point("A"), point("B") | {"name": "ABCD-M-0001"}])
    desk.set_up("A", "ABCD-M-0001")
    desk.call("PATCH", "next", {"role": "backsight"})
    row = desk.shoot("B", name="M001")
    assert (row["name"], row["instrument_name"], row["role"]) == ("ABCD-M-0001", "M001", "backsight")
    assert miss(desk.shoot("P1", name="0002"), "P1") < 0.0002
    desk.call("PATCH", "next", {"role": "check"})
    assert desk.shoot("B", name="0003")["check"]["passed"]


def test_better_control_in_the_job_file_corrects_and_reports(open_desk):
    moved = WORLD.toward("A", 0.0, 0.012, 100.02)
    setups = [{"station": "A", "instrument_height": 1.4, "backsight": "B"}]
    desk = open_desk(points=[{"name": "A", **moved._asdict()}, point("B")], setups=setups)
    desk.shoot("B", "P3")
    desk.call("PATCH", "setups/1", {"instrument_height": 1.5})
    effect = desk.load(desk.file | {"points": [point("A"), point("B")]})
    assert (effect["shots_moved"], effect["points_moved"]) == (2, 1)
    assert effect["largest_vertical"] == pytest.approx(0.02, abs=0.0001)
    assert miss(desk.get("shots")[1], "P3") < 0.0002  # the operator's instrument height stands
    assert desk.load(desk.file | {"points": [point("A"), point("B")]}) is None


def test_a_lost_height_record_flags_the_shots_after_it(open_desk):
    desk = open_desk(crs=None, points=[])
    line = "110001+0000000{} 21.322+10000000 22.322+10000000 31..00+00050000 {}\r\n"
    desk.send(line.format(1, "87..10+00002100 ") + line.format(2, "87..10+0001500 ") + line.format(3, ""))
    assert ["target_height_in_doubt" in flags for flags in desk.flags()] == [False, True]


@pytest.mark.parametrize(("aside", "doubted"), [(0.035, []), (0.08, ["unverified"])])
def test_a_check_that_misses_by_no_more_than_the_noise_passes(open_desk, aside, doubted):
    """Two pointings of 5″ at 480 m differ by 16 mm, one sigma."""
    desk = open_desk(accuracy={})
    desk.set_up("A", "B")
    desk.shoot("B", "P1")
    desk.shoot(WORLD.moved(desk.sensor.setup, "B", 0, aside), name="B")
    assert desk.flags() == [[], doubted, ["check_failed", *doubted] if doubted else []]
    assert desk.get("checks")[0]["passed"] == (not doubted)


def test_a_given_point_does_not_hide_a_measured_one_unasked(desk):
    desk.shoot("P1", "P2")
    assert "P1 (measured" in desk.call("POST", "points", point("P3") | {"name": "P1"}, status=409)["message"]
    assert desk.call("POST", "points", point("P2"))["effect"]["added"] == 1


def test_the_operators_setup_holds_against_one_that_the_file_foresaw(open_desk):
    foreseen = {"station": "C", "first_shot": 4, "instrument_height": 1.5, "backsight": "B", "backsight_reading": 0}
    desk = open_desk("ABC", setups=[{"station": "A", "instrument_height": 1.5, "backsight": "B"}, foreseen])
    desk.shoot("B", "T1")
    desk.set_up("T1", "A")
    desk.shoot("A", "P1")
    desk.load(desk.file | {"refraction": 0.1301})
    assert desk.flags() == [[], [], [], ["station_conflict"]]
    desk.call("POST", "confirm")
    assert desk.flags() == [[]] * 4 and miss(desk.point("P1"), "P1") < 0.0005


def test_a_new_orientation_is_no_conflict_with_a_foreseen_setup_on_the_same_station(open_desk):
    foreseen = {"station": "T1", "first_shot": 7, "instrument_height": 1.5, "backsight": "A"}
    desk = open_desk(setups=[{"station": "A", "instrument_height": 1.5, "backsight": "B"}, foreseen])
    desk.shoot("B", "T1")
    desk.set_up("T1", "A")
    desk.shoot("A", "P1")
    desk.stand("T1", orientation=1.1)
    desk.call("POST", "reorient", {"shot": desk.shoot("A")["shot"]})
    row = desk.shoot("P2", "P3")
    assert row["flags"] == [] and miss(row, "P3") < 0.0005
