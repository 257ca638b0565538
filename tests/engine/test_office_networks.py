"""Adjust and georeference through their routes, in other languages and units, and as the job keeps them."""

import base64
import json
import pickle

import pytest

from collector import api
from collector.messages import Audience, addressing, words
from collector.office.adjust import AdjustRequest, adjust
from collector.survey.least_squares.network import NotFixed
from tests.engine.test_georeferencing import PLACES, SITE_FILE, assert_true, survey
from tests.support.desk import CRS
from tests.support.networks import apply, snapshot, traverse

BRACES = {"A": "T2", "T1": "T3", "T2": "T4 P1"}


@pytest.fixture
def network(open_desk):
    desk = open_desk("ABCD")
    traverse(desk, "B A T1 T2 T3 T4 C D", BRACES)
    return desk


def lengthen_shot_2(desk, metres):
    desk.call("PATCH", "shots/2", {"slope_distance": desk.get("shots")[1]["slope_distance"] + metres})


def known(names, **moved):
    rows = (f"{n},{PLACES[n].lat + moved.get(n, 0):.12f},{PLACES[n].lon:.12f},{PLACES[n].h:.6f}" for n in names.split())
    return "\n".join(["name,lat,lon,h", *rows])


def test_the_route_answers_as_python_does_and_stores_only_when_told(network):
    assert network.call("POST", "office/adjust", {}) == api.adjust(network.job)
    assert network.get("status")["solution"] == "measured"
    entry = network.call("POST", "office/adjust", {"apply": True})["entry"]
    assert network.get("status")["adjustment"]["entry"] == entry


def test_a_failed_adjustment_needs_force_and_then_doubts_what_rests_on_it(network):
    lengthen_shot_2(network, 0.3)
    assert network.call("POST", "office/adjust", {"apply": True}, status=409)["code"] == "adjust.fails_tests"
    apply(network, force=True)
    assert network.get("status")["notices"][0]["code"] == "adjust.failed_in_force"
    assert all("station_in_doubt" in network.point(name)["flags"] for name in ("T2", "P1"))
    assert network.point("A")["flags"] == []
    lengthen_shot_2(network, -0.3)
    apply(network)
    assert network.point("P1")["flags"] == []


def test_the_report_is_downloaded_in_portuguese_and_feet(network):
    lengthen_shot_2(network, 0.3048)
    network.call("PATCH", "settings", {"units": {"length": "feet"}})
    status, page = network.api.request("POST", "/api/office/adjust?download=a.html&language=pt", b"{}")
    page = page.decode() if isinstance(page, bytes) else page
    assert (status, '<html lang="pt-BR">' in page, "Precisão, em ft" in page) == (200, True, True)
    assert "distância inclinada de A para T1 (leitura 2): cerca de " in page
    size = page.partition("cerca de ")[2].partition(" ft a mais")[0]
    assert abs(float(size.replace(",", ".")) - 1) < 0.01
    assert f"{PLACES['A'].h / 0.3048:.4f}".replace(".", ",") in page


def test_a_site_is_georeferenced_from_uploaded_points(open_desk):
    desk = survey(open_desk(**SITE_FILE), target_height=1.6)
    wrong = {"crs": CRS, "known": {"text": known("A N2 N3 C", C=0.0001)}, "apply": True}
    assert desk.call("POST", "office/georeference", wrong, status=409)["code"] == "georeference.not_placed"
    body = {"crs": CRS, "known": {"base64": base64.b64encode(known("A N2 N3").encode("utf-16")).decode()}}
    report = desk.call("POST", "office/georeference", body | {"apply": True})
    assert desk.get("status")["georeference"]["entry"] == report["entry"]
    assert_true(desk.get("shots"))


@pytest.mark.parametrize("key", ["known", "geoid", "config", "to"])
def test_a_request_cannot_name_a_file(open_desk, tmp_path, key):
    (file := tmp_path / "known.csv").write_text(known("A N2"))
    body = {"crs": CRS, "known": {"text": known("A N2")}, key: str(file)}
    assert key in json.dumps(open_desk(**SITE_FILE).call("POST", "office/georeference", body, status=422)["params"])


def test_stored_assumptions_are_translated_and_old_ones_still_show(open_desk):
    setup = snapshot(survey(open_desk(**SITE_FILE), target_height=1.6)).action.adjustment.setups[0]
    stored = type(setup).model_validate_json(setup.model_dump_json())
    english = list(setup.assumptions.values())
    assert english
    with addressing(Audience("pt")):
        assert not {words(concern.message) for concern in stored.concerns()} & set(english)
        for old in ({}, {flag: {"code": 1} for flag in stored.messages}):
            assert [words(c.message) for c in stored.model_copy(update={"messages": old}).concerns()] == english


def test_the_printed_report_has_every_residual_whatever_the_terminal_shows(network):
    outcome = adjust(network.job, AdjustRequest(all_residuals=False))
    assert len(outcome.sheet().sections[-1].rows) == 10
    assert outcome.document("a.html").count(b"<tr>") > len(outcome.report["observations"])


def test_loose_points_keep_their_names_across_processes():
    error = pickle.loads(pickle.dumps(NotFixed(["T1", "T2"])))
    assert (error.names, error.message.params) == (["T1", "T2"], {"names": ["T1", "T2"]})
