import math
from statistics import fmean, stdev

import pytest

from collector.simulator import santa_maria
from collector.simulator.sensor import ARCSECOND, SimulatedSensor
from collector.simulator.world import Target


def true_reading(sensor, mark, face=1):
    return sensor.world.reading(santa_maria.SETUP, Target(mark, 1.8), face)


def test_without_a_data_sheet_it_reads_the_truth():
    sensor = santa_maria.make_sensor()
    sensor.aim("M18", code="POST", face=2)
    assert sensor.observe() == ("M18", "POST", *true_reading(sensor, "M18", 2), 1.8)


def test_noise_has_the_data_sheets_size():
    sensor = santa_maria.make_sensor(santa_maria.DATA_SHEET, seed=1)
    sensor.aim("M03")
    _, _, *columns, _ = zip(*(sensor.observe() for _ in range(4000)), strict=True)
    sigmas = (5 * ARCSECOND, 5 * ARCSECOND, 0.002 + 2e-6 * 1738)
    for values, true, sigma in zip(columns, true_reading(sensor, "M03"), sigmas, strict=True):
        assert fmean(values) == pytest.approx(true, abs=0.06 * sigma)
        assert stdev(values) == pytest.approx(sigma, abs=0.04 * sigma)


def test_a_seed_repeats():
    first, again, other = (santa_maria.make_sensor(santa_maria.DATA_SHEET, n).observe() for n in (1, 1, 2))
    assert first == again != other


def test_centring_is_drawn_for_each_tripod_and_pole_and_not_for_each_reading():
    sensor = SimulatedSensor(santa_maria.make_world(), santa_maria.SETUP, centring_mm=1, height_mm=2)
    distances, heights = [], []
    for _ in range(1000):
        sensor.set_up(santa_maria.SETUP)
        sensor.aim("M25")
        seen = sensor.observe()
        assert sensor.observe() == seen
        distances.append(seen.slope_distance)
        heights.append(seen.slope_distance * math.cos(seen.zenith))
    assert (stdev(distances), stdev(heights)) == pytest.approx((0.00141, 0.00283), abs=0.00015)


def test_a_distance_needs_the_prism_in_the_beam():
    sensor = santa_maria.make_sensor()
    hz, zenith, distance = true_reading(sensor, "M11", face=2)
    sensor.turn(hz + 0.01, zenith)
    assert sensor.observe()[2:5] == (hz + 0.01, zenith, None)
    sensor.turn(hz, zenith)
    assert sensor.observe().slope_distance == distance
    assert sensor.observe(distance=False).slope_distance is None
    sensor.prism = False
    assert sensor.observe().slope_distance is None
