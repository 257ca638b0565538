"""The sigmas against the simulator: errors are drawn in the field, and the job knows only their sizes."""

import random

import numpy as np
import pytest

from collector.engine.corrections import load_job_file
from collector.engine.engine import Engine
from collector.job.schema import JobFile
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Position, Setup
from collector.survey.points.point_table import locate
from drivers.catalog import MODELS
from drivers.model import DataSheet
from tests.support.desk import CRS, WORLD

RUNS = 1500  # a fair 95 % then falls within 1.5 % ninety-nine times in a hundred
ACCURACY = {"angle_arcsec": 5, "distance_mm": 2, "distance_ppm": 2, "centring_mm": 2, "height_mm": 3}
CONTROL_SIGMA = 0.008
CHI_SQUARED_95 = {2: 5.9915, 3: 7.8147}

# Station, backsights, and what else it shoots. The last shot is judged.
DAYS = {
    "side shot": [("A", ["B"], ["P2"])],
    "resection": [("F", ["A", "B", "T1"], ["P3"])],
    "traverse": [
        ("A", ["B"], ["T1"]),
        ("T1", ["A"], ["T2"]),
        ("T2", ["T1"], ["T3"]),
        ("T3", ["T2"], ["T4"]),
        ("T4", ["T3"], ["C"]),
    ],
}


def survey_once(day, seed):
    chance = random.Random(seed)
    sensor = SimulatedSensor(WORLD, Setup("A", 1.5), DataSheet(5, 2, 2), seed=seed + RUNS, centring_mm=2, height_mm=3)
    emulator = MODELS["leica-gsi"].emulator(sensor, "gsi16", "gon")
    points = []
    for name in sorted({"A", *day[0][1]}):
        xyz = [value + chance.gauss(0, CONTROL_SIGMA) for value in WORLD.geocentric(name)]
        points.append(
            {"name": name, "sigma": CONTROL_SIGMA, **dict(zip(("ecef_x", "ecef_y", "ecef_z"), xyz, strict=True))}
        )
    setups, lines = [], []
    for station, backsights, others in day:
        sensor.set_up(Setup(station, 1.5, chance.uniform(0, 6)))
        setups.append(
            {"station": station, "instrument_height": 1.5, "backsight": backsights, "first_shot": len(lines) + 1}
        )
        for name in backsights + others:
            sensor.aim(name)
            lines.append(emulator.record(sensor.observe()))
    engine = Engine()
    load_job_file(engine, JobFile(crs=CRS, accuracy=ACCURACY, points=points, setups=setups))
    engine.feed(b"".join(lines))
    engine.store()
    lat, lon, h, _, covariance = locate(engine.state.survey, np.array([len(lines) - 1]), mean_faces=False)
    error = WORLD.local(day[-1][2][-1], Position(np.degrees(lat[0]), np.degrees(lon[0]), h[0]))
    return np.array(error), covariance[0]


@pytest.mark.parametrize("name", DAYS)
def test_points_fall_inside_their_95_percent_regions(name):
    errors, covariances = map(np.array, zip(*(survey_once(DAYS[name], seed) for seed in range(RUNS)), strict=True))
    for axes, limit in CHI_SQUARED_95.items():
        scaled = np.linalg.solve(covariances[:, :axes, :axes], errors[:, :axes, None])[..., 0]
        inside = 100 * np.mean(np.sum(errors[:, :axes] * scaled, axis=1) < limit)
        print(f"{name}, {axes} axes: {inside:.1f} % inside")
        assert inside == pytest.approx(95, abs=1.5)
