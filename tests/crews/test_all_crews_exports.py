"""Exports, plans and the field book of a job that holds other crews. True places come from PROJ."""

import csv
import io
import json
import math
import re
import zipfile
from xml.etree import ElementTree

import ezdxf
import pytest

from collector.engine.exporting import export_to_stream
from collector.exchange.export_options import ExportOptions
from collector.survey.points.point_table import COLUMNS
from tests.crews.test_all_crews_work import CODES, at, shoot
from tests.support.crews import site_of
from tests.support.desk import WORLD

TRUTH = {"north:1": at(10, 30), "north:2": at(30, 30), "north:7": at(50, 30), "south:1": at(10, 10), "2": at(5, 5)}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    yield from site_of(tmp_path_factory.mktemp("crews"))


@pytest.fixture(scope="module")
def north(site):
    return shoot(site("north").from_a(), "MF", **{name: TRUTH[f"north:{name}"] for name in "127"})


@pytest.fixture(scope="module")
def office(site, north):
    """The south has used the name 1 twice, which flags it."""
    south = site("south").from_a(_1=TRUTH["south:1"])
    south.shoot_as("1", at(50, 10))
    office = site("office", codes=CODES).from_a(_2=TRUTH["2"])
    office.merge(north, south)
    office.call("PATCH", "shots/2", {"code": "TREE", "reason": "seen in a photograph"}, crew="south")
    office.call("POST", "surfaces", {"name": "G"})
    return office


def exported(desk, name, **options):
    stream = io.BytesIO()
    notes = export_to_stream(desk.job, stream, ExportOptions(**options), name)
    return stream.getvalue(), notes


def table(desk, **options):
    return list(csv.DictReader(io.StringIO(exported(desk, "a.csv", **options)[0].decode())))


def assert_placed(places):
    for name, place in TRUTH.items():
        assert places[name] == pytest.approx(WORLD.grid(place), abs=0.001), name


def test_a_table_has_a_column_of_crews_only_where_the_job_has_crews(office, north):
    assert tuple(table(north)[0]) == COLUMNS
    rows = table(office, rows="points")
    assert tuple(rows[0]) == (*COLUMNS, "crew")
    assert_placed({row["name"]: (float(row["east"]), float(row["north"])) for row in rows})
    assert [(row["crew"], row["flags"]) for row in rows if row["name"] == "south:1"] == [("south", "repeat_differs")]
    assert list(table(office, columns="pnezd")[0]) == ["name", "north", "east", "elevation", "code"]
    assert table(north, columns="name,crew")[0] == {"name": "A", "crew": ""}
    assert ";south\r\n" in exported(office, "a.csv", format="csv-br")[0].decode()


@pytest.mark.parametrize("rows", ["shots", "all"])
def test_every_shot_is_listed_once_under_its_crews_number(office, rows):
    found = [f"{row['crew']} {row['shot']} {row['name']}" for row in table(office, rows=rows) if row["shot"]]
    assert found == [
        *(" 1 B", " 2 2"),
        *("north 1 B", "north 2 north:1", "north 3 north:2", "north 4 north:7"),
        *("south 1 B", "south 2 south:1", "south 3 south:1"),
    ]


def test_the_shots_that_copies_of_a_job_share_are_listed_once(site):
    first = site("first").from_a(_1="P1")
    copy = site.copy(first, "copy")
    first.shoot_as("2", "P2")
    copy.shoot_as("2", "P3")
    first.merge(copy)
    for rows in ("shots", "all"):
        assert [row["name"] for row in table(first, rows=rows) if row["shot"]] == ["B", "1", "2", "first-2:2"]
    assert "4, stored from" in exported(first, "a.html")[0].decode()


def test_an_exported_table_can_be_imported(site, office):
    other = site("other", "")
    status, answer = other.api.request("POST", "/api/import?name=a.csv", exported(office, "a.csv", rows="points")[0])
    assert status == 200, answer
    assert_placed({name: (row["east"], row["north"]) for name, row in other.points().items()})


def test_gis_formats_hold_all_crews_points_and_lines(office, tmp_path):
    from pyogrio.raw import read

    features = {f["properties"]["name"]: f for f in json.loads(exported(office, "a.geojson")[0])["features"]}
    assert_placed({name: (f["properties"].get("east"), f["properties"].get("north")) for name, f in features.items()})
    assert features["south:1"]["properties"].items() >= {"crew": "south", "flags": "repeat_differs"}.items()
    assert len(features["north:MF"]["geometry"]["coordinates"]) == 3
    kml = ElementTree.fromstring(exported(office, "a.kml")[0])
    assert [data.text for data in kml.iterfind(".//{*}SimpleData[@name='crew']")] == ["north"] * 3 + ["south"]
    (tmp_path / "a.gpkg").write_bytes(exported(office, "a.gpkg")[0])
    about, _, _, columns = read(tmp_path / "a.gpkg", layer="points")
    fields = dict(zip(about["fields"], columns, strict=True))
    assert dict(zip(fields["name"], fields["crew"], strict=True)).items() >= {"2": None, "north:2": "north"}.items()


