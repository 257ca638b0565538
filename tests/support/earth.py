"""Ellipsoids, places and published cases that the geodesy must hold on."""

import math

import numpy as np
import pytest

from collector.geodesy.ellipsoid import GRS80, Ellipsoid
from tests.support.data import published

ELLIPSOIDS = {
    "GRS80": GRS80,
    "Hayford": Ellipsoid(6378388.0, 1 / 297),
    "Clarke 1880": Ellipsoid(6378249.145, 1 / 293.465),
    "Bessel": Ellipsoid(6377397.155, 1 / 299.1528128),
    "sphere": Ellipsoid(6371000.0, 0.0),
}

PLACES = {
    name: (math.radians(lat), math.radians(lon), h)
    for name, (lat, lon, h) in {
        "Santa Maria": (-29.72, -53.7166, 100.0),
        "Andes": (-16.3, -68.1, 5000.0),
        "Alaska": (64.8, -147.7, 140.0),
        "Dead Sea": (31.5, 35.5, -410.0),
        "Tasmania": (-42.9, 147.3, 1270.0),
        "equator at Greenwich": (0.0, 0.0, 0.0),
        "antimeridian": (-16.8, 180.0, 30.0),
        "east of the antimeridian": (66.0, -179.9999, 30.0),
        "north pole": (90.0, 0.0, 15.0),
        "beside the south pole": (-89.9999, 139.0, 2835.0),
        "south pole": (-90.0, -60.0, 2835.0),
    }.items()
}

on_every_ellipsoid = pytest.mark.parametrize("ellipsoid", ELLIPSOIDS.values(), ids=ELLIPSOIDS)
at_every_place = pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)


def published_cases(file, group):
    """Runs a test on each case of the group, with the ellipsoid that the case names."""
    content = published(file)
    shapes = {name: Ellipsoid(e["a"], 1 / e["inverse_flattening"]) for name, e in content["ellipsoids"].items()}
    cases = [pytest.param(case, shapes[case["ellipsoid"]], id=case["name"]) for case in content[group]]
    return pytest.mark.parametrize(("case", "ellipsoid"), cases)


def setup_index_of(point):
    return math.radians(point["lat"]), math.radians(point["lon"]), point.get("h", 0.0)


def assert_within(found, expected, tolerance):
    """An absolute tolerance alone: a relative one would allow metres on geocentric values."""
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance, equal_nan=False)


def assert_same_angle(found, expected, tolerance):
    assert_within(np.angle(np.exp(1j * (np.asarray(found) - expected))), 0, tolerance)
