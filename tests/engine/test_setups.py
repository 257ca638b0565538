import math
import re
import struct

import numpy as np
import pytest
from scipy.optimize import least_squares

from collector.simulator.world import Position
from tests.support.data import published
from tests.support.desk import WORLD, miss, point
from tests.support.networks import snapshot
from tests.support.printed import pattern, says

ARCSECOND = math.radians(1 / 3600)


def test_a_shot_before_its_backsight_waits_and_is_then_placed(open_desk):
    desk = open_desk()
    assert desk.shoot("P1")["flags"] == ["no_setup"]
    desk.set_up("A", "B", first_shot=1)
    row = desk.get("shots")[0]
    assert row["flags"] == ["no_orientation"] and "lat" not in row
    assert desk.get("status")["setup"]["problems"][0]["code"] == "setups.shoot_backsight"
    desk.shoot("B")
    assert miss(desk.get("shots")[0], "P1") < 0.0002


@pytest.mark.parametrize("key", ["azimuth", "grid_azimuth"])
def test_a_given_azimuth_orients(open_desk, key):
    desk = open_desk("A")
    near = WORLD.toward("A", math.radians(300), 20)
    (east, north), (to_east, to_north) = WORLD.grid("A"), WORLD.grid(near)
    bearing = math.degrees(math.atan2(to_east - east, to_north - north))
    desk.set_up("A", "B", **{key: 300 if key == "azimuth" else bearing})
    desk.shoot("B")
    assert miss(desk.shoot("P2"), "P2") < 0.0002


def test_several_backsights_show_residuals_and_one_can_be_left_out(open_desk):
    wrong = WORLD.toward("T1", math.radians(160), 0.3)
    desk = open_desk(points=[point("A"), point("B"), point("T2"), {"name": "T1", **wrong._asdict()}])
    desk.set_up("A", ["B", "T1", "T2"])
    assert "backsight_disagrees" in desk.shoot("B", "T1", "T2", "P2")["flags"]
    desk.call("PATCH", "setups/1", {"leave_out": ["T1"]})
    residuals = {b["name"]: (b["used"], b["residual"]["right"]) for b in desk.get("setups")[0]["backsights"]}
    assert residuals["T1"] == (False, pytest.approx(-0.3, abs=0.001))
    assert residuals["B"] == (True, pytest.approx(0, abs=0.0005))
    row = desk.get("shots")[-1]
    assert row["flags"] == [] and miss(row, "P2") < 0.0002


@pytest.mark.parametrize(("marks", "distance"), [(["A", "T1"], True), (["A", "B", "T1", "T2"], False)])
def test_resection(open_desk, marks, distance):
    desk = open_desk(["A", "B", "T1", "T2"], accuracy={})
    desk.set_up("F", marks, height=1.62)
    desk.shoot(*marks, distance=distance)
    setup = desk.get("setups")[0]
    assert setup["method"] == "resection" and miss(setup, "F") < 0.001
    assert 0.001 < setup["sigma_east"] < 0.2
    assert miss(desk.shoot("P2"), "P2") < 0.001


def test_a_resection_needs_no_instrument_height_for_its_shots(open_desk):
    desk = open_desk(["A", "T1"])
    desk.stand("F")
    desk.call("POST", "setups", {"station": "F", "backsight": ["A", "T1"]})
    row = desk.shoot("A", "T1", "P2")
    assert miss(row, "P2") < 0.0005 and row["flags"] == []
    assert "h" not in desk.point("F")


def test_the_danger_circle_is_named(open_desk):
    ring = {
        name: WORLD.toward("A", math.radians(azimuth), 200) for name, azimuth in zip("KLM", (0, 80, 150), strict=True)
    }
    desk = open_desk(points=[{"name": name, **place._asdict()} for name, place in ring.items()])
    desk.stand(WORLD.toward("A", math.radians(250), 203))
    desk.call("POST", "setups", {"station": "S", "instrument_height": 1.5, "backsight": list(ring)})
    for name, place in ring.items():
        desk.shoot(place, name=name, distance=False)
    assert says(desk.get("status")["setup"]["problems"][0]["message"], "setups.figure_danger_circle")
    assert {"weak_geometry", "no_station"} & set(desk.shoot("P1")["flags"])


