"""Surfaces of a job's shots and their volumes, on a UTM job, against solids that PROJ lays out on the ground."""

import json
import math

import pytest
from click.testing import CliRunner

from collector.cli import collector
from collector.daemon.routes import surfaces as routes
from collector.errors import UserError
from collector.job.state.job_surfaces import surface_of
from tests.linework.site import place
from tests.support.desk import WORLD, point
from tests.support.message_ids import raises_with
from tests.surfaces.site import CODES, FOOT, HUNDREDTH_PERCENT, begin, define, problems, pyramid, volume


def height(desk, east, north, name="S", status=200):
    east, north = WORLD.grid(place(east, north))
    return desk.call("GET", "surfaces/height", None, status, name=name, east=east, north=north)


def near(value):
    return pytest.approx(value, abs=max(abs(value) * HUNDREDTH_PERCENT, 0.1))


def test_a_pyramid_has_its_volume_on_the_ground_by_each_method(open_desk):
    site = begin(open_desk)
    desk = site.desk
    pyramid(site)
    row = define(desk)
    assert (row["points"], row["faces"], row["area"]) == (5, 4, near(2400))
    assert row["grid_area"] / 2400 == pytest.approx(1.0009, abs=0.0001)
    assert problems(row) == {"not_ground": ["A", "B"]}
    assert height(desk, 35, 40) == {"h": pytest.approx(104.5, abs=0.001)}
    assert height(desk, 10, 40, status=404)["code"] == "surfaces.outside"
    define(desk, "FOOT", points="2-5")
    for request in ({"base": True}, {"level": 100}, {"against": "FOOT"}):
        report = volume(desk, **request).report
        assert [report[key] for key in ("cut", "fill", "net", "area")] == [near(7200), near(0), near(7200), near(2400)]
    report = volume(desk, level=103).report  # the top two thirds are a pyramid of 8/27 of the whole
    assert (report["cut"], report["fill"]) == (near(7200 * 8 / 27), near(7200 - 7200 * 19 / 27))
    assert volume(desk, "FOOT", against="S").report["fill"] == near(7200)


def test_a_pile_in_a_yard_stands_on_its_toe_and_not_on_the_edge_of_the_yard(open_desk):
    site = begin(open_desk, codes=CODES)
    site.shoot(*(("CR", *at) for at in FOOT[:3]), ("CR CLS", *FOOT[3]), ("TN", 50, 40, 109.0))
    site.shoot(*(("TN", east, north, 103.0) for east in (5, 95) for north in (5, 75)))
    define(site.desk)
    report = volume(site.desk, base=True, boundary="CR").report
    assert (report["cut"], report["fill"], report["warnings"]) == (near(7200), near(0), [])
    assert [said.code for said in volume(site.desk, base=True).report["warnings"]] == ["volumes.no_pile"]


def test_a_surface_follows_shots_corrections_and_undo_and_passes_on_flags(open_desk):
    site = begin(open_desk)
    desk = site.desk
    assert define(desk, status=422)["code"] == "surfaces.too_few"
    assert define(desk, query={"ahead": True})["faces"] == 0
    pyramid(site)
    assert height(desk, 50, 40)["h"] == pytest.approx(109, abs=0.001)
    entry = desk.call("PATCH", "shots/6", {"target_height": 2.6})["effect"]["entry"]
    assert height(desk, 50, 40)["h"] == pytest.approx(108, abs=0.001)
    desk.call("POST", "undo", {"entry": entry})
    assert volume(desk, base=True).report["cut"] == near(7200)
    built = desk.do(lambda engine: surface_of(engine.state, "S"))
    desk.call("PUT", "stakeout", {"target": "6"})
    site.shoot(("", 90, 90, 120.0))
    assert desk.do(lambda engine: surface_of(engine.state, "S")) is built  # a trial is no ground, and builds nothing
    desk.call("DELETE", "stakeout")
    site.shoot(("", 50, 70, 100.0, "6"))  # the name again, elsewhere
    (row,) = desk.get("surfaces")
    assert (row["points"], row["flags"], problems(row)["flagged"]) == (6, ["repeat_differs"], ["6", "6"])
    report = volume(desk, base=True).report
    assert (report["flags"], report["warnings"][0].code) == (["repeat_differs"], "surfaces.problem_of")
    desk.call("DELETE", "surfaces", name="S")
    assert height(desk, 50, 40, status=404)["code"] == "surfaces.none"


