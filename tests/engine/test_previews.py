"""What the page is told before it stores a file, undoes an entry or goes back to a stakeout."""

import io
import json
import math
from urllib.parse import urlencode

import ezdxf
import pytest

from tests.support.declared import as_declared
from tests.support.desk import WORLD, point

LANDXML = """<LandXML><Units><Metric linearUnit="meter"/></Units>
<Alignments><Alignment name="Eixo" staStart="0" length="100"><CoordGeom>
<Line><Start>{n} {e}</Start><End>{far} {e}</End></Line></CoordGeom></Alignment></Alignments></LandXML>"""


def preview(desk, content, name="file.txt", **query):
    before = desk.get("history"), desk.get("status")["shots"]
    status, text = desk.api.request("POST", f"/api/import/preview?{urlencode({'name': name, **query})}", content)
    assert (status, (desk.get("history"), desk.get("status")["shots"])) == (200, before), text
    return as_declared("POST", "/api/import/preview", status, json.loads(text))


def from_a(azimuth, distance):
    """Where the map, whose origin is A, has a true place."""
    return pytest.approx(
        [distance * math.sin(math.radians(azimuth)), distance * math.cos(math.radians(azimuth))], abs=0.01
    )


def test_a_list_is_asked_its_order_and_shown_where_it_lies(desk):
    east, north = WORLD.grid("P1")
    content = f"{north:.3f};P1;{east:.3f}\r\n".replace(".", ",").encode()
    asked = preview(desk, content)["question"]
    assert (asked["option"], asked["cells"][1]) == ("order", "P1")
    shown = preview(desk, content, order="north,name,east")
    assert (shown["kind"], shown["count"], shown["points"][0]["at"]) == ("list", 1, from_a(20, 90))


def test_a_clash_is_told_with_the_points_still_shown(desk):
    content = "name,east,north\nB,{:.3f},{:.3f}\n".format(*WORLD.grid("P1")).encode()
    shown = preview(desk, content)
    assert (shown["problem"]["code"], shown["clashes"], len(shown["points"])) == ("imports.names_taken", True, 1)
    assert "problem" not in preview(desk, content, update=True)


def test_an_empty_job_shows_a_list_about_its_first_point(open_desk):
    rows = "".join("{},{:.3f},{:.3f}\n".format(name, *WORLD.grid(name)) for name in ("A", "P2"))
    shown = preview(open_desk(""), f"name,east,north\n{rows}".encode())
    assert [place["at"] for place in shown["points"]] == [from_a(0, 0), from_a(110, 150)]


def test_an_instruments_file_is_placed_without_joining_the_job(desk):
    shown = preview(desk, b"".join(map(desk.reading, ("B", "P1", "P2"))))
    assert (shown["kind"], shown["dump"]["new"]) == ("instrument", 2)
    assert [place["at"] for place in shown["points"]] == [from_a(20, 90), from_a(110, 150)]
    assert not desk.get("status")["dumping"]


def test_a_job_and_a_file_of_no_known_kind(desk):
    assert preview(desk, b"SQLite format 3\0" + bytes(200))["kind"] == "job"
    assert preview(desk, b"%PDF-1.7")["problem"]["code"] == "files.other_kind"


def test_an_alignment_and_an_arc_are_drawn(desk):
    east, north = WORLD.grid("A")
    shown = preview(desk, LANDXML.format(e=east, n=north, far=north + 100).encode(), vertices="none")
    (path,) = shown["paths"]
    assert (shown["kind"], shown["designs"]) == ("drawing", [{"kind": "alignments", "name": "Eixo"}])
    assert (path["path"][0], path["path"][-1][1]) == (from_a(0, 0), pytest.approx(100, abs=0.2))

    drawing, text = ezdxf.new(units=6), io.StringIO()
    drawing.modelspace().add_arc((east, north), 50, 10, 280)
    drawing.write(text)
    (path,) = preview(desk, text.getvalue().encode())["paths"]
    assert [math.hypot(*place) for place in path["path"]] == pytest.approx([50] * 17, abs=0.04)


def test_undoing_points_warns_only_of_setups_that_rest_on_them(desk):
    used, unused = (desk.call("POST", "points", point(name))["effect"]["entry"] for name in ("T1", "T2"))
    desk.set_up("T1", "A")
    assert desk.get("undo", entry=unused) == {"warnings": []}
    (warning,) = desk.get("undo", entry=used)["warnings"]
    assert "T1" in warning


def test_a_stakeout_goes_on_after_a_new_setup(desk):
    assert desk.call("POST", "stakeout/resume", status=409)["code"] == "previews.nothing_to_resume"
    desk.call("POST", "points", [point(name, role="design") for name in ("P1", "P2", "P3")])
    desk.call("PUT", "stakeout", {"target": "P1-P3"})
    desk.call("POST", "stakeout/step", {"to": "next"})
    desk.set_up("B", "A")
    assert desk.shoot("A")["role"] == "backsight"
    assert desk.get("stakeout/last")["target"] == "P2"
    guidance = desk.call("POST", "stakeout/resume")
    assert (guidance["target"], guidance["list_size"]) == ("P2", 3)
    desk.reopen()
    assert desk.call("POST", "stakeout/step", {"to": "next"})["target"] == "P3"


def test_searches_ignore_accents_and_come_in_pages(desk):
    desk.call("POST", "points", [point("P1") | {"name": f"Açude {number}"} for number in range(5)])
    for route in ("search/points", "search/names"):
        pages = [[row["name"] for row in desk.get(route, text="ACUDE", limit=2, skip=skip)] for skip in (0, 2, 4)]
        assert pages == [["Açude 0", "Açude 1"], ["Açude 2", "Açude 3"], ["Açude 4"]]
    desk.shoot("P1", "P2")
    assert [row["shot"] for row in desk.get("search/shots", limit=2, skip=1)] == [2, 1]


def test_places_of_names_and_of_coordinates(desk):
    desk.shoot("P1")
    assert desk.get("places", names="P1,nowhere") == [{"name": "P1", "at": from_a(20, 90)}, {"name": "nowhere"}]
    east, north = WORLD.grid("P2")
    assert desk.call("POST", "places", {"points": [{"east": east, "north": north}]})[0]["at"] == from_a(110, 150)


def test_a_bad_resection_names_the_mark_that_spoils_it(desk):
    wrong = WORLD.toward("P2", math.radians(45), 0.4, WORLD.marks["P2"].h)
    desk.call("POST", "points", [point("P1"), point("P3"), {"name": "P2", **wrong._asdict()}])
    desk.set_up("F", ["A", "P1", "P2", "P3"], resection=True)
    desk.shoot("A", "P1", "P2", "P3")
    (problem,) = (p for p in desk.get("status")["setup"]["problems"] if p["code"] == "setups.resection_fits_badly")
    assert problem["remedy"] == "setups.resection_odd_mark"
    assert [name for name in ("P1", "P2", "P3") if name in problem["message"]] == ["P2"]
