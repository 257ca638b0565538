"""Each request is answered in its own language and units, and every refusal has an id and values."""

import asyncio
from contextlib import closing

import httpx
import pytest

from collector.daemon.service import Service
from collector.engine.engine import Engine
from collector.messages import verbatim
from tests.support.desk import Desk
from tests.support.routes import make_app


@pytest.fixture
def desk(tmp_path):
    with closing(Desk(tmp_path / "a.job", units={"length": "feet", "angle": "gon"})) as opened:
        opened.set_up("A", "B")
        opened.shoot("B", "P1")
        yield opened


@pytest.fixture
def refusal():
    """Of a pole height of 60.96 m, which is 200 ft, in a job that is shown in feet."""
    service = Service(Engine())
    service.start()
    client = httpx.AsyncClient(transport=httpx.ASGITransport(make_app(service)), base_url="http://localhost")
    asyncio.run(client.patch("/api/settings", json={"units": {"length": "feet"}})).raise_for_status()
    yield lambda query, headers: asyncio.run(
        client.patch(f"/api/next{query}", json={"target_height": 60.96}, headers=headers)
    ).json()
    service.stop()


FOR_PROGRAMS = "`target_height`: 60.960 m should be less than or equal to 50.000 m"
IN_ENGLISH = "pole height: 200.000 ft should be less than or equal to 164.042 ft"
IN_PORTUGUESE = "altura do prisma: 200,000 ft deve ser menor ou igual a 164,042 ft"


@pytest.mark.parametrize(
    ("query", "headers", "words"),
    [
        ("", {}, FOR_PROGRAMS),
        ("", {"Accept-Language": "*"}, FOR_PROGRAMS),
        ("", {"Accept-Language": "de-DE"}, IN_ENGLISH),
        ("", {"Accept-Language": "pt-BR,pt;q=0.9,en;q=0.8"}, IN_PORTUGUESE),
        ("?language=pt", {"Accept-Language": "en"}, IN_PORTUGUESE),
        (
            "",
            {"Accept-Language": "pt", "Collector-Surface": "terminal"},
            "`target_height`: 200,000 ft deve ser menor ou igual a 164,042 ft",
        ),
    ],
)
def test_the_words_follow_the_request_and_the_id_and_values_do_not(refusal, query, headers, words):
    params = {"key": "target_height", "given": 60.96, "limit": 50}
    assert refusal(query, headers) == {"message": words, "code": "requests.too_large", "params": params}


def test_the_language_does_not_upset_a_route_that_refuses_unknown_keys(desk):
    status, content = desk.api.request("GET", "/api/export/a.csv?language=pt&colums=name", b"")
    assert status == 422
    assert b'"key": "colums"' in content
    status, _ = desk.api.request("POST", "/api/import?language=pt&name=a.csv", b"name,lat,lon\nZ,-29.72,-53.717\n")
    assert status == 200


@pytest.mark.parametrize(
    ("method", "route", "body", "status", "code", "key"),
    [
        ("GET", "nothing", None, 404, "no_route", None),
        ("PUT", "status", None, 405, "wrong_method", None),
        ("POST", "shots", None, 422, "no_body", None),
        ("PATCH", "settings", {"units": [1]}, 422, "not_keys", "units"),
        ("POST", "shots", {"hz": 1}, 422, "missing", "zenith"),
        ("POST", "shots", {"hz": 1, "zenit": 90}, 422, "unknown_key", "zenit"),
        ("POST", "shots", {"hz": "north", "zenith": 90}, 422, "wrong_value", "hz"),
        ("POST", "shots", {"hz": [], "zenith": 90}, 422, "not_number", "hz"),
        ("POST", "shots", {"hz": 1, "zenith": -1}, 422, "too_small", "zenith"),
        ("PATCH", "shots/x", {}, 422, "wrong_form", "shot"),
        ("PATCH", "shots/1", {"slope_distance": 0}, 422, "not_above", "slope_distance"),
        ("PATCH", "shots/1", {"name": " "}, 422, "text_too_short", "name"),
        ("PATCH", "shots/1", {"code": "x" * 1001}, 422, "text_too_long", "code"),
        ("PATCH", "shots/1", {"code": {}}, 422, "not_text", "code"),
        ("PATCH", "shots/1", {"role": "best"}, 422, "not_a_choice", "role"),
        ("PATCH", "shots/1", {"left_out": 7}, 422, "not_boolean", "left_out"),
        ("PATCH", "shots/1", {"accept": 7}, 422, "not_list", "accept"),
        ("PATCH", "settings", {"tolerances": {"vertical": 2e6}}, 422, "too_large", "tolerances.vertical"),
        ("PATCH", "settings", {"geoid": []}, 422, "not_number", "geoid"),
        ("PATCH", "points/A", {"crossing": ["A", "B"]}, 422, "item_missing", "crossing"),
        ("PUT", "stakeout", {"arc": ["A"]}, 422, "list_too_short", "arc"),
        ("PUT", "stakeout", {"arc": list("ABCD")}, 422, "list_too_long", "arc"),
        ("POST", "undo", {"entry": 1.5}, 422, "not_whole", "entry"),
    ],
)
def test_a_wrong_request_is_refused_by_id_and_key_in_the_pages_words(desk, method, route, body, status, code, key):
    refusal = desk.call(method, route, body, status, language="pt")
    assert (refusal["code"], refusal["params"].get("key")) == (f"requests.{code}", key)
    assert not [word for word in ("`", "_", "should", "Input") if word in refusal["message"]]


def test_a_problem_and_a_notice_come_with_their_ids(desk):
    desk.call("PATCH", "settings", {"accuracy": {"angle_arcsec": 2}})
    desk.time += 5 * 3600
    status = desk.get("status", language="pt")
    (problem,) = status["setup"]["problems"]
    assert (problem["code"], problem["remedy"]) == ("status.overdue", "remedy.check_or_confirm")
    assert problem["message"].startswith("Passaram-se horas")
    assert [notice["code"] for notice in status["notices"]] == ["status.sigmas_leave_out_control"]
    assert status["advice"] == [notice["message"] for notice in status["notices"]]


def test_a_rejected_line_has_the_id_of_its_reason(desk):
    desk.send("*110001+0000000000000009 21.322+00000000123\r\n")
    (rejected,) = desk.get("status")["last_rejected"]
    reason = verbatim(desk.do(lambda engine: engine.state.stream.last_rejected[-1].record.reason))
    assert (rejected["code"], rejected["params"]) == (reason.code, reason.params)
