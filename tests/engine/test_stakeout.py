import math

import pytest

from collector.simulator.world import Target
from tests.support.desk import WORLD, point
from tests.support.printed import says


@pytest.fixture
def desk(desk):
    desk.call("POST", "points", [point(name) for name in ("P1", "P2", "P3")])
    return desk


def test_aim_is_what_the_instrument_will_show(desk):
    aim = desk.call("PUT", "stakeout", {"target": "P2"})["aim"]
    true = WORLD.reading(desk.sensor.setup, Target("P2", 1.6))
    assert (aim["hz"], aim["zenith"]) == pytest.approx((math.degrees(true.hz), math.degrees(true.zenith)), abs=2e-5)
    assert aim["azimuth"] == pytest.approx(110, abs=2e-5)
    assert (aim["slope_distance"], aim["horizontal_distance"]) == pytest.approx((true.slope_distance, 150), abs=0.0002)
    assert "move" not in desk.get("stakeout")


@pytest.mark.parametrize("face", [1, 2])
def test_move_leads_from_the_pole_to_the_point(desk, face):
    desk.call("PUT", "stakeout", {"target": "P2"})
    pole = WORLD.toward("A", math.radians(109), 147, 98.9)
    assert desk.shoot(pole, name="B", face=face)["flags"] == ["trial"]
    move = desk.get("stakeout")["move"]
    east, north, _ = WORLD.local("P2", pole)
    assert (move["east"], move["north"], move["up"]) == pytest.approx((-east, -north, -0.4), abs=0.0003)
    assert move["turn"] == pytest.approx(1, abs=0.0001)
    across = 150 * math.sin(math.radians(1)), 150 * math.cos(math.radians(1)) - 147
    assert (move["right"], move["out"]) == pytest.approx(across, abs=0.0003)
    assert not move["within_tolerance"] and desk.get("checks") == []


def test_a_reading_without_a_distance_updates_only_the_turn(desk):
    desk.call("PUT", "stakeout", {"target": "P2"})
    desk.shoot("P2")
    desk.shoot(WORLD.toward("A", math.radians(112), 150), distance=False)
    move = desk.get("stakeout")["move"]
    assert move["turn"] == pytest.approx(-2, abs=0.0001) and move["distance"] < 0.001
    assert move["stale"] and not move["within_tolerance"]
    desk.call("POST", "stakeout/store", status=409)


def test_a_design_point_without_a_height_has_no_cut_until_one_is_typed(desk):
    east, north = WORLD.grid("T1")
    desk.call("POST", "points", {"name": "Q", "east": east, "north": north})
    desk.call("PUT", "stakeout", {"target": "Q"})
    desk.shoot("T1")
    guidance = desk.get("stakeout")
    assert "up" not in guidance["move"] and guidance["move"]["within_tolerance"]
    assert guidance["aim"]["zenith"] == pytest.approx(desk.get("shots")[-1]["zenith"], abs=2e-5)
    assert "up" not in desk.call("PATCH", "stakeout", {"elevation": 112.5})["move"]  # no geoid relates the two
    assert desk.call("PATCH", "stakeout", {"h": 112.5})["move"]["up"] == pytest.approx(0.5, abs=0.0003)


def test_store_asks_when_out_of_tolerance_and_its_differences_follow_corrections(desk):
    desk.call("PUT", "stakeout", {"target": "P2"})
    desk.shoot(WORLD.toward("P2", 0.0, 2.0), name="TRY")
    desk.shoot(WORLD.toward("P2", 0.0, 0.05), name="TRY")
    assert desk.call("POST", "stakeout/store", status=409)["can_force"]
    assert desk.call("POST", "stakeout/store", {"force": True})["name"] == "P2-staked"
    desk.reopen()
    assert [row["name"] for row in desk.get("points")] == ["A", "B", "P1", "P2", "P3", "P2-staked"]
    assert desk.get("staked")[0]["north"] == pytest.approx(-0.05, abs=0.0003)
    desk.call("PATCH", "shots/3", {"target_height": 1.7})
    desk.call("PATCH", "settings", {"tolerances": {"horizontal": 0.06, "vertical": 0.2}})
    (staked,) = desk.get("staked")
    assert staked["up"] == pytest.approx(0.1, abs=0.0003) and staked["within_tolerance"]


def test_a_trial_can_be_kept_as_a_shot_and_a_check_is_no_trial(desk):
    desk.call("PUT", "stakeout", {"target": "P2"})
    desk.shoot("F")
    assert desk.call("POST", "stakeout/keep")["flags"] == []
    desk.call("PATCH", "next", {"role": "check"})
    assert desk.shoot("B")["check"]["passed"]
    assert desk.get("stakeout")["shot"] == 2 and desk.point("F")["role"] == "shot"


