import json
import subprocess
import sys
from contextlib import closing
from xml.etree import ElementTree

import pytest

from tests.support.daemon import csv_rows, run
from tests.support.data import CORPUS, missing
from tests.support.desk import Desk
from tests.support.earth import assert_within
from tests.support.networks import by_name, plan_gkf, traverse
from tests.support.printed import says, worded


@pytest.fixture
def job(tmp_path):
    with closing(Desk(tmp_path / "a.job", "ABCD")) as desk:
        traverse(desk, "B A T1 T2 T3 T4 C D", {"A": "T2", "T1": "T3", "T2": "T4 P1"})
    return desk.job


def test_a_job_is_changed_only_when_asked_and_says_when_it_is_out_of_date(job):
    before = job.read_bytes()
    result = run("adjust", job, "--format", "json")
    assert job.read_bytes() == before and says(result.stderr, "adjust.not_applied")
    assert says(run("adjust", job, "--apply", "--reason", "closed on C").stderr, "adjust.applied")
    exported, adjusted = by_name(csv_rows(run("export", job).stdout)), by_name(json.loads(result.stdout)["points"])
    assert_within(float(exported["P1"]["east"]), adjusted["P1"]["east"], 0.00005)
    assert says(run("status", "--job", job).stdout, "parcels.adjusted_positions")
    assert '6 setups: passed - "closed on C"' in run("show", "history", "--job", job).stdout
    run("edit", "shot", 2, "--target-height", 1.65, "--job", job)
    changes = worded("adjust.changed_shot", shot=2)
    assert says(run("status", "--job", job).stdout, "adjust.out_of_date", changes=changes)
    assert says(run("export", job).stderr, "exports.adjustment_out_of_date", changes=changes)
    refused = run("adjust", job, "--apply", status=1)
    zenith = worded("least_squares.reading_between", kind=worded("least_squares.kind.zenith"), station="A", target="T1")
    blunder = worded("least_squares.of_shot", reading=zenith, shot=2)
    assert f"{worded('adjust.likeliest_blunder')}  {blunder}" in refused.stderr
    assert "--force" in refused.stderr
    run("edit", "undo", "--job", job)
    run("edit", "solution", "measured", "--job", job)
    run("edit", "solution", "adjusted", "--job", job)
    assert says(run("status", "--job", job).stdout, "parcels.adjusted_positions")


def test_the_report_and_the_plan(job, tmp_path):
    run("adjust", job, "--to", tmp_path / "plan.svg")
    declaration = ElementTree.parse(tmp_path / "plan.svg").getroot()
    outlines = [
        line for line in declaration.iter("{http://www.w3.org/2000/svg}polyline") if line.get("points").count(",") > 9
    ]
    assert len(outlines) == 4
    rows = csv_rows(run("adjust", job, "--to", tmp_path / "report.html", "--format", "csv").stdout)
    assert by_name(rows)["T2"]["role"] == "adjusted"
    assert (tmp_path / "report.html").read_text().count(worded("least_squares.kind.slope_distance")) == 15
    assert says(run("adjust", job, "--to", job, status=1).stderr, "sheets.wrong_ending")


def test_a_real_traverse_fits_the_default_accuracy_once_its_first_setup_is_left_out(tmp_path):
    """Its crew began with the station at elevation zero, and set up again."""
    file, job = CORPUS / "rw5" / "survce-traverse-us-feet.rw5", tmp_path / "a.job"
    if not file.exists():
        missing(f"no {file}")
    run("replay", file, "--job", job)
    assert json.loads(run("adjust", job, "--format", "json").stdout)["blunder"]["setup"] == 1
    run("edit", "shot", "1-2", "--leave-out", "--job", job)
    report = json.loads(run("adjust", job, "--format", "json").stdout)
    assert report["degrees_of_freedom"] > 400
    assert report["test"]["result"] == "passed"


def test_names_stay_text(tmp_path):
    text = plan_gkf({"A": (0, 0), "B": (9, 0), "P": (5, 5)}, "AB", "AB AP", "AP BP")
    (tmp_path / "a.gkf").write_text(text.replace('"P"', '"=1&lt;b&gt;"'))
    result = run("adjust", tmp_path / "a.gkf", "--format", "csv", "--to", tmp_path / "a.html")
    assert not csv_rows(result.stdout)[2]["name"].startswith("=")
    assert "<b>" not in (tmp_path / "a.html").read_text()


def test_what_is_not_a_job_or_a_network(tmp_path):
    assert says(run("adjust", tmp_path / "a.job", status=1).stderr, "store.no_such_job")
    assert says(run("adjust", tmp_path / "a.gkf", status=1).stderr, "files.cannot_read")
    assert says(run("adjust", tmp_path / "a.yaml", status=1).stderr, "adjust.job_file")
    run("adjust", tmp_path / "a.gkf", "--apply", status=2)


def test_a_daemon_uses_an_adjusted_job_without_loading_scipy(job):
    run("adjust", job, "--apply")
    code = (
        "import sys, pathlib; from collector.daemon.direct import DirectApi;"
        "answer = DirectApi(pathlib.Path(sys.argv[1]), write=False).request('GET', '/api/status', b'');"
        "assert b'\"adjusted\"' in answer[1] and 'scipy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code, job], check=True)
