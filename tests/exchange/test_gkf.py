import json
import math

import pytest

from tests.support.daemon import run
from tests.support.data import CORPUS, DATA, missing, published
from tests.support.earth import assert_same_angle, assert_within
from tests.support.networks import adjust_text, as_gkf, by_name, gkf
from tests.support.printed import says

NETWORKS = sorted(path.stem for path in (DATA / "published" / "networks").glob("*.json"))
KEYS = {"e": "east", "n": "north", "u": "elevation", "sigma_e": "sigma_east", "sigma_n": "sigma_north"}
KEYS |= {"sigma_u": "sigma_up", "cov_en": "covariance_east_north"}

POINTS = """<point id="A" x="0" y="0" fix="xy"/>
<point id="B" x="0" y="100" fix="xy"/>
<point id="Pé" adj="xy"/>"""
READINGS = """<obs from="A">
<angle bs="B" fs="Pé" val="100" stdev="10"/>
<distance to="Pé" val="50.000" stdev="4"/>
</obs>"""
SMALL = gkf(f"{POINTS}\n{READINGS}")


def assert_published(report, case):
    expected, tolerance, points = case["expected"], case["tolerance"], by_name(report["points"])
    assert report["degrees_of_freedom"] == expected["degrees_of_freedom"]
    if "variance_factor" in expected:
        assert_within(report["variance_factor"] / expected["variance_factor"], 1, tolerance["variance_factor_relative"])
    for name, answer in expected["points"].items():
        for key, value in answer.items():
            limit = tolerance["coordinates" if len(key) == 1 else "cov_en" if key == "cov_en" else "sigmas"]
            assert_within(points[name][KEYS[key]], value, limit)
    for name, ellipse in expected.get("ellipses", {}).items():
        for key, value in ellipse.items():
            own = "ellipse_azimuth" if key == "azimuth" else key
            assert_within(points[name][own], value, tolerance[own if key == "azimuth" else "ellipse_axes"])
    orientations = {row["station"]: row["orientation"] for row in report["orientations"]}
    for name, value in expected.get("orientations", {}).items():
        assert_same_angle(*map(math.radians, (orientations[name], value, tolerance["orientations"])))


@pytest.mark.parametrize("starts", [True, False], ids=["with starts", "without"])
@pytest.mark.parametrize("name", NETWORKS)
def test_published_networks(tmp_path, name, starts):
    case = published(f"networks/{name}")
    assert_published(adjust_text(tmp_path, as_gkf(case, starts=starts)), case)


@pytest.mark.parametrize("clockwise", [True, False])
@pytest.mark.parametrize("axes", ["ne", "sw", "es", "wn", "nw", "se", "ws"])
def test_every_convention_gives_the_same_east_and_north(tmp_path, axes, clockwise):
    case = published("networks/network-2d-ghilani-wolf")
    assert_published(adjust_text(tmp_path, as_gkf(case, axes=axes, clockwise=clockwise)), case)


def test_gnu_gamas_own_files():
    index = CORPUS / "gkf" / "index.json"
    if not index.exists():
        missing(f"no .gkf samples at {index.parent}")
    entries = json.loads(index.read_text())
    assert entries
    for entry in entries:
        report = json.loads(run("adjust", index.parent / entry["file"], "--format", "json").stdout)
        points, tolerance = by_name(report["points"]), entry["tolerance"]
        assert_within(report["variance_factor"] / entry["variance_factor"], 1, tolerance["variance_factor_relative"])
        for name, answer in entry["points"].items():
            assert_within([points[name][key] for key in answer], list(answer.values()), tolerance["coordinates"])


