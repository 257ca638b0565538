"""Lines in every export as GDAL reads them, and the lines of drawings that are imported."""

import io
import json
import math
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest

from collector.engine.exporting import export_to_file
from collector.exchange.export_options import ExportOptions
from tests.linework.site import place
from tests.support.desk import CRS, WORLD, point
from tests.support.exports import gdal

KERB = [(40, 10, 100.0), (40, 30, 100.5), (38, 36, 101.0), (30, 40, 101.5)]  # ends in a quarter circle about 30, 30
HOUSE = [(0, 10), (0, 20), (20, 20), (20, 10)]


@pytest.fixture
def drawn(site):
    site.shoot(*((code, *at) for code, at in zip(("MF", "MF PC", "MF", "MF"), KERB, strict=True)))
    site.shoot(*((code, *at) for code, at in zip(("CASA", "CASA", "CASA RECT"), HOUSE, strict=False)))
    site.shoot(("ARV 0.4", 5, 5), ("XYZ", 7, 7))
    return site


def exported(desk, name, **options):
    path = desk.job.parent / name
    return path, {note.code for note in export_to_file(desk.job, path, ExportOptions(**options))}


def shapes(path, *layers):
    """The lines and areas that GDAL finds, on the job's grid."""
    system = ["-a_srs" if path.suffix == ".dxf" else "-t_srs", CRS]
    for layer in layers or [None]:
        text = gdal("ogr2ogr", "-f", "GeoJSON", "/vsistdout/", path, *system, *filter(None, [layer]))
        for feature in json.loads(text)["features"]:
            kind, places = feature["geometry"]["type"], feature["geometry"].get("coordinates")
            fields = {key.lower(): value for key, value in feature["properties"].items()}
            if kind in ("LineString", "Polygon") and fields["layer"] != "TREE":
                yield fields["layer"], (kind, np.array(places[0] if kind == "Polygon" else places))


@pytest.mark.parametrize(
    ("name", "options", "layers"),
    [
        ("a.dxf", {}, ()),
        ("a.dxf", {"format": "dxf-flat"}, ()),
        ("a.geojson", {}, ()),
        ("a.kml", {}, ("lines",)),
        ("a.gpkg", {}, ("lines", "areas")),
    ],
)
def test_gdal_reads_each_line_where_it_truly_is(drawn, name, options, layers):
    path, notes = exported(drawn.desk, name, **options)
    found = dict(shapes(path, *layers))
    (_, kerb), (kind, house) = found.pop("KERB"), found.pop("BUILDING")
    assert (found, kind) == ({}, "LineString" if name == "a.dxf" else "Polygon")
    assert "lines.unknown_codes" in notes
    assert kerb[[0, 1, -1], :2] == pytest.approx(np.array([WORLD.grid(place(*KERB[n])) for n in (0, 1, 3)]), abs=0.001)
    radii = np.hypot(*(kerb[1:, :2] - WORLD.grid(place(30, 30))).T)
    assert len(radii) > 10
    assert radii == pytest.approx(10.003, abs=0.003)  # the grid's scale is 1.00045
    assert (house[0] == house[-1]).all()
    corners = sorted(WORLD.grid(place(*at)) for at in HOUSE)
    assert np.array(sorted(house[:-1, :2].tolist())) == pytest.approx(np.array(corners), abs=0.001)
    if name != "a.kml" and not options:  # KML has only elevations
        assert kerb[[0, 1, -1], 2] == pytest.approx([100, 100.5, 101.5], abs=0.001)