@pytest.mark.parametrize("height", [1.5, None])
def test_station_height_from_a_benchmark(open_desk, height):
    flat = [{key: value for key, value in point(name).items() if key != "h"} for name in "AB"]
    desk = open_desk(points=flat, geoid=12.0)
    setup = {"station": "A", "backsight": "B", "benchmark": "P1", "benchmark_elevation": 101.0 - 12}
    desk.call("POST", "setups", setup | {"instrument_height": height})
    assert "no_station_height" in desk.shoot("B")["flags"]
    row = desk.shoot("P1", "T1")
    assert miss(row, "T1") < 0.0003 and row["elevation"] == pytest.approx(100.0, abs=0.0003)


@pytest.mark.parametrize("on_earth", [False, True])
def test_a_later_benchmark_gives_the_height_that_earlier_distances_are_reduced_from(open_desk, on_earth):
    """The stations stand about 100 m up: from height 0, the line to C would be 30 mm out."""
    desk = open_desk(points=[point("A", h=None)]) if on_earth else open_desk(crs=None, points=None)
    desk.set_up("A", orientation=0.0, **({"azimuth": 0, "backsight_reading": 0} if on_earth else {}))
    desk.shoot("T1", "D")
    desk.set_up("T1", "A", benchmark="P1", benchmark_elevation=WORLD.marks["P1"].h)
    last = desk.shoot("A", "P1", "C")
    assert last["flags"] == [] and last["elevation"] == pytest.approx(WORLD.marks["C"].h, abs=0.001)
    assert "elevation" not in desk.point("D")
    for name in "CD":
        row, true = desk.point(name), WORLD.grid(name) if on_earth else WORLD.local("A", name)[:2]
        assert math.dist([row["east"], row["north"]], true) < (0.001 if on_earth else 0.007)


def test_faces_are_meaned_and_their_errors_shown(open_desk):
    desk = open_desk()
    desk.set_up("A", "B")
    desk.stand("A", collimation=20 * ARCSECOND, index_error=-12 * ARCSECOND)
    desk.shoot("B", "T1")
    row = desk.shoot("T1", "B", face=2)
    assert row["faces"]["collimation_arcsec"] == pytest.approx(20, abs=0.1)
    assert row["faces"]["index_arcsec"] == pytest.approx(-12, abs=0.1)
    assert desk.flags() == [[]] * 4
    assert miss(desk.get("shots")[1], "T1") > 0.03
    assert miss(desk.point("T1"), "T1") < 0.0003


def test_a_bad_round_is_flagged_and_can_be_left_out(desk):
    aside = WORLD.toward("T1", math.radians(160), 0.2)
    desk.shoot("T1")
    desk.shoot(aside, name="T1", face=2)
    desk.shoot("T1")
    desk.shoot("T1", face=2)
    assert desk.flags()[1:3] == [["faces_disagree"]] * 2
    desk.call("PATCH", "shots/2-3", {"left_out": True})
    assert desk.flags()[3:] == [[], []] and miss(desk.point("T1"), "T1") < 0.0003


def test_a_name_shot_again_is_averaged_or_flagged_and_never_overwritten(desk):
    desk.shoot("P1")
    desk.shoot(WORLD.toward("P1", 0, 0.010), name="P1")
    row = desk.shoot(WORLD.toward("P1", 0, 0.5), name="P1")
    assert row["flags"] == ["repeat_differs"] and row["repeat"]["north"] == pytest.approx(0.5, abs=0.001)
    assert desk.point("P1")["sightings"] == 2
    assert miss(desk.point("P1"), WORLD.toward("P1", 0, 0.005)) < 0.0003


def test_control_is_never_averaged(desk):
    row = desk.shoot(WORLD.toward("B", 0, 0.01), name="B")
    assert row["check"]["north"] == pytest.approx(0.01, abs=0.0003) and row["check"]["passed"]
    assert miss(desk.point("B"), "B") < 1e-6
    assert miss(desk.shoot("P2"), "P2") < 0.0002


def test_offsets(desk):
    desk.call("PATCH", "next", {"offset_out": 0.25, "offset_right": -0.4, "offset_up": 1.0})
    row = desk.shoot("P2")
    assert miss(row, WORLD.moved(desk.sensor.setup, "P2", 0.25, -0.4, 1.0)) < 0.0003
    assert miss(desk.shoot("P1"), "P1") < 0.0002


