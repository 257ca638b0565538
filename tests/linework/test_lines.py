"""Lines from codes, against figures whose sizes are known, and as they follow corrections and mends."""

import math

import numpy as np
import pytest

from collector.job.state.linework import linework_of
from tests.linework.site import place
from tests.support.desk import WORLD


def on_circle(code, degrees, radius=10, centre=(30, 30)):
    turn = math.radians(degrees)
    return code, centre[0] + radius * math.cos(turn), centre[1] + radius * math.sin(turn)


def test_strings_are_shot_alternately_and_end_as_told(site):
    codes = ("MF1", "MF2", "mf1", "ARV 0.3", "MF2 CE", "MF1 E", "MF1", "MF1 CE", "MF2 B", "MF2", "MF2 CLS", "MF2")
    for step, code in enumerate(codes):
        site.shoot((code, 5 * step, 20 + step**2))
        site.lines()
    assert site.points() == {"MF1": "2 4 7", "MF1-2": "8 9", "MF2": "3 6", "MF2-2": "10 11 12*", "CERCA": "6 9"}
    in_use = site.desk.get("codes")
    assert [(own["string"], own["points"]) for own in in_use["open"]] == [("MF2", 1), ("CERCA", 2), ("MF1", 2)]
    assert in_use["codes"][0]["next_string"] == "MF3"
    live = site.lines()
    site.desk.reopen()
    assert site.lines() == live


def test_lengths_and_areas_are_those_on_the_ground(site):
    site.shoot(("CASA", 0, 100, 99), ("CASA", 0, 300, 101), ("CASA RECT", 100, 300, 101))
    site.shoot(on_circle("CE CIR", 10), on_circle("CE", -100), on_circle("CE", 170))
    site.shoot(("MF", 40, 10), on_circle("MF PC", 0), on_circle("MF", 30), on_circle("MF", 90), ("MF", 10, 40))
    site.shoot(*(on_circle(f"MF1 {end}", at) for end, at in (("PC", 0), ("", 50), ("", 100), ("PT CLS", 180))))
    lines = site.lines()
    sizes = {name: (line["length"], line.get("area", 0)) for name, line in lines.items()}
    assert sizes["CASA"] == pytest.approx((600, 20_000), abs=0.1)  # the grid would add 18 m²
    assert sizes["CERCA"] == pytest.approx((20 * math.pi, 100 * math.pi), abs=0.01)
    assert sizes["MF"] == pytest.approx((40 + 5 * math.pi, 0), abs=0.002)
    assert sizes["MF1"] == pytest.approx((20 + 10 * math.pi, 50 * math.pi), abs=0.01)
    assert (lines["CASA"]["points"], lines["CASA"]["kind"], site.problems()) == (["2", "3", "4"], "area", [])
    trace = site.desk.do(lambda engine: linework_of(engine.state).lines["CERCA"].densified())
    places = [place(0, 1)._replace(lat=lat, lon=lon) for lat, lon in np.degrees(trace[:2]).T]
    assert [WORLD.distance(place(30, 30), at) for at in places] == pytest.approx([10] * len(places), abs=0.001)
    assert max(map(WORLD.distance, places, places[1:])) ** 2 / 80 < 0.002
    sides = site.desk.get("lines/line", name="MF")["sides"]
    assert [side.get("arc") for side in sides] == [None, ["9", "10", "11"], ["9", "10", "11"], None]


def test_what_cannot_be_drawn_as_told_is_named(site):
    site.shoot(("MF PC", 0, 10), ("MF", 0, 20), ("MF E", 0, 30), ("CE PC", 5, 5), ("CE PT E", 9, 5))
    site.shoot(("CASA", 10, 10), ("CASA", 20, 10), ("CASA RECT", 25, 20), ("MF1", 1, 9), ("MF1", 2, 9))
    site.shoot(("MF1 E", 3, 9), distance=False)
    site.shoot(("MF1", 4, 9))
    codes = "lines.unplaced", "lines.arc_in_line", "lines.too_few_points", "lines.out_of_square"
    assert site.problems() == list(zip(codes, ("12", "3", "5", "8"), strict=True))
    assert (site.lines()["MF"]["length"], site.points()["MF1"]) == (pytest.approx(20, abs=0.001), "10 11")


def test_checks_trials_other_faces_and_left_out_shots_join_nothing(site):
    desk = site.desk
    site.shoot(("MF", 0, 10), ("MF", 5, 20))
    site.shoot(("MF", 5, 20), name="3", face=2)
    site.shoot(("MF", 9, 30), ("MF B", 20, 10), ("MF", 20, 20), ("MF", 20, 30))
    desk.shoot("B", code="MF")
    desk.call("PUT", "stakeout", {"target": "B"})
    site.shoot(("MF", 50, 50), name="T")
    assert site.points() == {"MF": "2 3 5", "MF-2": "6 7 8"}
    desk.call("PATCH", "shots/6", {"left_out": True})
    desk.call("PATCH", "shots/5", {"code": "ARV"})
    assert site.points() == {"MF": "2 3", "MF-2": "7 8"}
    desk.call("POST", "undo")
    assert site.points()["MF"] == "2 3 5"


