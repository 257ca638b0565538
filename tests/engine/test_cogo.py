"""Coordinate geometry, against PROJ's geodesics and the simulator's true positions."""

import math
from itertools import pairwise

import pytest
from pyproj import Geod

from tests.support.desk import WORLD, miss

GEOD = Geod(ellps="GRS80")
RAISED = 1 + 100 / 6_367_000  # a length at A's height, over the same on the ellipsoid


def aside(row, place):
    true = WORLD.position(place)
    return GEOD.inv(row["lon"], row["lat"], true.lon, true.lat)[2]


def way(start, end):
    """The geodetic azimuth, and the length at A's height."""
    one, two = WORLD.position(start), WORLD.position(end)
    azimuth, _, length = GEOD.inv(one.lon, one.lat, two.lon, two.lat)
    return azimuth % 360, length * RAISED


def grid_azimuth(start, end):
    (east, north), (to_east, to_north) = WORLD.grid(start), WORLD.grid(end)
    return math.degrees(math.atan2(to_east - east, to_north - north)) % 360


def made(desk, route, **body):
    return desk.call("POST", f"cogo/{route}", body)


@pytest.fixture
def site(open_desk):
    """With no coordinate system, so that plane geometry gives the answers."""
    corners = {"A": (1000, 2000), "B": (1000, 2040), "C": (1030, 2040), "D": (1030, 2000)}
    points = [{"name": n, "east": e, "north": no, "elevation": no - 1990} for n, (e, no) in corners.items()]
    return open_desk(crs=None, points=points)


def plan(rows):
    return [pytest.approx((row["east"], row["north"]), abs=3e-4) for row in rows]


def test_the_inverse_is_projs(open_desk):
    found = open_desk("ABD").get("inverse", start="A", end="D")
    azimuth, length = way("A", "D")
    assert found["azimuth"] == pytest.approx(azimuth, abs=1e-5)
    assert found["back_azimuth"] == pytest.approx(way("D", "A")[0], abs=1e-5)
    assert found["grid_azimuth"] == pytest.approx(grid_azimuth("A", "D"), abs=1e-7)
    assert found["distance"] == pytest.approx(length, abs=3e-4)
    assert found["grid_distance"] == pytest.approx(math.dist(WORLD.grid("A"), WORLD.grid("D")), abs=1e-5)
    assert found["slope_distance"] == pytest.approx(math.dist(WORLD.geocentric("A"), WORLD.geocentric("D")), abs=1e-5)
    assert found["height_difference"] == pytest.approx(17.7, abs=1e-6)


def test_a_point_has_no_azimuth_to_itself(site):
    assert "azimuth" not in site.get("inverse", start="A", end="A")


def test_a_run_from_either_north_reaches_the_true_points_and_tells_a_slip(open_desk):
    desk, ring = open_desk(), ["A", "P1", "P2", "P3", "A"]
    sides = list(pairwise(ring))
    for north, azimuth in (("geodetic", lambda *side: way(*side)[0]), ("grid", grid_azimuth)):
        legs = [{"azimuth": azimuth(*side), "distance": way(*side)[1]} for side in sides]
        run = made(desk, "run", at="A", legs=legs, north=north, closes_on="A")
        assert max(aside(row, name) for row, name in zip(run["points"], ring[1:-1], strict=True)) < 3e-4
        assert (run["misclosure"]["distance"] < 3e-4, run["misclosure"]["passed"], run["notes"]) == (True, True, [])
    legs[1]["distance"] += 0.5
    run = made(desk, "run", at="A", legs=legs, closes_on="A")
    assert run["misclosure"]["distance"] == pytest.approx(0.5, abs=3e-4)
    assert not run["misclosure"]["passed"] and run["notes"]
    assert len(desk.get("points")) == 2


