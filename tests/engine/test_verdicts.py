"""One fact has one verdict: a closing shot's is its traverse's, under every solution."""

import math

import pytest

from collector.engine.solutions import apply_adjustment
from collector.office.adjust import adjust_job
from tests.engine.test_traverse import LINK, walk
from tests.support.desk import WORLD, miss, point

SOLUTIONS = ["measured", "compass", "adjusted"]


def use(desk, solution):
    if solution == "adjusted":
        desk.do(lambda engine: apply_adjustment(engine, adjust_job(engine.state).action, force=True))
    else:
        desk.call("PUT", "solution", {"solution": solution})


def ending_off_by(open_desk, metres, **file):
    """Walk 2 km to a mark whose coordinates are so far out, along the last leg."""
    end = WORLD.toward("C", math.radians(50), metres, 104.2)
    desk = open_desk(points=[*map(point, "ABD"), {"name": "C", **end._asdict()}], **file)
    walk(desk, LINK)
    return desk


def problems(desk):
    return {problem["code"] for setup in desk.get("setups") for problem in setup["problems"]}


@pytest.mark.parametrize("solution", SOLUTIONS)
def test_the_closing_shot_of_a_traverse_within_its_limits_passes(open_desk, solution):
    desk = ending_off_by(open_desk, 0.15 if solution != "adjusted" else 0.05)
    desk.shoot("C", face=2)
    use(desk, solution)
    assert desk.get("traverses")[0]["passed"]
    assert [(check["passed"], check["closes_traverse"]) for check in desk.get("checks")] == [(True, True)] * 2
    assert desk.get("shots")[-1]["check"]["passed"]
    if solution == "adjusted":  # the misclosure fails the adjustment's own test, and it was put in force all the same
        assert {flag for flags in desk.flags() for flag in flags} == {"station_in_doubt"}
    else:
        assert not any(desk.flags()) and not problems(desk)


@pytest.mark.parametrize("solution", SOLUTIONS)
def test_the_closing_shot_of_a_failed_traverse_fails_and_asks_for_no_new_orientation(open_desk, solution):
    desk = ending_off_by(open_desk, 0.015, tolerances={"closure_ratio": 200_000})
    use(desk, solution)
    assert not desk.get("traverses")[0]["passed"] and not desk.get("checks")[0]["passed"]
    assert {"check_failed", "unverified"} <= set(desk.flags()[-1])
    assert "checks.traverse_fails" in problems(desk) and "checks.failed" not in problems(desk)


def test_a_failed_traverse_doubts_every_station_until_its_control_is_corrected(open_desk):
    desk = ending_off_by(open_desk, 1.0)
    desk.shoot("T3")  # a good backsight shows only that the circle has not moved
    assert "unverified" in desk.shoot("D", name="P")["flags"]
    assert [name for name in LINK if desk.point(name)["flags"]] == LINK[1:-1]
    flags = desk.flags()
    desk.reopen()
    assert desk.flags() == flags
    desk.call("PATCH", "points/C", WORLD.marks["C"]._asdict())
    assert not any(desk.flags()) and not any(row["flags"] for row in desk.get("points"))


def test_confirming_a_failed_traverse_lifts_the_doubt_and_keeps_the_verdict(open_desk):
    desk = ending_off_by(open_desk, 1.0)
    desk.call("POST", "confirm")
    assert desk.flags() == [[]] * 9 + [["check_failed"]] and not desk.get("traverses")[0]["passed"]


@pytest.mark.parametrize("solution", ["measured", "compass"])
def test_the_closing_shot_follows_the_angles_that_a_later_setup_closes(open_desk, solution):
    desk = open_desk("ABCD", tolerances={"closure_arcsec": 2, "closure_constant_arcsec": 5})
    walk(desk, LINK, blunder="T4")
    use(desk, solution)
    assert desk.get("checks")[0]["passed"] and not any(desk.flags())
    walk(desk, ["C", "D"], back="T4")
    assert not desk.get("traverses")[0]["passed"] and not desk.get("checks")[0]["passed"]
    assert desk.point("T2")["flags"]
    desk.call("PATCH", "shots/12", {"left_out": True})
    assert desk.get("traverses")[0]["passed"] and desk.get("checks")[0]["passed"] and not desk.point("T2")["flags"]


def test_a_backsight_that_disagrees_doubts_the_shot_that_placed_its_station(desk):
    desk.shoot("T1", target_height=2.1, says=1.6)
    desk.set_up("T1", "A")
    desk.shoot("A", target_height=1.6)
    assert desk.point("T1")["flags"] == desk.flags()[1] == ["unverified"]
    desk.call("PATCH", "shots/2", {"target_height": 2.1})
    assert not any(desk.flags()) and miss(desk.point("T1"), "T1") < 0.001


@pytest.mark.parametrize("aside, up", [(0.3, 0.0), (0.0, 0.3)])
def test_a_point_that_was_shot_in_two_places_stays_in_doubt_once_it_is_a_station(desk, aside, up):
    desk.shoot("T1")
    desk.shoot(WORLD.toward("T1", 1.0, aside, WORLD.marks["T1"].h + up), name="T1")
    desk.set_up("T1", "A")
    assert desk.shoot("A", "T2")["flags"] == ["station_in_doubt"]
    assert desk.point("T1")["flags"] == ["repeat_differs"]


def test_an_adjustment_carries_a_doubt_to_later_stations_until_it_is_settled(open_desk):
    desk = open_desk("ABC")
    desk.set_up("A", "B")
    desk.shoot("B")
    desk.call("PATCH", "next", {"target_height": 2.15})
    desk.shoot("T1", target_height=2.15, says=1.6)
    desk.call("PATCH", "next", {"target_height": None})
    desk.sensor.target_height = 1.6
    walk(desk, LINK[1:], back="A")
    use(desk, "adjusted")
    assert [desk.point(name)["flags"] for name in ("T1", "T4")] == [["target_height_conflict"], ["station_in_doubt"]]
    desk.call("PATCH", "shots/2", {"target_height": 2.15})
    assert not any(desk.flags()) and not any(row["flags"] for row in desk.get("points"))


def test_an_adjustment_on_doubted_control_is_in_doubt(open_desk):
    desk = open_desk(points=[point("A", flags=["unverified"]), point("B"), point("C")])
    walk(desk, LINK)
    use(desk, "adjusted")
    assert [desk.point(name)["flags"] for name in LINK] == [["unverified"], *[["station_in_doubt"]] * 4, []]
