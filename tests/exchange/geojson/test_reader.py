"""GeoJSON, and what a GIS writes from it."""

import json
import shutil
import subprocess

import pytest

from tests.support.data import missing
from tests.support.lists import points, question, read, refusal, row_of, to_grid


def geojson(*features, crs=None):
    named = {"crs": {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{crs}"}}} if crs else {}
    listed = [
        {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}
        for kind, coordinates, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", **named, "features": listed})


def test_geojson_points():
    content = geojson(
        ("Point", [-53.71, -29.72, 101.5], {"fid": 1, "Nome": "NAME", "Descrição": "cerca", "sigma": 0.02}),
        ("Point", [-53.72, -29.73, 88], {"name": "B", "cota": "88,5"}),
        ("Point", [-53.73, -29.74], None),
    ).replace('"NAME"', "3.10")
    assert points(content) == [
        {"name": "3.10", "code": "cerca", "lon": -53.71, "lat": -29.72, "h": 101.5, "sigma": 0.02},
        {"name": "B", "lon": -53.72, "lat": -29.73, "elevation": 88.5},
        {"name": "V1", "lon": -53.73, "lat": -29.74},
    ]
    assert points(content, height="elevation")[0]["elevation"] == 101.5


def test_heights_among_the_properties():
    def of(**properties):
        return geojson(("Point", [-53.71, -29.72], properties))

    assert question(of(altitude=90)).option == question(of(H=90)).option == "height"
    assert points(of(altitude=90), height="elevation")[0]["elevation"] == 90
    assert points(of(H=10, h=22)) == [{"name": "V1", "lon": -53.71, "lat": -29.72, "h": 22, "elevation": 10}]
    assert points(of(cota="N/A")) == points(of())


def test_a_polygon_gives_its_ring_and_its_sides():
    ring = [[-53.71, -29.72, 0], [-53.72, -29.72, 0], [-53.72, -29.73, 0], [-53.71, -29.72, 0]]
    found = read(geojson(("MultiPolygon", [[ring]], {"name": "Lot 4"}), ("Point", ring[1], {"name": "V1"})))
    assert [(p.name, p.lon, p.h) for p in found.points] == [
        ("V1", -53.72, None),
        ("V2", -53.71, None),
        ("V3", -53.72, None),
    ]
    assert [figure.names for figure in found.reading.figures] == [("V2", "V1"), ("V1", "V3"), ("V3", "V2")]


def test_geojson_on_a_grid():
    def on(grid, **named):
        return geojson(("Point", to_grid(-29.72, -53.71, f"EPSG:{grid}"), {"name": "A"}), **named)

    assert points(on(31982, crs=31982))[0]["east"] == to_grid(-29.72, -53.71)[0]
    (point,) = points(on(31981, crs=31981))
    assert (point["lat"], point["lon"]) == pytest.approx((-29.72, -53.71), abs=1e-10)
    assert refusal(on(29192, crs=29192)).code == "lists.other_datum"
    assert question(on(31982)).option == question(on(31982, crs=999999)).option == "xy"
    assert points(on(31982), xy="east-north") == points(on(31982, crs=31982))


@pytest.mark.parametrize(
    ("content", "code", "row"),
    [
        (geojson(("Point", [-29.72, -53.71], {})), "files.mistake", 1),
        (geojson(("Point", [-53.71, -29.72], {}), ("Point", [1], {})), "lists.wrong_feature", 2),
        (geojson(("LineString", [[1, 2], [float("nan"), 2]], {})), "lists.wrong_feature", 1),
        (geojson(), "lists.empty", None),
        ('{"type": "Point",\n"coordinates": [1, 2', "lists.not_json", 2),
        ('{"points": []}', "lists.not_geojson", None),
        ("[" * 100_000, "lists.json_too_deep", None),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_bad_geojson(content, code, row):
    said = refusal(content)
    assert said.code == code and (row is None or row_of(said) == row)


@pytest.mark.parametrize(
    ("ending", "options", "answers"),
    [
        ("geojson", [], {}),
        ("xlsx", ["-dialect", "sqlite", "-sql", "select name, ST_X(geometry) E, ST_Y(geometry) N from marks"], {}),
        ("csv", ["-lco", "GEOMETRY=AS_XY"], {"xy": "east-north"}),
        ("dxf", [], {"units": "m"}),
    ],
)
def test_files_that_gdal_writes(tmp_path, ending, options, answers):
    if not shutil.which("ogr2ogr"):
        missing("GDAL's ogr2ogr is not installed")
    east, north = to_grid(-29.72, -53.71)
    (tmp_path / "marks.json").write_text(geojson(("Point", [east, north], {"name": "007"}), crs=31982))
    subprocess.run(["ogr2ogr", f"out.{ending}", "marks.json", *options], cwd=tmp_path, check=True, capture_output=True)
    (point,) = read((tmp_path / f"out.{ending}").read_bytes(), **answers).points
    assert (point.east, point.north) == pytest.approx((east, north), abs=1e-6)
    assert point.name == ("V1" if ending == "dxf" else "007")
