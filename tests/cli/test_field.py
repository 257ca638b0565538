"""The field commands, as a crew types them."""

import json
import os
import re
import select
import shlex
import subprocess
import sys
from contextlib import contextmanager

import pytest

from collector.simulator import santa_maria
from tests.support.daemon import COMMAND, Daemon, field, run
from tests.support.ports import wait_for
from tests.support.printed import pattern, says, worded

WORLD = santa_maria.make_world()


@pytest.fixture
def say(tmp_path):
    """Runs a command, with no daemon, on a site job: set up on A, with the circle at zero on B, 100 m north."""
    config = tmp_path / "site.yaml"
    run("init", config)
    run("replay", "-", "--config", config, "--job", config.with_suffix(".job"), input=BACKSIGHT)

    def say(line, status=0):
        return run(*shlex.split(line), "--config", config, status=status).output

    say("point A --east 1000 --north 5000 --elevation 100")
    say("point B --east 1000 --north 5100")
    say("setup A --instrument-height 1,5 --backsight B --first-shot 1")
    return say


BACKSIGHT = "110001+0000000B 21.322+00000000 22.322+10000000 31..00+00100000 87..10+00001500 \r\n"
EAST_50 = "measure --hz 100gon --zenith 90-00-00 --slope-distance 50"


def shown(say, what):
    return json.loads(say(f"show {what} --format json"))


def place(row):
    return pytest.approx((row["east"], row["north"], row["elevation"]), abs=0.0005)


def test_init_writes_a_file_that_runs_and_never_overwrites_one(tmp_path):
    run("init", tmp_path, "--crs", "EPSG:31982", "--model", "trimble-3305")
    assert says(run("init", tmp_path, status=1).stderr, "init.exists")
    with Daemon(tmp_path / "job.yaml") as daemon:
        status = run("status", "--url", daemon.url).stdout
        assert "EPSG:31982" in status and says(status, "commands.link", state="waiting") and "collector setup" in status


def test_typed_readings_take_what_was_said_of_the_next_one(say):
    assert says(say("status"), "commands.not_running") and says(say("status"), "terminal.by_backsight")
    assert f"{worded('terminal.word.name')} 010, {worded('terminal.word.code')} TREE" in say(
        "next --name 010 --code TREE --offset-right 0.3 --target-height 2"
    )
    say(EAST_50)
    say("next --check")
    assert "check" not in say("next --cancel --target-height none")
    say(EAST_50)
    _, tree, following = shown(say, "shots")
    assert (tree["name"], following["name"], following["code"]) == ("010", "011", "TREE")
    assert place(tree) == (1050, 4999.7, 99.5) and place(following) == (1050, 5000, 100)


def test_a_code_and_a_height_given_with_a_typed_reading_hold(say):
    say("next --target-height 2.15 --code FENCE")
    say(f"{EAST_50} --target-height 1.3 --code none")
    say(EAST_50)
    assert [(row.get("code"), row["target_height"]) for row in shown(say, "shots")[1:]] == [(None, 1.3)] * 2


def test_corrections_say_their_effect_and_can_be_undone(say):
    say(f"{EAST_50} --name P")
    assert says(
        say("edit shot 2 --prism 0 -30 --reason 'mini prism'"), "terminal.moved", moved="1 shot", across="0.030 m"
    )
    say("edit point A --elevation 101")
    say("edit setup 1 --instrument-height 1.6")
    assert place(shown(say, "points")[-1]) == (1049.97, 5000, 101.1)
    undone = say("edit undo")
    assert says(undone, "commands.undone") and "1.6" in undone
    assert place(shown(say, "points")[-1]) == (1049.97, 5000, 101)
    assert "mini prism" in say("show history")


def test_a_failed_check_is_shown_until_it_is_confirmed(say):
    say(EAST_50)
    assert says(say("measure --check --hz 0.1 --zenith 90 --slope-distance 100"), "terminal.check_failed")
    assert "+0.175 m" in say("show checks") and "unverified" in say("show shots")
    say("confirm")
    assert "unverified" not in say("show shots")


def test_a_setup_waits_for_a_point_that_comes_later(say):
    assert "--force" in say("setup C --backsight A", status=1)
    say("setup C --backsight A --instrument-height 1.5 --force")
    assert "no station" in say("measure --backsight --hz 0 --zenith 90 --slope-distance 30")
    assert says(say("point C --east 1030 --north 5000 --elevation 100"), "terminal.placed", count=1)
    assert "1005.000  5010.000" in say("point K --corner A B --along 10 --right 5")


