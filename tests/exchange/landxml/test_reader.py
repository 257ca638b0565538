"""Points, lines and curves in LandXML."""

import pytest

from tests.support.lists import FEET, SITE, US_FOOT, codes, points, question, read, refusal


def landxml(body, units='<Metric linearUnit="meter"/>'):
    return (
        '<?xml version="1.0" encoding="ISO-8859-1"?>\n<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2">\n'
        f"<Units>{units}</Units>\n{body}</LandXML>"
    )


CG_POINTS = '<CgPoints><CgPoint name="Açude" desc="wall">6709120.875 237410.25 101.5</CgPoint></CgPoints>'


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8", "utf-8-sig", "utf-16"])
def test_landxml_has_north_first(encoding):
    expected = {"name": "Açude", "code": "wall", "east": 237410.25, "north": 6709120.875, "elevation": 101.5}
    assert points(landxml(CG_POINTS).encode(encoding)) == [expected]


def test_landxml_points_with_no_name():
    body = '<CgPoints><CgPoint oID="7">1 2</CgPoint><CgPoint>3 4</CgPoint></CgPoints>'
    assert points(landxml(body), SITE) == [{"name": "7", "east": 2, "north": 1}, {"name": "V1", "east": 4, "north": 3}]


def test_landxml_units():
    body = '<CgPoints><CgPoint name="A">1491958.774 3180532.775 7000</CgPoint></CgPoints>'
    (point,) = points(landxml(body, '<Imperial linearUnit="USSurveyFoot"/>'), FEET)
    assert (point["east"], point["elevation"]) == pytest.approx((3180532.775, 7000 * US_FOOT), abs=1e-8)
    assert points(landxml(body, '<Imperial linearUnit="foot"/>'), SITE)[0]["east"] == 3180532.775 * 0.3048
    assert question(landxml(body, "")).option == "units"


@pytest.mark.parametrize(("turn", "middle"), [("cw", (20, 5)), ("ccw", (10, 5))])
def test_landxml_lines_and_curves(turn, middle):
    body = f"""<CgPoints><CgPoint name="A">10 0</CgPoint></CgPoints><Parcels><Parcel name="Lot"><CoordGeom>
    <Line><Start pntRef="A"/><End>10 15</End></Line><Spiral/>
    <Curve rot="{turn}"><Start>10 15</Start><Center>5 15</Center><End>0 15</End></Curve>
    </CoordGeom></Parcel></Parcels>"""
    found = read(landxml(body), SITE)
    assert found.reading.figures == [("Lot", ("A", "V1")), ("Lot", ("V1", "V2", "V3"))]
    assert (found.points[2].east, found.points[2].north) == pytest.approx(middle, abs=1e-12)
    assert [note.params["counts"][0]["params"] for note in found.reading.notes] == [{"count": 1, "kind": "Spiral"}]


@pytest.mark.parametrize(
    ("content", "code", "row"),
    [
        (landxml(CG_POINTS.replace(" 237410.25 101.5", "")), "lists.landxml_numbers", 4),
        (landxml(CG_POINTS)[:-5], "files.xml_syntax", 4),
        (landxml('<CoordinateSystem epsgCode="29192"/>' + CG_POINTS), "lists.other_datum", None),
        (landxml('<CoordinateSystem epsgCode="4618"/>' + CG_POINTS), "lists.other_datum", None),
        (landxml('<CoordinateSystem horizontalDatum="SAD69"/>' + CG_POINTS), "lists.other_datum", None),
        (landxml("<a>" * 1000), "files.xml_too_deep", None),
        ('<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><LandXML>&b;</LandXML>', "files.xml_entities", None),
        ('<?xml version="1.0"?><gpx></gpx>', "lists.other_xml", None),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_bad_landxml(content, code, row):
    said = refusal(content)
    assert code in codes(said) and (row is None or f"line {row}:" in said)
