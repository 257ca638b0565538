import json
import os
import re

import pytest

from tests.support.daemon import run
from tests.support.data import SCENES
from tests.support.exports import export, grid_point, job_of, refusal, traverse_job
from tests.support.printed import pattern, says


@pytest.fixture
def job(tmp_path):
    return job_of(tmp_path, [grid_point("A")])


def test_the_raw_bytes_are_those_that_came(tmp_path):
    noise = bytes(range(256))
    assert run("export", job_of(tmp_path, [], stream=noise), "--format", "raw").stdout_bytes == noise
    assert export(traverse_job(tmp_path), "a.RAW")[0].read_bytes() == (SCENES / "traverse.gsi").read_bytes()


def test_any_format_can_go_to_standard_output(job):
    assert len(json.loads(run("export", job, "--format", "geojson", "--to", "-").stdout)["features"]) == 1


def test_a_division_that_is_out_of_date_is_flagged_in_a_drawing(tmp_path):
    corners = zip("ABCD", (0, 90, 90, 0), (0, 0, 90, 90), strict=True)
    job = job_of(tmp_path, [{"name": n, "east": e, "north": north, "elevation": 5} for n, e, north in corners], None)
    run("divide", job, "--points", "A,B,C,D", "--parts", 2, "--parallel-to", "A,B")
    run("import", job, "-", "--update", input="name,e,n,cota\nC,90,95,5\n")
    path, told = export(job, "a.dxf")
    assert says(told, "exports.flagged", count=2) and path.read_bytes().count(b"division_out_of_date") == 2


def test_no_job_is_ever_written_over(job, tmp_path):
    other, before = job_of(tmp_path, []), job.read_bytes()
    (tmp_path / "soft.csv").symlink_to(job)
    (tmp_path / "hard.csv").hardlink_to(job)
    for name in (job.name, f"{job.name}-wal", f"{job.name}.token", "soft.csv", "hard.csv", other.name):
        assert says(refusal(job, name, "--format", "csv"), "exports.is_a_job")
    assert job.read_bytes() == before


def test_a_failure_midway_leaves_the_old_file(job, mocker):
    path, _ = export(job, "a.csv")
    before = path.read_bytes()
    mocker.patch("collector.exchange.tables.writer.csv_lines", side_effect=OSError(28, "No space left on device"))
    assert "No space left" in refusal(job, "a.csv")
    assert path.read_bytes() == before


def test_an_earlier_export_is_replaced_even_through_a_link(job, tmp_path):
    export(job, "a.gpkg")
    (tmp_path / "link.gpkg").symlink_to("a.gpkg")
    assert export(job, "link.gpkg")[0].is_symlink()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.shp"], pattern("exports.unknown_ending", endings=".csv")),
        (["a.csv", "--format", "shp"], pattern("exports.no_such_format", formats="csv")),
        (["a.kml", "--columns", "name"], pattern("exports.idle_option", key="`columns`", title="KML")),
        (["absent/a.csv"], pattern("files.cannot_write")),
        (["pipe.csv"], pattern("exports.not_a_file")),
    ],
)
def test_mistakes_are_explained(job, tmp_path, arguments, message):
    getattr(os, "mkfifo", os.mkdir)(tmp_path / "pipe.csv")
    assert re.search(message, refusal(job, *arguments))
