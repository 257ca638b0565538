import re

import pytest

from collector.errors import UserError
from collector.exchange.job_file import read_job_file
from tests.support.daemon import csv_rows, run
from tests.support.drawings import drawing, house
from tests.support.printed import says, worded

MARKS = "Marcos\nPonto;E;N;{}\nM26;237410,25;6709120,875;100,5\n010;237455,125;6709180,5;\n"


def read(folder, points, marks=MARKS.format("h"), head="crs: EPSG:31982"):  # noqa: B008
    (folder / "lists").mkdir(exist_ok=True)
    (folder / "lists" / "marks.csv").write_text(marks)
    (folder / "day.yaml").write_text(f"{head}\npoints: {points}\n")
    return read_job_file(folder / "day.yaml")


@pytest.mark.parametrize(
    "points", ["lists/marks.csv", r"lists\marks.csv", "{file: lists/marks.csv}", "[lists/marks.csv]"]
)
def test_a_list_relative_to_the_job_file(tmp_path, points):
    assert [(p.name, p.h) for p in read(tmp_path, points).file.points] == [("M26", 100.5), ("010", None)]


def test_answers_stand_beside_the_file(tmp_path):
    with pytest.raises(UserError, match=r"day.yaml, line 2: .*marks.csv, line 3: .*lists/marks.csv, height: \.\.\.}"):
        read(tmp_path, "lists/marks.csv", MARKS.format("Z"))
    assert (
        read(tmp_path, "{file: lists/marks.csv, height: Elevation}", MARKS.format("Z")).file.points[0].elevation
        == 100.5
    )


def test_a_drawing_is_fitted_to_the_points_above_it(tmp_path):
    (tmp_path / "house.dxf").write_bytes(drawing(house))
    entries = """
  - {name: A, east: 100, north: 200}
  - {name: B, east: 112, north: 200}
  - {file: house.dxf, layers: COLUMNS, units: cm, fit: ["500,300=A", "1700,300=B"], prefix: C}"""
    column = read(tmp_path, entries, head="").file.points[2]
    assert (column.name, column.east, column.north) == (
        "C1",
        pytest.approx(104, abs=1e-9),
        pytest.approx(203, abs=1e-9),
    )


def test_a_local_origin_may_be_in_the_list(tmp_path):
    marks = "name,east,north,local_x,local_y\nB,,,5,5\nA,237410,6709120,,\n"
    assert len(read(tmp_path, "lists/marks.csv", marks, "crs: EPSG:31982\norigin: A").file.points) == 2
    mistake = worded("points.not_placed", name="B", cause=worded("points.needs_origin", origin="`origin`"))
    with pytest.raises(UserError, match=re.escape(f"{worded('files.line', file='marks.csv', line=2)}: {mistake}")):
        read(tmp_path, "lists/marks.csv", marks)


@pytest.mark.parametrize(
    ("points", "last", "words"),
    [
        ("lists/marks.csv", "X;6709120;237410;", "marks.csv, line 5: point X: east"),
        ("lists/marks.csv", "M26;237410;6709120;", "marks.csv, line 5: M26 is also at line 3"),
        ("[{name: M26, lat: -29, lon: -53}, lists/marks.csv]", "", "marks.csv, line 3: point M26 is given twice"),
        ("marks.csv", "", "day.yaml, line 2: there is no point list"),
        ("{file: lists/marks.csv, heigth: h}", "", "day.yaml, line 2: `points`: unknown key `heigth`"),
        ("{name: A, east: 1, north: 2}", "", "day.yaml, line 2: put `- ` before each point"),
    ],
)
def test_a_mistake_gets_the_line_of_the_file_that_has_it(tmp_path, points, last, words):
    with pytest.raises(UserError) as raised:
        read(tmp_path, points, MARKS.format("h") + last)
    assert words in str(raised.value)


def test_an_edited_list_corrects_the_job(tmp_path):
    for marks in (MARKS, MARKS.replace("100,5", "100,75")):
        read(tmp_path, "lists/marks.csv", marks.format("h"))
        result = run("import", tmp_path / "a.job", "-", "--config", tmp_path / "day.yaml", input="e,n\n237000,6709000")
    moved = worded("terminal.points", count=1)
    assert says(result.stderr, "terminal.moved", moved=moved, across="0.000 m", up="0.250 m")
    assert csv_rows(run("export", tmp_path / "a.job").stdout)[0]["h"] == "100.7500"
