import csv
import io

import pytest
from geocompy.gsi.gsiformat import GsiBlock

from tests.support.daemon import csv_rows, json_lines, run
from tests.support.exports import CONTROL, CONTROL_SPELLED, export, grid_point, job_of, refusal

POINTS = [grid_point("M26", elevation=-1.5, code="MARK"), grid_point("P7", 10)]


def excel_rows(path):
    return list(csv.reader(io.StringIO(path.read_text("utf-8-sig")), delimiter=";"))


def test_chosen_columns_in_their_order(tmp_path):
    job = job_of(tmp_path, POINTS)
    written = run("export", job, "--columns", "PNEZD", "--no-header").stdout
    assert written == "M26,6709000.2500,237000.1250,-1.5000,MARK\nP7,6709010.2500,237010.1250,,\n"
    chosen = run("export", job, "--columns", "Name, h", "--points", "P7")
    assert (chosen.stdout, chosen.stderr) == ("name,h\nP7,\n", "Empty in every row: h.\n")
    assert "did you mean elevation?" in refusal(job, "a.csv", "--columns", "name,elevaton", status=2)
    assert "no point P8" in refusal(job, "a.csv", "--points", "P7-8")


def test_a_brazilian_excel_gets_its_mark_its_semicolons_and_its_commas(tmp_path):
    job = job_of(tmp_path, [grid_point("Estação", elevation=-1.5, code="a;b")])
    path, _ = export(job, "a.csv", "--format", "csv-br", "--columns", "name,east,h,elevation,code")
    assert path.read_bytes() == '\ufeffname;east;h;elevation;code\r\nEstação;237000,1250;;-1,5000;"a;b"\r\n'.encode()
    every = excel_rows(export(job, "a.csv", "--format", "csv-br")[0])
    assert every[0] == list(csv_rows(run("export", job).stdout)[0])
    assert len(every[1]) == len(every[0])


def test_excel_neither_runs_nor_converts_a_name(tmp_path):
    converted = ["010", "1e3", "1-2", "3/4", "12:30", "1.5", "1,5", "SET1", "mar-2", "50%", "TRUE", "1234567890123456"]
    plain = ["100", "-7", "M26", "MARCO1", "100A", "<b>", "P1"]
    expected = {name: f'="{name}"' for name in converted} | {name: name for name in plain}
    expected |= {"=A1": "'=A1", "@x": "'@x", '1"&A1': '1"&A1', CONTROL: CONTROL_SPELLED}
    path, _ = export(job_of(tmp_path, list(map(grid_point, expected))), "a.csv", "--format", "csv-br")
    assert [row[1] for row in excel_rows(path)[1:]] == list(expected.values())


@pytest.mark.parametrize("ending", ["gsi", "m5"])
def test_an_instruments_list_decodes_to_the_same_points(tmp_path, ending):
    path, told = export(job_of(tmp_path, POINTS), f"a.{ending}")
    points = [record for record in json_lines("decode", path) if record["kind"] == "point"]
    for point, given in zip(points, POINTS, strict=True):
        assert {key: value for key, value in point.items() if key not in ("kind", "line") and value} == pytest.approx(
            given, abs=1e-6
        )
    assert "written with no height: P7" in told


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
    assert f"{north_axis} is north" in told


def test_a_grid_in_feet_reaches_the_instrument_in_metres(tmp_path):
    path, _ = export(job_of(tmp_path, [{"name": "A", "east": 984_250, "north": 196_850}], "EPSG:2263"), "a.gsi")
    assert "81..10+0000000300000000 82..10+0000000060000000" in path.read_text()


@pytest.mark.parametrize(
    ("form", "name", "cause"),
    [
        ("gsi8", "A", "longer than the 8 digits"),
        ("gsi16", "A" * 17, "longer than the 16 characters"),
        ("m5", "A" * 13, "M5 holds 12"),
        ("m5", "A|B", "plain ASCII"),
        ("gsi16", "Estação", "without accents"),
        ("gsi16", "0P7", "P7 and 0P7 are one name"),
    ],
)
def test_what_does_not_fit_is_an_error(tmp_path, form, name, cause):
    assert cause in refusal(job_of(tmp_path, [*POINTS, grid_point(name)]), "a.txt", "--format", form)


def test_a_code_that_does_not_fit_is_left_out_whole_and_lost_zeros_are_told(tmp_path):
    job = job_of(tmp_path, [grid_point("010", code="FENCE POST")])
    path, told = export(job, "a.m5")
    assert "FENCE" not in path.read_text()
    assert "written with no code" in told
    assert "010 as 10" in export(job, "a.gsi")[1]
