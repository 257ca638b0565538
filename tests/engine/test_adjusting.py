"""Jobs adjusted, with readings and truth from PROJ."""

import math

import numpy as np
import pytest

from collector.errors import UserError
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Position, Setup
from drivers.model import DataSheet
from tests.support.desk import WORLD, grid_north, miss, point, station_record
from tests.support.earth import assert_within
from tests.support.networks import apply, by_name, snapshot, traverse
from tests.support.printed import worded

LINK = "B A T1 T2 T3 T4 C D"
BRACES = {"A": "T2 F", "T1": "T3 F", "T2": "A T4 F", "T3": "T1 C", "T4": "T2 D", "C": "T3"}
ACCURACY = {"angle_arcsec": 2, "distance_mm": 2, "distance_ppm": 2}
ROUNDING = 0.001  # the instrument sends whole millimetres


def noisy(desk, seed):
    desk.sensor = SimulatedSensor(WORLD, Setup("A", 1.5), DataSheet(**ACCURACY), seed=seed, centring_mm=1, height_mm=2)
    return desk


def assert_true(rows, tolerance=ROUNDING):
    assert rows
    for row in rows:
        assert miss(row, row["name"]) < tolerance, row["name"]


def assert_true_in_plan(row):
    assert_within([row["east"], row["north"]], WORLD.grid(row["name"]), ROUNDING)


def test_true_readings_give_the_true_points(open_desk):
    desk = open_desk("ABCD")
    traverse(desk, LINK, BRACES)
    desk.shoot("P1")
    report = snapshot(desk).report
    assert_true(report["points"])
    roles = {row["name"]: row["role"] for row in report["points"]}
    assert (roles["A"], roles["T2"], roles["F"], roles["P1"]) == ("fixed", "adjusted", "adjusted", "side shot")
    # 24 sightings of three readings and 6 ties of three; 5 points, and 6 instruments with their circles.
    assert report["degrees_of_freedom"] == 24 * 3 + 6 * 3 - 5 * 3 - 6 * 4
    assert report["passed"]


def test_sigmas_and_the_variance_factor_match_the_true_errors(open_desk):
    ratios, factors = [], []
    for seed in range(8):
        desk = noisy(open_desk("ABCD", accuracy=ACCURACY), seed)
        traverse(desk, "B A T1 T2 T3 T4 C D", BRACES)
        desk.set_up("T2", "T1")
        desk.shoot("T1", "P1", "P2", "P3")
        report = snapshot(desk).report
        factors.append(report["variance_factor"])
        for row in (row for row in report["points"] if row["role"] != "fixed"):
            error = WORLD.local(row["name"], Position(row["lat"], row["lon"], row["h"]))
            ratios.append(np.divide(error, [row["sigma_east"], row["sigma_north"], row["sigma_up"]]))
    assert_within(np.mean(factors), 1, 0.15)
    assert_within(np.sqrt(np.mean(np.square(ratios), axis=0)), 1, 0.3)


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        (lambda row: {"slope_distance": row["slope_distance"] + 0.05}, "slope_distance"),
        (lambda row: {"hz": row["hz"] + math.degrees(0.05 / row["slope_distance"])}, "direction"),
        (lambda row: {"target_height": row["target_height"] - 0.05}, "zenith"),
    ],
)
def test_a_planted_blunder_of_five_centimetres_is_named(open_desk, change, kind):
    desk = noisy(open_desk("ABCD", accuracy=ACCURACY), 1)
    traverse(desk, LINK, BRACES)
    assert snapshot(desk).report["passed"]
    row = next(row for row in desk.get("shots") if (row["station"], row["name"]) == ("T2", "T1"))
    desk.call("PATCH", f"shots/{row['shot']}", change(row))
    done = snapshot(desk)
    blunder, action = done.report["blunder"], done.action
    assert (blunder["shot"], blunder["kind"], blunder["from"], blunder["to"]) == (row["shot"], kind, "T2", "T1")
    assert_within(abs(blunder["size"]), 0.05, 0.015)
    assert desk.call("POST", "adjustments", action.given(), status=409)["can_force"]
    desk.call("POST", "adjustments", action.given(), force=True)
    assert desk.get("status")["notices"][0]["code"] == "adjust.failed_in_force"
    desk.call("PATCH", f"shots/{row['shot']}", {"left_out": True})
    assert snapshot(desk).report["passed"]


def test_a_wrong_instrument_height_is_named_as_such(open_desk):
    desk = open_desk("ABCD", accuracy=ACCURACY)
    traverse(desk, LINK, BRACES)
    desk.call("PATCH", "setups/3", {"instrument_height": 1.55})
    height = worded("least_squares.reading_at", kind=worded("least_squares.kind.instrument_height"), station="T2")
    assert snapshot(desk).report["blunder"]["description"] == worded("least_squares.of_setup", reading=height, setup=3)


