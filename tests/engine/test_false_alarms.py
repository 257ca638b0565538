"""An honest day raises no alarm, and a blunder of a few centimetres still does. Readings are PROJ's, with noise."""

import math
import os
import random
from collections import Counter
from itertools import pairwise

import pytest

from collector.engine.corrections import add_setup, load_job_file
from collector.engine.engine import Engine
from collector.job.schema import JobFile
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Position, Setup, World
from collector.survey.flags import flag_names
from collector.survey.spec import SetupSpec
from drivers.catalog import MODELS
from drivers.model import DataSheet

DAYS = int(os.environ.get("COLLECTOR_NOISY_DAYS", "20"))
CRS = "EPSG:31982"


class Day:
    """A job that states no accuracy, and an instrument and a crew that have just the default one."""

    def __init__(self, seed):
        self.random, self.engine = random.Random(seed), Engine()
        self.world = World(CRS, {"S0": Position(-29.72, -53.7166, 100.0)})
        self.sensor = SimulatedSensor(
            self.world, Setup("S0", 1.5, 0.0), DataSheet(5.0, 2.0, 2.0), seed=seed, centring_mm=1.0, height_mm=2.0
        )
        self.emulator = MODELS["leica-gsi"].emulator(self.sensor, "gsi16", "gon")

    def mark(self, name, near, distance, azimuth=None):
        azimuth = self.random.uniform(0, math.tau) if azimuth is None else azimuth
        h = self.world.marks[near].h + self.random.uniform(-0.05, 0.05) * distance
        self.world.marks[name] = self.world.toward(near, azimuth, distance, h)
        return name

    def give(self, *names):
        points = [{"name": name, **self.world.marks[name]._asdict()} for name in names]
        load_job_file(self.engine, JobFile.model_validate({"crs": CRS, "points": points}))

    def set_up(self, station, backsight, faces=(1,)):
        self.sensor.set_up(Setup(station, 1.5, self.random.uniform(0, math.tau)))
        setup = SetupSpec(station=station, instrument_height=1.5, backsight=(backsight,))
        add_setup(self.engine, setup)
        self.shoot(backsight, faces)

    def shoot(self, place, faces=(1,), name=None):
        for face in faces:
            self.sensor.aim(place, face=face, name=name)
            self.engine.feed(self.emulator.record(self.sensor.observe()))
        self.engine.store()

    def flags(self):
        table = self.engine.state.all_points().table
        return dict(zip(table.name, map(flag_names, table.flags.tolist()), strict=True))


def honest_day(seed):
    """Traverse between control, with checks, sights of 4 m to 1.5 km, both faces, and repeats from the next station."""
    day = Day(seed)
    stations, faces = ["S0"], day.random.choice([(1,), (1, 2)])
    for number in range(1, day.random.randint(4, 7)):
        stations.append(day.mark(f"S{number}", stations[-1], day.random.uniform(40, 700), day.random.uniform(0.5, 2.5)))
    back, far = day.mark("BACK", "S0", day.random.uniform(100, 900)), day.mark("FAR", stations[-1], 500)
    day.give("S0", back, stations[-1], far)
    again = []
    for station, fore in pairwise([*stations, far]):
        day.set_up(station, back, faces)
        for name in again:
            day.shoot(name)
        again = [day.mark(f"{station}-{n}", station, 4 * 375 ** day.random.random()) for n in range(5)]
        for name in again:
            day.shoot(name, day.random.choice([(1,), (1, 1), (1, 2)]))
        day.shoot(fore, faces)
        day.shoot(back)
        back = station
    return day


def test_fewer_than_one_point_in_two_hundred_is_flagged_on_honest_days():
    points = [flags for seed in range(DAYS) for flags in honest_day(seed).flags().values()]
    flagged = Counter(filter(None, points))
    print(f"{flagged.total()} of {len(points)} points flagged: {flagged}")
    assert len(points) > 25 * DAYS and flagged.total() < len(points) / 200


@pytest.mark.parametrize("aside, up", [(0.04, 0.0), (0.0, 0.05)])
@pytest.mark.parametrize("kind", ["repeat", "repeat from another station", "check"])
def test_a_blunder_of_a_few_centimetres_on_a_sight_of_up_to_a_hundred_metres_is_caught(kind, aside, up):
    caught = 0
    for seed in range(DAYS):
        day = Day(seed)
        back, fore = day.mark("BACK", "S0", 150), day.mark("S1", "S0", 50)
        target = day.mark("P", "S0", day.random.uniform(10, 100 if kind != "repeat from another station" else 50))
        day.give("S0", back, *[target] * (kind == "check"))
        day.set_up("S0", back)
        day.shoot(fore)
        if kind != "check":
            day.shoot(target)
        if kind == "repeat from another station":
            day.set_up(fore, "S0")
        wrong = day.world.toward(target, day.random.uniform(0, math.tau), aside, day.world.marks[target].h + up)
        day.shoot(wrong, name=target)
        caught += day.flags()[fore if kind == "check" else target] != ()
    print(f"{caught} of {DAYS} caught")
    assert caught >= 0.95 * DAYS