def test_a_list_is_ticked_off(desk):
    def step(to):
        return desk.call("POST", "stakeout/step", {"to": to})["target"]

    assert desk.call("PUT", "stakeout", {"target": "P1-P3"})["target"] == "P1"
    desk.shoot("P1")
    desk.call("POST", "stakeout/store")
    assert [entry["staked"] for entry in desk.get("stakeout")["list"]] == [True, False, False]
    assert "move" in desk.get("stakeout")
    assert (step("nearest"), step("previous"), step("next"), step("next")) == ("P3", "P2", "P3", "P2")
    assert "move" not in desk.get("stakeout")


def test_a_line_by_chainage_and_offset(desk):
    azimuth, length = WORLD.azimuth("P1", "P2"), WORLD.distance("P1", "P2")
    guidance = desk.call("PUT", "stakeout", {"line": ["P1", "P2"], "interval": 50, "offset": 2})
    assert guidance["length"] == pytest.approx(length, abs=0.001) and guidance["chainage"] == 0
    assert desk.call("POST", "stakeout/step")["target"] == "P1-P2+50.000R2.000"
    stake = WORLD.toward("P1", azimuth + math.atan2(2, 50), math.hypot(2, 50), 101 - 2.5 * 50 / length)
    desk.shoot(WORLD.moved(desk.sensor.setup, stake, -1.5, 0))
    assert desk.get("stakeout")["pole"]["along_sight"] == pytest.approx(1.5, abs=0.001)
    desk.shoot(stake)
    guidance = desk.get("stakeout")
    assert (guidance["pole"]["chainage"], guidance["pole"]["offset"]) == pytest.approx((50, 2), abs=0.0005)
    assert guidance["move"]["distance"] < 0.0005 and abs(guidance["move"]["up"]) < 0.0005


@pytest.mark.parametrize("arc", [{"arc": ["K", "L", "M"]}, {"arc": ["K", "M"], "radius": 40}])
def test_an_arc(desk, arc):
    def on_circle(degrees, radius=40):
        return WORLD.toward("P2", math.radians(degrees), radius)

    desk.call(
        "POST", "points", [{"name": n, **on_circle(a)._asdict()} for n, a in zip("KLM", (10, 40, 100), strict=True)]
    )
    desk.call("PUT", "stakeout", arc)
    desk.shoot(on_circle(55, 43))
    guidance = desk.get("stakeout")
    assert (guidance["pole"]["chainage"], guidance["pole"]["offset"]) == pytest.approx((10 * math.pi, -3), abs=0.0005)
    assert guidance["move"]["distance"] == pytest.approx(3, abs=0.0005)


def test_design_points_in_any_system_or_constructed(desk):
    x, y, z = WORLD.local("A", "F")
    ends = {
        name: WORLD.toward("F", azimuth, 30)
        for name, azimuth in zip("KLMN", (0.2, 0.2 + math.pi, 1.5, 1.5 + math.pi), strict=True)
    }
    desk.call("POST", "points", [{"name": name, **place._asdict()} for name, place in ends.items()])
    turn = WORLD.azimuth(ends["K"], "F") - WORLD.azimuth(ends["K"], ends["M"])
    ways = [
        dict(zip(("ecef_x", "ecef_y", "ecef_z"), WORLD.geocentric("F"), strict=True)),
        {"local_x": x, "local_y": y, "local_z": z},
        {"local_x": x, "local_y": y, "h": 106.0},
        {"crossing": list(ends)},
        {"corner": {"at": "K", "towards": "M", "along": 30 * math.cos(turn), "right": 30 * math.sin(turn)}},
    ]
    for number, way in enumerate(ways):
        desk.call("POST", "points", {"name": f"Q{number}"} | way)
        row = desk.point(f"Q{number}")
        assert math.dist((row["east"], row["north"]), WORLD.grid("F")) < 0.0001, way


def test_what_cannot_be_staked_is_refused(desk):
    assert says(desk.call("PUT", "stakeout", {"target": "p1"}, status=404)["message"], "points.misspelt", close="P1")
    desk.set_up("P1", "A")
    refusal = desk.call("PUT", "stakeout", {"target": "P2"}, status=409)
    assert says(refusal["message"], "setups.shoot_backsight", names="A")
    assert desk.get("stakeout") == {}


def test_a_design_height_of_the_other_kind_says_why_there_is_no_cut(desk):
    desk.call("POST", "points", point("P1", h=None, elevation=89) | {"name": "Q"})
    desk.call("PUT", "stakeout", {"target": "Q"})
    desk.shoot("P1")
    assert desk.get("stakeout")["needs_geoid"] and "up" not in desk.get("stakeout")["move"]
    desk.call("PATCH", "settings", {"geoid": 12.5})
    assert "needs_geoid" not in (guidance := desk.get("stakeout"))
    assert guidance["move"]["up"] == pytest.approx(0.5, abs=0.0005)
