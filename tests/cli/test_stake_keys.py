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
            press("", "stake_screen.keys")
            sensor.aim(WORLD.moved(sensor.setup, "P7", -0.1, 0.0), name="T")
            press("\r", "stake_screen.to_go")
            press("s", "stake_screen.store_anyway")
            sensor.aim(WORLD.moved(sensor.setup, "P7", -5.0, 0.0), name="T")
            daemon.run("measure")
            press("", "stake_screen.whose_sides", shot=3)
            press("y", "stakeout.reading_changed", shot=2)
            assert daemon.get("staked") == []

            press("hh 99", "stake_screen.ask_design_height")
            daemon.call("POST", "stakeout/step")
            press("", "stake_screen.title", target="M11")
            press("\r", "stakeout.target_changed", target="M11")
            assert "h" not in daemon.get("stakeout")
            press("v", "stake_screen.plan_tolerance")
