import os
import subprocess
import sys

import pytest
import yaml

from tests.support.daemon import COMMAND, csv_rows, json_lines, run, write_config
from tests.support.data import SCENES, cases
from tests.support.lists import UTM
from tests.support.printed import says, worded


def transform(folder, text, *options, job=UTM):
    return json_lines(
        "transform", "-", "--config", write_config(folder, job), "--format", "jsonl", *options, input=text
    )


def assert_close(row, expected):
    for key, value in expected.items():
        limit = 1e-9 if key in ("lat", "lon") else 1e-4
        assert row[key] == (value if key == "name" else pytest.approx(float(value), abs=limit)), key


@pytest.mark.parametrize("case", cases("points"))
def test_each_case_gives_its_expected_coordinates(tmp_path, case):
    rows = transform(tmp_path, case["input"].encode("latin-1"), job=case["config"])
    for row, expected in zip(rows, case["expect"], strict=True):
        assert_close(row, expected)


@pytest.mark.parametrize("keys", ["lat lon h", "east north h", "ecef_x ecef_y ecef_z", "local_x local_y local_z"])
def test_any_system_gives_all_the_others_as_proj_does(tmp_path, keys):
    truth = [{k: v for k, v in row.items() if k != "shot"} for row in csv_rows((SCENES / "andes.csv").read_text())]
    columns = ["name", *keys.split()]
    text = "\n".join(map(",".join, [columns, *([row[key] for key in columns] for row in truth)]))
    rows = transform(tmp_path, text, job=yaml.safe_load((SCENES / "andes.yaml").read_text()))
    for row, expected in zip(rows, truth, strict=True):
        assert_close(row, expected)


def test_no_height_is_made_up(tmp_path):
    text = "name,lat,lon,cota,sigma_east\nA,-29.72,-53.71,,\nB,-29.72,-53.71,80,0.02\n"
    flat, raised = transform(tmp_path, text)
    assert flat.keys() == {"name", "lat", "lon", "east", "north", "local_x", "local_y", "flags"}
    assert {key: raised[key] for key in raised.keys() - flat.keys()} == {"elevation": 80, "sigma_east": 0.02}
    flat, raised = transform(tmp_path, text, job=UTM | {"geoid": 12})
    assert raised["h"] == 92 and not flat.keys() & {"h", "elevation", "ecef_z", "local_z"}


def test_a_site_is_true_to_scale_at_its_origin(tmp_path):
    job = {"origin": "O", "points": [{"name": "O", "east": 500_000, "north": 7_000_000, "elevation": 800}]}
    (row,) = transform(tmp_path, "name,e,n,z\nA,500100,7000050,800\n", job=job)
    assert_close(row, {"local_x": 100, "local_y": 50, "east": 500_100, "elevation": 800})


def test_its_own_csv_reads_back(tmp_path):
    names = ["=A1", "'quoted", "-5", "+5", 'a "b", c;d', "@x", "007"]
    text = "name\tlat\tlon\th\n" + "".join(f"{name}\t-29.7{n}\t-53.71\t{n or ''}\n" for n, name in enumerate(names))
    config = write_config(tmp_path, UTM)
    once = run("transform", "-", "--config", config, input=text).stdout
    assert run("transform", "-", "--config", config, input=once).stdout == once
    assert [row["name"] for row in transform(tmp_path, once)] == names


def test_a_late_mistake_prints_nothing(tmp_path):
    result = run("transform", "-", input="name,e,n\n" + "A,1,2\n" * 12_000 + "B,1,x\n", status=1)
    where = worded("files.line", file=worded("terminal.standard_input"), line=12002)
    assert result.stdout == "" and says(result.stderr, "tables.wrong_cell", where=where, key="`north`")


def test_a_question_names_its_option_when_no_one_can_be_asked(tmp_path):
    assert "--xy: east-north | north-east" in run("transform", "-", input="name,x,y\nA,1,2\n", status=1).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_is_asked(tmp_path):
    (tmp_path / "list.txt").write_text("A 6709120.875 237410.25 101.5\n")
    ours, theirs = os.openpty()
    os.write(ours, b"PNEZ\nwhat\nelevation\n")
    command = [*COMMAND, "transform", tmp_path / "list.txt", "--config", write_config(tmp_path, UTM)]
    done = subprocess.run(command, stdin=theirs, stderr=theirs, stdout=subprocess.PIPE, text=True, timeout=60)
    os.close(ours), os.close(theirs)
    (row,) = csv_rows(done.stdout)
    assert (row["east"], row["elevation"], row["h"]) == ("237410.2500", "101.5000", "")


@pytest.mark.skipif(sys.platform == "win32", reason="needs wait4")
def test_memory_does_not_grow_with_the_rows(tmp_path):
    def peak(rows):
        (tmp_path / "list.csv").write_text("name,e,n\n" + "".join(f"POINT-{n},{n % 999}.5,7\n" for n in range(rows)))
        # By way of a small process: a child's peak starts from its parent's.
        measure = (
            "import os, sys; print(os.wait4(os.spawnv(1, sys.argv[1], sys.argv[1:]), 0)[2].ru_maxrss, file=sys.stderr)"
        )
        command = [sys.executable, "-c", measure, *COMMAND, "transform", tmp_path / "list.csv"]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.stdout.count("\n") == rows + 1
        return int(done.stderr)

    assert peak(150_000) < 1.1 * peak(40_000)