def test_a_drawing_has_the_codes_layers_symbols_and_flags(drawn):
    drawn.shoot(("CE", 1, 50))
    drawn.shoot(("CE", 9, 50), name="9")
    path, notes = exported(drawn.desk, "a.dxf", format="dxf-flat")
    drawing = ezdxf.readfile(path)
    space = drawing.modelspace()
    assert not drawing.audit().has_errors
    assert (drawing.layers.get("KERB").color, drawing.layers.get("FENCE").dxf.linetype) == (1, "DASHED")
    assert [(block.dxf.name, block.dxf.layer) for block in space.query("INSERT")] == [("COLLECTOR_TREE", "TREE")]
    assert [text.dxf.text for text in space.query("TEXT[layer=='TREE-ATTRIBUTES']")] == ["diameter 0.4"]
    assert (len(space.query("POINT[layer=='KERB']")), len(space.query("POINT[layer=='XYZ']"))) == (4, 1)
    (fence,) = space.query("LWPOLYLINE[layer=='FENCE']")
    assert [tag.value for tag in fence.get_xdata("COLLECTOR")] == ["CERCA", "repeat_differs"]
    assert "lines.flagged" in notes
    path, notes = exported(drawn.desk, "a.geojson", points="2-6,9")
    features = [feature["properties"] for feature in json.loads(path.read_text("utf-8"))["features"]]
    assert [fields["name"] for fields in features if "length" in fields] == ["MF"]
    assert [fields["attr_diameter"] for fields in features if fields["name"] == "9"] == ["0.4"]
    assert "lines.partly_chosen" in notes


def bring_in(desk, content, **answers):
    status, text = desk.api.request("POST", "/api/import?" + "&".join(f"{k}={v}" for k, v in answers.items()), content)
    assert status == 200, text
    return {line["name"]: line for line in desk.get("lines")}


@pytest.mark.parametrize("name", ["a.xml", "a.dxf", "a.geojson"])
def test_another_job_takes_the_lines_from_an_export(drawn, open_desk, name):
    path, _ = exported(drawn.desk, name)
    other = open_desk(points=[point("A")])
    lines = bring_in(other, path.read_bytes(), name=name, update="true", height="h")
    sizes = sorted((line["length"], line.get("area", 0)) for line in lines.values())
    assert np.array(sizes) == pytest.approx(np.array([(20 + 5 * math.pi, 0), (60, 200)]), abs=0.02)
    assert bring_in(other, path.read_bytes(), name=name, update="true", height="h") == lines
    # With no library, a job's export is its points alone.
    assert b"PlanFeature" not in exported(other, "b.xml")[0].read_bytes()
    if name == "a.xml":
        curves = ElementTree.parse(path).findall(".//{*}Curve")
        assert [(c.get("rot"), float(c.get("radius"))) for c in curves] == [
            ("ccw", pytest.approx(10.004, abs=0.01))
        ] * 2


def test_a_drawing_keeps_its_arcs_is_staked_and_follows_a_georeference_and_undo(open_desk):
    drawing, text = ezdxf.new(units=6), io.StringIO()
    corners = [(1000, 2000, 0), (1040, 2000, 1), (1040, 2020, 0), (1000, 2020, 0)]
    drawing.modelspace().add_lwpolyline(corners, "xyb", close=True, dxfattribs={"layer": "MF"})
    drawing.write(text)
    marks = [{"name": "A", "east": 1000, "north": 1900}, {"name": "B", "east": 1100, "north": 1900}]
    desk = open_desk(crs=None, points=marks, codes={"MF": {"kind": "line"}})
    size = pytest.approx((100 + 10 * math.pi, 800 + 50 * math.pi), abs=0.02)
    (line,) = bring_in(desk, text.getvalue().encode(), name="a.dxf", units="m", fit="none").values()
    assert (line["source"], (line["length"], line["area"])) == ("imported", size)
    entry = desk.get("history")[-1]["entry"]
    sides = desk.get("lines/line", name="MF")["sides"]
    assert [side.get("line") or side["arc"] for side in sides[:3]] == [["V1", "V2"], *[["V2", "V3", "V4"]] * 2]
    path, _ = exported(desk, "a.gpkg")
    assert "1050" in gdal("ogrinfo", "-so", path, "lines")
    rows = [f"{name},{at.lat:.10f},{at.lon:.10f}" for name, at in (("A", place(0, 1, 0)), ("B", place(100, 1, 0)))]
    known = {"text": "\n".join(["name,lat,lon", *rows])}
    desk.call("POST", "office/georeference", {"crs": CRS, "known": known, "apply": True})
    (line,) = desk.get("lines")
    assert (line["length"], line["area"]) == size
    desk.call("POST", "undo")
    desk.call("POST", "undo", {"entry": entry})
    assert desk.get("lines") == []
