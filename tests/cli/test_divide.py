import html
import math
import re

import numpy as np
import pytest
import shapely

from tests.support.daemon import Daemon, csv_rows, run, write_config
from tests.support.data import SCENES
from tests.support.desk import WORLD, desks, point
from tests.support.parcels import (
    CRS,
    FARM,
    SQUARE,
    in_local_system,
    local_area,
    on_earth,
    on_site,
    refusal,
    report,
    write_list,
)
from tests.support.printed import pattern, says

RING = on_earth(FARM)
WELL = on_earth([(500, 400, 12)], prefix="W")
HALVES = ("--points", "A,P1-P3", "--parts", 2, "--parallel-to", "P1,P2")
FLAG = "division_out_of_date"


@pytest.fixture
def desk(tmp_path):
    yield from desks(tmp_path)


@pytest.fixture
def job(desk):
    """Surveyed and divided, with the division's entry."""
    job = desk()
    job.set_up("A", "B")
    job.shoot("B", "P1", "P2", "P3")
    job.close()
    job.entry = report("divide", job.job, *HALVES)["entry"]
    job.reopen()
    return job


@pytest.mark.parametrize(
    "lines", [("--parallel-to", "V6,V1"), ("--azimuth", "12°30'"), ("--through", "V1"), ("--through", "W1")]
)
def test_areas_are_right_in_the_local_system_and_new_vertices_on_old_sides(tmp_path, lines):
    file = write_list(tmp_path, RING + WELL)
    found = report("divide", file, "--crs", CRS, "--points", "V1-V6", "--area", "25,5ha", "--area", 400_000, *lines)
    flat = in_local_system(RING, RING + WELL + found["points"])
    areas = [shapely.Polygon([flat[name] for name in ring]).area for part in found["parts"] for ring in part["rings"]]
    assert areas == pytest.approx([255_000, 400_000, local_area(RING) - 655_000], rel=0, abs=0.005)
    assert [part["area"] for part in found["parts"]] == pytest.approx(areas, rel=0, abs=0.001)
    by_name = {vertex["name"]: vertex for vertex in RING + WELL + found["points"]}
    alone = [local_area([by_name[name] for name in part["rings"][0]]) for part in found["parts"]]
    assert [part["own_area"] for part in found["parts"]] == pytest.approx(alone, rel=0, abs=0.001)
    for new in found["points"]:
        side = shapely.LineString([flat[new["from"]], flat[new["to"]]])
        assert side.distance(shapely.Point(flat[new["name"]])) < 1e-6
        assert new["distance"] == pytest.approx(math.dist(flat[new["from"]], flat[new["name"]]), rel=0, abs=0.02)
    for line in found["lines"]:
        azimuth = math.degrees(math.atan2(*(flat[line["to"]] - flat[line["from"]]))) % 180
        expected = {"--azimuth": 12.5, "--parallel-to": math.degrees(math.atan2(*(flat["V6"] - flat["V1"])))}
        if lines[0] == "--through":
            assert lines[1] in (line["from"], line["to"])
        else:
            assert azimuth == pytest.approx(expected[lines[0]], rel=0, abs=1e-6)


def test_the_table_and_the_report_show_the_division(tmp_path):
    file, page = write_list(tmp_path, on_site(SQUARE)), tmp_path / "division.html"
    cut = ("--shares", "1:3", "--azimuth", 0, "--first-name", "ABCD-V-0099")
    result = run("divide", file, *cut, "--to", page, "--format", "table")
    for text in (result.stdout, page.read_text("utf-8")):
        assert all(words in text for words in ("2,500.00 m² (0.2500 ha)", "ABCD-V-0100", "25.000 m from V2"))
    assert says(result.stderr, "divisions.no_job")


def test_a_pipe_gets_csv_and_the_page_has_room_for_every_digit(tmp_path):
    file, page = write_list(tmp_path, on_earth(FARM, prefix="ABCD-M-000")), tmp_path / "division.html"
    result = run("divide", file, "--crs", CRS, "--parts", 2, "--azimuth", 0, "--to", page)
    assert [row["name"] for row in csv_rows(result.stdout)] == ["D1", "D2"] and says(
        result.stderr, "parcels.in_hectares"
    )
    rows = [re.findall("<td.*?>(.*?)</td>", line) for line in page.read_text("utf-8").splitlines()]
    assert max(len(html.unescape("  ".join(row))) for row in rows) < 100  # 186 mm of 8-point figures


