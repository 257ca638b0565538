"""The history tells each correction in a sentence, in the reader's language and the job's units."""

import pytest

from tests.support.desk import point


def test_a_correction_is_told_with_its_units_and_without_raw_keys(desk):
    desk.call("PATCH", "settings", {"units": {"length": "feet", "angle": "gon"}})
    desk.shoot("P1")
    desk.call("PATCH", "shots/2", {"code": "target_height", "target_height": 2.1336, "hz": 90, "reason": "by hand"})
    for_programs, on_page = desk.get("history")[-1], desk.get("history", language="pt")[-1]
    assert for_programs["summary"] == (
        "Shot 2 corrected: code target_height, pole height 2.134 m, horizontal angle 90°00'00\""
    )
    assert on_page["summary"] == (
        "Leitura 2 corrigida: código target_height, altura do prisma 7,000 ft, ângulo horizontal 100,0000 gon"
    )
    assert on_page | {"summary": ""} == for_programs | {"summary": ""}
    assert on_page["params"]["changes"][1]["params"]["value"] == 2.1336


@pytest.mark.parametrize(
    ("method", "route", "body", "code", "words"),
    [
        ("PATCH", "shots/2-3", {"left_out": True}, "shots_corrected", "Leituras 2 a 3 corrigidas: desconsiderada"),
        (
            "PATCH",
            "shots/2",
            {"prism": {"set_mm": 0, "actual_mm": -34.4}},
            "shot_corrected",
            "Leitura 2 corrigida: constante do prisma (no instrumento 0 mm, real -34,4 mm)",
        ),
        ("PATCH", "points/B", {"role": "design"}, "point_corrected", "Ponto B corrigido: função projeto"),
        ("POST", "points", [point("C"), point("D")], "points_given", "2 pontos informados: C, D"),
        (
            "PATCH",
            "setups/1",
            {"instrument_height": 1.45},
            "setup_corrected",
            "Estação em A corrigida: altura do instrumento 1,450 m",
        ),
        (
            "PATCH",
            "settings",
            {"tolerances": {"vertical": 0.05, "face_arcsec": 20}},
            "settings_changed",
            "Configurações alteradas: tolerâncias (vertical 0,050 m, entre PD e PI 20″)",
        ),
    ],
)
def test_each_kind_of_value_is_put_into_words(desk, method, route, body, code, words):
    desk.shoot("P1", "P2")
    desk.call(method, route, body)
    entry = desk.get("history", language="pt")[-1]
    assert (entry["code"], entry["summary"]) == (f"history.{code}", words)


def test_only_the_collectors_own_reasons_are_translated(desk):
    assert desk.api.request("POST", "/api/import?name=marks.csv", b"name,lat,lon\nZ,-29.72,-53.717\n")[0] == 200
    desk.call("POST", "points", point("C"), reason="from the county's map")
    assert [entry["reason"] for entry in desk.get("history", language="pt")[-2:]] == [
        "de marks.csv",
        "from the county's map",
    ]
    assert desk.get("history")[-2]["reason"] == "from marks.csv"
