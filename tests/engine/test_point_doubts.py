"""A doubt travels with a point into whatever is built on it."""

import math

import pytest

from collector.errors import UserError
from collector.survey.flags import flag_names
from collector.survey.observations.readings import Readings
from collector.survey.points.control import Control
from collector.survey.points.named_points import all_points, find_point
from collector.survey.setups.chain import Survey
from collector.survey.spec import PointSpec, Settings
from tests.engine.test_georeferencing import SITE_FILE, known, shoot, worked_out
from tests.engine.test_georeferencing import survey as survey_site
from tests.support.desk import WORLD, miss, point
from tests.support.message_ids import raises_with


def doubts(desk, name):
    return desk.do(lambda engine: list(flag_names(find_point(engine.state.survey, name).flags)))


def test_corners_and_crossings_carry_the_doubts_of_their_points_until_those_are_mended(desk):
    desk.shoot(WORLD.toward("P1", 1.0, 0.4), name="P1")
    desk.shoot("P1", "P2", "P3")
    desk.call("POST", "points", {"name": "K", "corner": {"at": "P1", "towards": "P2"}, "h": WORLD.marks["P1"].h})
    desk.call("POST", "points", {"name": "X", "crossing": ["K", "P3", "A", "P2"]})
    for name in ("P1", "K", "X"):
        assert doubts(desk, name) == desk.point(name)["flags"] == ["repeat_differs"]
    assert miss(desk.point("K"), "P1") > 0.39
    desk.call("PATCH", "shots/2", {"left_out": True})
    assert doubts(desk, "X") == desk.point("X")["flags"] == []
    assert miss(desk.point("K"), "P1") < 0.0005


def test_a_corner_follows_a_live_shot_that_moves_its_mean(desk):
    desk.shoot("P1")
    desk.call("POST", "points", {"name": "K", "corner": {"at": "P1", "towards": "A"}, "h": WORLD.marks["P1"].h})
    assert miss(desk.point("K"), "P1") < 0.0005
    desk.shoot(WORLD.toward("P1", 1.0, 0.016), name="P1")
    assert miss(desk.point("K"), "P1") == pytest.approx(0.008, abs=0.0005)


@pytest.mark.parametrize("name", ["A", "B"])
def test_a_setup_on_or_oriented_by_a_doubted_given_point_is_in_doubt(open_desk, name):
    desk = open_desk(points=[point(n, flags=["unverified"]) if n == name else point(n) for n in "AB"])
    desk.set_up("A", "B")
    assert desk.shoot("B", "P1")["flags"] == ["station_in_doubt"]
    assert doubts(desk, name) == desk.point(name)["flags"] == ["unverified"]
    desk.call("PATCH", f"points/{name}", {"flags": None})
    assert not any(row["flags"] for row in desk.get("points"))


def test_a_doubted_benchmark_puts_its_setup_in_doubt(open_desk):
    desk = open_desk(points=[point("A"), point("B"), point("F", flags=["unverified"])])
    desk.set_up("A", "B", benchmark="F")
    assert desk.shoot("B", "F", "P1")["flags"] == ["station_in_doubt"]


@pytest.mark.parametrize(
    "setup", [{"station": "A", "backsight": "B", "benchmark": "F"}, {"station": "P2", "backsight": ["B", "F"]}]
)
def test_a_doubted_pole_height_on_a_benchmark_or_in_a_resection_reaches_the_setups_shots(open_desk, setup):
    desk = open_desk("ABF")
    desk.set_up(**setup)
    desk.shoot("B")
    desk.call("PATCH", "next", {"target_height": 2.15})
    desk.shoot("F", target_height=2.15, says=1.6)
    desk.call("PATCH", "next", {"target_height": None})
    assert desk.shoot("P1", target_height=1.6)["flags"] == ["station_in_doubt"]
    desk.call("PATCH", "shots/2", {"target_height": 2.15})
    assert desk.point("P1")["flags"] == [] and miss(desk.point("P1"), "P1") < 0.001


def site(corners):
    points = [PointSpec(name="0", east=0, north=0), PointSpec(name="1", east=0, north=1)]
    points += [PointSpec(name=name, corner=corner) for name, corner in corners.items()]
    return Survey(Settings(), None, Control(Settings(), {p.name: p for p in points}), Readings())


def staircase(count):
    """Each corner is a metre from the last, turning right and left by turns."""
    return {str(n): {"at": str(n - 1), "towards": str(n - 2), "right": 1 if n % 2 else -1} for n in range(2, count + 2)}


@pytest.mark.parametrize("work", [lambda survey: find_point(survey, "1001"), lambda survey: all_points(survey, [])])
def test_a_thousand_chained_corners_are_all_found(work):
    survey = site(staircase(1000))
    work(survey)
    found = [find_point(survey, name) for name in survey.control.points]
    assert math.dist(survey.control.grid.project(found[-1].lat, found[-1].lon), (500, 501)) < 0.001


def test_a_long_ring_of_corners_is_an_error_that_names_one():
    survey = site(staircase(200) | {"2": {"at": "201", "towards": "0"}})
    with raises_with(UserError, "points.built_on_itself", name="100"):
        find_point(survey, "100")


def test_a_georeference_names_the_doubted_points_that_it_is_fitted_on(open_desk):
    desk = survey_site(open_desk(**SITE_FILE), azimuth=10, backsight="B")
    shoot(desk, "N1", 0.7, "N2", stretch=1.0005)
    told = [note.params for note in worked_out(desk, known("A N2")).report["notes"] if "flag" in note.params]
    assert told == [{"flag": {"code": "terms.repeat_differs", "params": {}}, "names": ["N2"]}]