def test_typed_readings_take_the_next_name_and_the_height_in_force(desk):
    desk.shoot("P1", name="M-0009")
    desk.sensor.aim("P2")
    _, _, hz, zenith, distance, _ = desk.sensor.observe()
    row = desk.call(
        "POST", "shots", {"hz": f"{hz / math.tau * 400}gon", "zenith": math.degrees(zenith), "slope_distance": distance}
    )
    assert (row["name"], row["typed"], row["flags"]) == ("M-0010", True, []) and miss(row, "P2") < 0.0002


def test_names_can_be_counted_and_codes_hold(desk):
    desk.call("PATCH", "next", {"count_from": "101", "code": "FENCE"})
    desk.shoot("P1", "P2")
    desk.call("PATCH", "next", {"count_from": None, "code": None})
    desk.shoot("P3")
    desk.reopen()
    found = [(row["name"], row.get("code"), row.get("instrument_name")) for row in desk.get("shots")[1:]]
    assert found == [("101", "FENCE", "P1"), ("102", "FENCE", "P2"), ("P3", None, None)]


def test_weather_and_prism_are_applied_as_differences(desk):
    before = desk.shoot("T3")
    # Leica's own formula gives 0 ppm at 12 °C and 1013.25 hPa, and 25.2 ppm at 30 °C and 980 hPa.
    weather = {
        "set": {"temperature_c": 12, "pressure_hpa": 1013.25},
        "actual": {"temperature_c": 30, "pressure_hpa": 980},
    }
    after = desk.call("PATCH", "shots/2", {"weather": weather, "prism": {"set_mm": 0, "actual_mm": -30}})
    expected = 286.338 - (0.29535 * 980 - 4.126e-4 * 60 * 10 ** (7.5 * 30 / 267.3 + 0.7857)) / (1 + 30 / 273.15)
    assert after["slope_distance"] == before["slope_distance"]
    assert after["distance_correction"] == pytest.approx(1200 * expected * 1e-6 - 0.030, abs=0.0003)
    assert miss(after, WORLD.moved(desk.sensor.setup, "T3", after["distance_correction"], 0)) < 0.0003


def test_deflection_of_the_vertical(open_desk):
    """Readings are turned into astronomic ones by the textbook formulas."""
    xi, eta, lat = 7 * ARCSECOND, -5 * ARCSECOND, math.radians(-29.72)
    desk = open_desk("A", deflection={"xi_arcsec": 7, "eta_arcsec": -5})
    desk.set_up("A", orientation=0.0, azimuth=0, backsight_reading=math.degrees(eta * math.tan(lat)))
    desk.sensor.aim("T4")
    _, _, azimuth, zenith, distance, _ = desk.sensor.observe()
    hz = azimuth + eta * math.tan(lat) + (xi * math.sin(azimuth) - eta * math.cos(azimuth)) / math.tan(zenith)
    zenith -= xi * math.cos(azimuth) + eta * math.sin(azimuth)
    reading = {"hz": math.degrees(hz), "zenith": math.degrees(zenith), "slope_distance": distance, "target_height": 1.6}
    assert miss(desk.call("POST", "shots", reading), "T4") < 0.0002


def test_control_with_only_elevations_gives_no_h(open_desk):
    points = [
        {"name": n, "lat": WORLD.marks[n].lat, "lon": WORLD.marks[n].lon, "elevation": WORLD.marks[n].h} for n in "AB"
    ]
    desk = open_desk(points=points)
    desk.set_up("A", "B")
    row = desk.shoot("B", "T1")
    assert "h" not in row and "ecef_x" not in row and row["elevation"] == pytest.approx(112.0, abs=0.0003)
    assert WORLD.distance("T1", Position(row["lat"], row["lon"], 112.0)) < 0.0002
    assert "`geoid`" in desk.get("status")["advice"][0]


def test_a_missing_height_leaves_the_position_without_one(open_desk):
    desk = open_desk()
    desk.call("POST", "setups", {"station": "A", "backsight": "B"})
    row = desk.shoot("B", "T1")
    assert row["flags"] == ["no_instrument_height"] and not row.keys() & {"h", "ecef_x", "local_z", "elevation"}
    assert math.dist((row["east"], row["north"]), WORLD.grid("T1")) < 0.0003


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        ({"station": "AA", "backsight": "B"}, pattern("setups.point_misspelt", name="AA", close="A")),
        ({"station": "A", "backsight": "Z9"}, pattern("setups.point_unknown", name="Backsight Z9")),
        ({"station": "A", "backsight": "A2"}, pattern("setups.backsight_too_close", name="A2", station="A")),
        ({"station": "P1", "backsight": "A", "first_shot": 2}, pattern("setups.point_shot_later")),
    ],
)
def test_a_bad_setup_is_refused_by_name_and_changes_nothing(desk, setup, words):
    desk.call("POST", "points", point("A") | {"name": "A2"})
    desk.shoot("P1")
    before = desk.get("shots"), desk.get("history")
    assert re.search(words, desk.call("POST", "setups", setup, status=409)["message"])
    assert (desk.get("shots"), desk.get("history")) == before


