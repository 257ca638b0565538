"""CSV as it is exported."""

import csv
import io

from tests.support.daemon import csv_rows, run
from tests.support.exports import CONTROL, CONTROL_SPELLED, export, grid_point, job_of, refusal
from tests.support.printed import says, worded

POINTS = [grid_point("M26", elevation=-1.5, code="MARK"), grid_point("P7", 10)]


def excel_rows(path):
    return list(csv.reader(io.StringIO(path.read_text("utf-8-sig")), delimiter=";"))


def test_chosen_columns_in_their_order(tmp_path):
    job = job_of(tmp_path, POINTS)
    written = run("export", job, "--columns", "PNEZD", "--no-header").stdout
    assert written == "M26,6709000.2500,237000.1250,-1.5000,MARK\nP7,6709010.2500,237010.1250,,\n"
    chosen = run("export", job, "--columns", "Name, h", "--points", "P7")
    assert (chosen.stdout, chosen.stderr) == ("name,h\nP7,\n", worded("exports.empty_columns", columns="h") + "\n")
    assert says(
        refusal(job, "a.csv", "--columns", "name,elevaton", status=2), "exports.nearest_column", close="elevation"
    )
    assert says(refusal(job, "a.csv", "--points", "P7-8"), "exports.no_such_point", names="P8")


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