def test_drawings_hold_all_crews_points_lines_and_ground(office):
    xml = ElementTree.fromstring(exported(office, "a.xml", surface="G")[0])
    assert_placed({p.get("name"): [*map(float, p.text.split()[1::-1])] for p in xml.iterfind(".//{*}CgPoint")})
    assert [line.get("name") for line in xml.iterfind(".//{*}PlanFeature")] == ["north:MF"]
    assert len(xml.findall(".//{*}P")) == 5  # all but the tree
    drawing = ezdxf.read(io.StringIO(exported(office, "a.dxf", surface="G")[0].decode(errors="replace"), None))
    assert not drawing.audit().has_errors and not any(":" in layer.dxf.name for layer in drawing.layers)
    assert {text.dxf.text for text in drawing.modelspace().query("TEXT")} >= {*TRUTH, "repeat_differs"}


def test_a_list_for_an_instrument_drops_a_prefix_only_where_the_name_is_unique(office):
    def names(**options):
        content, notes = exported(office, "a.gsi", format="gsi16", **options)
        return [name.lstrip("0") for name in re.findall(r"\*11\d{4}\+(\S+)", content.decode())], notes

    found, notes = names()
    assert found == ["A", "B", "2", "north:1", "north:2", "7", "south:1"]
    assert "north:7" in next(note for note in notes if note.code == "exports.without_crew")
    assert names(points="north:1")[0] == ["north:1"]


def test_the_field_book_has_each_crews_readings_and_corrections(office):
    book = re.sub(r"<svg.*</svg>", "", exported(office, "a.html")[0].decode(), flags=re.DOTALL)
    parts = re.split(r"<h2>(.*?)</h2>", book)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    assert "9, stored from" in parts[0]
    assert re.findall(r"north:\d", sections["Setups and readings of north"]) == ["north:1", "north:2", "north:7"]
    assert "Setup 1 on A" in sections["Setups and readings of office"]
    assert "work of north, south merged" in sections["Corrections"]
    assert "Crew south" in sections["Corrections"] and "seen in a photograph" in sections["Corrections"]
    assert sections["Corrections by north"].count("MF") == 3
    assert "photograph" not in sections["Corrections by south"]


def test_a_plan_draws_all_crews(office):
    status, drawing = office.api.request(
        "POST", "/api/office/plan?download=preview.html", json.dumps({"names": True}).encode()
    )
    assert status == 200
    assert all(text in str(drawing) for text in ("north:7", "south:1", "with 9 shots"))


def test_a_parcel_of_crews_points_has_its_papers_and_its_plan(site):
    north, south = site("n").from_a(_1=at(10, 30), _2=at(50, 30)), site("s").from_a(_1=at(10, 10), _2=at(50, 10))
    office = site("papers")
    office.merge(north, south)
    office.call("POST", "parcels", {"name": "Lot", "points": "n:1-2,s:2,s:1"})
    features = json.loads(exported(office, "a.geojson")[0])["features"]
    assert [f["properties"]["area"] for f in features if f["geometry"]["type"] == "Polygon"] == [
        pytest.approx(800, abs=0.05)
    ]
    status, packed = office.api.request("POST", "/api/office/papers?download=a.zip", b'{"parcel": "Lot"}')
    assert status == 200, packed
    papers = zipfile.ZipFile(io.BytesIO(packed))
    assert not any(":" in name for name in papers.namelist())
    documents = [zipfile.ZipFile(papers.open(name)) for name in papers.namelist() if name.endswith(".odt")]
    assert any(b"s:2" in document.read("content.xml") for document in documents)


def test_a_road_follows_a_crews_line(site, north):
    office = site("roads", codes=CODES)
    office.merge(north)
    office.call("POST", "alignments", {"name": "north:MF", "line": "north:MF"})
    (road,) = ElementTree.fromstring(exported(office, "a.xml")[0]).iterfind(".//{*}Alignment")
    assert float(road.get("length")) == pytest.approx(math.dist(*map(WORLD.grid, (at(10, 30), at(50, 30)))), abs=0.001)
    drawing = ezdxf.read(io.StringIO(exported(office, "a.dxf")[0].decode(errors="replace"), None))
    assert not any(":" in layer.dxf.name for layer in drawing.layers)
