import re
import sqlite3
from contextlib import closing

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.support.desk import WORLD, miss, point
from tests.support.printed import pattern, worded

# Each slip, and the correction that mends it.
MENDS = {
    "control": ("PATCH", "points/A", WORLD.marks["A"]._asdict()),
    "instrument height": ("PATCH", "setups/1", {"instrument_height": 1.5}),
    "backsight": ("PATCH", "setups/1", {"backsight": "B"}),
    "target height": ("PATCH", "shots/2-3", {"target_height": 2.15}),
    "name": ("PATCH", "shots/6", {"name": "T2"}),
    "code": ("PATCH", "shots/3", {"code": "FENCE"}),
    "stray shot": ("PATCH", "shots/4", {"left_out": True}),
    "forgotten setup": (
        "POST",
        "setups",
        {"station": "T1", "instrument_height": 1.4, "backsight": "A", "first_shot": 5},
    ),
    "station": ("PATCH", "setups/last", {"station": "T2"}),
    "first shot": ("PATCH", "setups/last", {"first_shot": 8}),
}


def work_a_day(desk, slips):
    def set_up(station, height, backsight):
        desk.call(
            "POST", "setups", {"station": station, "instrument_height": height, "backsight": backsight}, force=True
        )

    set_up("A", 1.05 if "instrument height" in slips else 1.5, "D" if "backsight" in slips else "B")
    desk.shoot("B")
    said = 1.5 if "target height" in slips else None
    desk.shoot("T1", target_height=2.15, says=said)
    desk.shoot("P1", says=said, code="TREE" if "code" in slips else "FENCE")
    desk.shoot("P2", name="P1", target_height=1.6)
    if "stray shot" not in slips:
        desk.call(*MENDS["stray shot"])
    desk.stand("T1", 1.4, 2.0)
    if "forgotten setup" not in slips:
        set_up("T1", 1.4, "A")
    desk.shoot("A")
    desk.shoot("T2", name="T9" if "name" in slips else "T2")
    if "first shot" in slips:
        set_up("P1" if "station" in slips else "T2", 1.6, "T1")
    desk.shoot("F")
    desk.stand("T2", 1.6, 4.0)
    if "first shot" not in slips:
        set_up("P1" if "station" in slips else "T2", 1.6, "T1")
    desk.shoot("T1", "T3", "C")


def outcome(desk):
    told = ("target_height_from", "instrument_name")
    shots = [{key: value for key, value in row.items() if key not in told} for row in desk.get("shots")]
    return shots, *(desk.get(route) for route in ("points", "checks", "traverses"))


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(slips=st.lists(st.sampled_from(list(MENDS)), min_size=2, unique=True), detours=st.randoms())
def test_any_sequence_of_corrections_gives_the_job_entered_rightly(open_desk, slips, detours):
    right = open_desk("ABCD", accuracy={})
    work_a_day(right, [])
    start = {"name": "A", **WORLD.toward("A", 1.0, 0.3, 99.0)._asdict()} if "control" in slips else point("A")
    desk = open_desk(points=[start, *map(point, "BCD")], accuracy={})
    work_a_day(desk, slips)
    assert outcome(desk) != outcome(right)
    for slip in slips:
        method, route, body = MENDS[slip]
        desk.call(method, route.replace("last", str(len(desk.get("setups")))), body, force=True)
        if detours.random() < 0.3:
            desk.call("PATCH", f"shots/{detours.randint(1, 10)}", {"name": "OOPS", "target_height": 0.1})
            desk.call("POST", "undo")
    assert outcome(desk) == outcome(right)
    desk.reopen()
    assert outcome(desk) == outcome(right)
    assert miss(desk.point("T3"), "T3") < 0.001


def test_a_correction_is_an_entry_with_its_time_and_reason_and_the_original_stays(desk):
    desk.shoot("P1", target_height=2.15, says=1.5)
    desk.time += 60
    row = desk.call("PATCH", "shots/2", {"target_height": 2.15, "reason": "pole was extended"})
    assert row["effect"]["largest_vertical"] == pytest.approx(0.65, abs=1e-6)
    entry = desk.get("history")[-1]
    summary = worded("history.shot_corrected", shot=2, changes=f"{worded('terms.target_height')} 2.150 m")
    assert (entry["time"], entry["reason"], entry["summary"]) == (desk.time, "pole was extended", summary)
    with closing(sqlite3.connect(desk.job)) as db:
        assert db.execute("SELECT target_height FROM shots WHERE shot = 2").fetchone() == (1.5,)
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            db.execute("UPDATE shots SET target_height = 2")


