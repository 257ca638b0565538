import math

import numpy as np
import pytest

from collector.geodesy.ellipsoid import GRS80
from collector.geodesy.frame import LocalFrame
from collector.geodesy.polar import (
    local_to_polar,
    polar_to_local,
    positive,
    refraction_angle,
    signed,
    to_face_one,
)
from tests.support import proj
from tests.support.data import published
from tests.support.earth import assert_same_angle, assert_within, at_every_place, published_cases, setup_index_of


@published_cases("transforms", "polar")
def test_published_sight_both_ways(case, ellipsoid):
    frame, tolerance = LocalFrame.at(ellipsoid, *setup_index_of(case["station"])), case["tolerance"]
    target = ellipsoid.to_geocentric(*setup_index_of(case["target"]))
    sight = local_to_polar(frame.to_local(target))
    assert_within(math.degrees(sight.azimuth), case["azimuth"], tolerance["azimuth_deg"])
    assert_within(math.degrees(sight.zenith), case["zenith"], tolerance["zenith_deg"])
    assert_within(sight.distance, case["slope_distance"], tolerance["slope_m"])
    local = polar_to_local(math.radians(case["azimuth"]), math.radians(case["zenith"]), case["slope_distance"])
    assert_within(frame.to_geocentric(local), target, tolerance["m"])


@at_every_place
def test_refracted_readings_land_on_the_prisms_that_proj_placed(place):
    local = np.random.default_rng(3).uniform([-3500, -3500, -900], [3500, 3500, 900], (8, 3))
    prisms = proj.from_local(GRS80, place, local)
    azimuth, zenith, distance = np.array([proj.reading(GRS80, place, prism, 0.13) for prism in prisms]).T
    chord = zenith + refraction_angle(zenith, distance, 0.13, GRS80.mean_radius(place[0]))
    found = LocalFrame.at(GRS80, *place).to_geocentric(polar_to_local(azimuth, chord, distance))
    assert_within(found, prisms, 1e-6)


def test_a_level_sight_rises_by_the_published_curvature_and_refraction():
    case = published("atmosphere")["curvature_refraction"]
    chord = math.pi / 2 + refraction_angle(math.pi / 2, 1000, case["k"], case["R"])
    rise = np.linalg.norm(polar_to_local(0, chord, 1000) + np.array([0, 0, case["R"]])) - case["R"]
    assert_within(rise / 1000**2, case["expected"]["B"], case["tolerance"]["B"])


def test_round_trip():
    azimuth, zenith, distance = np.random.default_rng(4).uniform([0, 0.01, 0.5], [math.tau, 3.13, 5000], (500, 3)).T
    assert_within(local_to_polar(polar_to_local(azimuth, zenith, distance)), [azimuth, zenith, distance], 1e-10)


@pytest.mark.parametrize(
    ("local", "azimuth", "zenith"),
    [
        ((0, 1, 0), 0, 90),
        ((1, 0, 1), 90, 45),
        ((0, -1, -1), 180, 135),
        ((-1, 0, 0), 270, 90),
        ((-1e-18, 1, 0), 0, 90),
    ],
)
def test_the_compass_points(local, azimuth, zenith):
    assert_within(np.degrees(local_to_polar(np.array(local, dtype=float))[:2]), [azimuth, zenith], 1e-12)


def test_face_two_becomes_face_one():
    hz, zenith = to_face_one(np.radians([10, 190, 10, 180]), np.radians([85, 275, 265, 270]))
    assert_within(np.degrees([hz, zenith]), [[10, 10, 190, 0], [85, 85, 95, 90]], 1e-12)


def test_angles_are_brought_into_range_without_turning():
    angles = np.array([-1e-18, 0, 1, -1, 4, -4, math.pi, math.tau, -math.tau, 20])
    assert_same_angle([positive(angles), signed(angles)], angles, 1e-14)
    assert ((positive(angles) >= 0) & (positive(angles) < math.tau)).all()
    assert (abs(signed(angles)) <= math.pi).all()
