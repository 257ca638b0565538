import json
import math
import re
from xml.etree import ElementTree

import pytest

from tests.support.daemon import Daemon, csv_rows, run, write_config
from tests.support.desk import CRS, WORLD, Desk, miss, point
from tests.support.earth import assert_within
from tests.support.printed import pattern, says, worded

NAMES = ["A", "B", "T1", "T3", "C", "D", "F"]


def assumed(name):
    """PROJ's local frame at A, turned by 30° and shifted. The plumb lines are followed to A's height."""
    east, north, _ = WORLD.local("A", WORLD.marks[name]._replace(h=100.0))
    sin, cos = math.sin(math.radians(30)), math.cos(math.radians(30))
    return {"east": 1000 + east * cos - north * sin, "north": 2000 + east * sin + north * cos}


def write_list(path, rows):
    path.write_text("\n".join(",".join(map(str, row)) for row in (rows[0], *(row.values() for row in rows))))
    return path


@pytest.fixture
def place(tmp_path):
    def command(known, *options, change=lambda row: row, status=0, output="json"):
        rows = [change({"name": n, **assumed(n), "elevation": WORLD.marks[n].h - 80, "code": "NAIL"}) for n in NAMES]
        survey = write_list(tmp_path / "old.csv", rows)
        points = write_list(tmp_path / "known.csv", [point(name) for name in known.split()])
        result = run(
            "georeference", survey, "--known", points, "--crs", CRS, "--format", output, *options, status=status
        )
        return (json.loads(result.stdout) if output == "json" and result.stdout else result.stdout), result.stderr

    return command


def mistyping(name, **errors):
    return lambda row: row | {key: row[key] + error for key, error in errors.items() if row["name"] == name}


def assert_true(report):
    assert [row["name"] for row in report["points"]] == NAMES
    assert max(miss(row, row["name"]) for row in report["points"]) < 0.0002


def test_a_list_lands_on_its_true_points(place):
    report, notes = place("B D", "--origin", "A")
    assert_true(report)
    assert_within([report["rotation"], report["height_shift"], report["scale"]], [30, 80, 1], 1e-6)
    assert says(notes, "georeference.two_points")
    assert report["points"][0]["code"] == "NAIL"


def test_lengths_are_true_at_the_mean_height_unless_told(place):
    mean = sum(WORLD.marks[name].h for name in NAMES) / len(NAMES)
    assert_within(place("B D F")[0]["scale_ppm"], (mean - 100) / 6.37, 0.05)


def test_a_list_without_heights_is_laid_at_the_known_points(place):
    report, _ = place("A B F", change=lambda row: {key: row[key] for key in ("name", "east", "north")})
    assert "h" not in report["points"][0]
    assert says(report["notes"][-1], "georeference.no_heights", height="100 m")
    assert_within(report["scale_ppm"], 0, 0.05)


def test_one_point_and_an_azimuth(place):
    assert_true(place("F", "--origin", "A", "--azimuth", "C", "B", math.degrees(WORLD.azimuth("C", "B")))[0])
    assert says(place("F", "--azimuth", "C", "B", 10, output="table")[0], "georeference.not_checked")
    report, _ = place("F D", "--azimuth", "C", "B", math.degrees(WORLD.azimuth("C", "B")) + 0.1, status=1)
    assert report["problems"][0]["kind"] == "azimuth"


@pytest.mark.parametrize("error", [0.09, -18.0, 90_000.0])
def test_a_mistyped_point_is_named_and_nothing_is_placed(place, error):
    report, message = place("B T1 D F", change=mistyping("T1", east=error), status=1)
    assert (report["passed"], report["problems"][0]["names"], "points" in report) == (False, ["T1"], False)
    assert_within(float(re.search(r"T1 misses by (\S+) m", message)[1]), abs(error), 0.002 + abs(error) * 1e-5)
    report, _ = place("B T1 D F", "--leave-out", "T1", change=mistyping("T1", east=error))
    assert max(miss(row, row["name"]) for row in report["points"] if row["name"] != "T1") < 0.02
    assert [row["used"] for row in report["residuals"]] == [True, False, True, True]


def test_two_mistyped_points_and_a_height_are_all_named(place):
    def change(row):
        return mistyping("C", elevation=1.0)(mistyping("F", north=4.0)(mistyping("B", east=-5.0)(row)))

    report, _ = place(" ".join(NAMES), change=change, status=1)
    assert [sorted(problem["names"]) for problem in report["problems"]] == [["B", "F"], ["C"]]


def test_of_two_points_neither_is_blamed(place):
    _, message = place("A D", change=mistyping("D", east=10.0), status=1)
    assert says(message, "georeference.two_points_differ")
    assert place("A D", "--force", change=mistyping("D", east=10.0))[0]["points"]


