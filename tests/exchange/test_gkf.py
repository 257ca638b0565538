import json
import math
import re

import pytest

from tests.support.daemon import run
from tests.support.data import CORPUS, DATA, missing, published
from tests.support.earth import assert_same_angle, assert_within
from tests.support.networks import adjust_text, as_gkf, by_name, gkf
from tests.support.printed import pattern, says, worded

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


def line(number):
    """Return how a line is named, without the name of its file."""
    return worded("files.line", file="", line=number)


def at(number):
    """Return the pattern of what comes before a mistake on that line."""
    return re.escape(worded("gama.at_line", file="", line=number, cause=""))


BOMB = '<!DOCTYPE a [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;&a;&a;">]>'


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<gama-local>", f"{BOMB}<gama-local>", pattern("files.xml_entities", where=line(2))),
        ("<obs ", "<obs>" * 99 + "<obs ", pattern("files.xml_too_deep", where=line(9), limit="50")),
        ("</obs>", "", pattern("files.xml_syntax", where=line(13), cause="mismatched tag")),
        ("gama-local", "LandXML", pattern("gama.not_a_network")),
        (
            "</obs>",
            '<cov-mat dim="2" band="1">1 2 1</cov-mat></obs>',
            at(12) + pattern("gama.not_a_covariance"),
        ),
        ("</obs>", '<cov-mat dim="2" band="1">1 1</cov-mat></obs>', pattern("gama.wrong_band")),
        ("</obs>", '<cov-mat dim="1" band="0">1</cov-mat></obs>', pattern("gama.wrong_dimension")),
        (
            "<distance",
            "<distanse",
            at(11)
            + pattern(
                "gama.misplaced", tag="distanse", parent="obs", hint=worded("gama.did_you_mean", close="distance")
            ),
        ),
        ('stdev="4"', 'stdv="4"', pattern("gama.did_you_mean", close="stdev")),
        ('stdev="4"', "", at(11) + pattern("gama.no_deviation", tag="distance")),
        ('stdev="4"', 'stdev="0"', pattern("gama.bad_deviation")),
        ("50.000", "5O.0", at(11) + "val: " + pattern("notation.not_number", text="'5O.0'")),
        ("50.000", "1e999", pattern("gama.too_large")),
        ("50.000", "-50", pattern("gama.not_positive")),
        ('val="100"', 'val="90-61-00"', pattern("notation.not_sexagesimal")),
        ('to="Pé"', 'to="Q"', at(11) + pattern("gama.no_point", name="Q")),
        ('to="Pé"', 'to="A"', pattern("gama.same_point")),
        ('<obs from="A">', "<obs>", pattern("gama.missing_attribute", tag="angle", key="`from`")),
        (' x="0" y="100"', "", at(7) + pattern("gama.fixed_without_value", name="B", key="x")),
        (' y="100"', "", pattern("gama.half_position")),
        ("</obs>", '</obs><point id="B" x="1" y="100"/>', pattern("gama.point_twice", name="B", key="x", line="7")),
        ('axes-xy="en"', 'axes-xy="ew"', pattern("gama.not_a_choice", choices="ne, sw")),
        ('fix="xy"', 'adj="xy"', pattern("least_squares.not_fixed", names="A, B, Pé")),
        (READINGS, "", pattern("gama.no_readings")),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, message):
    assert re.search(message, adjust_text(tmp_path, SMALL.replace(old, new), status=1))


@pytest.mark.parametrize("content", [b"", b"name,east,north\n", bytes(range(256))])
def test_other_files_are_refused(tmp_path, content):
    assert says(adjust_text(tmp_path, content, status=1), "files.xml_syntax")
