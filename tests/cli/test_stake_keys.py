"""The stakeout screen acts only on what it showed."""

import sys

import pytest

from tests.cli.test_field import WORLD, on_terminal
from tests.support.daemon import field

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


def test_an_answer_is_for_the_reading_and_the_target_that_were_asked_about(tmp_path):
    with field(tmp_path) as (instrument, daemon):
        sensor = instrument.sensor
        sensor.aim("M11", name="1")
        daemon.run("measure", "--backsight")
        with on_terminal("stake", "P7,M11", "--config", daemon.config) as (press, _):
            press("", "q quit")
            sensor.aim(WORLD.moved(sensor.setup, "P7", -0.1, 0.0), name="T")
            press("\r", " m to go")
            press("s", "Store anyway? y/n")
            sensor.aim(WORLD.moved(sensor.setup, "P7", -5.0, 0.0), name="T")
            daemon.run("measure")
            press("", "Shot 3;")
            press("y", "shot 2 is no longer the latest trial")
            assert daemon.get("staked") == []

            press("hh 99", "h 99")
            daemon.call("POST", "stakeout/step")
            press("", "Stake M11")
            press("\r", "the target is now M11")
            assert "h" not in daemon.get("stakeout")
            press("v", "in plan only")