def test_a_name_that_is_shot_again_closes_its_line_unless_it_lies_elsewhere(site):
    site.shoot(("MF", 0, 10), ("MF", 10, 10), ("MF", 10, 20))
    site.shoot(("MF", 0, 10), name="2")
    site.shoot(("CE", 30, 10))
    site.shoot(("CE", 30, 40), name="3")
    fence = site.lines()["CERCA"]
    assert site.points()["MF"] == "2 3 4*"
    assert (fence["length"], fence["flags"]) == (pytest.approx(30, abs=0.001), ["repeat_differs"])


def test_mends_outlast_later_shots_and_renaming_and_are_undone(site):
    site.shoot(*(("MF", 0, north) for north in (10, 20, 30, 40)), ("CE", 9, 60), ("CE", 9, 45))
    site.mend("MF", "leave_out", point="3")
    site.mend("MF", "join", to="CERCA")
    assert site.points() == {"MF": "2 4 5 7 6"}
    site.shoot(("MF", 30, 10), ("MF", 30, 20))
    site.desk.call("PATCH", "shots/5", {"name": "K"})
    assert site.points() == {"MF": "2 4 K 7 6", "MF-2": "8 9"}
    site.mend("MF", "close")
    assert site.mend("MF", "join", 409, to="MF-2")["code"] == "lines.join_closed"
    site.mend("MF", "break", point="4")
    site.mend("MF", "reverse")
    assert site.points()["MF"] == "4 2 6 7 K"
    site.desk.call("POST", "undo")
    site.desk.reopen()
    assert site.points()["MF"] == "K 7 6 2 4"
    assert site.desk.get("history")[-3]["code"] == "lines.broken"
    site.desk.call("PATCH", "shots/4", {"code": ""})
    assert site.problems() == [("lines.mend_lapsed", "4")]


def test_a_line_is_drawn_between_any_points_and_follows_them(site):
    desk = site.desk
    site.shoot(on_circle("", 0), on_circle("", 90), on_circle("", 180))
    desk.call("POST", "lines", {"points": ["2", "3", "4", "2"], "through": ["3"], "code": "CE"})
    site.mend("L1", "reverse")
    line = site.lines()["L1"]
    assert (line["area"], line["layer"]) == (pytest.approx(50 * math.pi, abs=0.01), "FENCE")
    desk.call("POST", "lines", {"points": ["2", "Z"]}, 404)
    desk.call("POST", "lines", {"points": ["2", "A"], "name": "L1"}, 409)
    desk.call("PATCH", "shots/3", {"left_out": True})
    assert (site.points(), site.problems()) == ({"L1": "4 2"}, [("lines.unplaced", "3")])
    desk.call("DELETE", "lines/line", name="L1")
    assert (site.points(), site.problems()) == ({}, [])


def test_the_map_is_sent_only_the_lines_that_changed(site):
    site.shoot(("MF", 0, 10), ("MF", 0, 20), ("CE", 5, 10), ("CE", 5, 20))
    first = site.desk.get("lines/map")
    site.shoot(("MF", 3, 30))
    (line,) = site.desk.get("lines/map", edition=first["edition"], after=first["after"])["lines"]
    assert (line["path"], line["colour"]) == (pytest.approx([0, 10, 0, 20, 3, 30], abs=0.001), "#ff0000")
    site.desk.call("PATCH", "shots/2", {"offset_out": 1})
    assert len(site.desk.get("lines/map", edition=first["edition"], after=first["after"])["lines"]) == 2


def test_given_points_join_in_their_order_but_a_design_does_not(open_desk):
    corners = enumerate([(0, 0, {}), (30, 0, {}), (9, 9, {"role": "design"}), (30, 40, {})])
    points = [{"name": n, "east": 1000 + e, "north": 2000 + no, "code": "LM"} | more for n, (e, no, more) in corners]
    (line,) = open_desk(crs=None, points=points, codes="starter-en").get("lines")
    assert (line["points"], line["length"], line["area"]) == (["0", "1", "3"], pytest.approx(120), pytest.approx(600))


def test_a_command_is_armed_for_one_reading_and_the_code_stays(site):
    site.shoot(("MF", 0, 10), ("MF", 0, 20))
    site.desk.call("PATCH", "next", {"code": "MF", "code_once": "MF B"})
    site.shoot(("", 9, 10), ("", 9, 20))
    site.desk.reopen()
    assert site.points() == {"MF": "2 3", "MF-2": "4 5"}
    assert site.desk.flags()[3:] == [[], []]


def test_shots_from_a_dump_take_their_place_in_the_line(site):
    desk = site.desk
    memory = [site.line("MF", step, 10 * step) for step in range(1, 6)]
    desk.send(b"".join(memory[:2] + memory[4:]))
    assert site.points() == {"MF": "2 3 6"}
    desk.call("POST", "dump")
    desk.send(b"".join(memory))
    desk.call("POST", "dump/accept")
    assert site.points() == {"MF": "2 3 4 5 6"}


def test_the_map_has_the_symbols_of_codes_and_follows_the_library(site):
    desk = site.desk
    site.shoot(("ARV 0.4", 5, 5), ("MF", 7, 7), ("MF ARV", 9, 9))
    assert [symbol["rows"] for symbol in desk.get("map/shots")["symbols"]] == [[1, 3]]
    assert [symbol["rows"] for symbol in desk.get("map/shots", after=2)["symbols"]] == [[1]]
    edition = desk.get("map")["layers"]["shots"]["edition"]
    desk.call("PATCH", "settings", {"codes": {"ARV": None}})
    assert desk.get("map")["layers"]["shots"]["edition"] != edition
    assert "symbols" not in desk.get("map/shots")