def test_a_second_division_of_one_parcel_is_pointed_out(job):
    job.close()
    warnings = report("divide", job.job, *HALVES, "--dry-run")["warnings"]
    assert says(warnings[-1], "divisions.already_divided", entry=job.entry)
    part = report("divide", job.job, "--points", "P1,P2,D1", "--parts", 2, "--azimuth", 0, "--dry-run")
    assert not any(says(warning, "divisions.already_divided") for warning in part["warnings"])
    job.reopen()


@pytest.mark.parametrize(
    ("options", "status", "why"),
    [
        ("--azimuth 0", 2, pattern("divisions.size_option")),
        ("--parts 2", 2, pattern("divisions.line_option")),
        ("--parts 2 --azimuth 0 --through V1", 2, pattern("divisions.line_option")),
        ("--shares 1,1 --azimuth 0", 1, pattern("divisions.one_share")),
        ("--shares 1:0 --azimuth 0", 1, pattern("requests.not_above", limit="0")),
        ("--area 2.500 --azimuth 0", 1, pattern("divisions.ambiguous_area")),
        ("--area 2alq --azimuth 0", 1, pattern("divisions.not_an_area")),
        ("--parts 2 --azimuth north", 1, pattern("notation.not_angle")),
        ("--parts 2 --parallel-to V1", 1, pattern("divisions.not_two_ends", first="V1", second="V2")),
        ("--parts 2 --through V9", 1, pattern("parcels.not_in_list", name="V9")),
    ],
)
def test_a_request_that_makes_no_sense_says_why(tmp_path, options, status, why):
    assert re.search(why, refusal("divide", write_list(tmp_path, on_site(SQUARE)), *options.split(), status=status))


def test_the_new_vertices_are_one_entry_that_can_be_undone(job):
    assert [(job.point(name)["role"], "h" in job.point(name)) for name in ("D1", "D2")] == [("design", False)] * 2
    assert job.get("history")[-1]["entry"] == job.entry
    assert job.get("status")["divisions"] == job.get("divisions") != []
    job.call("POST", "undo")
    assert job.get("divisions") == []
    assert not {"D1", "D2"} & {row["name"] for row in job.get("points")}


@pytest.mark.parametrize(
    ("route", "change", "moved"),
    [
        ("shots/3", {"slope_distance": 150.5}, ["P2"]),
        ("shots/3", {"target_height": 7.0}, ["P2"]),
        ("shots/3", {"left_out": True}, ["P2"]),
        ("points/B", WORLD.toward("B", math.radians(30), 0.3, 95.9)._asdict(), ["P1", "P2", "P3"]),
    ],
)
def test_a_division_goes_out_of_date_and_its_points_stay(job, route, change, moved):
    before = job.point("D1")
    assert job.call("PUT", "stakeout", {"target": "D1"})["flags"] == before["flags"] == []
    job.call("PATCH", route, change)
    job.reopen()
    assert [(division["out_of_date"], division["moved"]) for division in job.get("status")["divisions"]] == [
        (True, moved)
    ]
    assert job.point("D1") == before | {"flags": [FLAG]}
    assert FLAG in job.get("stakeout")["flags"]
    assert says(run("status", "--job", job.job).stdout, "divisions.out_of_date", entry=job.entry)
    assert [row["name"] for row in csv_rows(run("export", job.job).stdout) if FLAG in row["flags"]] == ["D1", "D2"]
    job.call("POST", "undo")
    assert (job.get("divisions")[0]["out_of_date"], job.point("D1")) == (False, before)


def test_only_what_moves_a_vertex_puts_a_division_out_of_date(job):
    job.shoot("F", "B")
    job.call("PATCH", "shots/3", {"code": "fence"})
    assert job.get("divisions")[0]["moved"] == []
    job.shoot("P2", says=1.62)  # agrees with the first sighting, and moves the mean of both by 10 mm
    assert job.get("divisions")[0]["moved"] == []
    job.call("PATCH", "settings", {"tolerances": {"vertical": 0.005}})
    job.call("PATCH", "shots/3", {"target_height": 0})
    assert job.get("divisions")[0]["moved"] == []