def test_codes_give_breaklines_a_boundary_and_holes_and_keep_points_out(open_desk):
    site = begin(open_desk, codes=CODES)
    desk = site.desk
    site.shoot(*(("PE", *at) for at in FOOT[:3]), ("PE CLS", *FOOT[3]), ("CR", 25, 40, 106.0), ("CR", 75, 40, 106.0))
    site.shoot(("ARV", 50, 30, 130.0), ("TN", 50, 90, 95.0))
    row = define(desk)
    assert (row["points"], row["area"], problems(row)["unused"]) == (6, near(2400), ["9"])
    wedge = 40 * 6 / 6 * (2 * 60 + 50)
    assert volume(desk, base=True).report["cut"] == near(wedge)
    assert problems(define(desk, "PART", points="2-6,8,77")) == {"not_ground": ["8"], "no_position": ["77"]}
    site.shoot(("LIM", 50, 10), ("LIM", 100, 10), ("LIM", 100, 70), ("LIM CLS", 50, 70))
    report = volume(desk, level=100, boundary="LIM").report
    assert [report[key] for key in ("cut", "area", "boundary_area")] == [near(wedge / 2), near(1200), near(3000)]
    assert (report["uncovered_area"], report["warnings"][0].code) == (near(1800), "volumes.boundary_uncovered")
    assert define(desk, "WEST", holes=["LIM"])["area"] == near(1200)
    assert define(desk, "X", 422, boundary="CR")["code"] == "surfaces.open_line"
    assert define(desk, "X", 404, boundary="NONE")["code"] == "surfaces.no_such_line"
    site.shoot(("LAGO", 30, 24, 101.2), ("LAGO", 40, 24, 101.2), ("LAGO", 40, 30, 103.0))
    assert problems(desk.get("surfaces")[0])["open_edge"] == ["LAGO"]
    site.shoot(("LAGO CLS", 30, 30, 103.0))
    assert desk.get("surfaces")[0]["area"] == near(2340)
    assert height(desk, 35, 27, status=404)
    drawn = desk.get("surfaces/map", name="S", interval=5)
    ((level, is_index, xy),) = (contour.values() for contour in drawn["contours"] if contour["level"] > 101)
    assert (level, is_index) == (105, False)
    assert (min(xy[1::2]), max(xy[1::2])) == pytest.approx((40 - 20 / 6, 40 + 20 / 6), abs=0.003)


def test_a_circle_bounds_a_cylinder(open_desk):
    site = begin(open_desk, codes=CODES)
    site.shoot(*(("TN", *at, 102.0) for at in FOOT))
    site.shoot(("LIM PC", 35, 40), ("LIM", 50, 55), ("LIM", 65, 40), ("LIM CLS", 50, 25))
    define(site.desk)
    area = site.lines()["LIM"]["area"]
    assert area > 450 + 15**2 * (math.pi / 2 - 1) - 1
    assert volume(site.desk, level=100, boundary="LIM").report["cut"] == near(2 * area)


def test_points_without_a_height_or_with_the_other_kind_are_named(open_desk):
    given = [
        {"name": f"G{number}", "lat": (at := place(*plan)).lat, "lon": at.lon, **height}
        for number, (plan, height) in enumerate(
            [*((plan, {"elevation": 90}) for plan in FOOT), ((50, 40), {"h": 99}), ((40, 40), {})]
        )
    ]
    desk = open_desk(points=[point("A"), *given])
    row = define(desk, points="G0-G5")
    assert (row["height"], problems(row)) == ("elevation", {"no_height": ["G5"], "mixed_heights": ["G4"]})
    assert [mark["xy"] for mark in desk.get("surfaces/map", name="S")["marks"]] == [
        pytest.approx([40, 40], abs=0.002),
        pytest.approx([50, 40], abs=0.002),
    ]
    desk.call("POST", "points", {"name": "G6", **place(60, 30)._asdict()})
    define(desk, "H", points="A,G4,G6")
    with raises_with(UserError, "volumes.mixed_heights"):
        volume(desk, against="H")
    desk.call("PATCH", "settings", {"geoid": 12.0})
    assert problems(desk.get("surfaces")[0]).keys() == {"no_height"}


def test_the_commands_and_the_routes_that_work_apart(open_desk, tmp_path, monkeypatch):
    site = begin(open_desk)
    desk = site.desk
    pyramid(site)
    monkeypatch.setattr(routes, "MOST_POINTS_HERE", 0)
    assert define(desk, "LARGE")["faces"] == 4
    monkeypatch.undo()
    assert desk.call("POST", "office/volume", {"name": "LARGE", "base": True})["cut"] == near(7200)
    assert desk.call("POST", "office/volume", {"name": "LARGE"}, 422)["code"] == "volumes.one_method"
    desk.close()

    def run(command, *arguments, status=0):
        done = CliRunner().invoke(collector, [command, str(desk.job), *map(str, arguments)])
        assert done.exit_code == status, done.output
        return done.stdout

    assert "4 faces" in run("surface", "S", "--max-edge", "60,5")
    assert [row["name"] for row in json.loads(run("surface", "--format", "json"))] == ["LARGE", "S"]
    report = json.loads(run("volume", "S", "--level", 100, "--format", "json", "--to", tmp_path / "report.html"))
    assert report["net"] == near(7200)
    assert "<svg" in (tmp_path / "report.html").read_text()
    run("volume", "S", "--base", "--level", 1, status=2)
    run("volume", "T", "--base", status=1)
    run("surface", "S", "--remove")
    run("volume", "S", "--base", status=1)
    desk._open()
