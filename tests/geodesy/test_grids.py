import math
import struct

import numpy as np
import pytest
from pyproj import Proj

from collector.errors import UserError
from collector.geodesy.geoid import Geoid
from collector.geodesy.grids import MapGrid, SiteGrid
from tests.support.data import published
from tests.support.message_ids import raises_with


@pytest.mark.parametrize("case", published("transforms")["utm"], ids=lambda case: case["name"])
def test_published_utm(case):
    grid = MapGrid(f"+proj=utm +zone={case['zone']} {'+south' * case['south']} +ellps={case['ellipsoid']}")
    found = grid.project(math.radians(case["geodetic"]["lat"]), math.radians(case["geodetic"]["lon"]))
    assert found == pytest.approx((case["easting"], case["northing"]), abs=case["tolerance"]["m"])


@pytest.mark.parametrize(
    ("crs", "lat", "lon"),
    [
        ("EPSG:31982", -29.72, -53.7),
        ("EPSG:2193", -41.3, 174.8),  # north first
        ("EPSG:2229", 34.1, -118.2),  # US feet
        ("EPSG:27572", 47.0, 3.0),  # grads, from Paris
        ("EPSG:3460", -16.8, -179.9),  # across the antimeridian
        ("EPSG:3031", -85.0, 40.0),
        ("EPSG:31982+5773", -29.72, -53.7),
    ],
)
def test_east_and_north_whatever_the_axis_order(crs, lat, lon):
    grid, proj = MapGrid(crs), Proj(crs.partition("+")[0], preserve_units=False)
    place = math.radians(lat), math.radians(lon)
    east, north = grid.project(*place)
    # EPSG's meridian of Paris and that of PROJ's strings are 0.25 mm apart.
    assert (east, north) == pytest.approx(proj(lon, lat), abs=0.0003 if crs == "EPSG:27572" else 0.0001)
    assert grid.locate(float(east), float(north)) == pytest.approx(place, abs=1e-11)


def test_grid_north():
    convergence = Proj("EPSG:31982").get_factors(-53.7166, -29.72).meridian_convergence
    found = MapGrid("EPSG:31982").azimuth_of(0.0, math.radians(-29.72), math.radians(-53.7166))
    assert math.degrees(found) == pytest.approx(convergence, abs=0.01 / 3600)


def test_a_sites_grid_is_stereographic_at_its_anchors_height():
    grid, proj = SiteGrid(1000, 5000, 800), Proj(proj="stere", R=6_371_800, x_0=1000, y_0=5000)
    assert grid.project(0.0004, -0.0003) == pytest.approx(proj(-0.0003, 0.0004, radians=True), abs=1e-6)
    assert grid.unproject(*grid.project(0.0004, -0.0003)) == pytest.approx((0.0004, -0.0003), abs=1e-15)


def test_a_geoid_grid_is_interpolated_and_never_a_silent_zero(tmp_path):
    folder = tmp_path / "my grids"
    folder.mkdir()
    (folder / "local.gtx").write_bytes(struct.pack(">4d2i4f", -30, -54, 1, 1, 2, 2, 10, 12, 14, 16))
    geoid = Geoid("/moved/away/local.gtx", folder)
    found = geoid.undulation(np.radians([-29.75, -20.0]), np.radians([-53.5, -53.5]))
    assert found[0] == pytest.approx(12.0, abs=1e-5) and np.isnan(found[1])
    for name in ("other.gtx", "@other.gtx", "null"):
        with raises_with(UserError, "geodesy.geoid_unreadable"):
            Geoid(name, folder)


def test_a_name_is_never_completed_by_guessing():
    for name in ("31982", "SIRGAS 2000 UTM 22S", "urn:ogc:def:crs:EPSG::31982", MapGrid("31982").crs.to_wkt()):
        assert MapGrid(name).crs.to_epsg() == 31982
    for name in ("SIRGAS", "Corrego Alegre"):
        with pytest.raises(UserError) as refused:
            MapGrid(name)
        said = refused.value.message
        assert said.code == "geodesy.partial_name" and said.params["code"].startswith("EPSG:")