def test_weighted_control_gives_way_and_a_wrong_one_is_named(open_desk):
    wrong = point("C", sigma=0.01) | {"h": WORLD.marks["C"].h + 0.2}
    desk = open_desk(points=[point("A"), point("B"), wrong, point("D")], accuracy=ACCURACY)
    traverse(desk, LINK, BRACES)
    report = apply(desk, force=True)
    assert (report["blunder"]["kind"], report["blunder"]["from"]) == ("control_height", "C")
    assert by_name(report["points"])["C"]["role"] == "weighted"
    assert miss(desk.point("C"), "C") < 0.05


def test_both_faces_are_meaned_and_offsets_are_applied(open_desk):
    desk = open_desk("AB")
    for station, back in (("A", "B"), ("T1", "A")):
        desk.set_up(station, back)
        desk.stand(station, collimation=3e-4, index_error=2e-4)
        for name in (back, "F", *(["T1"] * (station == "A"))):
            desk.shoot(name), desk.shoot(name, face=2)
    desk.stand("T1")
    away = WORLD.azimuth("T1", "F")
    prism = WORLD.toward("T1", away, WORLD.distance("T1", "F") - 0.8, WORLD.marks["F"].h)
    shot = desk.shoot(prism, name="F")["shot"]
    desk.call("PATCH", f"shots/{shot}", {"offset_out": 0.8})
    report = snapshot(desk).report
    assert_true(report["points"])
    assert report["variance_factor"] < 0.05
    assert {(row.get("shot"), row.get("other_face")) for row in report["observations"]} >= {(1, 2), (shot, None)}


def test_a_deflection_of_one_setup_is_its_own(open_desk):
    desk = open_desk("ABCD", accuracy=ACCURACY)
    traverse(desk, LINK, BRACES)
    desk.call("PATCH", "setups/3", {"deflection": {"eta_arcsec": 20}})
    blunder = snapshot(desk).report["blunder"]
    assert (blunder["kind"], blunder["from"]) == ("zenith", "T2")


def test_a_resection_an_intersection_and_a_stated_backsight(open_desk):
    desk = open_desk("AB")
    circle = math.degrees(WORLD.azimuth("A", "B") - 1.0)
    desk.set_up("A", "B", backsight_reading=circle)
    desk.shoot("T1")
    desk.shoot("P2", "D", distance=False)
    desk.set_up("F", ["A", "T1"], orientation=4.0)
    desk.shoot("A", "T1")
    desk.shoot("P2", distance=False)
    apply(desk)
    assert_true([desk.point(name) for name in ("T1", "F", "P2")])
    assert "D" not in by_name(desk.get("points"))


def test_a_traverse_with_no_backsight_is_placed_by_its_far_end(open_desk):
    desk = open_desk("AC")
    desk.stand("A")
    desk.call("POST", "setups", {"station": "A", "instrument_height": 1.5})
    assert "lat" not in desk.shoot("T2", "P1")
    desk.stand("T2", orientation=2.0)
    desk.call("POST", "setups", {"station": "T2", "backsight": "A", "instrument_height": 1.5}, force=True)
    desk.shoot("A")
    with pytest.raises(UserError) as error:
        snapshot(desk)
    assert (error.value.names, error.value.message.remedy.code) == (["T2"], "adjust.mend_setups")
    desk.shoot("C")
    apply(desk)
    assert_true(desk.get("shots"), 0.002)


def test_shots_and_stations_without_heights_count_in_plan(open_desk):
    desk = open_desk("ABCD")
    traverse(desk, LINK, BRACES)
    desk.call("PATCH", "setups/3", {"instrument_height": None})
    desk.call("PATCH", "points/D", {"h": None})
    assert "h" not in desk.point("T4")
    report = apply(desk)
    assert report["variance_factor"] < 0.05
    assert_true(desk.get("points"))
    assert_true(desk.get("shots"), 0.002)


def test_control_without_heights_gives_none(open_desk):
    flat = [{key: value for key, value in point(name).items() if key != "h"} for name in "ABCD"]
    desk = open_desk(points=[*flat, point("P3")])
    traverse(desk, LINK, BRACES)
    report = apply(desk)
    for row in (*report["points"], desk.point("T2"), desk.get("shots")[5]):
        assert_true_in_plan(row)
        assert not row.keys() & {"h", "elevation", "sigma_up"}


def test_an_elevation_is_never_compared_with_an_ellipsoidal_height(open_desk):
    levelled = [point(name) | {"h": None, "elevation": WORLD.marks[name].h - 0.5} for name in "CD"]
    desk = open_desk(points=[point("A"), point("B"), *levelled])
    traverse(desk, LINK, BRACES)
    report = apply(desk)
    assert report["variance_factor"] < 0.05
    assert_true([desk.point("T4")], 0.002)
    assert_within(desk.point("C")["elevation"], WORLD.marks["C"].h - 0.5, 1e-9)


