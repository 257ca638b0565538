"""A command that waits, is killed or is given the wrong file costs no shot, and misplaces none."""

import math
import os
import subprocess
import sys

import pytest

from collector.simulator import santa_maria
from tests.support.daemon import COMMAND, field, run
from tests.support.desk import station_record
from tests.support.printed import says

WORLD = santa_maria.make_world()
MILLIMETRES = 0.003
OTHER_DAY = station_record("T2", "T2") + "*110002+00000000000000Q1 21.322+0000000001000000 22.322+0000000010000000 "
OTHER_DAY += "31..06+0000000000250000 87..16+0000000000016000 \r\n"


def miss(row, mark):
    return math.dist(WORLD.geocentric(mark), [row[key] for key in ("ecef_x", "ecef_y", "ecef_z")])


@pytest.mark.skipif(sys.platform == "win32", reason="The question needs a pseudo-terminal")
@pytest.mark.parametrize(("answer", "joined"), [(b"n\n", []), (b"y\n", ["Q1"])])
def test_shots_taken_while_dump_waits_at_its_question_stay_in_the_live_setup(tmp_path, answer, joined):
    (tmp_path / "other.gsi").write_bytes(OTHER_DAY.encode())
    keyboard, terminal = os.openpty()
    with (
        field(tmp_path) as (instrument, daemon),
        os.fdopen(keyboard, "wb", 0) as keys,
        os.fdopen(terminal, "rb") as stdin,
    ):
        daemon.shoot(instrument, "M11")
        command = [*COMMAND, "dump", tmp_path / "other.gsi", "--config", daemon.config]
        with subprocess.Popen(command, stdin=stdin, stdout=subprocess.DEVNULL) as dump:
            try:
                daemon.wait_until(lambda status: status["dumping"])
                for mark in ("M25", "M14"):
                    daemon.shoot(instrument, mark)
            finally:
                keys.write(answer)
        assert dump.returncode == 0
        daemon.shoot(instrument, "M18")
        rows = {row["name"]: row for row in daemon.get("shots")}
    assert list(rows) == ["M11", "M25", "M14", *joined, "M18"]
    for mark in ("M25", "M14", "M18"):
        assert miss(rows[mark], mark) < MILLIMETRES and rows[mark]["flags"] == []


def test_dump_refuses_another_jobs_file(tmp_path):
    (tmp_path / "other.gsi").write_bytes(OTHER_DAY.encode())
    run("replay", tmp_path / "other.gsi", "--job", tmp_path / "other.job")
    with field(tmp_path) as (_, daemon):
        told = daemon.run("dump", tmp_path / "other.job", "--accept", status=1).stderr
        status = daemon.get("status")
    assert says(told, "dumps.a_job") and (status["shots"], status["dumping"]) == (0, False)


def test_status_tells_of_shots_keyed_while_the_cable_was_out(tmp_path):
    with field(tmp_path) as (instrument, daemon):
        daemon.shoot(instrument, "M11")
        for mark in ("M25", "M14"):
            instrument.sensor.aim(mark)
            instrument.emulator.record(instrument.sensor.observe(distance=True))
        daemon.shoot(instrument, "M18")
        told = daemon.run("status").output
    assert says(told, "dumps.addresses_jump", shots=2) and "collector dump" in told


def test_the_detail_shot_after_a_crash_is_not_the_check_that_was_being_measured(tmp_path):
    with field(tmp_path) as (instrument, daemon):
        daemon.shoot(instrument, "M11")
        instrument.fail_next("silence")
        heard = len(instrument.received)
        daemon.call("POST", "measure", {"role": "check"}, status=202)
        daemon.wait_until(lambda _: len(instrument.received) > heard)
        daemon.kill()
        with daemon:
            daemon.wait_until(lambda status: status["link"] == "connected")
            instrument.wait_until_open()
            row = daemon.shoot(instrument, "M25")
    assert (row["name"], row.get("role")) == ("M25", None) and miss(row, "M25") < MILLIMETRES
