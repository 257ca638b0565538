"""Which stake is meant, which reading is stored for it, and when it counts as set."""

import json
import math

import pytest

from collector.job.actions.kinds import Stake
from tests.support.desk import WORLD, point

LINE = {"line": ["P1", "P2"], "interval": 20}
LENGTH = WORLD.distance("P1", "P2")


@pytest.fixture
def desk(desk):
    desk.call("POST", "points", [point(name) for name in ("P1", "P2", "P3")])
    return desk


def on_line(chainage, right=0.0, h=None):
    azimuth = WORLD.azimuth("P1", "P2") + math.atan2(right, chainage)
    return WORLD.toward("P1", azimuth, math.hypot(chainage, right), h or 101 - 2.5 * chainage / LENGTH)


def stake(desk, design=None, **more):
    return desk.call("PUT", "stakeout", (design or {}) | more)


def step(desk, to="next"):
    return desk.call("POST", "stakeout/step", {"to": to})


def store(desk, place, **body):
    desk.shoot(place, name="TRY")
    return desk.call("POST", "stakeout/store", body)


def ticks(desk):
    return ["staked" if row["staked"] else "missed" if row["missed"] else "" for row in desk.get("stakeout")["list"]]


@pytest.mark.parametrize(("route", "more"), [("store", {"force": True}), ("keep", {})])
def test_only_the_reading_and_the_target_that_were_seen_are_stored(desk, route, more):
    def refused(body):
        return desk.call("POST", f"stakeout/{route}", body | more, status=409).get("changed")

    stake(desk, target="P1-P3")
    desk.shoot(WORLD.toward("P1", 0.0, 0.03))
    desk.shoot(WORLD.toward("P1", 0.0, 5.0))
    assert refused({"shot": 2, "target": "P1"})
    step(desk)
    assert refused({"shot": 3})
    desk.shoot("P2")
    assert refused({"shot": 4, "target": "P1"})
    assert desk.flags()[1:] == [["trial"]] * 3
    assert desk.call("POST", f"stakeout/{route}", {"shot": 4, "target": "P2"})["shot"] == 4
    assert refused({"shot": 4, "target": "P2"})
    desk.call("DELETE", "stakeout")
    assert refused({"shot": 4, "target": "P2"})


def test_a_step_or_a_height_for_a_target_that_has_changed_is_refused(desk):
    stake(desk, target="P1-P3")
    desk.call("POST", "stakeout/step", {"target": "P1"})
    assert desk.call("POST", "stakeout/step", {"target": "P1"}, status=409)["changed"]
    assert desk.call("PATCH", "stakeout", {"target": "P1", "h": 90}, status=409)["changed"]
    assert desk.get("stakeout")["target"] == "P2" and "h" not in desk.get("stakeout")


def test_an_old_reading_is_stored_only_by_force(desk):
    stake(desk, target="P1")
    desk.shoot("P1")
    desk.time += 82
    guidance = desk.get("stakeout")
    assert (desk.get("status")["now"] - guidance["time"], guidance["stale_after"]) == (82, 60)
    refusal = desk.call("POST", "stakeout/store", {"shot": guidance["shot"]}, status=409)
    assert refusal["can_force"] and refusal["params"]["faults"] == [
        {"code": "stakeout.old_reading", "params": {"seconds": 82}}
    ]
    assert desk.call("POST", "stakeout/store", {"force": True})["staked"]["within_tolerance"]


def test_the_second_of_two_shots_of_one_name_can_be_staked(desk):
    second = WORLD.toward("F", 1.0, 30)
    desk.shoot("F", second, name="TREE")
    guidance = stake(desk, shot=3)
    assert (guidance["target"], guidance["design_shot"], "shot" in guidance) == ("TREE#3", 3, False)
    row = store(desk, second)
    assert row["name"] == "TREE-staked" and row["staked"]["distance"] < 0.0005
    desk.reopen()
    assert desk.get("stakeout")["staked"] and not stake(desk, shot=2)["staked"]
    assert desk.call("PUT", "stakeout", {"shot": 99}, status=404)["code"] == "stakeout.no_such_shot"


