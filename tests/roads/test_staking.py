"""A crew that follows only the guidance sets a road's stakes, with its truth from PROJ and published figures."""

import io
import math

import pytest

from collector.engine.exporting import export_to_stream
from collector.exchange.export_options import ExportOptions
from collector.simulator.world import Position
from tests.support.desk import WORLD, desks

EAST, NORTH = WORLD.grid("P1")
# A left turn whose clothoid, 100 m from a straight to a radius of 300 m, starts 50 m east of P1. In buildingSMART's
# list it is at (49.991320, 0.694358) after 50 m, and ends at (99.722579, 5.544542).
TANGENT = 50 + 99.722579 - 300 * math.sin(1 / 6) + 5.544542 + 300 * math.cos(1 / 6)
PLAN = [
    {"east": EAST, "north": NORTH},
    {"east": EAST + TANGENT, "north": NORTH, "radius": 300, "spiral_in": 100, "spiral_out": 100},
    {"east": EAST + TANGENT, "north": NORTH + 500},
]
LANE = [{"width": 4, "crossfall": -2}]


def road(crest=104.0):
    """Grades of +4 % and -2 % meet at 100, where a parabola of 120 m passes 0.9 m below."""
    profile = [(0, crest - 4, 0), (100, crest, 120), (700, crest - 12, 0)]
    rows = [dict(zip(("chainage", "elevation", "length"), row, strict=True)) for row in profile]
    return {"name": "MAIN", "intersections": PLAN, "profile": rows, "height": "h", "update": True}


@pytest.fixture
def desk(tmp_path):
    for open_desk in desks(tmp_path):
        desk = open_desk()
        desk.set_up("A", "B")
        desk.shoot("B")
        desk.call("POST", "alignments", road())
        yield desk


def follow(desk, place, ground, readings):
    """Walk by the guidance until it is content, and give where the pole then stands."""
    for _ in range(readings):
        place = Position(place.lat, place.lon, ground(*WORLD.grid(place)))
        desk.shoot(place)
        move = desk.get("stakeout")["move"]
        if move["within_tolerance"]:
            return place
        place = WORLD.toward(place, math.atan2(move["east"], move["north"]), move["distance"])
    pytest.fail(f"not there in {readings} readings")


def test_a_staked_corner_has_a_cut_sheet_that_follows_its_design_and_a_later_stake(desk):
    place = WORLD.marks["P2"]
    desk.call("POST", "points", {"name": "A1", "role": "design", **place._replace(h=place.h + 0.4)._asdict()})
    desk.call("PUT", "stakeout", {"target": "A1", "plan_only": True})
    for _ in range(2):
        desk.shoot(place)
        desk.call("POST", "stakeout/store")
    first, second = desk.get("cut-sheet", points=True)
    assert (first["status"], second["status"], second["target"]) == ("replaced", "holds", "A1")
    levels = [second[key] for key in ("up", "design_level", "stake_level")]
    assert levels == pytest.approx([0.4, place.h + 0.4, place.h], abs=0.001)
    desk.call("PATCH", "points/A1", {"h": place.h - 0.2})
    sheet = desk.api.request("GET", "/api/cut-sheet.html?points=true", b"")[1].decode()
    assert all(said in sheet for said in ("C 0.200", "mark again", "ellipsoidal heights; marked F 0.400"))
    assert desk.get("cut-sheet") == []


def test_a_stake_on_a_clothoid_in_a_vertical_curve_and_its_cut_sheet(desk):
    desk.call("PUT", "stakeout", {"alignment": "MAIN", "chainage": 100, "interval": 20})
    place = follow(desk, WORLD.marks["P2"], lambda east, north: 102.0, 3)
    assert WORLD.grid(place) == pytest.approx((EAST + 99.991320, NORTH + 0.694358), abs=0.005)
    desk.call("POST", "stakeout/store")
    (row,) = desk.get("cut-sheet")
    assert (row["up"], row["status"]) == (pytest.approx(1.1, abs=0.002), "holds")
    assert [desk.call("POST", "stakeout/step")["chainage"] for _ in range(3)] == pytest.approx(
        [120, 140, 150], abs=0.001
    )
    desk.call("POST", "alignments", road(104.1))
    assert desk.get("cut-sheet")[0]["status"] == "remark"
    desk.call("POST", "undo")
    desk.reopen()
    assert desk.get("cut-sheet")[0]["status"] == "holds"
    for paper in ("csv", "html"):
        status, text = desk.api.request("GET", f"/api/cut-sheet.{paper}", b"")
        assert status == 200 and "MAIN" in str(text)
    assert (
        desk.call("PUT", "stakeout", {"alignment": "MAIN", "chainage": 5000}, 404)["code"] == "roads.no_such_chainage"
    )


@pytest.mark.parametrize(("at_hinge", "grade", "out"), [(2, 0.3, 2 / 0.7), (-1.5, -0.35, 10), (-3, 0.25, 4)])
def test_the_catch_point_is_found_in_five_readings_and_then_its_offset_stake(desk, at_hinge, grade, out):
    section = {"left": LANE, "right": LANE, "cut_slope": 1, "fill_slope": 2}
    desk.call("PUT", "alignments/sections", {"name": "MAIN", "sections": [section]})
    desk.call("PUT", "stakeout", {"alignment": "MAIN", "chainage": 20, "slope": "right", "construction_offset": 2})

    def ground(east, north):
        return 100.8 - 0.08 + at_hinge + grade * (NORTH - north - 4)

    place = follow(desk, WORLD.marks["P1"], ground, 5)
    assert WORLD.grid(place) == pytest.approx((EAST + 20, NORTH - 4 - out), abs=0.02)
    desk.call("POST", "stakeout/store")
    guidance = desk.get("stakeout")
    assert (guidance["staked"], guidance["missed"]) == (True, False)
    desk.call("POST", "stakeout/step", {"to": "offset"})
    follow(desk, place, ground, 2)
    desk.call("POST", "stakeout/store")
    catch, beside = desk.get("cut-sheet")
    assert (catch["slope"]["to_hinge"], beside["up"]) == pytest.approx((out, -2 * grade), abs=0.02)


def test_a_road_goes_out_in_landxml_and_dxf_and_comes_back_the_same(desk):
    written = {kind: io.BytesIO() for kind in ("landxml", "dxf")}
    for kind, stream in written.items():
        export_to_stream(desk.job, stream, ExportOptions(format=kind))
    assert b"ROAD-MAIN-CHAINAGE" in written["dxf"].getvalue()
    desk.call("DELETE", "alignments", name="MAIN")
    status, text = desk.api.request("POST", "/api/import?vertices=none&update=true", written["landxml"].getvalue())
    assert status == 200, text
    true = {"east": EAST + 99.991320, "north": NORTH + 0.694358, "h": 103.1}
    assert desk.get("alignments/point", name="MAIN", chainage=100) == pytest.approx(true, abs=0.0001)
