"""Coordinates to load into an instrument."""

import re

import pytest
from geocompy.gsi.gsiformat import GsiBlock

from tests.support.daemon import json_lines
from tests.support.exports import export, grid_point, job_of, refusal
from tests.support.printed import pattern, says

POINTS = [grid_point("M26", elevation=-1.5, code="MARK"), grid_point("P7", 10)]


@pytest.mark.parametrize("ending", ["gsi", "m5"])
def test_an_instruments_list_decodes_to_the_same_points(tmp_path, ending):
    path, told = export(job_of(tmp_path, POINTS), f"a.{ending}")
    points = [record for record in json_lines("decode", path) if record["kind"] == "point"]
    for point, given in zip(points, POINTS, strict=True):
        assert {key: value for key, value in point.items() if key not in ("kind", "line") and value} == pytest.approx(
            given, abs=1e-6
        )
    assert says(told, "exports.without_height", names="P7")


def test_geocompy_reads_the_gsi_list(tmp_path):
    line = export(job_of(tmp_path, POINTS), "a.gsi")[0].read_text().splitlines()[0]
    block = GsiBlock.parse(line)
    assert block.value == "M26"
    assert [word.value for word in block][:3] == pytest.approx([237_000.125, 6_709_000.25, -1.5], abs=1e-6)


@pytest.mark.parametrize(
    ("north_axis", "y", "x"), [("X", "237000.125", "6709000.250"), ("Y", "6709000.250", "237000.125")]
)
def test_m5_follows_the_instruments_axes(tmp_path, north_axis, y, x):
    path, told = export(job_of(tmp_path, POINTS, instrument={"north_axis": north_axis}), "a.m5")
    first, _, end = path.read_text().splitlines()
    assert [block.split() for block in first.split("|")[3:5]] == [["Y", y, "m"], ["X", x, "m"]]
    assert end.strip() == "END"
    assert says(told, "models.north_axis", axis=north_axis)


def test_a_grid_in_feet_reaches_the_instrument_in_metres(tmp_path):
    path, _ = export(job_of(tmp_path, [{"name": "A", "east": 984_250, "north": 196_850}], "EPSG:2263"), "a.gsi")
    assert "81..10+0000000300000000 82..10+0000000060000000" in path.read_text()


@pytest.mark.parametrize(
    ("form", "name", "cause"),
    [
        ("gsi8", "A", pattern("models.gsi_number_too_long", width=8)),
        ("gsi16", "A" * 17, pattern("models.gsi_text_too_long", width=16)),
        ("m5", "A" * 13, pattern("models.too_long", format="M5", width=12)),
        ("m5", "A|B", pattern("models.character_lacking")),
        ("gsi16", "Estação", pattern("models.gsi_not_plain")),
        ("gsi16", "0P7", pattern("exports.same_name", other="P7", name="0P7")),
    ],
)
def test_what_does_not_fit_is_an_error(tmp_path, form, name, cause):
    assert re.search(cause, refusal(job_of(tmp_path, [*POINTS, grid_point(name)]), "a.txt", "--format", form))


def test_a_code_that_does_not_fit_is_left_out_whole_and_lost_zeros_are_told(tmp_path):
    job = job_of(tmp_path, [grid_point("010", code="FENCE POST")])
    path, told = export(job, "a.m5")
    assert "FENCE" not in path.read_text()
    assert says(told, "exports.without_code")
    assert says(export(job, "a.gsi")[1], "exports.read_as", name="010", read="10")
