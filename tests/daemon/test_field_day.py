"""A whole day's work, through the real daemon and commands, with a 3305 as noisy as its data sheet says."""

import json
import math
import shlex
import threading
from itertools import pairwise

import pytest

from collector.simulator.crew import SimulatedCrew
from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.santa_maria import DATA_SHEET
from collector.simulator.sensor import ARCSECOND, SimulatedSensor
from collector.simulator.world import Position, Setup, World
from tests.support.daemon import Daemon, csv_rows, replay, run, write_config
from tests.support.printed import says, worded

CRS = "EPSG:31982"
# Azimuth, distance and height from A. A to D are control, V1 to V4 a parcel, and K a corner to stake.
LAYOUT = {
    **{"B": (300, 190, 97.0), "T1": (70, 150, 103.0), "T2": (85, 290, 105.5), "C": (78, 430, 102.0)},
    **{"D": (62, 560, 106.0), "V1": (74, 380, 101.0), "V2": (73, 470, 103.0), "V3": (84, 480, 102.5)},
    **{"V4": (85, 390, 100.5), "K": (80, 460, 102.2), "TREE": (76, 400, 101.7)},
}
WORLD = World(CRS, {"A": Position(-29.72, -53.7166, 100.0)})
WORLD.marks |= {name: WORLD.toward("A", math.radians(a), s, h) for name, (a, s, h) in LAYOUT.items()}
FENCE = {str(100 + n): WORLD.toward("C", n * 0.1, 40 + n, 102.0) for n in range(20)}
PARCEL = ("V1", "V2", "V3", "V4")


def is_near(row, place, limit=0.02):
    return math.dist(WORLD.geocentric(place), [row[key] for key in ("ecef_x", "ecef_y", "ecef_z")]) < limit


class Day:
    def __init__(self, instrument, daemon):
        self.instrument, self.daemon = instrument, daemon
        self.crew = SimulatedCrew(instrument, daemon.call, threading.Event().wait)

    def say(self, line):
        return self.daemon.run(*shlex.split(line)).stdout

    def shoot(self, place, **aim):
        return self.daemon.shoot(self.instrument, place, **aim)

    def connect(self):
        self.instrument.wait_until_open()
        self.instrument.send(bytes(range(128, 256)) * 2 + b"\r\n")
        self.daemon.wait_until(lambda status: "diagnosis" in status)
        assert self.daemon.get("status")["diagnosis"] in self.say("status")

    def traverse(self, names):
        for number, (back, station, fore) in enumerate(zip(names, names[1:], names[2:], strict=False)):
            height = round(1.45 + number / 50, 3)
            errors = {"collimation": 12 * ARCSECOND, "index_error": -8 * ARCSECOND}
            self.instrument.sensor.set_up(Setup(station, height, number + 0.4, **errors))
            told = self.say(f"setup {station} --instrument-height {height} --backsight {back}")
            assert says(told, "setups.shoot_backsight", names=back)
            for mark, face in ((back, 1), (fore, 1), (fore, 2), (back, 2)):
                self.shoot(mark, face=face)
            assert says(self.say("status"), "terminal.backsight", name=back, misses=worded("terminal.word.out"))

    def detail(self):
        for name in PARCEL:
            self.shoot(name, code="BND")
        setup = self.instrument.sensor.setup
        self.say("next --offset-out 0.25")
        assert is_near(self.shoot(WORLD.moved(setup, "TREE", -0.25, 0), name="TREE"), "TREE")
        hz, zenith, slope = WORLD.reading(setup, self.instrument.sensor.target._replace(place="V1"))
        typed = f"--hz {math.degrees(hz)} --zenith {math.degrees(zenith)} --slope-distance {slope}"
        assert says(self.say(f"measure --name V1 {typed}"), "terminal.repeat")

    def fence_with_the_pole_raised(self):
        """The instrument goes on saying 1.8, so to it the ground seems higher. Gives the range of shots."""
        shots = [self.shoot(at._replace(h=at.h + 0.35), name=name, code="FN")["shot"] for name, at in FENCE.items()]
        return f"{shots[0]}-{shots[-1]}"

    def stake(self, design, truth):
        self.daemon.call("PUT", "stakeout", design)
        list(self.crew.stake(readings=4))
        assert self.daemon.call("POST", "stakeout/store")["staked"]["within_tolerance"]
        assert WORLD.distance(truth, self.crew.pole) < 0.025
        self.say("stake --stop")


def along(start, end, distance, right=0.0):
    return WORLD.toward(start, WORLD.azimuth(start, end) + math.atan2(right, distance), math.hypot(distance, right))


def test_a_days_work(tmp_path):
    control = "".join(f"{name},{','.join(map(repr, WORLD.marks[name]))},0.003\n" for name in "ABCD")
    (tmp_path / "gnss.csv").write_text(f"name,lat,lon,h,sigma\n{control}", "utf-8")
    points = ["gnss.csv", {"name": "K", "role": "design", **WORLD.marks["K"]._asdict()}]
    sensor = SimulatedSensor(WORLD, Setup("A", 1.5), DATA_SHEET, seed=1, centring_mm=1, height_mm=1)
    with SimulatedInstrument("trimble-3305", sensor) as instrument:
        config = write_config(tmp_path, {"crs": CRS, "instrument": instrument.job_block(), "points": points})
        with Daemon(config) as daemon:
            day = Day(instrument, daemon)
            day.connect()
            day.traverse(["B", "A", "T1", "T2", "C", "D"])
            traverses = day.say("show traverses")
            assert "A - T1 - T2 - C: " in traverses and says(traverses, "commands.traverse_closes")
            day.detail()
            fence = day.fence_with_the_pole_raised()

            day.stake({"target": "K"}, "K")
            day.stake({"line": ["V1", "V2"], "chainage": 20}, along("V1", "V2", 20))
            day.say("point H --corner V1 V2 --along 10 --right 5")
            day.stake({"target": "H"}, along("V1", "V2", 10, 5))

            day.say("next --check")
            assert day.shoot("T2", name="9")["check"]["passed"]
            effect = day.say(f"edit shot {fence} --target-height 2.15 --reason 'pole was raised'")
            assert says(effect, "terminal.moved", moved=worded("terminal.shots", count=20), up="0.350 m")

            shots, found = daemon.get("shots"), {row["name"]: row for row in daemon.get("points")}
            assert {flag for row in shots for flag in row["flags"]} == {"trial"}
            assert [name for name, at in (WORLD.marks | FENCE).items() if not is_near(found[name], at, 0.025)] == []
            assert [row["within_tolerance"] for row in daemon.get("staked")] == [True] * 3
            assert "T" not in found

    assert replay(daemon.job) == shots
    exported = {row["name"]: row for row in csv_rows(run("export", daemon.job).stdout)}
    assert float(exported["100"]["h"]) == pytest.approx(102.0, abs=0.02)
    ring = [WORLD.local("V1", name)[:2] for name in (*PARCEL, "V1")]
    area = abs(sum(x1 * y2 - x2 * y1 for (x1, y1), (x2, y2) in pairwise(ring))) / 2
    parcel = json.loads(run("parcel", daemon.job, "--points", ",".join(PARCEL), "--format", "json").stdout)
    assert parcel["area"] == pytest.approx(area, abs=1.5)
    run("export", daemon.job, "--to", tmp_path / "book.html")
    book = (tmp_path / "book.html").read_text("utf-8")
    assert "pole was raised" in book and "K-staked" in book
