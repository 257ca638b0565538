import json
import re

import pytest

from tests.support.daemon import Daemon, csv_rows, field, run, write_config
from tests.support.data import SCENES
from tests.support.drawings import drawing, house
from tests.support.lists import UTM
from tests.support.printed import pattern, says, worded

LIST = "name,east,north,h,code\nA,237410.25,6709120.875,101.5,peg\n=B1,237455.125,6709180.5,,\n"


def exported(job, *options):
    return {row["name"]: row for row in csv_rows(run("export", job, "--rows", "points", *options).stdout)}


@pytest.fixture
def job(tmp_path):
    result = run("import", tmp_path / "a.job", "-", "--config", write_config(tmp_path, UTM), input=LIST)
    assert result.stdout == worded("imports.added", count=2) + ".\n"
    return tmp_path / "a.job"


@pytest.fixture
def surveyed(tmp_path):
    run("replay", SCENES / "traverse.gsi", "--config", SCENES / "traverse.yaml", "--job", tmp_path / "t.job")
    return tmp_path / "t.job"


def test_a_new_job_takes_the_crs_and_the_points(job):
    rows = exported(job)
    assert list(rows) == ["M26", "M11", "A", "'=B1"]
    assert (rows["A"]["east"], rows["A"]["h"], rows["'=B1"]["h"]) == ("237410.2500", "101.5000", "")


LINE_2, LINE_3 = (worded("lists.line", number=number) for number in (2, 3))


@pytest.mark.parametrize(
    ("row", "why"),
    [
        ("A,237410.28,6709120.915,101.5", re.escape(f"A ({worded('imports.away', distance='0.050 m')})")),
        (
            "D,6709120,237410,5",
            re.escape(worded("files.mistake", where=LINE_3, cause=worded("points.not_placed", name="D", cause="")))
            + pattern("geodesy.outside_grid", east="6709120.000"),
        ),
        ("C,237401,6709100,5", pattern("lists.name_twice", where=LINE_3, name="C", other=LINE_2)),
    ],
)
def test_all_or_nothing(job, row, why):
    before = exported(job)
    assert re.search(why, run("import", job, "-", input=f"name,e,n,h\nC,237400,6709100,5\n{row}\n", status=1).stderr)
    assert exported(job) == before


def test_a_failed_import_leaves_no_new_job(tmp_path):
    assert says(
        run("import", tmp_path / "b.job", "-", input="name,lat,lon\nA,1,2\n", status=1).stderr, "points.needs_datum"
    )
    assert list(tmp_path.iterdir()) == []


def test_an_update_with_no_code_does_not_keep_an_edit_of_the_code_from_being_undone(job):
    run("edit", "point", "A", "--code", "nail", "--job", job)
    entry = json.loads(run("show", "history", "--job", job, "--format", "json").stdout)[-1]["entry"]
    run("import", job, "-", "--update", input="name,e,n,h\nA,237410.28,6709120.915,101.48\n")
    assert exported(job)["A"]["code"] == "nail"
    run("edit", "undo", entry, "--job", job)
    assert (exported(job)["A"]["code"], exported(job)["A"]["h"]) == ("peg", "101.4800")


def test_update_tells_how_far_and_can_be_undone(job):
    better = "name,e,n,h\nA,237410.28,6709120.915,101.48\n"
    result = json.loads(run("import", job, "-", "--update", "--format", "json", input=better).stdout)
    assert result["moves"] == [pytest.approx({"name": "A", "horizontal": 0.05, "up": -0.02}, abs=1e-4)]
    assert (exported(job)["A"]["h"], exported(job)["A"]["code"]) == ("101.4800", "peg")
    run("edit", "undo", "--job", job)
    assert exported(job)["A"]["h"] == "101.5000"


def test_update_changes_a_role(job):
    told = run("import", job, "-", "--update", "--role", "design", input=LIST).stdout
    assert told.startswith(worded("imports.updated", count=2) + ".")


