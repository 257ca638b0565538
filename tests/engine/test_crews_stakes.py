"""Crews see which stakes the others have set, and the office sees them all."""

import json
import shutil
from contextlib import closing

import pytest
from pyproj import Proj

from collector.engine.crews.deciding import CrewDecisions
from collector.engine.crews.merging import OtherJob, merge_jobs
from collector.errors import UserError
from tests.support.desk import CRS, WORLD, Desk, miss, point
from tests.support.offices import deliver, hand_in, send


@pytest.fixture
def project(open_desk):
    """An office, and the crews 1 and 2, which began with nothing and stand on A."""
    office = open_desk()
    office.call("POST", "points", [point(name, role="design") for name in ("P1", "P2", "P3")])
    crews = [open_desk("", crs=None) for _ in range(2)]
    send(office, *crews)
    for crew in crews:
        crew.set_up("A", "B")
        crew.shoot("B")
    return office, *crews


def stake(desk, design, place, **more):
    desk.call("PUT", "stakeout", design)
    desk.shoot(place, name="TRY")
    desk.call("POST", "stakeout/store", more)


def exchange(office, *crews):
    hand_in(office, *crews)
    send(office, *crews)


def ticks(desk):
    return [row.get("staked_by", row["staked"]) for row in desk.get("stakeout")["list"]]


def road(office, shift=0.0, **more):
    east, north = WORLD.grid("P1")
    ends = [{"east": east + shift, "north": north + along} for along in (0, 200)]
    profile = [{"chainage": 0, "elevation": 100}, {"chainage": 200, "elevation": 102}]
    office.call("POST", "alignments", {"name": "BR", "intersections": ends, "profile": profile, "height": "h"} | more)


def on_road(chainage):
    east, north = WORLD.grid("P1")
    lon, lat = Proj(CRS)(east, north + chainage, inverse=True)
    return WORLD.marks["A"]._replace(lat=lat, lon=lon, h=100.0)


def test_a_list_shows_and_skips_what_another_crew_has_set_even_offline(project):
    office, one, two = project
    two.call("PUT", "stakeout", {"target": "P1-P3"})
    stake(one, {"target": "P2"}, "P2")
    stake(one, {"target": "P3"}, WORLD.toward("P3", 0.0, 0.1), force=True)
    exchange(office, one, two)
    assert ticks(two) == [False, "1", False]
    two.reopen()
    assert two.call("POST", "stakeout/step", {"to": "next"})["target"] == "P3"
    assert two.call("POST", "stakeout/step", {"to": "previous"})["staked_by"] == "1"
    (drawn,) = two.get("staked/others")
    assert (drawn["crew"], drawn["name"]) == ("1", "P2") and two.get("map")["others_stakes"]
    assert drawn["at"] == pytest.approx(WORLD.local("A", "P2")[:2], abs=0.002)
    assert two.get("staked") == []


def test_a_stake_that_is_undone_is_open_again_for_all(project):
    office, one, two = project
    stake(one, {"target": "P1-P3"}, "P1")
    exchange(office, one, two)
    assert two.call("PUT", "stakeout", {"target": "P1-P3"})["target"] == "P2"
    one.call("POST", "undo")
    assert ticks(one) == [False] * 3
    exchange(office, one, two)
    assert ticks(two) == [False] * 3


def test_a_crews_own_point_ticks_nothing_for_another(project):
    office, one, two = project
    for crew in (one, two):
        crew.call("POST", "points", [point("F", role="design")])
    stake(one, {"target": "F"}, "F")
    exchange(office, one, two)
    two.call("PUT", "stakeout", {"target": "F"})
    assert ticks(two) == [False]
    assert [(row["target"], row["within_tolerance"]) for row in office.get("staked")] == [("1:F", True)]


def test_a_stake_of_an_older_design_does_not_count_for_the_new_one(project):
    office, one, two = project
    stake(one, {"target": "P1"}, "P1")
    moved = WORLD.toward("P1", 0.0, 0.5)
    office.call("PATCH", "points/P1", {"lat": moved.lat, "lon": moved.lon})
    exchange(office, one, two)
    two.call("PUT", "stakeout", {"target": "P1"})
    assert ticks(two) == ["1"] and two.get("status")["office"]["target_changed"]
    two.call("POST", "feed/accept")
    assert ticks(two) == [False] and two.get("staked/others") == []
    assert office.get("staked")[0]["distance"] == pytest.approx(0.5, abs=0.002)