@pytest.mark.parametrize(("longer", "moved"), [(0.0004, []), (0.015, []), (0.025, ["P2"])])
def test_a_division_goes_out_of_date_by_the_jobs_tolerance(job, longer, moved):
    job.call("PATCH", "shots/3", {"slope_distance": job.get("shots")[2]["slope_distance"] + longer})
    assert job.get("divisions")[0]["moved"] == moved


def test_a_divisions_points_and_their_corners_have_the_doubts_of_its_vertices(job):
    job.call("POST", "points", {"name": "K", "corner": {"at": "D1", "towards": "A", "along": 2}})
    job.shoot("F", name="P2")
    assert job.point("D1")["flags"] == job.point("K")["flags"] == ["repeat_differs"]
    job.call("PATCH", "shots/5", {"name": "F"})
    assert job.point("D1")["flags"] == job.point("K")["flags"] == []


def test_a_design_point_moved_by_hand_puts_it_out_of_date(job):
    job.call("PATCH", "points/D2", {"lat": job.point("D2")["lat"] + 1e-6})
    assert job.get("divisions")[0]["moved"] == ["D2"]


def test_a_name_that_was_staked_is_not_used_again(job):
    job.call("PUT", "stakeout", {"target": "D1"})
    job.call("POST", "undo", {"entry": job.entry})
    assert says(job.get("stakeout")["problem"], "points.no_such", name="D1")
    found = report("divide", job.job, *HALVES, "--dry-run")
    assert [new["name"] for new in found["points"]] == ["D2", "D3"]
    assert job.get("divisions") == []


def test_a_division_of_other_coordinates_than_the_jobs_is_refused(job):
    body = {"spec": {"shares": [1, 1], "azimuth": 0}, "solution": "measured", "points": [], "rests_on": [point("F")]}
    refused = job.call("POST", "divisions", body, status=409)
    assert (refused["code"], refused["params"]) == ("divisions.vertices_moved", {"names": ["F"]})
    refused = job.call("POST", "divisions", body | {"points": [point("A")]}, status=409)
    assert (refused["code"], refused["params"]) == ("divisions.names_used", {"names": ["A"]})
    assert len(job.get("divisions")) == 1


def test_a_list_is_divided_into_a_job_that_a_daemon_holds(tmp_path):
    ring = on_site([(1000 + east, 5000 + north) for east, north in SQUARE])
    options = ("--area", 2000, "--parallel-to", "V1-V2")
    with Daemon(write_config(tmp_path, {"points": ring[:1]})) as daemon:
        shifted = write_list(tmp_path, [ring[0] | {"east": 999.9}, *ring[1:]])
        assert "has V1 elsewhere" in refusal("divide", shifted, "--job", daemon.job, *options)
        told = run("divide", write_list(tmp_path, ring), "--job", daemon.job, *options).stderr
        assert says(told, "divisions.stored", names="D1, D2")
        stakes = [(row["east"], row["north"]) for row in daemon.get("points") if row["role"] == "design"]
        np.testing.assert_allclose(
            sorted(stakes, key=lambda at: at[1]), [(1020, 5000), (1020, 5100)], rtol=0, atol=1e-6
        )
        daemon.call("PATCH", "points/V3", {"north": 5101})
        assert daemon.get("status")["divisions"][0]["moved"] == ["V3"]


def test_each_result_rests_on_the_solution_in_force(tmp_path):
    job, ring = tmp_path / "traverse.job", ("--points", "T1,T2,T3,F1")
    run("replay", SCENES / "traverse.gsi", "--config", SCENES / "traverse.yaml", "--job", job)
    run("edit", "shot", "10-11", "--offset-out", "0.05", "--job", job)  # adjusting moves T3 by over the tolerance
    measured = report("divide", job, *ring, "--parts", 2, "--azimuth", 0)
    run("adjust", job, "--apply", "--force")
    adjusted = report("parcel", job, *ring, "--memorial", tmp_path / "m.html")
    assert [found["solution"] for found in (measured, adjusted, report("compare", job))] == [
        "measured",
        *["adjusted"] * 2,
    ]
    assert abs(adjusted["area"] - measured["area"]) > 0.01
    assert "mínimos quadrados" in (tmp_path / "m.html").read_text("utf-8")
    assert report("status", "--job", job)["divisions"][0]["out_of_date"]
    run("edit", "shot", "10-11", "--offset-out", "0", "--job", job)
    assert says(report("parcel", job, *ring)["warnings"][0], "adjust.out_of_date")
