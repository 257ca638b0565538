"""Seeded days of a crew that goes from job to job with one instrument, checked against true coordinates.

The crew moves the tripod and changes the pole in whichever job is open, and sets up again only when the page would tell
it to. COLLECTOR_SWITCHING_DAYS runs more days.
"""

import math
import os
import random
from contextlib import ExitStack
from itertools import count

import pytest

from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from collector.simulator.world import Setup
from tests.support.applications import application
from tests.support.ports import wait_for

WORLD = santa_maria.make_world()
CONTROL = ("M26", "M11", "M25")
STEPS = 24
ROUNDING = 0.01  # metres, of the records' angles at 640 m


class SwitchingDay:
    def __init__(self, folder, instrument, seed, running):
        self.folder, self.instrument, self.running = folder, instrument, running
        self.chance, self.numbers = random.Random(seed), count(1)
        self.truth = {}  # of each shot, by its name
        self.jobs, self.backups = {"J0": []}, {}  # the names of the shots that each must hold
        self.archived, self.current = set(), "J0"
        self.app = running.enter_context(application(folder))
        points = [{"name": name, **WORLD.marks[name]._asdict()} for name in CONTROL]
        file = {"crs": santa_maria.CRS, "points": points, "instrument": instrument.job_block()}
        self.app.call("POST", "jobs", {"name": "J0", **file})

    def is_warned(self):
        return bool(self.app.get("app")["notices"]) or "station" not in self.app.get("status")["setup"]

    def press(self, place, name):
        self.app.wait_until(link="connected")
        self.instrument.wait_until_open()
        self.instrument.press(place, name=name)
        self.truth[name] = place
        self.jobs[self.current].append(name)
        self.app.wait_until(shots=len(self.jobs[self.current]))

    def move(self):
        station, backsight = self.chance.sample(CONTROL, 2)
        self.instrument.sensor.set_up(Setup(station, 1.5, self.chance.uniform(0, math.tau)))
        self.app.call("POST", "setups", {"station": station, "backsight": backsight, "instrument_height": 1.5})
        self.app.call("DELETE", "app/notices")
        self.press(backsight, backsight)

    def shoot(self):
        if self.is_warned():
            self.move()
        azimuth = self.chance.uniform(0, math.tau)
        self.press(WORLD.toward("M26", azimuth, 90, 101.0), f"S{next(self.numbers)}")

    def raise_pole(self):
        self.instrument.sensor.target_height = round(self.chance.uniform(1.3, 2.6), 2)
        self.shoot()

    def make(self):
        source, self.current = self.current, f"J{next(self.numbers)}"
        self.jobs[self.current] = []
        self.app.call("POST", "jobs", {"name": self.current, "control_from": source})

    def open(self):
        self.current = self.chance.choice(sorted(self.jobs))
        if self.current in self.archived:
            self.app.call("PATCH", f"jobs/{self.current}", {"archived": False})
            self.archived.remove(self.current)
        self.app.call("PUT", "jobs/open", {"name": self.current})

    def rename(self):
        old, self.current = self.current, f"J{next(self.numbers)}"
        self.app.call("PATCH", f"jobs/{old}", {"name": self.current})
        self.jobs[self.current], self.backups[self.current] = self.jobs.pop(old), self.backups.pop(old, None)

    def archive(self):
        self.app.call("PATCH", f"jobs/{self.current}", {"archived": True})
        self.archived.add(self.current)
        self.open()

    def back_up(self):
        backup = self.app.call("POST", f"jobs/{self.current}/backups")["backup"]
        self.backups[self.current] = backup, list(self.jobs[self.current])

    def restore(self):
        if not self.backups.get(self.current):
            self.back_up()
            self.move()
        backup, shots = self.backups[self.current]
        self.app.call("POST", f"jobs/{self.current}/restore", {"backup": backup})
        self.jobs[self.current] = list(shots)

    def copy(self):
        content = self.app.http.get(f"/api/jobs/{self.current}/file").content
        name = self.app.call("POST", "jobs/file", content, name=f"J{next(self.numbers)}.job")["name"]
        self.jobs[name] = list(self.jobs[self.current])

    def restart(self):
        opening = self.instrument.opening
        self.running.close()
        wait_for(lambda: opening is None or self.instrument.opening is None)
        self.app = self.running.enter_context(application(self.folder))

    def check(self):
        """Every job has its own shots, and each is where it truly is, or is flagged."""
        assert self.app.get("app")["name"] == self.current
        listed = self.app.shots_by_job() | self.app.shots_by_job(archived=True)
        assert listed == {name: len(shots) for name, shots in self.jobs.items()}
        rows = self.app.get("shots")
        assert [row["name"] for row in rows] == self.jobs[self.current]
        for row in rows:
            place = self.truth[row["name"]]
            assert math.dist(WORLD.grid(place), (row["east"], row["north"])) < ROUNDING, row
            assert row["flags"] or abs(row["h"] - WORLD.position(place).h) < ROUNDING, row


