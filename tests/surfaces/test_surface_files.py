"""Surfaces from LandXML, and out to LandXML and DXF."""

import io
import json

import ezdxf
import pyogrio.raw
import pytest
import shapely
from pyproj import Transformer

from collector.engine.exporting import export_to_stream
from collector.errors import UserError
from collector.exchange.export_options import ExportOptions
from tests.linework.site import place
from tests.support.data import CORPUS, missing
from tests.support.desk import WORLD
from tests.support.lists import read_points
from tests.support.message_ids import raises_with
from tests.surfaces.site import begin, define, pyramid, volume

METRIC = '<Metric linearUnit="meter"/>'
SITE = {"crs": None, "points": []}


def landxml(*parts, units=METRIC):
    return f"<LandXML><Units>{units}</Units>\n{''.join(parts)}</LandXML>".encode()


def tin(name, points, *faces):
    listed = "".join(f'<P id="{number}">{text}</P>\n' for number, text in enumerate(points, 5))
    return (
        f'<Surfaces><Surface name="{name}"><Definition surfType="TIN"><Pnts>{listed}</Pnts>'
        f"<Faces>{''.join(f'<F>{face}</F>' for face in faces)}</Faces></Definition></Surface></Surfaces>"
    )


RAMP = tin("RAMP", ["0 0 10", "0 100 20", "100 100 20", "100 0 10"], "5 6 7", "5 8 7")


def bring(desk, content, status=200, query=""):
    found, text = desk.api.request("POST", f"/api/import?name=design.xml{query}", content)
    assert found == status, text
    return json.loads(text)


def height(desk, name, east, north):
    found, text = desk.api.request("GET", f"/api/surfaces/height?name={name}&east={east}&north={north}", b"")
    return json.loads(text).get("elevation") if found == 200 else None


def exported(desk, name, **options):
    stream = io.BytesIO()
    notes = export_to_stream(desk.job, stream, ExportOptions(**options), name)
    return stream.getvalue(), [note.code for note in notes]


def test_every_surface_of_the_corpus_has_its_faces_area_and_heights(open_desk):
    if not (index := CORPUS / "landxml" / "index.json").exists():
        missing(f"no LandXML files at {index.parent}; point COLLECTOR_CORPUS to them")
    entries = [entry for entry in json.loads(index.read_text("utf-8")) if entry["surfaces"]]
    assert len(entries) >= 5
    for entry in entries:
        desk, unit = open_desk(**SITE), entry["unit"]
        bring(desk, (index.parent / entry["file"]).read_bytes())
        rows = {row["name"]: row for row in desk.get("surfaces")}
        for stated in entry["surfaces"]:
            row = rows[stated["name"]]
            assert (row["points"], row["faces"]) == (stated["points"], stated["faces"])
            assert row["grid_area"] / unit**2 == pytest.approx(stated["area_2d"], abs=0.001)
            for probe in stated["probes"]:
                at = {key: probe[key] * unit for key in ("east", "north")}
                found = desk.get("surfaces/height", name=row["name"], **at)["elevation"]
                assert found / unit == pytest.approx(probe["elevation"], abs=0.0002)
        if "hidden-faces" in entry["file"]:
            desk.call("GET", "surfaces/height", None, 404, name=row["name"], east=4974.509, north=4985.869)


def test_an_import_is_replaced_only_when_asked_and_can_be_undone(open_desk):
    desk = open_desk(**SITE)
    assert bring(desk, landxml(RAMP))["designs"] == [{"kind": "surfaces", "name": "RAMP"}]
    assert bring(desk, landxml(RAMP))["designs"] == []
    assert volume(desk, "RAMP", level=15).report["fill"] == pytest.approx(12_500, abs=1e-6)
    higher = landxml(RAMP.replace(" 20<", " 30<"))
    assert bring(desk, higher, 409)["code"] == "designs.names_taken"
    entry = bring(desk, higher, query="&update=true")["effect"]["entry"]
    assert height(desk, "RAMP", 50, 30) == pytest.approx(20, abs=1e-9)
    desk.call("POST", "undo", {"entry": entry})
    desk.reopen()
    assert height(desk, "RAMP", 50, 30) == pytest.approx(15, abs=1e-9)
    content, _ = exported(desk, "alone.dxf", surface="RAMP", contours=2)
    assert len(ezdxf.read(io.StringIO(content.decode("cp1252"))).modelspace().query("3DFACE LWPOLYLINE")) == 2 + 5
    assert bring(open_desk(**SITE), exported(desk, "alone.xml")[0])["designs"]


