"""The equations on the round Earth, against PROJ. The published networks check the flat one."""

import math

import numpy as np
import pytest

from collector.geodesy.ellipsoid import GRS80
from collector.geodesy.frame import Deflection
from collector.survey.least_squares import dense
from collector.survey.least_squares.earth import FlatEarth, RoundEarth
from collector.survey.least_squares.equations import linearise
from collector.survey.least_squares.network import Kind, Network, NetworkObservation
from tests.support import proj
from tests.support.earth import PLACES, assert_same_angle, assert_within
from tests.support.proj import ARCSEC

EARTH = RoundEarth(GRS80, 0.13, Deflection(12 * ARCSEC, -9 * ARCSEC))
HEIGHTS = (1.52, 2.15, 1.30)  # over the station, the target and the backsight
ZERO = 2.0  # the azimuth of the circle's zero

somewhere = pytest.mark.parametrize("place", ["Santa Maria", "Andes", "Alaska", "antimeridian"])


def marks_at(place):
    return proj.from_local(GRS80, PLACES[place], [[0, 0, 0], [3100, -3700, 900], [-400, 250, -60]])


def readings(marks):
    """Each kind that an instrument reads, in the order of Kind, and then the direction to the backsight."""
    lat, lon, h = proj.geodetic(GRS80, marks)
    _, prism, back_prism = proj.geocentric(GRS80, lat, lon, h + HEIGHTS)
    centre = lat[0], lon[0], h[0] + HEIGHTS[0]
    azimuth, zenith, slope = proj.reading(GRS80, centre, prism, 0.13, EARTH.deflection)
    back = proj.reading(GRS80, centre, back_prism, 0.13, EARTH.deflection)[0]
    level = slope * math.sin(proj.reading(GRS80, centre, prism, 0, EARTH.deflection)[1])
    geodetic = proj.reading(GRS80, centre, prism)[0]
    return np.array([azimuth - ZERO, azimuth - back, geodetic, zenith, slope, level, back - ZERO])


def equations_of(observations, marks, earth=EARTH):
    return linearise(Network("STB", marks, np.zeros_like(marks), observations), marks, earth.frames(marks))


def every_kind(marks):
    *values, back = readings(marks)
    observations = [
        NetworkObservation(kind, 0, 1, value, 1e-5, *HEIGHTS[:2], backsight=2, backsight_height=HEIGHTS[2])
        for kind, value in zip(Kind, values, strict=False)
    ]
    return equations_of([*observations, NetworkObservation(Kind.DIRECTION, 0, 2, back, 1e-5, *HEIGHTS[::2])], marks)


@somewhere
def test_true_angles_and_distances_close(place):
    equations = every_kind(marks_at(place))
    assert_within(equations.misclosures[[0, 1, 3]], 0, 0.001 * ARCSEC)
    assert_within(equations.misclosures[Kind.AZIMUTH], 0, 0.0001 * ARCSEC)
    assert_within(equations.misclosures[[4, 5]], 0, 1e-5)
    assert_same_angle(equations.orientations, ZERO, 0.005 * ARCSEC)


@somewhere
@pytest.mark.parametrize("point", range(3))
def test_derivatives_are_those_of_the_true_readings(place, point):
    marks = marks_at(place)
    origin, changes = proj.geodetic(GRS80, marks[point]), []
    for shift in np.eye(3) / 10:
        ahead, behind = marks.copy(), marks.copy()
        ahead[point], behind[point] = proj.from_local(GRS80, origin, [shift, -shift])
        changes.append((readings(ahead) - readings(behind)) * 5)
    expected = np.transpose(changes)
    found = dense.derivatives(every_kind(marks))[:, 3 * point : 3 * point + 3]
    assert_within(found[1:4], expected[1:4], 2e-9)
    assert_within(found[4:6], expected[4:6], 2e-6)
    # Directions are counted against the ground, so only their difference can be compared.
    assert_within(found[0] - found[6], expected[0] - expected[6], 2e-9)


def test_each_circle_has_its_own_weighted_orientation_even_across_zero():
    marks = np.array([[0.0, 0, 0], [0, 100, 0], [100, 0, 0]])
    observations = [
        NetworkObservation(Kind.DIRECTION, 0, 1, 1.0, 1e-5, circle=7),
        NetworkObservation(Kind.DIRECTION, 0, 1, math.tau - 1e-4, 1e-5, circle=3),
        NetworkObservation(Kind.DIRECTION, 0, 2, math.pi / 2 + 9e-4, 2e-5, circle=3),
    ]
    assert_within(equations_of(observations, marks, FlatEarth()).orientations, [math.tau - 1e-4, math.tau - 1], 1e-12)


@pytest.mark.filterwarnings("error")
def test_a_slope_distance_may_be_plumb():
    marks = np.array([[0.0, 0, 0], [0, 0, 30]])
    equations = equations_of([NetworkObservation(Kind.SLOPE_DISTANCE, 0, 1, 30.5, 0.01)], marks, FlatEarth())
    assert_within(equations.misclosures, 0.5, 1e-12)
    assert_within(dense.derivatives(equations), [[0, 0, -1, 0, 0, 1]], 1e-12)


@somewhere
def test_components_are_in_the_geodetic_frame_of_the_station(place):
    marks = marks_at(place)
    parts = zip((Kind.EAST, Kind.NORTH, Kind.UP), (-400, 250, -60), strict=True)
    equations = equations_of([NetworkObservation(kind, 0, 2, value, 0.001) for kind, value in parts], marks)
    assert_within(equations.misclosures, 0, 1e-6)


def test_a_reading_on_north_orients_its_circle():
    marks = np.array([[0.0, 0, 0], [100, 0, 0]])
    readings = [
        NetworkObservation(Kind.CIRCLE_NORTH, 0, 0, 0.25, 1e-5),
        NetworkObservation(Kind.DIRECTION, 0, 1, 2.0, 1e5),
    ]
    equations = equations_of(readings, marks, FlatEarth())
    assert_same_angle(equations.orientations, -0.25, 1e-12)
    assert_within(equations.misclosures, [0, 1.75 - math.pi / 2], 1e-12)
