"""What a crew takes from its office at once, what waits for it, and what it refuses."""

import json

import pytest

from collector.engine.crews.feed import FOLLOW_SECONDS, OfficeFeed
from collector.errors import UserError
from collector.job.store.glance import glance_at
from tests.support.desk import CRS, WORLD, miss, point
from tests.support.offices import deliver, send, waiting


@pytest.fixture
def office(open_desk):
    return open_desk("ABC")


@pytest.fixture
def crew(open_desk, office):
    """It began with nothing, took the office's control, and has shot P1 from A."""
    crew = open_desk("", crs=None)
    send(office, crew)
    crew.set_up("A", "B")
    crew.shoot("B", "P1")
    return crew


def names(desk):
    return {row["name"] for row in desk.get("points")}


def move(office, name, metres=0.05):
    place = WORLD.toward(name, 0.0, metres)
    office.call("PATCH", f"points/{name}", {"lat": place.lat, "lon": place.lon})


def only(*things):
    return {"things": [{"kind": "point", "name": name} for name in things]}


def test_an_empty_job_takes_the_system_and_the_control_as_one_entry(crew):
    assert crew.get("status")["crs"] == CRS
    assert miss(crew.point("P1"), "P1") < 0.001
    assert [entry["code"] for entry in crew.get("history") if entry["kind"] == "from_office"] == ["feed.history_joined"]


def test_the_same_feed_again_stores_nothing(office, crew):
    before = crew.get("history")
    send(office, crew)
    crew.reopen()
    send(office, crew)
    assert crew.get("history") == before
    assert crew.get("status")["office"]["waiting"] == 0


def test_what_was_undone_stays_out_until_it_is_asked_for_or_changes(office, crew):
    office.call("POST", "points", [point("D"), point("F")])
    send(office, crew)
    assert {"D", "F"} <= names(crew)
    crew.call("POST", "undo")
    move(office, "F")
    send(office, crew)
    assert not {"D", "F"} & names(crew)
    assert (waiting(crew), waiting(crew, "kept")) == ({"F": "added"}, {"D": "added"})
    crew.call("POST", "feed/accept", only("D"))
    assert miss(crew.point("D"), "D") < 1e-6


def test_a_change_waits_through_a_restart_and_is_shown_with_its_effect(office, crew):
    office.call("PATCH", "points/A", {"h": 100.25})
    move(office, "C")
    send(office, crew)
    crew.reopen()
    assert crew.get("status")["office"]["waiting"] == 2
    station, far = crew.get("feed")["waiting"]
    assert [station["horizontal"], station["vertical"], far["horizontal"]] == pytest.approx([0, 0.25, 0.05], abs=1e-4)
    assert station["notes"] == ["Setups rest on it: A."]
    foreseen = crew.call("POST", "feed/preview", only("A"))["effect"]
    assert (foreseen["shots_moved"], foreseen["largest_vertical"]) == (2, pytest.approx(0.25, abs=1e-4))
    assert miss(crew.point("P1"), "P1") < 0.001
    effect = crew.call("POST", "feed/accept", only("A"))["effect"]
    assert effect == foreseen | {"entry": effect["entry"]}
    assert crew.point("P1")["h"] == pytest.approx(101.25, abs=0.001)
    assert waiting(crew) == {"C": "changed"}
    crew.call("POST", "undo")
    assert waiting(crew) == {"A": "changed", "C": "changed"}


def test_a_declined_change_is_offered_again_only_when_it_changes(office, crew):
    move(office, "C")
    send(office, crew)
    crew.call("POST", "feed/keep")
    crew.reopen()
    send(office, crew)
    assert (waiting(crew), waiting(crew, "kept")) == ({}, {"C": "changed"})
    assert miss(crew.point("C"), "C") < 1e-6
    move(office, "C", 0.08)
    send(office, crew)
    assert waiting(crew) == {"C": "changed"}


def test_a_crews_own_correction_is_not_nagged_about(office, crew):
    move(crew, "C")
    send(office, crew)
    assert (waiting(crew), waiting(crew, "kept")) == ({}, {"C": "changed"})


def test_only_the_version_that_was_seen_is_accepted(office, crew):
    move(office, "C")
    send(office, crew)
    seen = crew.get("feed")["revision"]
    move(office, "C", 5.0)
    send(office, crew)
    assert crew.call("POST", "feed/accept", {"revision": seen}, 409)["changed"]
    assert crew.call("POST", "feed/accept", only("B"), 404)["code"] == "feed.no_such"
    assert miss(crew.point("C"), "C") < 1e-6


