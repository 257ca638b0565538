import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from collector.survey.least_squares import dense, sparse
from collector.survey.least_squares.analysis import analyse
from collector.survey.least_squares.earth import FlatEarth
from collector.survey.least_squares.network import FREE, HELD, Diverges, Kind, Network, NetworkObservation, NotFixed
from tests.support.earth import assert_within


def braced(side, seed):
    """A grid in three dimensions with noisy readings to every neighbour, on one held and two weighted points."""
    random, cells = np.random.default_rng(seed), list(product(range(side), repeat=2))
    places = np.array([(100.0 * x, 100.0 * y, 0.0) for x, y in cells]) + random.uniform(-20, 20, (len(cells), 3))
    observations = []
    for (station, one), (target, other) in product(enumerate(cells), repeat=2):
        if 0 < math.dist(one, other) < 1.5:
            east, north, up = places[target] - places[station]
            for kind, value, sigma in (
                (Kind.DIRECTION, math.atan2(east, north) + station, 2e-5),
                (Kind.ZENITH, math.atan2(math.hypot(east, north), up), 2e-5),
                (Kind.SLOPE_DISTANCE, math.hypot(east, north, up), 0.002),
            ):
                observations.append(
                    NetworkObservation(kind, station, target, random.normal(value, sigma), sigma, circle=station)
                )
    sigmas = np.full(places.shape, FREE)
    sigmas[0], sigmas[[side - 1, -1]] = HELD, 0.005
    places[[side - 1, -1]] += random.normal(0, 0.005, (2, 3))
    return Network([f"P{n}" for n in range(len(cells))], places, sigmas, observations)


def analysed(network):
    return analyse(network, FlatEarth(), "never", str)


def with_error(network, row, error):
    observations = list(network.observations)
    observations[row] = observations[row]._replace(value=observations[row].value + error)
    return replace(network, observations=observations)


def test_the_sparse_factor_gives_what_the_whole_inverse_does():
    result = analysed(braced(6, 1))
    equations = result.solution.equations
    whole, (rows, columns) = dense.covariance(equations), result.precision.covariance.nonzero()
    assert 0 < len(rows) < whole.size / 2
    assert_within(result.precision.covariance[rows, columns], whole[rows, columns], 1e-14)
    assert_within(
        result.precision.redundancy, 1 - (dense.derivatives(equations) @ dense.gain(equations)).diagonal(), 1e-9
    )
    assert_within(result.precision.redundancy.sum(), result.degrees_of_freedom, 1e-6)


def test_standardised_residuals_of_clean_readings_have_a_sigma_of_one():
    result = analysed(braced(10, 2))
    assert_within(np.nanstd(result.standardised), 1, 0.05)
    assert result.passed


def test_the_limits_of_the_variance_factor_are_those_of_the_tables():
    points = np.array([[0.0, 0, 0], [100, 0, 0]])
    readings = [NetworkObservation(Kind.HORIZONTAL_DISTANCE, 0, 1, 100.015, 0.01)] * 10
    result = analysed(Network("AB", points, np.zeros((2, 3)), readings))
    assert_within(result.test[:2], [0.3247, 2.0483], 1e-4)
    assert (result.test.result, result.blunder, result.passed) == ("too large", None, False)
    assert_within(result.to_confidence, 2.4477, 1e-4)


@pytest.mark.parametrize("row", range(0, 250, 17))
def test_a_blunder_of_five_centimetres_is_named_and_sized(row):
    network = braced(4, row)
    reading = network.observations[row]
    length = 1 if reading.kind == Kind.SLOPE_DISTANCE else math.dist(*network.positions[list(reading[1:3])])
    blunder = analysed(with_error(network, row, 0.05 / length)).blunder
    assert (blunder.row, blunder.rivals) == (row, [])
    assert_within(blunder.size * length, 0.05, 0.012)


def test_readings_that_cannot_be_told_apart_are_all_named():
    points, sigmas = np.array([[0.0, 0, 0], [100, 0, 0]]), np.array([[HELD] * 3, [FREE, HELD, HELD]])
    readings = [NetworkObservation(Kind.HORIZONTAL_DISTANCE, 0, 1, value, 0.002) for value in (100.0, 100.05)]
    blunder = analysed(Network("AB", points, sigmas, readings)).blunder
    assert {blunder.row, *blunder.rivals} == {0, 1}


def test_a_network_that_does_not_converge_names_its_worst_reading():
    points, sigmas = np.array([[0.0, 0, 0], [100, 0, 0], [50, 20, 0]]), np.zeros((3, 3))
    sigmas[2, :2] = FREE
    readings = [NetworkObservation(Kind.HORIZONTAL_DISTANCE, n, 2, value, 0.01) for n, value in enumerate((53.9, 5.39))]
    with pytest.raises(Diverges) as error:
        analysed(Network("ABC", points, sigmas, readings))
    assert (error.value.message.code, error.value.message.params["reading"]) == ("least_squares.worst_at_start", "1")


def open_traverse(legs):
    places = np.array([(100.0 * n, 30.0 * (n % 2), 0) for n in range(legs + 2)])
    sigmas = np.array([[HELD] * 3] * 2 + [[FREE, FREE, HELD]] * legs)
    observations = []
    for station in range(1, legs + 1):
        for target in (station - 1, station + 1):
            azimuth = math.atan2(*(places[target] - places[station])[:2])
            observations.append(NetworkObservation(Kind.DIRECTION, station, target, azimuth, 1e-5, circle=station))
        observations.append(
            NetworkObservation(Kind.HORIZONTAL_DISTANCE, station, station + 1, math.hypot(100, 30), 0.002)
        )
    return Network([f"T{n}" for n in range(legs + 2)], places, sigmas, observations)


def test_a_long_open_traverse_is_weak_but_fixed_until_it_loses_a_reading():
    network = open_traverse(1000)
    assert not len(sparse.loose_parameters(analysed(network).solution.equations))
    with pytest.raises(NotFixed) as refusal:
        analysed(replace(network, observations=[o for row, o in enumerate(network.observations) if row != 2990]))
    assert refusal.value.names == ["T998", "T999", "T1000", "T1001"]
