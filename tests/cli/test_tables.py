"""Tables on a terminal of 80 columns."""

import os
import shutil
import subprocess
from contextlib import chdir, suppress

import click
import pytest

from tests.support.daemon import COMMAND, run
from tests.support.data import SCENES
from tests.support.printed import says


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("tables")):
        shutil.copy(SCENES / "santa-maria.yaml", "job.yaml")
        run("replay", SCENES / "santa-maria.m5", "--config", "job.yaml", "--job", "job.job")
        run("point", "P1", "--east", 237300, "--north", 6709200, "--h", 100, "--sigma", 0.01)
        run("export", "job.job", "--to", "list.csv", "--columns", "name,east,north,h")
    return folder


def on_terminal(folder, line):
    master, slave = os.openpty()
    environment = os.environ | {"COLUMNS": "80"}
    subprocess.run([*COMMAND, *line.split()], stdout=slave, stderr=slave, cwd=folder, env=environment, timeout=60)
    os.close(slave)
    shown = b""
    with suppress(OSError):  # how Linux tells of a terminal's end
        while data := os.read(master, 65536):
            shown += data
    os.close(master)
    return click.unstyle(shown.decode()).splitlines()


@pytest.mark.parametrize(
    ("line", "hidden"),
    [
        ("show points", "Code, Latitude, Longitude"),
        ("transform list.csv --config job.yaml", "X, Y, Z, Local x, Local y, Local z"),
    ],
)
def test_a_table_fits_and_names_the_columns_that_it_gave_up(folder, line, hidden):
    lines = on_terminal(folder, line)
    assert says(lines[0], "terminal.wider", columns=hidden)
    assert "237300.000" in "".join(lines)
    assert max(map(len, lines)) <= 80


def test_a_long_change_does_not_widen_the_rest_of_the_history(folder):
    with chdir(folder):
        run("edit", "shot", 2, "--weather", 20, 1013, 34, 985)
        run("edit", "shot", 3, "--code", "PIN", "--reason", "mistyped")
        last = run("show", "history").stdout.splitlines()[-1]
    assert last.endswith('code PIN - "mistyped"')
    assert len(last) <= 80