def test_better_control_moves_the_shots(surveyed):
    station = next(iter(exported(surveyed).values()))
    raised = f"name,lat,lon,h\n{station['name']},{station['lat']},{station['lon']},{float(station['h']) + 0.1}\n"
    moved = worded("terminal.both", first=worded("terminal.shots", count=""), second=worded("terminal.points", count=1))
    said = re.escape(worded("terminal.moved", moved=moved, across="ACROSS", up="UP"))
    said = said.replace("ACROSS", r"0\.00\d m").replace("UP", ".+")
    assert re.search(said, run("import", surveyed, "-", "--update", input=raised).stdout)


def test_a_measured_name_is_not_taken_over_unasked(surveyed):
    shot = list(exported(surveyed).values())[-1]
    other = f"name,e,n\n{shot['name']},{float(shot['east']) + 3},{shot['north']}\n"
    assert says(
        run("import", surveyed, "-", input=other, status=1).stderr, "imports.clash_with_measured", name=shot["name"]
    )
    same = f"name,e,n\n{shot['name']},{shot['east']},{shot['north']}\n"
    assert says(run("import", surveyed, "-", input=same).stderr, "imports.replace_measured")


@pytest.mark.parametrize("ending", ["csv", "geojson", "xml", "dxf"])
def test_an_export_reads_back_to_the_same_points(tmp_path, surveyed, ending):
    original, file = exported(surveyed), tmp_path / f"out.{ending}"
    run("export", surveyed, "--to", file)
    config = write_config(tmp_path, {"crs": "EPSG:31982"})
    run("import", tmp_path / "copy.job", file, "--config", config, *(["--height", "h"] if ending == "dxf" else []))
    copy = exported(tmp_path / "copy.job")
    assert copy.keys() == original.keys()
    for name, row in original.items():
        for key in ("east", "north", "h"):
            assert float(copy[name][key]) == pytest.approx(float(row[key]), abs=0.00011)


def test_a_job_s_own_export_changes_nothing(job):
    told = run("import", job, "-", input=run("export", job).stdout).stdout
    assert told == worded("imports.unchanged", count=4) + ".\n"


def test_a_drawing_is_staked_on_a_running_daemon(tmp_path):
    (tmp_path / "house.dxf").write_bytes(drawing(house))
    with field(tmp_path) as (_, daemon):
        station = daemon.get("status")["setup"]["station"]
        other = next(row["name"] for row in daemon.get("points") if row["name"] != station)
        daemon.call("POST", "points", {"name": "PEG", "corner": {"at": station, "towards": other, "along": 12}})
        daemon.call("PATCH", "setups/1", {"backsight_reading": 0})
        command = ["import", daemon.job, tmp_path / "house.dxf", "--layers", "Fundação", "--units", "cm"]
        assert "--fit" in run(*command, status=1).stderr
        command += ["--fit", f"500,300={station}", "--fit", "1700,300=PEG"]
        assert "collector stake --arc V2 V4 --through V3" in run(*command).stdout
        figures = json.loads(run(*command, "--format", "json").stdout)["figures"]
        assert [row["role"] for row in daemon.get("points", search="Fundação")] == ["design"] * 5
        # A quarter of the way round the half circle of 4 m radius is 16 m along the house and 4 m into it.
        guidance = daemon.call("PUT", "stakeout", {"arc": figures[1]["arc"], "chainage": 6.2831853})
        assert guidance["aim"]["horizontal_distance"] == pytest.approx((16**2 + 4**2) ** 0.5, abs=0.0001)


def test_the_route_asks_its_questions_and_refuses_a_clash(tmp_path):
    with Daemon(write_config(tmp_path, UTM)) as daemon:

        def post(text, status, **query):
            response = daemon.http.post("/api/import", content=text, params={"name": "marks.csv", **query})
            assert response.status_code == status, response.text
            return response.json()

        vague = LIST.replace(",h,", ",altitude,")
        asked = post(vague, 422)
        assert (asked["question"], asked["choices"]) == ("height", ["h", "elevation", "none"])
        assert asked["message"].startswith("marks.csv, line 2: ")
        assert says(post(vague, 422, heigth="h")["message"], "requests.did_you_mean", key="`height`")
        assert post(vague, 200, height="h", update="")["effect"]["added"] == 2
        assert "A (" in post(vague, 409, height="elevation")["message"]
        assert post(vague, 200, height="elevation", update="true")["effect"]["updated"] == 1
        assert post("", 422)["code"] == "tables.no_header"