@pytest.fixture
def open_day(tmp_path):
    with ExitStack() as instruments, ExitStack() as running:

        def start(model, seed=0):
            instrument = instruments.enter_context(SimulatedInstrument(model, santa_maria.make_sensor()))
            return SwitchingDay(tmp_path / "obras", instrument, seed, running)

        yield start


@pytest.mark.parametrize("seed", range(int(os.environ.get("COLLECTOR_SWITCHING_DAYS", "2"))))
def test_no_shot_is_lost_or_misplaced_as_jobs_are_switched(open_day, seed):
    day = open_day(("trimble-3305", "leica-gsi")[seed % 2], seed)
    at_work = (day.shoot, day.shoot, day.move, day.raise_pole)
    with_jobs = (day.make, day.open, day.open, day.rename, day.archive, day.back_up, day.restore, day.copy, day.restart)
    for _ in range(STEPS):
        step = day.chance.choice(day.chance.choice((at_work, with_jobs)))
        print(step.__name__)
        step()
        day.check()


def test_a_restored_job_and_one_that_is_opened_after_a_restart_are_warned(open_day):
    day = open_day("trimble-3305")
    day.shoot()
    day.restore()
    assert [notice["code"] for notice in day.app.get("app")["notices"]] == ["jobs.worked_after_backup"]
    day.make()
    day.shoot()
    used = day.current
    day.make()
    day.restart()
    day.app.call("PUT", "jobs/open", {"name": "J0"})
    assert [notice["params"]["other"] for notice in day.app.get("app")["notices"]] == [used]


@pytest.mark.parametrize("has_moved", [False, True])
def test_shots_that_ignore_the_warning_are_flagged_until_a_check_passes(open_day, has_moved):
    day = open_day("leica-gsi")
    day.shoot()
    backsight = day.jobs["J0"][0]
    day.make()
    if has_moved:
        day.move()
    day.press("M14", "other")
    day.app.call("PUT", "jobs/open", {"name": "J0"})
    day.current = "J0"
    day.restart()
    day.press("M18", "P1")
    assert [row["flags"] for row in day.app.get("shots")] == [[], [], ["setup_unconfirmed"]]
    day.press(backsight, backsight)
    assert bool(day.app.get("shots")[2]["flags"]) == has_moved


@pytest.mark.parametrize("model", ["trimble-3305", "leica-gsi"])
def test_a_pole_height_that_the_instrument_told_another_job_is_in_doubt(open_day, model):
    day = open_day(model)
    day.shoot()
    day.make()
    day.raise_pole()
    day.app.call("PUT", "jobs/open", {"name": "J0"})
    if model == "leica-gsi":
        day.instrument.send(b"110009+000000P9 21.322+10000000 22.322+10000000 31..00+00025000 \r\n")
    else:
        day.instrument.press("M14")
    day.app.wait_until(shots=3)
    flags = day.app.get("shots")[-1]["flags"]
    assert "target_height_in_doubt" in flags and "offset_in_doubt" not in flags
