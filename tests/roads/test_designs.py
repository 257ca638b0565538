"""Roads from files, tables and a job's own lines: published figures, faults that are named, and what they follow."""

import io
import json
import math

import ezdxf
import pytest

from collector.engine.exporting import export_to_stream
from collector.engine.roads.road_views import alignment_rows
from collector.engine.roads.tables import read_road_table
from collector.errors import UserError
from collector.exchange.export_options import ExportOptions
from collector.messages import Audience
from tests.linework.site import Site, place
from tests.support.desk import WORLD, desks

METRES, ESTACAS = Audience(length_unit="metres"), Audience(length_unit="metres", chainage="estacas")
STRAIGHT = "<Line><Start>0 0</Start><End>0 300</End></Line>"
# From buildingSMART's list: 100 m from a radius of 1,000 m to one of 300 m, starting eastwards and turning left.
SPIRAL = (
    '<Spiral length="100" radiusStart="1000" radiusEnd="300" rot="ccw" spiType="{}">'
    "<Start>0 0</Start><End>8.857979 99.406864</End></Spiral>"
)


@pytest.fixture
def open_desk(tmp_path):
    yield from desks(tmp_path)


@pytest.fixture
def site(open_desk):
    return open_desk(crs=None, points=None)


def bring(desk, plan, more="", name="R", query="vertices=none"):
    text = (
        '<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2"><Units><Metric linearUnit="meter"/></Units>'
        f'<Alignments><Alignment name="{name}" staStart="0"><CoordGeom>{plan}</CoordGeom>{more}</Alignment>'
        "</Alignments></LandXML>"
    )
    status, answer = desk.api.request("POST", f"/api/import?{query}", text.encode())
    assert status == 200, answer
    return json.loads(answer)


def at(desk, chainage, status=200, **more):
    return desk.call("GET", "alignments/point", None, status, **{"name": "R", "chainage": chainage} | more)


def problems(desk):
    return [problem.code for problem in desk.do(lambda engine: alignment_rows(engine.state))[0]["problems"]]


def test_the_published_clothoid_between_two_radii(site):
    bring(site, SPIRAL.format("clothoid"))
    # Its start direction is taken from its chord, so only a true clothoid leaves the origin due east.
    assert at(site, 0, offset=1000) == pytest.approx({"east": 0, "north": -1000}, abs=1e-4)
    assert at(site, 100) == pytest.approx({"east": 99.406864, "north": 8.857979}, abs=1e-5)


def test_mahuns_vertical_curve(site):
    foot = 0.3048
    rows = [(5000, 1325 - 0.05 * 650, 0), (5650, 1325, 500), (6000, 1325 - 0.035 * 350, 0)]
    profile = [{"chainage": c * foot, "elevation": e * foot, "length": length * foot} for c, e, length in rows]
    ends = [{"east": 0, "north": 0}, {"east": 0, "north": 1000 * foot}]
    site.call(
        "POST", "alignments", {"name": "R", "start_chainage": 5000 * foot, "intersections": ends, "profile": profile}
    )
    heights = [at(site, station * 100 * foot)["elevation"] / foot for station in range(54, 60)]
    assert heights == pytest.approx([1312.50, 1316.65, 1319.10, 1319.85, 1318.90, 1316.25], abs=0.001)


def test_a_vertical_curve_that_would_end_before_its_intersection_is_refused(site):
    curve = {"chainage": 100, "elevation": 15, "length": 40, "length_in": 60}
    profile = [{"chainage": 0, "elevation": 10}, curve, {"chainage": 200, "elevation": 10}]
    ends = [{"east": 0, "north": 0}, {"east": 0, "north": 200}]
    refusal = site.call("POST", "alignments", {"name": "R", "intersections": ends, "profile": profile}, 422)
    assert "roads.part_exceeds_curve" in json.dumps(refusal)


def test_a_gap_is_named(site):
    bring(site, STRAIGHT + "<Line><Start>0.05 300</Start><End>0.05 400</End></Line>")
    assert problems(site) == ["roads.gap"]


def test_an_unsupported_spiral_is_named_and_only_it_cannot_be_staked(site):
    bring(site, "<Line><Start>0 -50</Start><End>0 0</End></Line>" + SPIRAL.format("bloss"))
    assert problems(site) == ["roads.unusable_element"]
    refusal = at(site, 100, 422)
    assert (refusal["code"], refusal["params"]["kind"]) == ("roads.unusable_element", "bloss")
    assert at(site, 20) == pytest.approx({"east": -30, "north": 0}, abs=1e-5)


def test_vertical_curves_that_overlap_are_named_and_give_no_height(site):
    curves = '<ParaCurve length="120">100 14</ParaCurve><ParaCurve length="120">200 10</ParaCurve>'
    bring(site, STRAIGHT, f"<Profile><ProfAlign><PVI>0 10</PVI>{curves}<PVI>300 12</PVI></ProfAlign></Profile>")
    assert problems(site) == ["roads.vertical_overlap"]
    assert "elevation" not in at(site, 150)
    assert at(site, 20)["elevation"] == pytest.approx(10.8, abs=1e-5)


def test_a_chainage_that_exists_twice_or_not_at_all_is_refused(site):
    bring(
        site, STRAIGHT, '<StaEquation staInternal="100" staAhead="80"/><StaEquation staInternal="200" staAhead="500"/>'
    )
    assert at(site, 90, 422)["code"] == "roads.chainage_twice"
    assert [at(site, 90, region=region)["east"] for region in (1, 2)] == pytest.approx([90, 110], abs=1e-5)
    assert at(site, 300, 404)["code"] == "roads.no_such_chainage"
    assert at(site, 550)["east"] == pytest.approx(250, abs=1e-5)


