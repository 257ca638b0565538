"""Roads, surfaces and coordinate geometry by command."""

import json
import math
import sys

import pytest

from tests.cli.test_field import on_terminal
from tests.support.daemon import field, run
from tests.support.desk import desks
from tests.support.printed import says
from tests.web.visiting import WORLD, near

CORNERS = {"A": (1000, 2000), "B": (1000, 2040), "C": (1030, 2040), "D": (1030, 2000)}


@pytest.fixture
def job(tmp_path):
    """In site coordinates, so that plane geometry gives the answers."""
    points = [{"name": n, "east": e, "north": no, "elevation": no - 1990} for n, (e, no) in CORNERS.items()]
    for open_desk in desks(tmp_path):
        path = open_desk(crs=None, points=points).job
    return path


def test_each_construction_and_the_inverse(job):
    def made(words, *more):
        answer = json.loads(run("cogo", *words.split(), *more, "--job", job, "--format", "json").stdout)
        return [pytest.approx((row["east"], row["north"]), abs=3e-4) for row in answer["points"]]

    assert made("run A --leg N90-00-00E 10 --leg 0 5,5") == [(1010, 2000), (1010, 2005.5)]
    assert made("intersect --line A C --line B D --name MID") == [(1015, 2020)]
    both = ["cogo", "intersect", "--distance", "A", 30, "--distance", "B", 50, "--job", job]
    assert says(run(*both, status=1).stderr, "commands.choose_place")
    assert made("intersect --distance A 30 --distance B 50 --choice first --preview") == [(970, 2000)]
    assert made("offset A B C --offset -1.5") == [(998.5, 2000), (998.5, 2041.5), (1030, 2041.5)]
    assert made("divide A B --parts 4") == [(1000, 2010), (1000, 2020), (1000, 2030)]
    assert made("grid A B --bays-across 6", "--bays-along", "2x5 4,2")[-1] == (1006, 2014.2)
    deed = run("cogo", "run", "A", "--leg", 0, 40, "--leg", 90, 30.25, "--closes-on", "C", "--preview", "--job", job)
    assert says(deed.stdout, "cogo.misclosure") and "0.250" in deed.stdout

    way = json.loads(run("inverse", job, "A", "MID", "--format", "json").stdout)
    assert (way["distance"], way["azimuth"]) == pytest.approx((25, math.degrees(math.atan2(3, 4))), abs=3e-4)
    assert "50.000" in run("inverse", job, "A", "C").stdout
    run("inverse", job, "A", "NOWHERE", status=1)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_road_and_a_surface_are_staked_in_the_terminal(tmp_path):
    with field(tmp_path, changes={"units": {"chainage": "estacas"}}) as (instrument, daemon):
        daemon.shoot(instrument, "M11")
        for azimuth in (80, 100, 120):
            daemon.shoot(instrument, near(azimuth, 30 if azimuth == 100 else 150)._replace(h=101.0))
        names = ",".join(row["name"] for row in daemon.get("shots")[1:])
        daemon.call("POST", "surfaces", {"name": "PAD", "points": names})
        ends = [dict(zip(("east", "north"), WORLD.grid(near(100, far)), strict=True)) for far in (20, 300)]
        profile = [{"chainage": 0, "elevation": 100}, {"chainage": 300, "elevation": 103}]
        daemon.call("POST", "alignments", {"name": "BR", "intersections": ends, "profile": profile, "height": "h"})

        for target, told in (
            (("--alignment", "BR", "--chainage", "2+10", "--interval", 20), "1.000"),
            (("--surface", "PAD"), "1.500"),
        ):
            with on_terminal("stake", *target, "--config", daemon.config) as (press, _):
                press("", "stake_screen.keys")
                instrument.sensor.aim(near(100, 70))  # at a height of 99.5
                screen = press("\r", "stake_screen.fill")
                assert told in screen + press("q", "stake_screen.ended_shots_again")
        refused = daemon.run("stake", "--alignment", "BR", "--chainage", "1+050", status=1)
        assert says(refused.stderr, "roads.other_notation")
