import math

import numpy as np
import pytest
from pyproj import Geod

from collector.geodesy.ellipsoid import GRS80
from tests.support import proj
from tests.support.earth import PLACES, assert_within, on_every_ellipsoid, published_cases, setup_index_of


def anywhere(count=2000):
    rng = np.random.default_rng(1)
    drawn = rng.uniform([-math.pi / 2, -math.pi, -500], [math.pi / 2, math.pi, 5000], (count, 3))
    return np.vstack([drawn, list(PLACES.values())]).T


@published_cases("transforms", "geodetic_geocentric")
def test_published_coordinates_both_ways(case, ellipsoid):
    lat, lon, h = setup_index_of(case["geodetic"])
    assert_within(ellipsoid.to_geocentric(lat, lon, h), case["xyz"], case["tolerance"]["m"])
    found = ellipsoid.to_geodetic(np.array(case["xyz"]))
    miss = (found.lat - lat) * ellipsoid.a, (found.lon - lon) * ellipsoid.a * math.cos(lat), found.h - h
    assert_within(miss, 0, case["tolerance"]["m"])


@on_every_ellipsoid
def test_geocentric_agrees_with_proj(ellipsoid):
    assert_within(ellipsoid.to_geocentric(*anywhere()), proj.geocentric(ellipsoid, *anywhere()), 1e-6)


@on_every_ellipsoid
@pytest.mark.parametrize(("height", "tolerance"), [(0, 1e-8), (-10e3, 1e-6), (10e3, 1e-6), (100e3, 1e-4)])
def test_geodetic_is_as_accurate_as_it_claims(ellipsoid, height, tolerance):
    lat, lon, _ = anywhere()
    found = ellipsoid.to_geodetic(proj.geocentric(ellipsoid, lat, lon, height))
    assert_within((found.lat - lat) * ellipsoid.a, 0, tolerance)
    assert_within(np.sin(found.lon - lon) * np.cos(lat) * ellipsoid.a, 0, tolerance)
    assert_within(np.cos(found.lon - lon), 1, 1e-9)
    assert_within(found.h, height, tolerance)


@pytest.mark.parametrize("side", [1, -1])
def test_a_point_exactly_on_the_axis(side):
    found = GRS80.to_geodetic(np.array([0.0, 0.0, side * (6356752.3141 + 100)]))
    assert found.lat == side * math.pi / 2
    assert_within(found.h, 100, 1e-4)


@pytest.mark.parametrize("shape", [(), (0,), (1,), (4, 5), (20_001,), (3, 7000)])
def test_round_trip_keeps_any_shape(shape):
    lat, lon, h = (column[: math.prod(shape)].reshape(shape) for column in anywhere(21_000))
    found = GRS80.to_geodetic(GRS80.to_geocentric(lat, lon, h))
    assert found.lat.shape == found.lon.shape == found.h.shape == shape
    assert_within([found.lat, found.lon], [lat, lon], 1e-13)
    assert_within(found.h, h, 1e-8)


@pytest.mark.filterwarnings("error")
def test_an_unknown_point_stays_unknown_and_spoils_no_other():
    found = GRS80.to_geodetic(np.array([[math.nan] * 3, [GRS80.a + 5, 0, 0]]))
    assert np.isnan([found.lat[0], found.lon[0], found.h[0]]).all()
    assert_within(found.h[1], 5, 1e-8)


@on_every_ellipsoid
@pytest.mark.parametrize("lat", [-80, -29.72, 0, 45])
def test_radii_agree_with_short_geodesics(ellipsoid, lat):
    geod, step = Geod(a=ellipsoid.a, f=ellipsoid.flattening), 0.002
    along = geod.inv(0, lat - step / 2, 0, lat + step / 2)[2] / math.radians(step)
    across = geod.inv(0, lat, step, lat)[2] / math.radians(step) / math.cos(math.radians(lat))
    assert_within(ellipsoid.meridian_radius(math.radians(lat)), along, 0.001)
    assert_within(ellipsoid.normal_radius(math.radians(lat)), across, 0.001)
    assert_within(ellipsoid.mean_radius(math.radians(lat)), math.sqrt(along * across), 0.001)