def test_mistakes_are_named_and_change_nothing(say):
    before = shown(say, "history"), shown(say, "shots")
    for line, status, why in [
        ("setup A --backsight b", 1, pattern("setups.point_misspelt", close="B")),
        ("setup A --backsight B --benchmark-elevation 5", 1, pattern("specs.no_benchmark", benchmark="`benchmark`")),
        ("measure", 1, pattern("terminal.no_daemon")),
        ("measure --hz 90", 1, pattern("requests.missing", key="`zenith`")),
        ("stake B", 1, pattern("terminal.no_daemon")),
        ("point L --lat -29 --lon -53", 1, pattern("points.needs_datum")),
        ("edit shot 9 --code X", 1, pattern("corrections.no_such_shot", shot=9)),
        ("edit shot 1", 2, pattern("commands.nothing_to_change")),
        ("edit settings origin=Z", 1, pattern("points.no_such", name="Z")),
        ("edit settings tolerances=1 tolerances.vertical=2", 2, pattern("commands.value_and_keys")),
    ]:
        assert re.search(why, say(line, status)), line
    assert (shown(say, "history"), shown(say, "shots")) == before


@contextmanager
def on_terminal(*arguments):
    """Gives a function that types keys and waits for a message, and the process."""
    master, slave = os.openpty()
    process = subprocess.Popen([*COMMAND, *map(str, arguments)], stdin=slave, stdout=slave, stderr=slave)

    def press(keys, code, **values):
        screen = bytearray()

        def shows():
            while select.select([master], [], [], 0)[0]:
                screen.extend(os.read(master, 65536))
            return says(screen.decode(errors="replace"), code, **values)

        os.write(master, keys.encode())
        wait_for(shows, timeout=60)
        return screen.decode(errors="replace")

    try:
        yield press, process
    finally:
        process.kill()
        process.wait()
        os.close(master)
        os.close(slave)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_measuring_and_staking_from_the_keyboard(tmp_path):
    with field(tmp_path) as (instrument, daemon):
        sensor = instrument.sensor
        sensor.aim("M11", name="1")
        assert says(daemon.run("measure", "--backsight").stdout, "terminal.backsight", name="M11")
        assert says(daemon.run("status").stdout, "commands.link", state="connected")

        with on_terminal("stake", "P7", "--config", daemon.config) as (press, process):
            circle = pattern("stake_screen.aim", hz="HZ").replace("HZ", r"56°18'0\S+")  # azimuth 97.6°, less 41.3°
            assert re.search(circle, press("", "stake_screen.keys"))
            press("s", "stake_screen.measure_first")
            sensor.aim(WORLD.moved(sensor.setup, "P7", -2.0, 0.0), name="T")
            assert says(press("\r", "stake_screen.to_go"), "stake_screen.out")
            press("s", "stake_screen.store_anyway")
            press("nk", "stake_screen.kept", name="T")
            sensor.aim("P7", name="T")
            press("\r", "stake_screen.within")
            press("hh 99.75\r", "stake_screen.fill")
            wait_for(lambda: daemon.get("stakeout").get("h") == 99.75)
            press("h\r", "stake_screen.within")
            press("s", "stake_screen.stored", name="P7-staked")
            press("c", "stake_screen.check_armed", mark="M11")
            sensor.aim("M11", name="T")
            press("\r", "terminal.check_passed")
            # F2 and Ctrl-Home end in the letters of other keys.
            press("\x1bOQ\x1b[1;5Ht2.15\r", "stake_screen.pole_height", height="2.150 m")
            press("q", "stake_screen.ended_shots_again")
            assert process.wait(timeout=30) == 0

        roles = [(row["name"], row.get("role")) for row in daemon.wait_for_shots(4)]
        assert roles == [("M11", "backsight"), ("T", None), ("P7-staked", "staked"), ("M11", "check")]
        assert "within" in daemon.run("show", "staked").stdout and not daemon.get("status")["staking"]


def test_the_demo_surveys_the_five_marks_and_stakes_a_point(tmp_path):
    command = [*COMMAND, "demo", "--exit", "--listen", "127.0.0.1:0", "--job", tmp_path / "demo.job"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, cwd=tmp_path, check=True)
    assert "Puissant" in done.stdout and "Traceback" not in done.stderr
    points = json.loads(run("show", "points", "--format", "json", "--job", tmp_path / "demo.job").stdout)
    found = {row["name"]: (row["east"], row["north"]) for row in points}
    for name in santa_maria.MARKS:
        assert found[name] == pytest.approx(WORLD.grid(name), abs=0.2)  # three sigmas of two 5″ sights, at 1,738 m
    assert found["P7-staked"] == pytest.approx(WORLD.grid("P7"), abs=0.04)
