"""The page's files and routes, with no browser."""

import asyncio
import math
import mimetypes
from contextlib import closing

import httpx
import pytest

from collector.daemon.service import Service
from collector.engine.engine import Engine
from collector.engine.views import map_layers
from tests.support.desk import WORLD, Desk, point
from tests.support.routes import make_app


def test_files_have_their_types_whatever_the_system_says():
    mimetypes.add_type("text/plain", ".js")
    client = httpx.AsyncClient(transport=httpx.ASGITransport(make_app(Service(Engine()))), base_url="http://localhost")
    types = {"/": "text/html", "/web/js/main.js": "text/javascript", "/web/style/base.css": "text/css"}
    assert {path: asyncio.run(client.get(path)).headers["content-type"].partition(";")[0] for path in types} == types
    assert asyncio.run(client.get("/web/%2e%2e/errors.py")).status_code == 404


@pytest.fixture
def desk(tmp_path):
    with closing(Desk(tmp_path / "a.job", crs="EPSG:4674")) as opened:  # geographic, so with no east and north
        yield opened


def test_the_map_comes_in_pages_and_needs_no_setup(desk, monkeypatch):
    monkeypatch.setitem(map_layers.PAGE, "shots", 2)
    given = desk.get("map/given")
    assert given["name"] == ["A", "B"]
    assert [given["x"][1], given["y"][1]] == pytest.approx(WORLD.local("A", "B")[:2], abs=0.002)

    desk.set_up("A", "B")
    desk.shoot("B", "P1", "P2")
    edition = desk.get("map")["layers"]["given"]["edition"]
    desk.call("PATCH", "shots/2", {"left_out": True})
    first, second, third = (desk.get("map/shots", after=after) for after in (0, 2, 3))
    assert (first["name"], first["x"][1], second["name"], third["name"]) == (["B", "P1"], None, ["P2"], [])
    outline = desk.get("map")
    assert outline["pole"] == second["x"] + second["y"] == pytest.approx(WORLD.local("A", "P2")[:2], abs=0.002)
    assert outline["stations"] == [
        {"name": "A", "at": [0, 0], "sights": [[given["x"][1], given["y"][1]]], "current": True}
    ]
    assert outline["layers"]["given"]["edition"] == edition

    desk.call("POST", "points", point("P3"))
    desk.call("PUT", "stakeout", {"line": ["P3", "P2"], "chainage": 10})
    outline = desk.get("map")
    assert outline["layers"]["given"]["edition"] != edition
    assert outline["path"][-1] == pytest.approx(outline["pole"], abs=0.002)
    assert math.dist(outline["target"], WORLD.local("A", "P3")[:2]) == pytest.approx(10, abs=0.002)


def test_a_constructed_point_follows_its_shots_on_the_map(desk):
    desk.set_up("A", "B")
    desk.shoot("B", "P1")
    desk.call("POST", "points", {"name": "K", "corner": {"at": "P1", "towards": "A", "along": 0, "right": 2}})
    edition, x = desk.get("map")["layers"]["given"]["edition"], desk.get("map/given")["x"][-1]
    desk.call("PATCH", "shots/2", {"offset_right": 5})
    assert desk.get("map")["layers"]["given"]["edition"] != edition
    assert desk.get("map/given")["x"][-1] > x + 1


def test_the_crs_says_whether_it_has_a_grid(desk):
    assert desk.get("crs") == {"title": "SIRGAS 2000"}
    desk.call("PATCH", "settings", {"crs": "+proj=utm +zone=22 +south +ellps=GRS80 +units=us-ft"})
    assert desk.get("crs")["metres_per_unit"] == pytest.approx(1200 / 3937, abs=1e-12)


def test_shots_points_and_names_are_found_by_number_name_or_code(desk):
    desk.set_up("A", "B")
    desk.shoot("B", "P1")
    desk.shoot("P2", name="P12", code="WALL")
    desk.shoot("P1")

    def found(what, text, key="name", **query):
        return [row[key] for row in desk.get(f"search/{what}", text=text, **query)]

    assert found("shots", "p1", "shot") == [4, 3, 2]
    assert found("shots", "2", "shot") == [2, 3]
    assert found("shots", "wall") == ["P12"]
    assert found("names", "") == ["A", "B", "P1", "P12"]
    assert found("points", "P1", limit=1) == ["P1"]
    for alone, among_all in zip(desk.get("search/points"), desk.get("points"), strict=True):
        assert alone.pop("flags") == among_all.pop("flags")
        assert alone == pytest.approx(among_all, abs=1e-8)


def test_a_chosen_connection_lasts_until_the_job_files_is_edited(desk, tmp_path):
    def chosen():
        desk.reopen()
        return desk.get("instrument")["chosen"]

    choice = {"port": str(tmp_path / "unplugged"), "model": "trimble-3305", "baud": 1200}
    assert desk.call("PUT", "instrument", choice)["can"] == ["angles", "measure"]
    for wrong in ({"port": "loop://"}, {"port": str(tmp_path)}, {"model": "theodolite"}, {"requests": {}}):
        desk.call("PUT", "instrument", wrong, status=422)
    desk.load(desk.file | {"instrument": {"angle_unit": "gon"}})
    assert chosen() == choice
    desk.load(desk.file | {"instrument": {"baud": 300}})
    assert chosen() == {"baud": 300}


def test_only_a_stake_within_tolerance_is_staked_on_the_map(desk, monkeypatch):
    desk.set_up("A", "B")
    desk.shoot("B")
    desk.call("POST", "points", [point("P1", role="design"), point("P2", role="design")])
    for target, pole in (("P1", "P1"), ("P2", "P3")):
        desk.call("PUT", "stakeout", {"target": target})
        desk.shoot(pole)
        desk.call("POST", "stakeout/store", {"force": True})
    assert desk.get("map/shots")["role"] == ["shot", "staked", "shot"]
    desk.call("PATCH", "points/P2", WORLD.marks["P3"]._asdict())
    assert desk.get("map/shots")["role"] == ["shot", "staked", "staked"]
    monkeypatch.setattr(map_layers, "STAKES_IN_PAGE", 1)
    assert [desk.get("map/shots", after=after)["role"] for after in (0, 2)] == [["shot", "staked"], ["staked"]]
