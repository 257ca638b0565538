"""Lists as other programs write them. GDAL and xlwt make the binary ones, and PROJ gives the positions."""

import io
import json
import shutil
import subprocess
import zipfile

import pytest
import xlwt

from tests.support.data import DATA, missing
from tests.support.lists import SITE, codes, points, read, read_points, refusal, to_grid

CASES = [case for case in json.loads((DATA / "cases-of-lists.json").read_text()) if case["format"] == "points"]
HEAD, LAST = "name,east,north,elevation\nA,10.5,20.5,3.5\n", "\nC,11.5,21.5,4.5\n"


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_each_listed_file_gives_its_expected_points(case):
    found = points(case["input"], case.get("config", SITE))
    assert [{key: p[key] for key in e} for p, e in zip(found, case["expect"], strict=True)] == case["expect"]


@pytest.mark.parametrize(
    "text",
    [
        "name e n cota\nA,10.5,20.5,NaN\n",
        "name\te\tn\tcota\nA 10.5 20.5 -nan\n",
        "name,e,n,cota\nA;10,5;20,5;?\n",
        "name e n\nA 10.5 E 20.5 N\n",
        "name;x;y\nA;20,5 m N;10,5 m E\n",
        "name,e,n\nA,E10.5,N=20.5\n",
        "name;geom\nB;\nA;Point Z (10.5 20.5 NaN)\n",
        "name,wkt\nA,POINT M (10.5 20.5 7)\n",
        "name e n\nA 10.5 20.5\nSETUP SN 2002\nIH 1.512\nB\nA 10.5 20.5\n",
    ],
)
def test_other_spellings_of_one_point(text):
    assert points(text, SITE)[-1] == {"name": "A", "east": 10.5, "north": 20.5}


@pytest.mark.parametrize(("row", "code"), [("B,,,", "tables.unplaced_named"), ("Second ring", "tables.text_between")])
def test_a_row_that_is_passed_over_is_told(row, code):
    found = read(HEAD + row + LAST, SITE)
    assert [point.name for point in found.points] == ["A", "C"]
    assert [note.code for note in found.reading.notes] == [code] and "line 3" in found.reading.notes[0]


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("B 10.7 20.7 3.1", "tables.other_separators"),
        ("B;10.7;20.7;3.1", "tables.other_separators"),
        ("B,,,,10.7,20.7", "tables.other_separators"),
        ("B,1O.7,20.7,3", "notation.not_number"),
        ("B,10.7N,20.7E,3", "tables.other_axis"),
        ("name,north,east,elevation", "tables.other_header"),
    ],
)
def test_a_damaged_row_is_still_refused(row, code):
    assert code in codes(refusal(HEAD + row + LAST, SITE))


def by_gdal(folder, driver, name, *options):
    if not shutil.which("ogr2ogr"):
        missing("GDAL's ogr2ogr is not installed")
    (folder / "in.csv").write_text('WKT,nome,cota\n"POINT (-53.71 -29.72)",Pé,95.25\n', encoding="utf-8")
    command = ["ogr2ogr", "-f", driver, name, "in.csv", "-s_srs", "EPSG:4674", "-oo", "KEEP_GEOM_COLUMNS=NO", *options]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / name


def test_a_shapefile_in_another_zone_and_code_page(tmp_path):
    path = by_gdal(tmp_path, "ESRI Shapefile", "a.shp", "-t_srs", "EPSG:31981", "-lco", "ENCODING=CP850")
    files = {f"layer/{part.name.upper()}": part.read_bytes() for part in tmp_path.glob("a.*")}
    for (point,) in (read(zipped(files)).points, read_points(path)):
        assert (point.name, point.elevation) == ("Pé", 95.25)
        assert (point.lat, point.lon) == pytest.approx((-29.72, -53.71), abs=1e-9)
    assert refusal(path.read_bytes()).code == "gis.shp_alone"
    assert refusal(zipped(files | {"layer/A.SHP": path.read_bytes()[:100]})).code == "gis.damaged_shapefile"


def test_kml_and_kmz(tmp_path):
    data = by_gdal(tmp_path, "KML", "a.kml", "-t_srs", "EPSG:4326").read_bytes()
    assert points(data) == [{"name": "Pé", "lat": -29.72, "lon": -53.71, "elevation": 95.25}]
    fence = b"<Placemark><name>fence</name><LineString><coordinates>-53.71,-29.72,0 -53.7, -29.72,0"
    found = read(
        zipped({"doc.kml": data.replace(b"</Folder>", fence + b"</coordinates></LineString></Placemark></Folder>")})
    )
    assert found.reading.figures == [("fence", ("Pé", "V1"))]


def test_xls_and_ods(tmp_path):
    east, north = to_grid(-29.72, -53.71)
    book, saved = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("A")
    for column, (heading, value) in enumerate((("name", 7), ("e", east), ("n", north))):
        sheet.write(0, column, heading)
        sheet.write(1, column, value, xlwt.easyxf(num_format_str="000"))
    book.save(saved)
    assert points(saved.getvalue()) == [{"name": "007", "east": east, "north": north}]
    sql = 'SELECT nome, 1.234 AS e, 2.5 AS n FROM "in"'
    data = by_gdal(tmp_path, "ODS", "a.ods", "-t_srs", "EPSG:4674", "-sql", sql).read_bytes()
    assert points(data, SITE) == [{"name": "Pé", "east": 1.234, "north": 2.5}]
    text = zipfile.ZipFile(io.BytesIO(data)).read("content.xml")
    bomb = text.replace(b"<table:table-row>", b'<table:table-row table:number-rows-repeated="999999999">')
    assert refusal(zipped({"content.xml": bomb})).code == "tables.too_many_rows"
    assert refusal(zipped({"doc.kml": b" " * 30_000_000})).code == "tables.workbook_too_large"


@pytest.mark.parametrize("units", ["ft", "us-ft"])
def test_the_mark_of_no_height_is_known_in_a_list_in_feet(units):
    found = read("name,east,north,elevation\nA,10,20,-999\nB,11,21,-9999\nC,12,22,100\n", SITE, units=units)
    assert [point.elevation for point in found.points] == [None, None, pytest.approx(30.48, abs=1e-4)]
    assert "lists.no_data" in {note.code for note in found.reading.notes}


def test_many_notes_of_one_kind_do_not_crowd_out_the_note_on_heights():
    empty = [{"type": "Feature", "properties": {"name": f"E{n}"}, "geometry": None} for n in range(30)]
    place = {"type": "Point", "coordinates": [-53.7166, -29.72, 100.5]}
    layer = {"type": "FeatureCollection", "features": [*empty, {"type": "Feature", "geometry": place}]}
    told = [note.code for note in read(json.dumps(layer)).reading.notes]
    assert told.count("lists.no_geometry") == 20
    assert {"lists.geojson_heights", "lists.same_ellipsoid"} <= set(told)
