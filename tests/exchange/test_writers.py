import json
import sys
from itertools import pairwise
from xml.etree import ElementTree

import ezdxf
import pytest
from pyproj import Transformer

from tests.support.daemon import csv_rows
from tests.support.data import SCENES
from tests.support.exports import (
    AWKWARD,
    CONTROL,
    CONTROL_SPELLED,
    drawn_points,
    export,
    features,
    gdal,
    grid_point,
    job_of,
    refusal,
    traverse_job,
)
from tests.support.lists import read
from tests.support.printed import says, worded

TRUTH = {row["name"]: row for row in csv_rows((SCENES / "traverse.csv").read_text())}
MILLIMETRE = 9e-9  # in degrees
ENDINGS = ["geojson", "kml", "dxf", "xml", "gpkg"]


def landxml_points(path):
    points = []
    for point in ElementTree.parse(path).iterfind(".//{*}CgPoint"):
        north, east, *height = map(float, point.text.split())
        points.append(point.attrib | {"place": [east, north, *height]})
    return points


def read_back(path):
    return {".dxf": drawn_points, ".xml": landxml_points}.get(path.suffix, features)(path)


def places(path):
    return {point["name"]: point["place"] for point in read_back(path)}


@pytest.fixture(scope="module")
def traverse(tmp_path_factory):
    return traverse_job(tmp_path_factory.mktemp("traverse"))


@pytest.mark.parametrize("ending", ENDINGS)
def test_each_point_is_read_back_once_at_its_true_place(traverse, ending):
    path, _ = export(traverse, f"points.{ending}")
    found = read_back(path)
    assert sorted(point["name"] for point in found) == sorted([*TRUTH, "F1"])
    keys, tolerance = (("lon", "lat"), MILLIMETRE) if ending in ("geojson", "kml") else (("east", "north"), 0.001)
    for point in (point for point in found if point["name"] in TRUTH):
        true = TRUTH[point["name"]]
        assert point["place"][:2] == pytest.approx([float(true[key]) for key in keys], abs=tolerance)
        if ending != "kml":
            assert point["place"][2] == pytest.approx(float(true["h"]), abs=0.002)


@pytest.mark.parametrize("ending", ENDINGS)
def test_names_and_codes_stay_text(tmp_path, ending):
    points = [grid_point(name, step, h=100, code=name) for step, name in enumerate([*AWKWARD, CONTROL])]
    found = read_back(export(job_of(tmp_path, points), f"a.{ending}")[0])
    last = {"geojson": CONTROL.partition("\0")[0], "gpkg": CONTROL.replace("\0", r"\x00")}.get(ending, CONTROL_SPELLED)
    for key in ["name"] if ending == "dxf" else ["name", "code"]:
        assert [point[key] for point in found] == [*AWKWARD, last]


def test_a_kml_balloon_shows_markup_as_text(tmp_path):
    path, _ = export(job_of(tmp_path, [grid_point("<b>", elevation=88)]), "a.kml")
    assert ElementTree.parse(path).find(".//{*}Placemark/{*}description").text.startswith("name: &lt;b&gt;<br/>")
    assert places(path)["<b>"][2] == 88


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_point_with_no_position_is_told_of_and_one_with_no_height_is_still_written(tmp_path, ending):
    unplaced = b"*110001+000000000000LOST 21.322+0000000010000000 22.322+0000000010000000 31..00+0000000000050000 \r\n"
    job = job_of(tmp_path, [grid_point("HIGH", h=100), grid_point("FLAT", 5)], stream=unplaced, geoid=12)
    path, told = export(job, f"a.{ending}")
    assert says(told, "exports.not_placed", names="LOST")
    sizes = {name: len(place) for name, place in places(path).items()}
    assert sizes == {"dxf": {"HIGH": 3, "FLAT": 3}, "gpkg": {"HIGH": 2, "FLAT": 2}}.get(ending, {"HIGH": 3, "FLAT": 2})
    assert ending in ("geojson", "kml") or "FLAT" in told


