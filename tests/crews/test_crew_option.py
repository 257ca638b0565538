"""`?crew=` and `--crew`: a merged crew's shots and setups, by that crew's own numbers."""

import json
import math

import pytest

from tests.support.crews import site_of
from tests.support.daemon import run, write_config
from tests.support.desk import WORLD, miss

NEAR = 0.0005


@pytest.fixture
def site(tmp_path):
    yield from site_of(tmp_path)


@pytest.fixture
def office(site):
    """It has two shots of its own, and north has three."""
    office = site("office").from_a(_101="P3")
    office.merge(site("north").from_a(_101="P1", _102="P2"))
    return office


def test_lists_are_of_the_crew_that_is_named(office):
    rows = office.get("shots", crew="north")
    assert [(row["shot"], row["name"], row["crew"]) for row in rows] == [
        (1, "B", "north"),
        (2, "101", "north"),
        (3, "102", "north"),
    ]
    assert miss(rows[1], "P1") < NEAR
    (found,) = office.get("search/shots", text="102", crew="north")
    assert (found["shot"], found["crew"]) == (3, "north")
    assert miss(found, "P2") < NEAR
    assert office.get("shots", crew="office") == office.get("shots")
    assert [row["shots"] for crew in ("north", "") for row in office.get("setups", crew=crew)] == [3, 2]
    assert office.get("checks", crew="north") == office.get("traverses", crew="north") == []
    assert office.call("GET", "shots", status=404, crew="west")["code"] == "crews.no_such"


def test_a_correction_moves_only_that_crew_and_can_be_undone(office):
    row = office.call("PATCH", "shots/2", {"target_height": 2.1}, crew="north")
    assert (row["crew"], row["effect"]["shots_moved"]) == ("north", 1)
    office.call("PATCH", "setups/1", {"instrument_height": 1.7}, crew="north")
    for name, place, rise in (("north:101", "P1", -0.3), ("north:102", "P2", 0.2), ("101", "P3", 0)):
        assert office.point(name)["h"] == pytest.approx(WORLD.position(place).h + rise, abs=NEAR)
    for _ in range(2):
        office.call("POST", "undo")
    assert miss(office.point("north:101"), "P1") < NEAR


def test_a_setup_is_put_in_confirmed_and_removed(office):
    setup = {"station": "A", "instrument_height": 1.6, "backsight": ["B"]}
    assert office.call("POST", "setups", setup, 409, crew="north")["code"] == "crews.only_corrections"
    office.call("POST", "setups", setup | {"first_shot": 3}, crew="north")
    office.call("POST", "confirm", {"setup": 1}, crew="north")
    assert [row["confirmed"] for row in office.get("setups", crew="north")] == [True, False]
    assert len(office.get("setups")) == 1
    office.call("DELETE", "setups/2", crew="north")
    assert miss(office.point("north:102"), "P2") < NEAR


def test_a_crews_line_is_mended(site):
    north = site("north", codes={"FENCE": {"kind": "line"}}).from_a(_1="P1", _2="P2", _3="P3")
    north.call("PATCH", "shots/2-4", {"code": "FENCE"})
    (line,) = north.get("lines")
    office, closing = site("office"), {"line": line["name"], "how": "close"}
    office.merge(north)
    office.call("POST", "lines/mend", closing, crew="north")
    assert office.call("POST", "lines/mend", closing, 409, crew="north")["code"] == "lines.cannot_close"


def test_commands_take_a_crew(office):
    office.close()
    job = "--job", office.job, "--crew", "north"
    run("edit", "shot", 3, "--target-height", 1.85, *job)
    assert "Confirmed" in run("confirm", *job).stdout
    rows = json.loads(run("show", "shots", "--format", "json", *job).stdout)
    assert math.isclose(rows[2]["h"], WORLD.position("P2").h - 0.25, abs_tol=NEAR)
    assert "leave --crew out" in run("show", "points", *job, status=2).output
    office._open()


@pytest.mark.parametrize(("stated", "crew"), [({}, "job"), ({"crew": "north"}, "north")])
def test_a_job_file_names_the_crew_once(tmp_path, stated, crew):
    job, points = tmp_path / "job.job", tmp_path / "points.csv"
    for number, values in enumerate((stated, {"crew": "south"})):
        points.write_text(f"name,east,north\nM{number},{number},0\n")
        run("import", job, points, "--config", write_config(tmp_path, values))
        assert json.loads(run("status", "--format", "json", "--job", job).stdout)["crew"] == crew