def test_readings_wait_for_a_point_that_comes_later(open_desk):
    desk = open_desk("A", setups=[{"station": "A", "instrument_height": 1.5, "backsight": "B"}])
    assert set(desk.shoot("B", "P1")["flags"]) == {"no_orientation", "unknown_point"}
    assert desk.call("POST", "points", point("B"))["effect"]["shots_placed"] == 2
    assert miss(desk.get("shots")[1], "P1") < 0.0002


def test_the_wrong_backsight_mark_is_named_and_its_doubt_is_passed_on(open_desk):
    desk = open_desk()
    desk.set_up("A", "B")
    desk.shoot("T2", name="B")
    assert "backsight_disagrees" in desk.shoot("T1")["flags"]
    assert "Backsight B measures 309.99" in desk.get("status")["setup"]["problems"][0]["message"]
    desk.set_up("T1", "A")
    assert "station_in_doubt" in desk.shoot("A", "P1")["flags"]


def test_points_over_the_sigma_limit_are_flagged(open_desk):
    desk = open_desk(points=[point("A", sigma=0.1), point("B", sigma=0.1)], accuracy={}, tolerances={"sigma": 0.5})
    desk.set_up("A", "B")
    near, far = desk.shoot("B", "P1"), desk.shoot("C")
    assert near["flags"] == [] and "sigmas_leave_out_control" not in near
    assert far["flags"] == ["sigma_over_limit"]


@pytest.mark.parametrize(
    ("points", "more"),
    [
        ([{"name": "A", "east": 0, "north": 0}, {"name": "BM", "east": 0, "north": 90, "elevation": 2000}], {}),
        ([{"name": "A", "east": 0, "north": 0, "elevation": 100}], {"benchmark": "P", "benchmark_elevation": 2000}),
        ([], {"benchmark": "P", "benchmark_elevation": 2000}),
    ],
)
def test_a_sites_grid_is_true_to_scale_wherever_the_stations_height_comes_from(open_desk, points, more):
    desk = open_desk(crs=None, points=points)
    desk.call("POST", "setups", {"station": "A", "azimuth": 0, "backsight_reading": 0, "instrument_height": 0} | more)
    row = desk.call("POST", "shots", {"name": "P", "hz": 90, "zenith": 90, "slope_distance": 500, "target_height": 0})
    assert row["east"] == pytest.approx(500, abs=0.0001)


def test_control_with_no_height_says_what_that_costs(open_desk):
    desk = open_desk(points=[point(name, h=None) for name in "AB"])
    desk.set_up("A", "B", backsight_reading=0)
    assert says(" ".join(desk.get("status")["advice"]), "status.no_station_height", height="0 m")


def test_the_published_free_station_through_a_site_job(open_desk):
    """Its answer is for a flat Earth, which a refraction of 1 undoes. Its zenith angles weigh a little less."""
    case = published("networks/resection-3d-baumann")
    marks = [{"name": n, "east": p["e"], "north": p["n"], "elevation": p["u"]} for n, p in case["fixed"].items()]
    accuracy = {"angle_arcsec": 6.48, "distance_mm": 5, "distance_ppm": 0, "centring_mm": 0, "height_mm": 0}
    desk = open_desk(crs=None, points=marks, accuracy=accuracy, refraction=1)
    desk.call("POST", "setups", {"station": "N", "instrument_height": 1.6, "backsight": list(case["fixed"])})
    for name in case["fixed"]:
        hz, slope, zenith = (read for read in case["stations"][0]["observations"] if read["to"] == name)
        reading = {"hz": hz["value"], "zenith": zenith["value"], "slope_distance": slope["value"]}
        desk.call("POST", "shots", reading | {"name": name, "target_height": slope["target_height"]})
    found, answer = desk.point("N"), case["expected"]["points"]["N"]
    assert [found[key] for key in ("east", "north", "elevation")] == pytest.approx([answer[k] for k in "enu"], abs=5e-4)