def test_the_office_lists_and_skips_every_crews_stakes_and_gets_no_echo_of_its_control(project):
    office, one, two = project
    stake(one, {"target": "P1"}, "P1")
    stake(two, {"line": ["P2", "P3"], "chainage": 0}, "P2")
    exchange(office, one, two)
    office.reopen()
    rows = [(row["crew"], row["name"], row["target"], row["within_tolerance"]) for row in office.get("staked")]
    assert rows == [("1", "1:P1-staked", "P1", True), ("2", "2:P2-P3+0.000-staked", "P2-P3+0.000", True)]
    assert miss(office.point("1:P1-staked"), "P1") < 0.001
    assert len(office.get("points")) == 7
    office.set_up("A", "B")
    office.shoot("B")
    assert office.call("PUT", "stakeout", {"target": "P1-P3"})["target"] == "P2"
    assert ticks(office) == ["1", False, False]


def test_what_a_crew_took_is_no_proposal_so_control_that_the_office_withdrew_places_nothing(project):
    office, one, _ = project
    office.call("POST", "points", [point("D"), point("F")])
    send(office, one)
    one.set_up("F", "A")
    one.shoot("A", "T1")
    office.call("POST", "undo")
    hand_in(office, one)
    assert not {"D", "1:D", "1:T1"} & {row["name"] for row in office.get("points") if "east" in row}
    office.call("POST", "points", [point("F")])
    assert miss(office.point("1:T1"), "T1") < 0.002


def test_a_crew_names_its_shots_alike_in_its_own_job_and_the_offices(project):
    office, one, _ = project
    office.call("POST", "points", [point("F") | {"name": "101"}])
    send(office, one)
    office.call("POST", "points", [point("D") | {"name": "102"}])
    one.call("PATCH", "next", {"count_from": "100"})
    one.shoot("T1", "T2")
    hand_in(office, one)
    assert miss(one.point("102"), "T2") < 0.003 and miss(office.point("1:102"), "T2") < 0.003


def test_a_road_is_shared_out_and_its_cut_sheet_has_every_crew(project):
    office, one, two = project
    road(office)
    send(office, one, two)
    stake(one, {"alignment": "BR", "chainage": 20}, on_road(20))
    stake(one, {"alignment": "BR", "chainage": 40}, on_road(40))
    exchange(office, one, two)
    two.call("PUT", "stakeout", {"alignment": "BR", "interval": 20})
    assert two.call("POST", "stakeout/step", {"to": "next"})["chainage"] == 60
    two.time += 60
    stake(two, {"alignment": "BR", "chainage": 40}, on_road(40))
    hand_in(office, two)
    rows = office.get("cut-sheet")
    statuses = {(row["name"].partition(":")[0], row["chainage"]): row["status"] for row in rows}
    assert statuses == {("1", 20): "holds", ("1", 40): "replaced", ("2", 40): "holds"}
    assert rows[0]["up"] == pytest.approx(0.2, abs=0.002)
    road(office, 0.3, update=True)
    revised = office.get("cut-sheet")[0]
    assert (revised["status"], revised["miss"]) == ("misses", pytest.approx(0.3, abs=0.002))


def test_what_rests_on_one_crews_shots_is_staked_by_another(project):
    office, one, two = project
    one.shoot("F", "T1")
    hand_in(office, one)
    office.call("POST", "points", [{"name": "X", "corner": {"at": "1:F", "towards": "1:T1", "along": 30}}])
    office.call("POST", "lines", {"name": "WALL", "points": ["1:F", "1:T1"]})
    send(office, one, two)
    stake(two, {"target": "X"}, WORLD.toward("F", WORLD.azimuth("F", "T1"), 30.0))
    stake(two, {"target": "WALL#2"}, "T1")
    exchange(office, one, two)
    assert [row["distance"] for row in office.get("staked")] == pytest.approx([0, 0], abs=0.003)
    assert {row["name"] for row in one.get("staked/others")} == {"X", "WALL#2"}