def test_vertices_are_numbered_from_the_first_free_name(site):
    other = "<Line><Start>50 0</Start><End>50 300</End></Line>"
    for name, plan in (("R", STRAIGHT), ("S", other), ("S", other)):
        bring(site, plan, name=name, query="")
    assert {row["name"]: round(row["north"]) for row in site.get("points")} == {"V1": 0, "V2": 0, "V3": 50, "V4": 50}


def test_a_job_with_nothing_but_a_road_is_drawn(site):
    bring(site, STRAIGHT)
    export_to_stream(site.job, stream := io.BytesIO(), ExportOptions(format="dxf"))
    (line,) = ezdxf.read(io.StringIO(stream.getvalue().decode("cp1252"))).query('LWPOLYLINE[layer=="ROAD-R"]')
    corners = line.get_points("xy")
    assert [*corners[0], *corners[-1]] == pytest.approx([0, 0, 300, 0], abs=1e-4)


def test_a_road_along_a_line_has_ground_lengths_and_follows_corrections(open_desk):
    desk = open_desk()
    desk.set_up("A", "B")
    desk.shoot("B")
    Site(desk).shoot(("", 0, 100, 100.0), ("", 0, 500, 104.0), ("", 300, 500, 104.0))
    desk.call("POST", "lines", {"points": ["2", "3", "4"]})
    desk.call("POST", "alignments", {"name": "R", "line": "L1"})
    corners = [WORLD.geocentric(place(east, north, 102.667)) for east, north in ((0, 100), (0, 500), (300, 500))]
    first, second = math.dist(*corners[:2]), math.dist(*corners[1:])  # on the grid they are 0.3 m longer in all
    assert desk.get("alignments")[0]["length"] == pytest.approx(first + second, abs=0.002)
    east, north = WORLD.grid(place(0, 300))
    assert at(desk, first / 2) == pytest.approx({"east": east, "north": north, "h": 102}, abs=0.002)
    desk.call("PATCH", "shots/3", {"target_height": 2.6})
    assert at(desk, first / 2)["h"] == pytest.approx(101.5, abs=0.002)
    desk.call("PATCH", "shots/4", {"left_out": True})
    assert desk.get("alignments")[0]["length"] == pytest.approx(first, abs=0.002)
    desk.call("POST", "undo")
    assert desk.get("alignments")[0]["length"] == pytest.approx(first + second, abs=0.002)


def test_a_road_turns_and_rises_with_its_site_when_that_is_georeferenced(open_desk):
    points = [{"name": name, "east": east, "north": 0, "elevation": 10} for name, east in (("A", 0), ("B", 300))]
    desk = open_desk(crs=None, points=points)
    bring(desk, STRAIGHT, "<Profile><ProfAlign><PVI>0 10</PVI><PVI>300 16</PVI></ProfAlign></Profile>")
    ends = {"A": WORLD.position("A"), "B": WORLD.toward("A", 1.0, 300, 100.0)}
    known = "name,lat,lon,h\n" + "".join(f"{name},{end.lat},{end.lon},{end.h}\n" for name, end in ends.items())
    body = {"crs": "EPSG:31982", "known": {"name": "gnss.csv", "text": known}, "apply": True}
    desk.call("POST", "office/georeference", body)
    east, north = WORLD.grid(WORLD.toward("A", 1.0, 150, 100.0))
    assert at(desk, 150) == pytest.approx({"east": east, "north": north, "h": 103}, abs=0.001)
    found = desk.get("alignments/locate", name="R", east=east, north=north)
    assert (found["chainage"], found["offset"]) == pytest.approx((150, 0), abs=0.005)


@pytest.mark.parametrize(
    "data",
    [
        b"East,North,Radius,Spiral\n10.5,20,,\n300,20,1200,30.5\n400,90,,\n",
        "Rua São João\r\nPI;Este;Norte;Raio (m);Espiral;Observações\r\n0;10,5;20;;;início\r\n1;300;20;1200;30,5\r\n"
        "2;400;90;-;-\r\nTotal;710,5;130;1200;30,5\r\n".encode("cp1252"),
        "N\tE\tR\tLs\n20\t10.5\n20\t300\t1200\t30.5\n90\t400\n".encode("utf-16"),
    ],
    ids=["plain", "a spreadsheet in Portuguese", "tabs"],
)
def test_a_table_of_intersection_points_as_people_save_it(data):
    curve = {"east": 300, "north": 20, "radius": 1200, "spiral_in": 30.5, "spiral_out": 30.5}
    rows = [{"east": 10.5, "north": 20}, curve, {"east": 400, "north": 90}]
    assert read_road_table("pi.csv", data, METRES) == {"intersections": rows}


@pytest.mark.parametrize(
    ("text", "units", "last"),
    [
        ("Estaca;Cota\n0;10\n52+10,5;12", ESTACAS, (1050.5, 12)),
        ("Estaca (m);Cota\n0;10\n52;12", ESTACAS, (52, 12)),
        ("Station (ft),Elevation (ft)\n0,10\n1000,100", METRES, (304.8, 30.48)),
    ],
)
def test_a_profile_is_read_in_the_units_that_it_states(text, units, last):
    row = read_road_table("grades.csv", text.encode(), units)["profile"][-1]
    assert (row["chainage"], row["elevation"]) == pytest.approx(last, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Estaca;Cota\n0;10\n52;12", "roads.estaca_or_metres"),
        ("Este;Norte;Raio\n0;0,5\n900;0;1.200\n1800;90", "roads.table_thousands"),
        ("East,North,Rad\n0,0\n900,0,1200\n1800,90", "roads.table_column"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(text, code):
    with pytest.raises(UserError) as refusal:
        read_road_table("table.csv", text.encode(), ESTACAS)
    assert refusal.value.message.values["cause"].code == code