def plane_job(open_desk, case, **accuracy):
    marks = [{"name": name, "east": p["e"], "north": p["n"]} for name, p in case["fixed"].items()]
    return open_desk(crs=None, points=marks, accuracy={"distance_ppm": 0, "centring_mm": 0} | accuracy)


def test_the_published_resection_by_angles_through_a_site_job(open_desk):
    """A job weighs four directions where the book weighs three angles, so they agree to half a sigma."""
    case = published("networks/resection-2d-ghilani")
    desk = plane_job(open_desk, case, angle_arcsec=4)
    circle = np.cumsum([0, *(angle["value"] for angle in case["stations"][0]["observations"])])
    desk.call("POST", "setups", {"station": "U", "backsight": list(case["fixed"])})
    for name, hz in zip(case["fixed"], circle, strict=True):
        desk.call("POST", "shots", {"name": name, "hz": hz, "zenith": 90})
    found, answer = desk.point("U"), case["expected"]["points"]["U"]
    assert abs(found["east"] - answer["e"]) < answer["sigma_e"] / 2
    assert abs(found["north"] - answer["n"]) < answer["sigma_n"] / 2

    def misfits(unknowns):
        east, north = np.array([[p["e"] - unknowns[0], p["n"] - unknowns[1]] for p in case["fixed"].values()]).T
        return (np.degrees(np.arctan2(east, north)) - circle - unknowns[2]) * 3600

    on_a_plane = least_squares(misfits, [answer["e"], answer["n"], 33], xtol=1e-14).x[:2]
    assert [found["east"], found["north"]] == pytest.approx(on_a_plane, abs=0.0002)


def test_the_published_pair_of_free_stations_through_a_site_job(open_desk):
    """The book solves both at once, as the adjustment does. In the field the second only rests on the first."""
    case = published("networks/resection-2d-niemeier")
    desk = plane_job(open_desk, case, angle_arcsec=1.62, distance_mm=5)
    for station in case["stations"]:
        hz, lengths = (
            {read["to"]: read["value"] for read in station["observations"] if read["type"] == kind}
            for kind in ("direction", "horizontal_distance")
        )
        desk.call("POST", "setups", {"station": station["at"], "backsight": list(hz)})
        for name in hz:
            desk.call("POST", "shots", {"name": name, "hz": hz[name], "zenith": 90, "slope_distance": lengths[name]})
    adjusted = {row["name"]: row for row in snapshot(desk).report["points"]}
    for name, answer in case["expected"]["points"].items():
        for row, limit in ((desk.point(name), 0.004), (adjusted[name], 0.0002)):
            assert [row["east"], row["north"]] == pytest.approx([answer["e"], answer["n"]], abs=limit)


def test_elevations_follow_a_geoid_grid_beside_the_job(open_desk, tmp_path):
    """The grid rises 20 m a degree northward, from 10 m at 30° south."""
    (tmp_path / "geoid.gtx").write_bytes(struct.pack(">4d2i4f", -30, -54, 1, 1, 2, 2, 10, 10, 30, 30))

    def elevation(name):
        return WORLD.marks[name].h - 10 - 20 * (WORLD.marks[name].lat + 30)

    desk = open_desk(geoid="geoid.gtx", points=[point(name, h=None, elevation=elevation(name)) for name in "AB"])
    desk.set_up("A", "B")
    row = desk.shoot("B", "D")
    assert miss(row, "D") < 0.0005 and row["elevation"] == pytest.approx(elevation("D"), abs=0.0005)


def test_a_backsight_that_disagrees_is_told_in_portuguese_and_feet(open_desk):
    far = WORLD.toward("A", 0.0, 100)
    desk = open_desk(points=[point("A"), {"name": "B", **far._asdict()}], units={"length": "feet"})
    desk.set_up("A", "B")
    desk.shoot(WORLD.toward("A", 0.0, 103.048), name="B")
    (problem,) = desk.get("status", language="pt")["setup"]["problems"]
    assert problem["code"] == "checks.backsight_longer" and problem["params"]["miss"] == pytest.approx(3.048, abs=0.001)
    assert "A ré B mede 10,00" in problem["message"] or "A ré B mede 9,99" in problem["message"]
    assert " ft " in problem["message"]