def test_a_benchmark_holds_the_heights(open_desk):
    desk = open_desk(points=[point("A") | {"h": 90.0}, point("B") | {"h": None}], geoid=10.0)
    desk.set_up("A", "B", benchmark="P1", benchmark_elevation=WORLD.marks["P1"].h - 10)
    desk.shoot("B", "P1", "T1", "F")
    desk.set_up("T1", "F")
    desk.shoot("F")
    assert apply(desk)["passed"]
    assert_true([desk.point(name) for name in ("T1", "F", "P1")])


def test_a_given_azimuth_holds_its_line_round_a_loop(open_desk):
    desk = noisy(open_desk("A", accuracy=ACCURACY), 3)
    desk.set_up("A", "T1", azimuth=math.degrees(WORLD.azimuth("A", "T1")))
    desk.shoot("T1", "F")
    traverse(desk, "A T1 F A")
    row = by_name(snapshot(desk).report["points"])["T1"]
    place = WORLD.marks["A"]._replace(lat=row["lat"], lon=row["lon"], h=row["h"])
    assert_within(WORLD.azimuth("A", place), WORLD.azimuth("A", "T1"), 1e-8)


def test_a_site_job_keeps_its_assumed_station_and_north(open_desk):
    desk = open_desk(crs=None, points=None)
    desk.set_up("A", orientation=0.0)
    desk.shoot("T1", "F")
    traverse(desk, "A T1 F A")
    assert apply(desk)["degrees_of_freedom"] == (6 + 3) * 3 + 1 - 2 * 3 - 3 * 4
    for name in ("T1", "F"):
        row = desk.point(name)
        assert_within([row["east"], row["north"]], WORLD.local("A", name)[:2], 0.002)
        assert_within(row["elevation"], WORLD.marks[name].h - 100, ROUNDING)
        assert "lat" not in row
    assert desk.flags()[0] == ["assumed_station", "assumed_orientation"]


def test_an_instruments_later_stations_and_bearings_are_not_held(open_desk):
    desk = open_desk("BC")
    for station, sent, names in (("A", "A", "B T2"), ("T2", WORLD.toward("T2", 1, 0.3), "A C P1")):
        desk.stand(station, orientation=grid_north("A"))
        desk.send(station_record(station, sent))
        desk.shoot(*names.split())
    assert math.dist(WORLD.grid("P1"), [desk.point("P1")[key] for key in ("east", "north")]) > 0.2
    roles = {row["name"]: row["role"] for row in apply(desk)["points"]}
    assert (roles["A"], roles["T2"]) == ("fixed", "adjusted")
    assert_true_in_plan(desk.point("P1"))
    # The same name, a kilometre away, is another station.
    desk.send(station_record("T2", "T4"))
    assert_true_in_plan(desk.get("setups")[-1] | {"name": "T4"})


def test_a_free_station_that_the_instrument_does_again_keeps_each_result(open_desk):
    desk = open_desk("")
    for place, name in (("A", "P1"), (WORLD.toward("A", 1.0, 0.02, 100.04), "P2")):
        desk.stand(place, orientation=grid_north("A"))
        desk.send(station_record("FS", place))
        desk.shoot(name)
    apply(desk)
    assert_true_in_plan(desk.point("P1"))
    assert_true_in_plan(desk.point("P2"))


def test_names_used_twice_and_design_points_stay_out(open_desk):
    desk = open_desk(points=[point("A"), point("B"), point("P3", role="design")])
    desk.set_up("A", "B")
    desk.shoot("B")
    desk.shoot("P1", "P2", name="TREE")
    desk.shoot(*[WORLD.toward("P3", 0, 0.2)] * 2, name="P3")
    report = apply(desk)
    assert {row.get("to") for row in report["observations"]} == {None, "B"}
    assert (report["notes"][0].code, report["notes"][0].params["names"]) == ("adjust.name_reused", ["TREE"])
    assert_true([desk.point("P3")], 1e-6)


def test_a_job_without_a_setup_has_nothing_to_adjust(open_desk):
    with pytest.raises(UserError) as error:
        snapshot(open_desk("AB"))
    assert error.value.message.code == "adjust.nothing"


def test_a_check_that_fails_after_the_adjustment_doubts_its_marks_and_a_station_on_them(open_desk):
    desk = open_desk(accuracy=ACCURACY)
    desk.set_up("A", "B")
    desk.shoot("B")
    desk.stand("A", orientation=1.02)  # the circle is knocked
    desk.shoot("T1", "P1", "T1")
    apply(desk)
    assert miss(desk.point("T1"), "T1") > 1
    assert not desk.point("T1")["flags"]
    desk.shoot("B")
    assert "unverified" in desk.point("T1")["flags"]
    desk.set_up("T1", "A")
    assert desk.shoot("A", "P2")["flags"]