def test_a_height_typed_at_one_chainage_stays_there(desk):
    stake(desk, LINE)
    desk.call("PATCH", "stakeout", {"h": 105})
    step(desk)
    desk.shoot(on_line(20))
    assert desk.get("stakeout")["move"]["up"] == pytest.approx(0, abs=0.0005)
    desk.reopen()
    assert step(desk, "previous")["h"] == 105
    assert "h" not in step(desk)


def test_a_level_given_for_a_whole_line_holds_beside_a_typed_height(desk):
    stake(desk, LINE, h=100)
    desk.call("PATCH", "stakeout", {"h": 105})
    assert [step(desk, to)["h"] for to in ("next", "previous")] == [100, 105]
    assert desk.call("PATCH", "stakeout", {"h": None})["h"] == 100


def test_a_height_typed_in_a_list_is_remembered_while_the_stakeout_lasts(desk):
    stake(desk, target="P1-P3")
    desk.call("PATCH", "stakeout", {"h": 105})
    assert [step(desk, to).get("h") for to in ("next", "previous")] == [None, 105]
    desk.call("DELETE", "stakeout")
    assert "h" not in stake(desk, target="P1,P3")
    desk.call("PATCH", "stakeout", {})
    assert [step(desk, to).get("h") for to in ("next", "previous")] == [None, None]


@pytest.mark.parametrize("design", [{"target": "Q"}, {"line": ["P1", "Q"]}, {"target": "Q", "h": 99}])
def test_guidance_carries_the_doubts_of_its_design(desk, design):
    desk.shoot("F", WORLD.toward("F", 1.0, 30), name="Q")
    guidance = stake(desk, design)
    assert guidance["flags"] == guidance["design_flags"] == ["repeat_differs"]
    assert store(desk, "F", force=True)["staked"]["design_flags"] == ["repeat_differs"]
    assert stake(desk, target="P1")["flags"] == []


def test_a_stake_that_misses_is_not_ticked_off_until_one_is_set(desk):
    stake(desk, target="P1,P2")
    store(desk, WORLD.toward("P1", 0.0, 5), force=True)
    assert ticks(desk) == ["missed", ""] and desk.get("stakeout")["missed"]
    assert [step(desk)["target"] for _ in range(2)] == ["P2", "P1"]
    store(desk, "P1")
    assert ticks(desk) == ["staked", ""]
    desk.call("PATCH", "stakeout", {"h": 105})
    assert ticks(desk) == ["missed", ""]


def test_a_stake_set_to_a_typed_height_keeps_its_tick_in_the_next_stakeout(desk):
    stake(desk, target="P1", h=105)
    store(desk, WORLD.marks["P1"]._replace(h=105))
    assert stake(desk, target="P1,P2")["target"] == "P2" and ticks(desk) == ["staked", ""]
    assert "h" not in step(desk, "previous")


def test_a_tick_goes_when_the_design_moves(desk):
    stake(desk, target="P1,P2")
    store(desk, "P1")
    step(desk)
    desk.call("PATCH", "points/P1", WORLD.toward("P1", 0.0, 2)._asdict())
    assert ticks(desk) == ["missed", ""] and step(desk)["target"] == "P1"


def test_a_line_and_the_arcs_between_its_ends_have_their_own_ticks(desk):
    stake(desk, LINE, chainage=20)
    store(desk, on_line(20))
    for radius in (400, -400):
        stake(desk, arc=["P1", "P2"], radius=radius, interval=20)
        guidance = step(desk)
        assert guidance["target"] == f"P1-P2(r{radius}.000)+20.000"
        assert not guidance["staked"] and not guidance["missed"]
    stake(desk, LINE)
    assert step(desk)["chainage"] == 40


def test_the_end_of_a_line_keeps_its_tick_when_the_line_is_stretched_a_little(desk):
    stake(desk, LINE, interval=500)
    step(desk)
    store(desk, "P2")
    desk.call("PATCH", "points/P2", WORLD.toward("P2", WORLD.azimuth("P1", "P2"), 0.004)._asdict())
    assert step(desk)["chainage"] == 0
    assert desk.call("POST", "stakeout/step", status=409)["code"] == "stakeout.none_left"