@pytest.mark.parametrize(
    ("bearing", "azimuth"),
    [
        ({"azimuth": "N 30°00'00\" E"}, 30),
        ({"azimuth": "s30-00-00e"}, 150),
        ({"azimuth": "30°00' SO"}, 210),
        ({"azimuth": 30, "quadrant": "NW"}, 330),
    ],
)
def test_bearings_as_deeds_write_them(site, bearing, azimuth):
    east, north = (100 * f(math.radians(azimuth)) for f in (math.sin, math.cos))
    run = made(site, "run", at="A", legs=[bearing | {"distance": 100}])
    assert plan(run["points"]) == [(1000 + east, 2000 + north)]


def test_two_distances_ask_which_place_and_the_point_follows_its_sources(site):
    circles = {"first": {"at": "A", "distance": 24}, "second": {"at": "B", "distance": 32}}
    assert plan(made(site, "intersect", **circles)["choices"]) == [(980.8, 2014.4), (1019.2, 2014.4)]
    assert site.call("POST", "cogo/intersect", circles | {"apply": True}, 422)["question"] == "choice"
    made(site, "intersect", **circles, choice="second", name="WELL", apply=True)
    site.call("PATCH", "points/B", {"east": 1040, "north": 2000, "flags": ["unverified"]})
    assert plan([site.point("WELL")]) == [(1014.4, 1980.8)]
    assert site.point("WELL")["flags"] == ["unverified"]
    site.call("POST", "undo")
    site.reopen()
    assert plan([site.point("WELL")]) == [(1019.2, 2014.4)]


def test_lines_and_circles_meet_or_say_why_not(site):
    line, east = {"at": "A", "azimuth": 45}, {"at": "D", "towards": "C"}
    assert plan(made(site, "intersect", first=line, second=east)["points"]) == [(1030, 2030)]
    choices = made(site, "intersect", first={"at": "A", "distance": 50}, second=east)["choices"]
    assert plan(choices) == [(1030, 1960), (1030, 2040)]
    assert made(site, "intersect", first={"at": "A", "azimuth": 225}, second=east)["notes"]
    assert made(site, "intersect", first=line | {"azimuth": 10}, second=east)["points"][0]["flags"] == [
        "thin_intersection"
    ]
    refusal = site.call("POST", "cogo/intersect", {"first": {"at": "A", "distance": 29}, "second": east}, 422)
    assert (refusal["code"], refusal["params"]["gap"]) == ("cogo.do_not_meet", pytest.approx(1, abs=1e-4))


def test_bearings_from_two_points_meet_on_the_true_one(open_desk):
    loci = {key: {"at": at, "azimuth": way(at, "F")[0]} for key, at in (("first", "A"), ("second", "D"))}
    assert aside(made(open_desk("AD"), "intersect", **loci, north="geodetic")["points"][0], "F") < 3e-4


def test_a_parallel_line_open_or_closed(site):
    inside = made(site, "offset", points="A,B,C,D,A", offset=2)["points"]
    assert plan(inside) == [(1002, 2002), (1002, 2038), (1028, 2038), (1028, 2002)]
    assert plan(made(site, "offset", points=["A", "B", "C"], offset=-1)["points"]) == [
        (999, 2000),
        (999, 2041),
        (1030, 2041),
    ]
    assert not any(row["flags"] for row in inside)
    assert site.call("POST", "cogo/offset", {"points": "A,B,C,D,A", "offset": 16}, 422)["code"] == "cogo.side_vanishes"


def test_a_divided_line_keeps_its_shares_when_an_end_moves(site):
    assert plan(made(site, "divide", at="A", towards="B", interval=15, right=1)["points"]) == [
        (1001, 2015),
        (1001, 2030),
    ]
    made(site, "divide", at="A", towards="B", parts=4, on_grade=True, apply=True)
    site.call("PATCH", "points/B", {"north": 2080})
    rows = [site.point(name) for name in ("K1", "K2", "K3")]
    assert plan(rows) == [(1000, 2020), (1000, 2040), (1000, 2060)]
    assert [row["elevation"] for row in rows] == pytest.approx([20, 30, 40], abs=1e-6)
    assert made(site, "divide", at="A", towards="D", parts=2)["points"][0]["name"] == "K4"
    assert site.call("POST", "cogo/divide", {"at": "A", "towards": "D", "parts": 3, "name": "K0"}, 409)