@pytest.mark.parametrize(
    "text",
    [
        SMALL.replace("\n", "\r\n").encode("utf-8-sig"),
        SMALL.encode("utf-16"),
        SMALL.encode("cp1252"),
        SMALL.replace("?>", 'encoding="ISO-8859-2"?>').encode("iso-8859-2"),
        SMALL.replace("?>", 'encoding="ISO-8859-2"?>').encode(),
        f"\n\n  {SMALL}\x1a",
        SMALL.replace("<gama-local>", '<!DOCTYPE gama-local SYSTEM "gama-local.dtd"><gama-local xmlns="urn:x">'),
        SMALL.replace("50.000", " 50,000 "),
        SMALL.replace('val="100" stdev="10"', 'val="90-00-00" stdev="3.24"'),
        SMALL.replace('val="100" stdev="10"', 'val="-269-59-60.0" stdev="3.24"'),
        SMALL.replace('fix="xy"', 'fix="XY" adj="xy"'),
        SMALL.replace('fix="xy"/>', '/><point id="A" fix="xy"/>', 1),
        gkf(f"{READINGS}\n{POINTS}"),
        gkf(POINTS + READINGS.replace(' stdev="4"', ""), defaults='distance-stdev="3 20"'),
        gkf(POINTS + READINGS.replace(' stdev="4"', ""), defaults='distance-stdev="3 400 2"'),
        gkf(POINTS + READINGS.replace(' stdev="10"', ""), defaults='angle-stdev="10" direction-stdev="99"'),
    ],
    ids=lambda text: "",
)
def test_other_ways_to_write_one_network(tmp_path, text):
    point = by_name(adjust_text(tmp_path, text)["points"])["Pé"]
    assert_within([point["east"], point["north"], point["sigma_east"]], [50, 0, 0.004], 1e-9)
    assert_within(point["sigma_north"], 50 * math.radians(0.0009), 1e-9)
    assert "elevation" not in point


def test_levelled_differences_are_weighted_by_their_lengths(tmp_path):
    body = """<point id="A" z="10" fix="z"/><point id="B" adj="z"/><height-differences>
    <dh from="A" to="B" val="1.000" dist="1"/><dh from="B" to="A" val="-1.010" dist="4"/></height-differences>"""
    point = adjust_text(tmp_path, gkf(body, parameters='sigma-apr="5" sigma-act="apriori"'))["points"][1]
    assert_within([point["elevation"], point["sigma_up"]], [11.002, 0.005 / math.sqrt(1.25)], 1e-9)
    assert "east" not in point


def test_readings_to_a_point_that_is_switched_off_are_listed(tmp_path):
    text = SMALL.replace("</obs>", '<distance to="C" val="9" stdev="1"/></obs><point id="C" x="1" y="1"/>')
    report = adjust_text(tmp_path, text)
    assert [point["name"] for point in report["points"]] == ["A", "B", "Pé"]
    assert says(report["notes"][0], "gama.left_out", lines=12)


BOMB = '<!DOCTYPE a [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;&a;&a;">]>'


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<gama-local>", f"{BOMB}<gama-local>", "line 2: the file declares entities"),
        ("<obs ", "<obs>" * 99 + "<obs ", "line 9: elements are nested more than 50 deep"),
        ("</obs>", "", "line 13: this is not well-formed XML (mismatched tag)"),
        ("gama-local", "LandXML", "not a GNU Gama network"),
        ("</obs>", '<cov-mat dim="2" band="1">1 0 1</cov-mat></obs>', "line 12: <cov-mat> is not supported"),
        ("</obs>", "</obs><vectors/>", "<vectors> is not supported"),
        ("</obs>", "</obs><coordinates/>", "<coordinates> is not supported"),
        ("<distance", "<distanse", "line 11: <distanse> does not belong in <obs>: did you mean distance?"),
        ('stdev="4"', 'stdv="4"', "did you mean stdev?"),
        ('stdev="4"', "", "line 11: <distance> has no standard deviation"),
        ('stdev="4"', 'stdev="0"', "give one above zero"),
        ("50.000", "5O.0", "line 11: val: '5O.0' is not a number"),
        ("50.000", "1e999", "beyond any survey"),
        ("50.000", "-50", "not above zero"),
        ('val="100"', 'val="90-61-00"', "must be under 60"),
        ('to="Pé"', 'to="Q"', "line 11: there is no point Q"),
        ('to="Pé"', 'to="A"', "names one point twice"),
        ('<obs from="A">', "<obs>", "<angle> lacks `from`"),
        (' x="0" y="100"', "", "line 7: point B is fixed in x but has no x"),
        (' y="100"', "", "only one of x and y"),
        ("</obs>", '</obs><point id="B" x="1" y="100"/>', "point B has another x on line 7"),
        ('axes-xy="en"', 'axes-xy="ew"', "write one of ne, sw"),
        ('fix="xy"', 'adj="xy"', "do not fix A, B, Pé"),
        (READINGS, "", "has no reading"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, message):
    assert message in adjust_text(tmp_path, SMALL.replace(old, new), status=1)


@pytest.mark.parametrize("content", [b"", b"name,east,north\n", bytes(range(256))])
def test_other_files_are_refused(tmp_path, content):
    assert says(adjust_text(tmp_path, content, status=1), "files.xml_syntax")