def test_a_grade_stake_can_be_judged_in_plan_alone(desk):
    stake(desk, LINE, chainage=20, plan_only=True)
    store(desk, on_line(20, h=101.9 - 2.5 * 20 / LENGTH))
    assert desk.get("stakeout")["staked"] and step(desk)["plan_only"]
    desk.shoot(on_line(40, right=0.1))
    assert desk.call("POST", "stakeout/store", status=409)["params"]["faults"][0]["code"] == "stakeout.misses"
    desk.reopen()
    (row,) = desk.get("staked")
    assert row["plan_only"] and row["within_tolerance"] and row["up"] == pytest.approx(-0.9, abs=0.0005)


def test_judging_in_plan_alone_reaches_back_over_this_stakeout_only(desk):
    for name in ("P1", "P2"):
        stake(desk, target=name, h=90)
        store(desk, name, force=True)
    guidance = desk.call("PATCH", "stakeout", {"plan_only": True})
    assert guidance["h"] == 90 and guidance["staked"]
    assert [row["within_tolerance"] for row in desk.get("staked")] == [False, True]


def test_a_point_that_is_listed_twice_is_staked_once(desk):
    assert stake(desk, target="P1,P2,P1,P3")["list_size"] == 3
    assert [step(desk)["target"] for _ in range(3)] == ["P2", "P3", "P1"]


def test_a_list_stored_by_an_earlier_release_carries_on(desk):
    entry = Stake.model_validate({"design": {"target": "P2"}, "names": ["P1", "P2", "P1", "P3"], "keep_reading": False})
    desk.do(lambda engine: engine.apply(entry))
    desk.reopen()
    assert [step(desk)["target"] for _ in range(3)] == ["P3", "P1", "P2"]


@pytest.mark.parametrize("chainage", [450, -100])
def test_a_chainage_off_the_line_is_asked_about(desk, chainage):
    design = {"line": ["P1", "P2"], "chainage": chainage}
    refusal = desk.call("PUT", "stakeout", design, status=409)
    assert refusal["can_force"] and desk.get("stakeout") == {}
    assert desk.call("PUT", "stakeout", design, force="true")["chainage"] == chainage


def test_a_stake_is_named_in_the_units_shown_and_keeps_its_tick_in_others(desk):
    desk.call("PATCH", "settings", {"units": {"length": "feet"}})
    stake(desk, line=["P1", "P2"], chainage=7.62, offset=1.524)
    desk.shoot(on_line(7.62, 1.524 + 0.3048))
    assert "por 1,000 ft" in desk.call("POST", "stakeout/store", status=409, language="pt")["message"]
    assert store(desk, on_line(7.62, 1.524))["name"] == "P1-P2+25.000ftR5.000ft-staked"
    assert desk.get("staked")[0]["target"] == "P1-P2+25.000ftR5.000ft"
    desk.call("PATCH", "settings", {"units": {"length": "metres"}})
    assert desk.get("stakeout")["target"] == "P1-P2+7.620R1.524" and desk.get("stakeout")["staked"]


def test_a_long_list_costs_little_a_step(desk):
    east, north = WORLD.grid("P1")
    grid = [{"name": f"G{n + 1}", "east": east + n % 100, "north": north + n // 100} for n in range(10_000)]
    desk.call("POST", "points", grid)
    stake(desk, target="G1-G10000")
    store(desk, "P1")
    desk.shoot(WORLD.toward("P1", 0.0, 50), name="TRY")
    guidance = step(desk, "nearest")
    place = int(guidance["target"][1:])
    assert (guidance["list_size"], guidance["list_staked"], guidance["list_place"]) == (10_000, 1, place)
    assert (place - 1) // 100 == 50 and guidance["list"][place - guidance["list_from"]]["name"] == f"G{place}"
    assert len(json.dumps(guidance)) < 4000
    last = desk.do(lambda engine: list(engine.journal.entries(["stake"]))[-1])
    assert len(json.dumps(last.body)) < 80
    desk.reopen()
    assert step(desk)["target"] == f"G{place + 1}"