def test_a_building_grid_has_ground_lengths_on_a_map_grid(open_desk):
    desk = open_desk()
    made(desk, "grid", at="A", towards="B", bays_along=[30, 50], bays_across=[60], name="G", apply=True)
    first, last = desk.point("GA1"), desk.point("GB3")
    azimuth, _, length = GEOD.inv(first["lon"], first["lat"], last["lon"], last["lat"])
    assert length * RAISED == pytest.approx(100, abs=1e-4)
    assert azimuth % 360 == pytest.approx(way("A", "B")[0] + math.degrees(math.atan2(60, 80)), abs=1e-5)
    assert last["role"] == "design"


def test_an_azimuth_on_a_site_turns_with_its_georeference(site):
    made(site, "run", at="A", legs=[{"azimuth": 90, "distance": 30}], apply=True)
    ends = {"A": "A", "B": WORLD.toward("A", 1.0, 40, 140.0)}
    rows = (f"{name},{WORLD.position(end).lat},{WORLD.position(end).lon}\n" for name, end in ends.items())
    known = "name,lat,lon\n" + "".join(rows)
    site.call(
        "POST",
        "office/georeference",
        {"crs": "EPSG:31982", "known": {"name": "gnss.csv", "text": known}, "apply": True},
    )
    assert site.get("inverse", start="K1", end="D")["distance"] < 1e-4


def sight_from_both(desk, place, second="P2", **aim):
    desk.shoot(second)
    desk.shoot(place, distance=False, name="TOWER")
    desk.set_up(second, "A", orientation=2.5)
    desk.shoot("A")
    return desk.shoot(aim.pop("then", place), distance=False, name="TOWER", **aim)


@pytest.fixture
def oriented(open_desk):
    desk = open_desk(accuracy={})
    desk.set_up("A", "B")
    desk.shoot("B")
    return desk


def test_a_point_sighted_from_two_stations_is_placed_at_once_and_follows_corrections(oriented):
    row = sight_from_both(oriented, "P1")
    tower = oriented.point("TOWER")
    assert miss(tower, "P1") < 0.001 and miss(row["sighted"], "P1") < 0.001
    assert (tower["flags"], tower["sightings"]) == ([], 2)
    # Sights of 90 m and 175 m that cross at 59°, each good to about 8", give some 9 mm.
    assert 0.003 < math.hypot(tower["sigma_east"], tower["sigma_north"]) < 0.012
    assert row["sighted"]["angle"] == pytest.approx(59, abs=0.1)
    assert oriented.call("PUT", "stakeout", {"target": "TOWER"})["aim"]
    oriented.call("DELETE", "stakeout")
    oriented.call("PATCH", "shots/3", {"left_out": True})
    assert "TOWER" not in [row["name"] for row in oriented.get("points")]


def test_sights_at_a_thin_angle_or_of_two_things_are_flagged(open_desk):
    higher = WORLD.marks["P1"]._replace(h=101.3)
    for place, then, flags, has_height in [
        ("T1", "T1", ["thin_intersection"], True),
        ("P1", higher, [], False),
        ("P1", higher._replace(h=110), ["repeat_differs"], False),
    ]:
        desk = open_desk()
        desk.set_up("A", "B")
        desk.shoot("B")
        sight_from_both(desk, place, then=then)
        tower = desk.point("TOWER")
        assert (tower["flags"], "h" in tower) == (flags, has_height)
        assert aside(tower, place) < 0.002


def test_sights_that_part_give_no_point(oriented):
    assert "sighted" not in sight_from_both(oriented, "P1", then="F")
    assert oriented.call("PUT", "stakeout", {"target": "TOWER"}, 422)["code"] == "points.no_position_yet"