def test_an_earlier_correction_can_be_undone_alone(desk):
    desk.shoot("P1")
    entry = desk.call("PATCH", "shots/2", {"target_height": 3})["effect"]["entry"]
    desk.call("PATCH", "shots/2", {"code": "WELL"})
    desk.call("POST", "undo", {"entry": entry})
    row = desk.get("shots")[1]
    assert (row["target_height"], row["code"]) == (1.6, "WELL")
    desk.call("POST", "undo", {"entry": entry}, status=404)


@pytest.mark.parametrize(
    ("method", "route", "body", "status", "words"),
    [
        ("PATCH", "shots/9", {"code": "X"}, 404, pattern("corrections.no_such_shot", shot="9")),
        ("PATCH", "shots/1", {"target_heigth": 2}, 422, pattern("requests.did_you_mean", key="`target_height`")),
        ("PATCH", "shots/1", {"target_height": 180}, 422, "target_height"),
        ("PATCH", "shots/1", {"target_height": "nan"}, 422, pattern("notation.not_number")),
        ("PATCH", "shots/1", {}, 422, pattern("corrections.nothing_to_change")),
        ("PATCH", "points/A", {"lat": 29.72}, 422, pattern("geodesy.wrong_sign")),
        ("PATCH", "setups/1", {"backsight": "A"}, 422, pattern("specs.own_backsight")),
        ("PATCH", "setups/2", {"instrument_height": 1}, 404, pattern("corrections.no_such_setup", number="2")),
        ("PATCH", "settings", {"geoid": "no-such-grid.tif"}, 422, pattern("geodesy.geoid_unreadable")),
        ("PATCH", "settings", {"crs": None}, 422, pattern("points.needs_datum")),
        (
            "POST",
            "points",
            {"name": "B", "east": 237000, "north": 6709000},
            409,
            pattern("corrections.point_exists", names="B"),
        ),
        (
            "POST",
            "points",
            [point("P1"), {"name": "Q", "east": 10, "north": 20}],
            422,
            pattern("geodesy.looks_assumed"),
        ),
        (
            "POST",
            "setups",
            {"station": "A", "azimuth": 0, "first_shot": 7},
            422,
            pattern("corrections.first_shot_to_come", next="2"),
        ),
        ("POST", "shots", {"hz": 10}, 422, pattern("requests.missing", key="`zenith`")),
    ],
)
def test_a_refused_request_changes_nothing(desk, method, route, body, status, words):
    before = outcome(desk), desk.get("history"), desk.get("settings")
    assert re.search(words, desk.call(method, route, body, status=status)["message"])
    assert (outcome(desk), desk.get("history"), desk.get("settings")) == before


def test_a_height_that_is_lost_or_gained_is_part_of_the_effect(open_desk):
    desk = open_desk()
    desk.set_up("A", "B")
    desk.shoot("B", "P1")
    effect = desk.call("PATCH", "points/B", {"h": None})["effect"]
    assert (effect["heights_lost"], effect["heights_gained"]) == (1, 0)
    assert desk.call("POST", "undo")["effect"]["heights_gained"] == 1


def test_a_change_of_geoid_tells_how_far_the_elevations_moved(desk):
    def change(method, route, body=None):
        effect = desk.call(method, route, body)["effect"]
        return tuple(effect[key] for key in ("shots_moved", "largest_vertical", "heights_gained", "heights_lost"))

    desk.shoot("P1")
    assert change("PATCH", "settings", {"geoid": 11.0}) == (0, 0, 4, 0)  # two shots and two marks
    assert change("PATCH", "settings", {"geoid": 5.0}) == pytest.approx((2, 6, 0, 0), abs=1e-6)
    assert change("POST", "undo", {}) == pytest.approx((2, 6, 0, 0), abs=1e-6)
    assert change("PATCH", "settings", {"geoid": None}) == (0, 0, 0, 4)


def test_a_geoid_does_not_move_control_that_is_given_by_its_elevation(open_desk):
    desk = open_desk("", points=[{"name": "A", "lat": -29.72, "lon": -53.7166, "elevation": 89.0}])
    effect = desk.call("PATCH", "settings", {"geoid": 11.0})["effect"]
    assert (effect["points_moved"], effect["heights_gained"]) == (0, 1)