def test_two_copies_of_one_job_see_each_others_stakes_and_no_echo_of_their_own(project, tmp_path):
    office, one, _ = project
    one.time += 60
    stake(one, {"target": "P1"}, "P1")
    one.close()
    shutil.copy(one.job, tmp_path / "copy.job")
    one.reopen()
    with closing(Desk(tmp_path / "copy.job", "", crs=None)) as copy:
        one.time, copy.time = one.time + 60, one.time + 90
        stake(one, {"target": "P2"}, "P2")
        stake(copy, {"target": "P3"}, "P3")
        exchange(office, one, copy)
        assert [row["target"] for row in office.get("staked")] == ["P1", "P2", "P3"]
        assert [row["name"] for row in one.get("staked/others")] == ["P3"]
        assert [row["name"] for row in copy.get("staked/others")] == ["P2"]


def test_the_offices_own_stakes_go_out(project):
    office, one, _ = project
    office.set_up("A", "B")
    office.shoot("B")
    stake(office, {"target": "P1"}, "P1")
    send(office, one)
    one.call("PUT", "stakeout", {"target": "P1"})
    assert ticks(one) == ["0"]


@pytest.mark.parametrize(
    "change",
    [
        {"time": None},
        {"crew": ""},
        {"design": {}},
        {"design": {"target": "P1", "port": "COM3"}},
        {"at": {"name": "X", "lat": float("nan"), "lon": 0}},
        {"at": {"name": "X", "corner": {"at": "A", "towards": "B"}}},
    ],
)
def test_damaged_stakes_are_refused_and_the_last_good_ones_stand(project, change):
    office, one, two = project
    stake(one, {"target": "P1"}, "P1")
    hand_in(office, one)
    good = json.loads(send(office, two)["stakes"])
    with pytest.raises(UserError, match="cannot be used"):
        deliver(two, "stakes", json.dumps(good | {"stakes": [good["stakes"][0] | change]}).encode())
    with pytest.raises(UserError, match="newer collector"):
        deliver(two, "stakes", json.dumps(good | {"version": 2}).encode())
    two.reopen()
    assert [row["name"] for row in two.get("staked/others")] == ["P1"]


@pytest.mark.parametrize(
    "design",
    [
        {"shot": 1},
        {"target": "GONE"},
        {"line": ["P1", "P1"], "chainage": 5},
        {"line": ["P1", "P2"]},
        {"arc": ["P1", "P2"], "radius": 1, "chainage": 5},
        {"alignment": "BR"},
        {"alignment": "BR", "chainage": 9e5},
        {"alignment": "BR", "chainage": 20, "region": 7},
        {"surface": "GONE"},
    ],
)
def test_a_stake_of_a_design_that_this_job_cannot_place_counts_for_nothing(project, design):
    office, one, two = project
    road(office)
    stake(one, {"target": "P3"}, "P3")
    hand_in(office, one)
    good = json.loads(send(office, two)["stakes"])
    deliver(two, "stakes", json.dumps(good | {"stakes": [good["stakes"][0] | {"design": design}]}).encode())
    assert two.get("staked/others") == []
    for target in ({"alignment": "BR", "interval": 20}, {"line": ["P1", "P2"], "interval": 20}, {"target": "P1-P3"}):
        assert two.call("PUT", "stakeout", target)["list_staked"] == 0


def test_stakes_that_are_merged_by_file_are_listed_and_go_out_once_the_office_has_their_road(project):
    office, one, two = project
    road(one)
    stake(one, {"alignment": "BR", "chainage": 20}, on_road(20))
    office.do(lambda engine: merge_jobs(engine, [OtherJob(one.job)], CrewDecisions()))
    assert [(row["crew"], row["status"]) for row in office.get("cut-sheet")] == [("1", "holds")]
    assert b"1:" in office.api.request("GET", "/api/cut-sheet.csv", b"")[1]
    assert json.loads(send(office, two)["stakes"])["stakes"] == []
    road(office)
    send(office, two)
    assert [row["crew"] for row in two.get("staked/others")] == ["1"]
    road(office, 0.3, update=True)
    assert [row["within_tolerance"] for row in office.get("staked")] == [False]
    assert office.get("staked/others") == []
