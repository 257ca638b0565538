import math

import numpy as np
import pytest
from pyproj import Geod

from collector.geodesy import puissant
from collector.geodesy.ellipsoid import GRS80
from tests.support import proj
from tests.support.earth import (
    assert_same_angle,
    assert_within,
    on_every_ellipsoid,
    published_cases,
    setup_index_of,
)
from tests.support.proj import ARCSEC


def apart(ellipsoid, one, other):
    chord = proj.geocentric(ellipsoid, *one[:2], 0.0) - proj.geocentric(ellipsoid, *other[:2], 0.0)
    return np.linalg.norm(chord, axis=-1)


def geodesic(ellipsoid, lat, lon, azimuth, distance):
    arguments = np.broadcast_arrays(lon, lat, azimuth, distance)
    end_lon, end_lat, back_azimuth = Geod(a=ellipsoid.a, f=ellipsoid.flattening).fwd(*arguments, radians=True)
    return end_lat, end_lon, back_azimuth


@published_cases("puissant", "cases")
def test_published_direct(case, ellipsoid):
    end = puissant.direct(
        ellipsoid, *setup_index_of(case["start"])[:2], math.radians(case["azimuth"]), case["distance"]
    )
    assert apart(ellipsoid, end, setup_index_of(case["end"])) < case["tolerance"]["direct_m"]
    tolerance = case["tolerance"]["direct_azimuth_arcsec"] * ARCSEC
    assert_same_angle(end.back_azimuth, math.radians(case["back_azimuth"]), tolerance)


@published_cases("puissant", "cases")
def test_published_inverse(case, ellipsoid):
    course = puissant.inverse(ellipsoid, *setup_index_of(case["start"])[:2], *setup_index_of(case["end"])[:2])
    assert_within(course.distance, case["distance"], case["tolerance"]["inverse_m"])
    expected = np.radians([case["azimuth"], case["back_azimuth"]])
    assert_same_angle(course[1:], expected, case["tolerance"]["inverse_azimuth_arcsec"] * ARCSEC)


@on_every_ellipsoid
def test_the_direct_problem_is_within_a_tenth_of_a_millimetre_to_five_kilometres(ellipsoid):
    start = np.random.default_rng(5).uniform([-1.39, -math.pi, 0, 1], [1.39, math.pi, math.tau, 5000], (2000, 4)).T
    found, expected = puissant.direct(ellipsoid, *start), geodesic(ellipsoid, *start)
    assert apart(ellipsoid, found, expected).max() < 1e-4
    assert_same_angle(found.back_azimuth, expected[2], 0.01 * ARCSEC)


@pytest.mark.parametrize(
    ("limit", "distance", "direct_mm", "inverse_mm"),
    [
        *[(45, 2e3, 0.001, 0.01), (45, 10e3, 0.1, 1.1), (45, 50e3, 11, 130)],
        *[(60, 2e3, 0.001, 0.03), (60, 10e3, 0.1, 3.1), (60, 50e3, 18, 390)],
        *[(80, 2e3, 0.002, 0.3), (80, 10e3, 1, 33), (80, 50e3, 560, 4100)],
    ],
)
def test_the_documented_errors_hold(limit, distance, direct_mm, inverse_mm):
    lat, azimuth = np.radians(np.meshgrid(np.linspace(-limit, limit, 19), np.arange(0, 360, 5))).reshape(2, -1)
    end = geodesic(GRS80, lat, 1.0, azimuth, distance)
    assert apart(GRS80, puissant.direct(GRS80, lat, 1.0, azimuth, distance), end).max() < direct_mm / 1000
    course = puissant.inverse(GRS80, lat, 1.0, *end[:2])
    reached = geodesic(GRS80, lat, 1.0, course.azimuth, course.distance)
    assert apart(GRS80, reached, end).max() < inverse_mm / 1000


@pytest.mark.parametrize(("lon", "azimuth"), [(179.995, 80), (-179.995, 260), (180, 100), (-180, 280)])
def test_across_the_antimeridian(lon, azimuth):
    lat, lon, azimuth = np.radians([-16.8, lon, azimuth])
    expected = geodesic(GRS80, lat, lon, azimuth, 2000.0)
    assert_within(puissant.direct(GRS80, lat, lon, azimuth, 2000.0)[:2], expected[:2], 1e-11)
    course = puissant.inverse(GRS80, lat, lon, *expected[:2])
    assert_within(course.distance, 2000, 1e-4)
    assert_within(course[1:], [azimuth, expected[2] % math.tau], 0.01 * ARCSEC)


def test_a_line_of_no_length_goes_nowhere():
    assert_within(puissant.direct(GRS80, -0.5, -0.9, 1.0, 0.0), [-0.5, -0.9, 1 + math.pi], 1e-15)
    assert puissant.inverse(GRS80, -0.5, -0.9, -0.5, -0.9).distance == 0