def test_a_removal_waits_and_spares_the_crews_own_points(office, crew):
    crew.call("POST", "points", [point("T1")])
    office.call("POST", "points", [point("D")])
    send(office, crew)
    office.call("POST", "undo")
    send(office, crew)
    assert waiting(crew) == {"D": "removed"} and "D" in names(crew)
    crew.call("POST", "feed/accept")
    crew.reopen()
    assert names(crew) == {"A", "B", "C", "P1", "T1"}
    assert waiting(crew) == waiting(crew, "kept") == {}


def test_a_name_that_the_crew_has_shot_or_given_is_not_new_nor_is_a_line_through_it(office, crew):
    crew.call("POST", "points", [point("T1")])
    office.call("POST", "points", [point("P2") | {"name": "P1"}, point("T2") | {"name": "T1"}, point("D")])
    office.call("POST", "lines", {"name": "FENCE", "points": ["P1", "D"]})
    send(office, crew)
    assert waiting(crew) == {"P1": "added", "T1": "changed", "FENCE": "added"}
    assert crew.get("feed")["waiting"][0]["horizontal"] == pytest.approx(WORLD.distance("P1", "P2"), abs=0.01)
    assert max(miss(crew.point(name), name) for name in ("P1", "T1", "D")) < 0.001


def test_new_points_that_would_move_shots_wait(open_desk):
    """With no height for the station, distances are reduced from the usual height of the control."""
    flat = [{key: value for key, value in point(name).items() if key != "h"} for name in "AB"]
    office, crew = open_desk(points=[*flat, point("C", h=2000.0)]), open_desk(points=flat)
    crew.set_up("A", "B")
    crew.shoot("B", "T1")
    send(office, crew)
    assert waiting(crew) == {"C": "added"}


def test_new_things_leave_a_stakeout_as_it_is(office, crew):
    crew.call("PUT", "stakeout", {"target": "C"})
    crew.shoot(WORLD.toward("C", 0.0, 0.01))
    before = crew.get("stakeout")
    office.call("POST", "points", [point("D")])
    move(office, "C")
    send(office, crew)
    assert crew.get("stakeout") == before and "D" in names(crew)
    assert crew.get("feed")["waiting"][0]["notes"] == ["It is being staked now."]
    crew.call("POST", "stakeout/store")


def test_codes_join_unless_they_change_or_clash_with_the_crews(office, crew):
    crew.call("PATCH", "settings", {"codes": {"TREE": {"aliases": ["T"]}, "WALL": {"kind": "line"}}})
    office.call("PATCH", "settings", {"codes": {"T": {}, "WALL": {"kind": "area"}, "MH": {"symbol": "manhole"}}})
    send(office, crew)
    assert set(crew.get("settings")["codes"]) == {"TREE", "WALL", "MH"}
    assert waiting(crew) == {"T": "added", "WALL": "changed"}
    assert crew.call("POST", "feed/accept", None, 422)["code"] == "codes.word_twice"
    crew.call("POST", "feed/accept", {"things": [{"kind": "code", "name": "WALL"}]})
    assert crew.get("settings")["codes"]["WALL"]["kind"] == "area"


def test_a_crew_in_another_system_is_told_and_takes_nothing(open_desk, office):
    crew = open_desk("D", crs="EPSG:32722")
    send(office, crew)
    status = crew.get("status")
    assert status["office"]["other_system"] and "feed.other_system" in [told["code"] for told in status["notices"]]
    assert names(crew) == {"D"} and waiting(crew) == {}
    crew.call("POST", "feed/accept", None, 404)
    crew.call("PATCH", "settings", {"crs": "SIRGAS 2000 / UTM zone 22S"})
    crew.call("POST", "feed/accept")
    assert names(crew) == set("ABCD")


def test_an_empty_job_in_another_system_is_asked(open_desk, office):
    crew = open_desk("", crs="EPSG:31981")
    send(office, crew)
    assert waiting(crew) == {"crs": "changed"} and not names(crew)
    crew.call("POST", "feed/accept")
    assert crew.get("status")["crs"] == CRS and names(crew) == set("ABC") and waiting(crew) == {}


@pytest.mark.parametrize(("own", "offices"), [(None, CRS), ("EPSG:31981", CRS), (CRS, None)])
def test_the_list_of_jobs_shows_the_system_that_was_taken_from_the_office(open_desk, own, offices):
    office, crew = open_desk("", crs=offices), open_desk("", crs=own)
    office.call("POST", "points", {"name": "A", "east": 237_000, "north": 6_709_000})
    send(office, crew)
    if own:
        crew.call("POST", "feed/accept")
    office.call("POST", "points", {"name": "B", "east": 237_100, "north": 6_709_000})
    send(office, crew)
    assert names(crew) == {"A", "B"}
    assert glance_at(crew.job).crs == offices