def test_heights_of_two_kinds_are_never_mixed(tmp_path):
    job = job_of(tmp_path, [grid_point("A", h=100), grid_point("B", 1, h=101), grid_point("C", 2, elevation=88)])
    path, told = export(job, "a.xml")
    assert [place[2:] for place in places(path).values()] == [[100], [101], []]
    assert "ellipsoidal" in told
    assert [place[2:] for place in places(export(job, "a.xml", "--height", "elevation")[0]).values()] == [[], [], [88]]
    told = refusal(job_of(tmp_path, [grid_point("A", h=1)]), "b.dxf", "--height", "elevation")
    assert says(told, "exports.no_such_height", key="`geoid`")


def test_a_flat_drawing_has_every_point_on_its_codes_layer(tmp_path):
    codes = ["Fence", "FENCE", "a/b", "", "Ω"]
    points = [grid_point(f"P{step}", step, code=code) for step, code in enumerate(codes)]
    points += [grid_point("D", 9, code="FENCE", role="design", elevation=88.5)]
    drawing = ezdxf.readfile(export(job_of(tmp_path, points), "a.dxf", "--format", "dxf-flat")[0])
    assert not drawing.audit().has_errors
    layers = [point.dxf.layer for point in drawing.query("POINT")]
    assert layers == ["Fence", "Fence", "a_b", "CONTROL", "U+03A9", "DESIGN-FENCE"]
    assert {point.dxf.location.z for point in drawing.query("POINT")} == {0}
    assert [text.dxf.text for text in drawing.query("TEXT[layer ? '.*HEIGHT']")] == ["88.500"]


def test_a_point_with_no_height_is_drawn_apart_and_comes_back_with_none(tmp_path):
    peg = {"east": 985_000, "north": 200_000, "code": "PEG"}
    points = [peg | {"name": "A", "elevation": 1200}, peg | {"name": "B", "east": 985_010}]
    path, _ = export(job_of(tmp_path, points, "EPSG:2263"), "a.dxf")
    assert [(point["layer"], point["place"][2]) for point in drawn_points(path)] == [("PEG", 3937), ("PEG-2D", 0)]
    back = read(path.read_bytes(), {"crs": "EPSG:2263"}, height="elevation").points
    assert [(p.name, p.role, p.elevation) for p in back] == [
        ("A", None, pytest.approx(1200, abs=1e-4)),
        ("B", None, None),
    ]


def test_the_labels_of_a_stake_and_its_design_do_not_overlap(tmp_path):
    points = [grid_point("D", h=1, role="design"), grid_point("S", h=1)]
    labels = ezdxf.readfile(export(job_of(tmp_path, points), "a.dxf")[0]).query("TEXT[layer != 'NOTES']")
    rows = sorted(label.dxf.insert.y for label in labels)
    assert len(rows) == 4 and all(upper - lower > labels[0].dxf.height for lower, upper in pairwise(rows))


def test_a_cad_reader_finds_no_codes_in_the_labels(tmp_path):
    names = [name for name in AWKWARD if name.isascii()]
    path, _ = export(job_of(tmp_path, [grid_point(name) for name in names]), "a.dxf")
    assert [text.plain_text() for text in ezdxf.readfile(path).query("*[layer ? '.*NAME']")] == names


@pytest.mark.parametrize("ending", ["dxf", "xml", "gpkg"])
def test_a_grid_in_feet_has_its_heights_in_feet(tmp_path, ending):
    job = job_of(tmp_path, [{"name": "A", "east": 985_000, "north": 200_000, "elevation": 1200}], "EPSG:2263")
    path, _ = export(job, f"a.{ending}")
    assert places(path)["A"] == pytest.approx([985_000, 200_000, 3937], abs=0.001)
    assert {"dxf": b"$INSUNITS\n 70\n21\n", "xml": b"USSurveyFoot", "gpkg": b"US survey foot"}[
        ending
    ] in path.read_bytes()