@pytest.mark.parametrize(
    "broken",
    [
        tin("BAD", ["0 0 1", "0 9 1", "9 9 1"], "5 6 99"),
        tin("BAD", ["0 0 1", "0 x 1", "9 9 1"], "5 6 7"),
        tin("BAD", ["0 0 1", "0 9 NaN", "9 9 1"], "5 6 7"),
        '<Surfaces><Surface name="BAD"><SourceData/></Surface></Surfaces>',
    ],
    ids=["face", "point", "height", "empty"],
)
def test_a_broken_surface_is_told_and_costs_nothing_else(open_desk, broken):
    desk = open_desk(**SITE)
    assert bring(desk, landxml(broken), 422)["code"] == "surfaces.passed_over"
    answer = bring(desk, landxml(broken, RAMP, '<CgPoints><CgPoint name="1">5 5 NaN</CgPoint></CgPoints>'))
    assert (answer["effect"]["added"], desk.get("surfaces/names")["names"]) == (1, ["RAMP"])
    assert any("BAD" in note for note in answer["notes"])


def test_where_only_points_are_wanted_a_surface_gives_its_own(tmp_path):
    (path := tmp_path / "ground.xml").write_bytes(landxml(RAMP))
    assert [(point.east, point.north, point.elevation) for point in read_points(path)][1:3] == [
        (100, 0, 20),
        (100, 100, 20),
    ]


@pytest.mark.parametrize(
    ("units", "plan", "rise"),
    [
        ('<Metric linearUnit="meter" elevationUnit="feet"/>', 1, 0.3048),
        ('<Metric linearUnit="meter" elevationUnit="kilometer"/>', 1, 1000),
        ('<Imperial linearUnit="USSurveyFoot" elevationUnit="feet"/>', 1200 / 3937, 1200 / 3937),
        ('<Imperial linearUnit="foot" elevationUnit="meter"/>', 0.3048, 1),
        ('<Imperial linearUnit="foot"/>', 0.3048, 0.3048),
    ],
)
def test_the_unit_of_elevations_is_read_as_the_schema_spells_it(tmp_path, units, plan, rise):
    (path := tmp_path / "point.xml").write_bytes(landxml('<CgPoint name="1">10 20 3</CgPoint>', units=units))
    (point,) = read_points(path)
    assert (point.east, point.elevation) == pytest.approx((20 * plan, 3 * rise), abs=1e-9)


def test_a_surface_on_another_grid_is_carried_to_the_jobs(open_desk):
    corners = [WORLD.grid(place(*at)) for at in ((0, 0), (100, 0), (0, 100))]
    carry = Transformer.from_crs("EPSG:31982", "EPSG:31981", always_xy=True).transform
    points = ["{1} {0} {2}".format(*carry(*at), z) for at, z in zip(corners, (10, 20, 10), strict=True)]
    desk = open_desk()
    bring(desk, landxml('<CoordinateSystem epsgCode="31981"/>', tin("S", points, "5 6 7")))
    assert height(desk, "S", *WORLD.grid(place(30, 30))) == pytest.approx(13, abs=0.001)
    assert bring(desk, landxml(RAMP), 422)["code"] == "surfaces.passed_over"  # far outside the zone


@pytest.mark.filterwarnings("ignore:Non closed ring")  # GDAL says so of every 3DFACE
def test_a_surface_goes_out_with_its_contours_and_comes_back_with_its_flags(open_desk, tmp_path):
    site = begin(open_desk)
    desk = site.desk
    pyramid(site)
    plain = exported(desk, "points.dxf")[0]
    assert b"CONTOUR-INDEX" in exported(desk, "all.dxf", contours=1)[0]  # of all the ground, with none defined
    define(desk)
    assert b"3DFACE" not in plain and b"3DFACE" not in exported(desk, "points.dxf")[0]
    (path := tmp_path / "site.dxf").write_bytes(exported(desk, path.name, surface="S", contours=1.5)[0])
    meta, _, shapes, fields = pyogrio.raw.read(path)
    drawn = {}
    for layer, shape in zip(fields[list(meta["fields"]).index("Layer")], shapely.from_wkb(shapes), strict=True):
        drawn.setdefault(layer, []).append(shape)
    assert len(drawn["SURFACE-S"]) == 4
    (index,) = drawn["CONTOUR-INDEX"]
    assert set(shapely.get_coordinates(index, include_z=True)[:, 2]) == {105}
    assert index.is_closed and index.length == pytest.approx(200 * 4 / 9 * 1.00045, abs=0.005)
    assert sorted(line.coords[0][2] for line in drawn["CONTOUR"]) == [100.5, 102, 103.5, 106.5, 108]
    assert len(drawn["CONTOUR-LABEL"]) == 1
    define(desk, "T")
    with raises_with(UserError, "exports.cannot_write"):
        exported(desk, "which.dxf", contours=1)
    site.shoot(("", 50, 70, 100.0, "6"))
    content, notes = exported(desk, "site.xml", surface="S", unit="us-ft")
    assert b'elevationUnit="feet"' in content and "surfaces.problem_of" in notes
    other = open_desk()
    bring(other, content, query="&update=true")
    (ours, _), (theirs,) = desk.get("surfaces"), other.get("surfaces")
    assert (theirs["faces"], theirs["height"], theirs["flags"]) == (ours["faces"], "h", ["repeat_differs"])
    assert (theirs["grid_area"], theirs["highest"]) == pytest.approx((ours["grid_area"], 109), abs=0.001)