def test_a_geoid_grid_is_named_but_never_opened_and_a_number_waits(office, crew):
    things = json.loads(send(office)["things"])
    deliver(crew, "things", json.dumps(things | {"geoid_grid": "hgeoHNOR2020.txt"}).encode())
    assert "feed.other_geoid" in [told["code"] for told in crew.get("status")["notices"]]
    office.call("PATCH", "settings", {"geoid": 10.5})
    send(office, crew)
    assert waiting(crew) == {"geoid": "added"} and "elevation" not in crew.point("P1")
    crew.call("POST", "feed/accept")
    assert crew.point("P1")["elevation"] == pytest.approx(90.5, abs=0.001)


def test_a_system_of_the_offices_own_goes_out_without_its_grid_files(open_desk):
    crs = "+proj=tmerc +lon_0=-53.7 +k=1 +x_0=150000 +y_0=250000 +ellps=GRS80 +nadgrids=@private.gsb +type=crs"
    office, crew = open_desk(crs=crs), open_desk("", crs=None)
    assert b"private" not in send(office, crew)["things"]
    assert crew.point("B")["east"] == pytest.approx(office.point("B")["east"], abs=1e-6)


ROAD = {"name": "R", "intersections": [{"east": 0, "north": 0}, {"east": 9, "north": 9}]}
MESH = {"vertices": "A" * 96, "faces": "AAAAAAEAAAADAAAA"}  # three vertices, and a face with a fourth


@pytest.mark.parametrize(
    "change",
    [
        {"crs": "+proj=utm +zone=22 +south +nadgrids=local.gsb"},
        {"crs": "EPSG:0"},
        {"version": "1"},
        {"instrument": {"port": "COM3"}},
        {"things": {"settings": {"geoid": "local.tif"}}},
        {"things": {"settings": {"crs": "EPSG:4326"}}},
        {"things": {"roads": [{"alignment": ROAD | {"crs": "+init=local:1"}}]}},
        {"things": {"roads": [{"alignment": {"name": "R"}}]}},
        {"things": {"points": [{"name": "X", "corner": {"at": "A", "towards": "B"}}]}},
        {"things": {"points": [{"name": "X", "lat": float("nan"), "lon": 0}]}},
        {"things": {"points": [{"name": "\ud800", "lat": 0, "lon": 0}]}},
        {"things": {"surfaces": [{"surface": {"name": "S"}}]}},
        {"things": {"surfaces": [{"surface": {"name": "S", "mesh": MESH}}]}},
        {"things": {"surfaces": [{"surface": {"name": "S", "mesh": MESH | {"faces": "?A"}}}]}},
    ],
)
def test_a_damaged_feed_is_refused_and_the_last_good_one_stands(office, crew, change):
    move(office, "C")
    good = send(office, crew)["things"]
    for data in (json.dumps(json.loads(good) | change).encode(), good[:-9], b"[]", b"\xff"):
        with pytest.raises(UserError) as refusal:
            deliver(crew, "things", data)
        assert refusal.value.message.code == "feed.damaged"
    crew.reopen()
    assert waiting(crew) == {"C": "changed"}


def test_a_newer_feed_is_refused_as_such(crew):
    with pytest.raises(UserError, match="newer collector"):
        deliver(crew, "things", b'{"version": 2, "parcels": []}')


def test_only_the_part_that_changed_is_news_and_shots_do_not_flood_it(office):
    now = [0.0]
    feed = OfficeFeed(lambda: now[0])
    office.set_up("A", "B")
    office.shoot("B", "P1", "P2", "P3")
    office.call("POST", "surfaces", {"name": "GROUND"})
    assert set(office.do(feed.news)) == {"things", "stakes"}
    office.shoot("F")
    assert office.do(feed.news) == {}
    now[0] += FOLLOW_SECONDS
    assert set(office.do(feed.news)) == {"things"}
    office.call("POST", "points", [point("D", role="design")])
    assert set(office.do(feed.news)) == {"things"}
    office.call("PUT", "stakeout", {"target": "D"})
    office.shoot("D", name="TRY")
    office.call("POST", "stakeout/store")
    now[0] += FOLLOW_SECONDS
    assert set(office.do(feed.news)) == {"stakes"}
