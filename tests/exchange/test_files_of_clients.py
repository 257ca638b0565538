"""Shapefiles, LandXML with gaps, baselines beside a job file, and a network whose angles turn the other way."""

import json

import pytest
from click.testing import CliRunner

from collector.cli import collector
from collector.exchange.job_file import read_job_file
from tests.exchange.test_gkf_gnss import adjusted
from tests.support.shapefiles import EAST, NORTH, zip_of_shapefiles


def run(*words):
    return CliRunner().invoke(collector, [str(word) for word in words])


def rows_of(done):
    assert done.exit_code == 0, done.output
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.fixture
def config(tmp_path):
    (tmp_path / "job.yaml").write_text("crs: EPSG:31982\n")
    return tmp_path / "job.yaml"


@pytest.mark.parametrize(("layers", "names"), [("postes", ["postes1"]), ("all", ["marcos1", "postes1"])])
def test_several_shapefiles_in_a_zip(tmp_path, config, layers, names):
    words = ("transform", zip_of_shapefiles(tmp_path), "--config", config, "--format", "jsonl")
    assert run(*words).exit_code
    assert [row["name"] for row in rows_of(run(*words, "--layers", layers))] == names


def test_a_shapefile_is_imported_with_its_side_files(tmp_path, config):
    zip_of_shapefiles(tmp_path)
    assert run("import", tmp_path / "a.job", tmp_path / "marcos.shp", "--config", config).exit_code == 0
    (row,) = json.loads(run("show", "points", "--job", tmp_path / "a.job", "--format", "json").stdout)
    assert row["name"] == "marcos1" and (row["east"], row["north"]) == pytest.approx((EAST, NORTH), abs=1e-4)


@pytest.mark.parametrize("nothing", ["NaN", "-nan(ind)", "1.#QNAN", "-INF"])
def test_landxml_points_without_a_height_or_a_position(tmp_path, nothing):
    (tmp_path / "a.xml").write_text(
        f'<LandXML><Units><Metric linearUnit="meter"/></Units><CgPoints><CgPoint name="A">2 1 {nothing}</CgPoint>'
        f'<CgPoint name="BS8">{nothing} {nothing} {nothing}</CgPoint><CgPoint name="BS9"/></CgPoints></LandXML>'
    )
    done = run("transform", tmp_path / "a.xml", "--format", "jsonl")
    assert [(row["name"], round(row["east"], 4), row.get("elevation")) for row in rows_of(done)] == [("A", 1, None)]
    assert "BS8" in done.stderr and "BS9" in done.stderr


def test_a_job_file_names_its_table_of_baselines(tmp_path, config):
    (tmp_path / "v.csv").write_text("De;Para;dX;dY;dZ;sigma (mm)\nA;B;10,5;-20,25;3;4\n")
    config.write_text("crs: EPSG:31982\nbaselines: v.csv\n")
    (baseline,) = read_job_file(config).file.baselines
    assert (baseline.base, baseline.rover, baseline.dy) == ("A", "B", -20.25)
    assert baseline.covariance[0, 0] == pytest.approx(16e-6, abs=1e-12)


def test_angles_that_turn_the_other_way_keep_their_covariances(tmp_path):
    """The same readings, counted the other way round: a direction's covariance with a distance changes its sign."""

    def solved(angles, turn, sign):
        return adjusted(
            tmp_path,
            f'<gama-local><network angles="{angles}"><points-observations><point id="A" x="0" y="0" fix="xy"/>'
            '<point id="B" x="0" y="100" fix="xy"/><point id="P" adj="xy"/><obs from="A"><direction to="B" val="0"/>'
            f'<direction to="P" val="{turn * 340.96655 % 400}"/><distance to="P" val="100.012"/>'
            f'<cov-mat dim="3" band="1">100 30 100 {sign * 20} 9</cov-mat></obs>'
            '<obs from="B"><distance to="P" val="89.443" stdev="3"/></obs>'
            "</points-observations></network></gama-local>",
        )[1]["P"]["east"]

    clockwise = solved("left-handed", 1, 1)
    assert solved("right-handed", -1, -1) == pytest.approx(clockwise, abs=1e-7)
    assert abs(solved("right-handed", -1, 1) - clockwise) > 1e-4