def test_a_rough_survey_is_not_called_mistyped(place):
    def rough(row):
        turn = 2.4 * NAMES.index(row["name"])
        return row | {"east": row["east"] + 0.1 * math.sin(turn), "north": row["north"] + 0.1 * math.cos(turn)}

    assert place(" ".join(NAMES), change=rough, status=1)[0]["problems"][0]["kind"] == "misfit"
    assert place(" ".join(NAMES), "--tolerance", "0,2", change=rough)[0]["passed"]


def test_swapped_axes_are_recognised(place):
    def swapped(row):
        return row | {"east": row["north"], "north": row["east"]}

    report, message = place("B D F", change=swapped, status=1)
    assert (report["problems"][0]["kind"], "--swap-axes" in message) == ("swapped_axes", True)
    assert_true(place("B D F", "--swap-axes", "--origin", "A", change=swapped)[0])
    _, message = place("B C D F", change=lambda row: swapped(row) if row["name"] == "C" else row, status=1)
    assert says(message, "georeference.point_swapped")


def test_the_scale_is_a_check_until_it_is_asked_for(place):
    def in_feet(row):
        return row | {key: row[key] / 0.3048 for key in ("east", "north")}

    report, message = place("B D F", change=in_feet, status=1)
    assert report["scale_applied"] is False and says(message, "georeference.looks_like_feet")
    assert_true(place("B D F", "--scale", change=in_feet)[0])


@pytest.mark.parametrize(
    ("known", "options", "message"),
    [
        ("A P1", [], pattern("georeference.one_shared", name="A")),
        ("A B", ["--leave-out", "Z"], pattern("georeference.cannot_leave_out", names="Z")),
        ("A", ["--azimuth", "A", "T11", "10"], pattern("georeference.misspelt_point", close="T1")),
        ("A", ["--azimuth", "A", "A", "10"], pattern("georeference.short_azimuth")),
        ("A", ["--azimuth", "A", "B", "10", "--scale"], pattern("georeference.short_for_scale")),
        ("A B", ["--crs", "EPSG:32633"], pattern("geodesy.outside_area")),
    ],
)
def test_what_cannot_be_placed_is_refused_with_its_cause(place, known, options, message):
    assert re.search(message, place(known, *options, status=1)[1])


def test_the_table_the_list_and_the_report(place, tmp_path):
    table, _ = place("B D F", "--to", tmp_path / "new.csv", output="table")
    assert says(table, "georeference.scale_as_check")
    assert [row["name"] for row in csv_rows((tmp_path / "new.csv").read_text())] == NAMES
    place("B D F", "--to", tmp_path / "plan.svg")
    assert "T3" in "".join(ElementTree.parse(tmp_path / "plan.svg").getroot().itertext())
    assert says(place("B D F", "--to", tmp_path / "old.csv", status=1)[1], "sheets.writes_over_input")


def test_a_division_stays_up_to_date(tmp_path):
    desk = Desk(tmp_path / "a.job", crs=None, points=None)
    desk.shoot("P1", "P2", "P3")
    desk.close()
    run("divide", desk.job, "--points", "P1,P2,P3", "--area", 900, "--parallel-to", "P1,P2")
    known = write_list(tmp_path / "known.csv", [point("P1"), point("P2")])
    run("georeference", desk.job, "--known", known, "--crs", CRS, "--apply")
    status = json.loads(run("status", "--job", desk.job, "--format", "json").stdout)
    assert (status["crs"], status["divisions"][0]["out_of_date"]) == (CRS, False)


def test_a_running_site_job_is_placed_and_a_restart_with_its_old_file_keeps_it(tmp_path):
    file = {
        "points": [{"name": "A", "east": 500, "north": 500, "elevation": 10}],
        "setups": [{"station": "A", "instrument_height": 1.5, "backsight": "B", "azimuth": 0}],
    }
    desk = Desk(tmp_path / "job.job", crs=None, **file)
    desk.shoot("B", "D", "F")
    desk.close()
    known = write_list(tmp_path / "known.csv", [point("B"), point("D")])
    daemon = Daemon(write_config(tmp_path, file))
    with daemon:
        assert says(run("georeference", daemon.job, "--known", known, "--crs", CRS).stderr, "georeference.not_applied")
        assert "lat" not in daemon.get("shots")[0]
        run("georeference", daemon.job, "--known", known, "--crs", CRS, "--apply")
    with daemon:
        assert max(miss(row, row["name"]) for row in daemon.get("shots")) < 0.001
        assert says(daemon.run("status").stdout, "commands.georeferenced")
        assert says(
            daemon.run("edit", "undo").stdout, "terminal.new_system", system=worded("corrections.site_coordinates")
        )
