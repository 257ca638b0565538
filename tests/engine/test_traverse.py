import math
from itertools import pairwise

import pytest

from tests.support.desk import WORLD, miss, point
from tests.support.printed import says

LINK = ["A", "T1", "T2", "T3", "T4", "C"]


def walk(desk, names, back="B", blunder=None):
    """`blunder` is a station at which the angle is read 20″ too large."""
    for station, fore in pairwise(names):
        desk.set_up(station, back, orientation=len(station) * 0.7)
        desk.shoot(back)
        desk.stand(station, orientation=len(station) * 0.7 - math.radians(20 / 3600) * (station == blunder))
        desk.shoot(fore)
        back = station


def test_a_true_traverse_closes(open_desk):
    desk = open_desk("ABCD")
    walk(desk, LINK[:4])
    assert [(t["kind"], t["stations"]) for t in desk.get("traverses")] == [("open", LINK[:3])]
    walk(desk, [*LINK[3:], "D"], back="T2")
    (traverse,) = desk.get("traverses")
    assert (traverse["kind"], traverse["stations"], traverse["passed"]) == ("link", LINK, True)
    assert traverse["length"] == pytest.approx(sum(map(WORLD.distance, LINK, LINK[1:])), abs=0.02)
    assert abs(traverse["angle_arcsec"]) < 0.1 and traverse["linear"] < 0.001 and abs(traverse["up"]) < 0.001


def test_an_angle_read_too_large_is_the_angular_misclosure(open_desk):
    desk = open_desk("ABCD", tolerances={"closure_arcsec": 2, "closure_constant_arcsec": 5})
    walk(desk, [*LINK, "D"], blunder="T2")
    (traverse,) = desk.get("traverses")
    assert traverse["angle_arcsec"] == pytest.approx(20, abs=0.1)
    assert traverse["angle_limit_arcsec"] == pytest.approx(2 * math.sqrt(6) + 5, abs=1e-9)
    assert not traverse["passed"]


def test_a_loop_closes_on_its_start(open_desk):
    desk = open_desk()
    walk(desk, ["A", "T1", "F", "A", "B"], blunder="F")
    (traverse,) = desk.get("traverses")
    assert (traverse["kind"], traverse["stations"]) == ("loop", ["A", "T1", "F", "A"])
    assert traverse["angle_arcsec"] == pytest.approx(20, abs=0.1)


def test_the_compass_rule_spreads_the_misclosure_by_length_and_follows_corrections(open_desk):
    end = WORLD.toward("C", math.radians(30), 0.10, 104.2 + 0.05)
    desk = open_desk(points=[point("A"), point("B"), {"name": "C", **end._asdict()}])
    walk(desk, LINK)
    (traverse,) = desk.get("traverses")
    expected = (-0.05, -0.1 * math.cos(math.radians(30)), -0.05)
    assert (traverse["east"], traverse["north"], traverse["up"]) == pytest.approx(expected, abs=0.0007)
    desk.call("PUT", "solution", {"solution": "compass"})
    for number, name in enumerate(LINK[1:-1], 1):
        share = sum(map(WORLD.distance, LINK[:number], LINK[1:])) / traverse["length"]
        place = WORLD.toward(name, math.radians(30), 0.10 * share, WORLD.marks[name].h + 0.05 * share)
        assert miss(desk.point(name), place) < 0.001
    desk.call("PATCH", "points/C", WORLD.marks["C"]._asdict())
    assert max(miss(desk.point(name), name) for name in LINK) < 0.001
    assert desk.get("status")["solution"] == "compass"


def test_the_compass_rule_needs_a_closed_traverse(desk):
    assert says(desk.call("PUT", "solution", {"solution": "compass"}, status=409)["message"], "adjust.no_traverse")


def test_a_traverse_of_no_length_is_not_closed(open_desk):
    """Sights straight up, which the compass rule could share nothing among."""
    desk = open_desk("AB")
    for station, fore in (("A", "T1"), ("T1", "A")):
        desk.call(
            "POST", "setups", {"station": station, "instrument_height": 1.5, "azimuth": 0, "backsight_reading": 0}
        )
        desk.call("POST", "shots", {"name": fore, "hz": 0, "zenith": 0, "slope_distance": 5, "target_height": 1.5})
    assert [traverse["kind"] for traverse in desk.get("traverses")] == ["open"]


def test_a_loop_closed_on_its_first_leg_has_one_angle_a_station(open_desk):
    """The textbook's triangle: 20″ too much at one corner leaves each of the three with a third to give up."""
    desk = open_desk()
    walk(desk, ["A", "T1", "F", "A", "T1"], blunder="F")
    traverse = desk.get("traverses")[0]
    assert traverse["angle_arcsec"] == pytest.approx(20, abs=0.1)
    assert traverse["angle_limit_arcsec"] == pytest.approx(15 * math.sqrt(3) + 10, abs=1e-9)
    a, t1, f = (complex(*WORLD.local("A", name)[1::-1]) for name in ("A", "T1", "F"))
    left = 1j * math.radians(20 / 3600) * (-(f - t1) / 3 + (a - f) / 3)
    assert (traverse["north"], traverse["east"]) == pytest.approx((left.real, left.imag), abs=0.0005)


def test_the_compass_rule_does_not_hide_a_failed_closure(open_desk):
    end = WORLD.toward("C", math.radians(30), 0.06, 104.2)
    desk = open_desk(points=[*map(point, "AB"), {"name": "C", **end._asdict()}], tolerances={"closure_ratio": 50_000})
    walk(desk, LINK)
    desk.call("PUT", "solution", {"solution": "compass"})
    assert all("station_in_doubt" in desk.point(name)["flags"] for name in LINK[1:-1])
    assert "station_in_doubt" in desk.flags()[-1]


@pytest.mark.parametrize("second_mark", [False, True])
def test_a_failed_traverse_doubts_its_first_setup_unless_that_agrees_with_a_second_mark(open_desk, second_mark):
    desk = open_desk("ABCD")
    desk.set_up("A", "B")
    detail = desk.shoot("B", *["D"] * second_mark, "P1")["shot"]
    desk.shoot("T1")
    desk.set_up("T1", "A")
    desk.shoot("A")
    desk.stand("T1", orientation=1.01)
    desk.shoot("C")
    assert ("unverified" in desk.flags()[detail - 1]) != second_mark