@pytest.mark.parametrize(
    ("crs", "lat", "lon"),
    [("EPSG:4674", -29.72, -53.7), ("EPSG:2180", 52.2, 21.0), ("EPSG:2053", -26.2, 28.5), ("EPSG:5513", 50.1, 14.4)],
)
def test_a_geopackage_lands_in_the_right_place_whatever_the_axes(tmp_path, crs, lat, lon):
    path, _ = export(job_of(tmp_path, [{"name": "A", "lat": lat, "lon": lon}], crs), "a.gpkg")
    datum = f"EPSG:{Transformer.from_crs(crs, 4326).source_crs.geodetic_crs.to_epsg()}"
    assert features(path, "-t_srs", datum)[0]["place"] == pytest.approx([lon, lat], abs=MILLIMETRE)
    assert f'ID["EPSG",{crs[5:]}]' in gdal("ogrinfo", "-so", path, "points")


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_site_job_is_drawn_but_never_put_on_the_earth(tmp_path, ending):
    job = job_of(tmp_path, [{"name": "A", "east": 1000, "north": 5000, "elevation": 100}], None)
    if ending in ("geojson", "kml"):
        assert says(refusal(job, f"a.{ending}"), "exports.site_job")
    else:
        assert places(export(job, f"a.{ending}")[0])["A"] == pytest.approx([1000, 5000, 100], abs=0.0001)


def test_sirgas_stands_for_wgs_84_and_says_so(traverse):
    path, told = export(traverse, "a.geojson")
    assert "SIRGAS 2000, unchanged" in told
    assert "SIRGAS 2000, unchanged" in json.loads(path.read_text("utf-8"))["description"]


def test_sad69_is_moved_as_ibge_says_and_loses_its_ellipsoidal_height(tmp_path):
    path, told = export(
        job_of(tmp_path, [{"name": "A", "lat": -15.8, "lon": -47.9, "h": 1100}], "EPSG:29193"), "a.json"
    )
    steps = "+step +proj=cart +ellps=aust_SA +step +proj=helmert +x=-67.35 +y=3.88 +z=-38.22 +step +inv +proj=cart"
    true = Transformer.from_pipeline(f"+proj=pipeline {steps}").transform(-47.9, -15.8)
    (feature,) = json.loads(path.read_text("utf-8"))["features"]
    assert feature["geometry"]["coordinates"] == pytest.approx(true, abs=2000 * MILLIMETRE)
    assert (feature["properties"]["lat"], feature["properties"]["h"]) == (-15.8, 1100)
    assert "from SAD69 to WGS 84" in told


def test_a_datum_that_counts_grads_from_paris(tmp_path):
    path, _ = export(job_of(tmp_path, [{"name": "A", "east": 600_000, "north": 2_428_000}], "EPSG:27572"), "a.kml")
    true = Transformer.from_crs(27572, 4326, always_xy=True).transform(600_000, 2_428_000)
    assert places(path)["A"] == pytest.approx(true, abs=MILLIMETRE)


def test_an_unknown_datum_is_not_guessed_at(tmp_path):
    job = job_of(tmp_path, [grid_point("A")], "+proj=utm +zone=22 +south +ellps=intl")
    assert says(refusal(job, "a.kml"), "geodesy.no_transformation")


def test_a_job_with_no_grid_or_no_points_is_explained(tmp_path):
    assert says(
        refusal(job_of(tmp_path, [{"name": "A", "lat": -29, "lon": -53}], "EPSG:4674"), "a.dxf"), "exports.no_grid"
    )
    assert says(refusal(job_of(tmp_path, []), "a.geojson"), "exports.nothing_placed", lack=worded("exports.position"))


def test_a_point_sent_twice_is_flagged_and_gets_two_names_in_landxml(tmp_path):
    lines = (f"110001+000000P1 81..10+0000{east}000 82..10+00002000 \r\n" for east in (1, 2))
    path, told = export(job_of(tmp_path, [], None, "".join(lines).encode()), "a.xml")
    assert places(path) == {"P1": [1, 2], "P1 (2)": [2, 2]}
    assert says(told, "exports.flagged", count=1)


def test_a_geopackage_without_its_extra_says_how_to_get_it(traverse, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio.raw", None)
    assert says(refusal(traverse, "absent.gpkg"), "exports.install_gis in terminal")
