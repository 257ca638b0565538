import math

import numpy as np
import pytest

from collector.geodesy.ellipsoid import GRS80
from collector.geodesy.frame import PLUMB, Deflection, LocalFrame, rotation
from collector.geodesy.polar import local_to_polar
from tests.support import proj
from tests.support.earth import (
    PLACES,
    assert_within,
    at_every_place,
    on_every_ellipsoid,
    published_cases,
    setup_index_of,
)
from tests.support.proj import ARCSEC

LOCAL = np.random.default_rng(2).uniform([-5000, -5000, -1000], [5000, 5000, 1000], (200, 3))


@published_cases("transforms", "geocentric_topocentric")
def test_published_geocentric_to_local(case, ellipsoid):
    frame = LocalFrame.at(ellipsoid, *ellipsoid.to_geodetic(np.array(case["origin_xyz"])))
    assert_within(frame.to_local(np.array(case["xyz"])), case["enu"], case["tolerance"]["m"])
    assert_within(frame.to_geocentric(np.array(case["enu"])), case["xyz"], case["tolerance"]["m"])


@published_cases("transforms", "geodetic_topocentric")
def test_published_geodetic_to_local(case, ellipsoid):
    frame = LocalFrame.at(ellipsoid, *setup_index_of(case["origin"]))
    local = frame.to_local(ellipsoid.to_geocentric(*setup_index_of(case["geodetic"])))
    assert_within(local, case["enu"], case["tolerance"]["m"])


@on_every_ellipsoid
@at_every_place
def test_agrees_with_proj_from_local_to_geodetic_and_back(ellipsoid, place):
    frame, xyz = LocalFrame.at(ellipsoid, *place), proj.from_local(ellipsoid, place, LOCAL)
    assert_within(frame.to_geocentric(LOCAL), xyz, 1e-6)
    assert_within(frame.to_local(xyz), LOCAL, 1e-6)
    assert_within(proj.geocentric(ellipsoid, *ellipsoid.to_geodetic(frame.to_geocentric(LOCAL))), xyz, 1e-6)


@at_every_place
@pytest.mark.parametrize("deflection", [PLUMB, Deflection(30 * ARCSEC, -20 * ARCSEC)])
def test_lengths_and_round_trips_are_unchanged(place, deflection):
    frame = LocalFrame.at(GRS80, *place, deflection)
    xyz = frame.to_geocentric(LOCAL)
    sides, local_sides = np.diff(xyz, axis=0), np.diff(LOCAL, axis=0)
    assert_within(np.linalg.norm(sides, axis=1), np.linalg.norm(local_sides, axis=1), 1e-8)
    assert_within(frame.to_local(xyz), LOCAL, 1e-8)


def test_one_point_and_a_stack_of_arrays_give_what_an_array_gives():
    place = PLACES["Andes"]
    frame, xyz = LocalFrame.at(GRS80, *place), proj.from_local(GRS80, place, LOCAL)
    assert_within(frame.to_geocentric(LOCAL[7]), xyz[7], 1e-6)
    assert_within(frame.to_geocentric(LOCAL.reshape(10, 20, 3)), xyz.reshape(10, 20, 3), 1e-6)
    assert frame.to_geocentric(LOCAL[:0]).shape == (0, 3)


def test_rotations_of_many_places_at_once():
    lat, lon, _ = np.array(list(PLACES.values())).T
    for axes, place in zip(rotation(lat, lon), PLACES.values(), strict=True):
        expected = proj.from_local(GRS80, place, 1000 * np.eye(3)) - proj.geocentric(GRS80, *place)
        assert_within(1000 * axes.T, expected, 1e-6)


@published_cases("transforms", "deflection")
def test_published_deflections(case, ellipsoid):
    lat, lon, h = ellipsoid.to_geodetic(np.array(case["station_xyz"]))
    mark = ellipsoid.to_geodetic(np.array(case["target_xyz"]))
    prism = ellipsoid.to_geocentric(mark.lat, mark.lon, mark.h + case["target_height"])
    geodetic, astronomic = (
        local_to_polar(LocalFrame.at(ellipsoid, lat, lon, h + case["instrument_height"], tilt).to_local(prism))
        for tilt in (PLUMB, Deflection(case["xi_arcsec"] * ARCSEC, case["eta_arcsec"] * ARCSEC))
    )
    metres, correction = case["tolerance"]["m"], case["tolerance"]["correction_arcsec"]
    degrees = case["tolerance"]["angle_arcsec"] / 3600
    found = {
        "slope_distance": (astronomic.distance, metres),
        "geodetic_azimuth": (math.degrees(geodetic.azimuth), degrees),
        "astronomic_azimuth": (math.degrees(astronomic.azimuth), degrees),
        "geodetic_zenith": (math.degrees(geodetic.zenith), degrees),
        "astronomic_minus_geodetic_azimuth_arcsec": (
            (astronomic.azimuth - geodetic.azimuth) / ARCSEC,
            correction,
        ),
        "geodetic_minus_astronomic_zenith_arcsec": (
            (geodetic.zenith - astronomic.zenith) / ARCSEC,
            correction,
        ),
    }
    for key, expected in case["expected"].items():
        value, tolerance = found[key]
        assert_within(value, expected, tolerance)


@at_every_place
def test_the_plumb_line_leans_by_the_deflection_even_at_a_pole(place):
    frame = LocalFrame.at(GRS80, *place, Deflection(xi=8 * ARCSEC, eta=-5 * ARCSEC))
    overhead = proj.to_local(GRS80, place, frame.to_geocentric(np.array([0, 0, 1000.0])))
    assert_within(overhead, [-5000 * ARCSEC, 8000 * ARCSEC, 1000], 1e-5)
