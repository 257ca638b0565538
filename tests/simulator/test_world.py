import csv
import math

import pytest
from pyproj import Geod

from collector.simulator import santa_maria
from collector.simulator.sensor import ARCSECOND
from collector.simulator.world import Position, Target, World
from tests.support.data import SCENES

SETUP = santa_maria.SETUP
GEOD = Geod(ellps="GRS80")


@pytest.fixture
def world():
    return santa_maria.make_world()


def dms(degrees, minutes, seconds):
    return math.radians(degrees + minutes / 60 + seconds / 3600)


def test_a_scene_point_gives_back_the_scene_reading(world):
    with (SCENES / "santa-maria.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["name"] == "M03")
    mark = Position(*(float(row[key]) for key in Position._fields))
    backsight = Position(-29.7182540884, -53.7102952543, 98.412)
    setup = SETUP._replace(orientation=world.azimuth("M26", backsight) - dms(31, 6, 0))

    hz, zenith, distance = world.reading(setup, Target(mark, 1.8))

    assert (hz, zenith) == pytest.approx((dms(356, 54, 0), dms(89, 37, 18)), abs=0.01 * ARCSECOND)
    assert distance == pytest.approx(1738.041, abs=1e-5)
    for found, keys in [
        (world.geocentric(mark), ("ecef_x", "ecef_y", "ecef_z")),
        (world.local("M26", mark), ("local_x", "local_y", "local_z")),
        (world.grid(mark), ("east", "north")),
    ]:
        assert found == pytest.approx([float(row[key]) for key in keys], abs=1e-5)


def test_two_faces_show_the_instrument_errors_and_their_mean_cancels_them(world):
    target = Target("M25", 1.8)
    true = world.reading(SETUP, target)
    faulty = SETUP._replace(collimation=10 * ARCSECOND, index_error=7 * ARCSECOND)
    one, two = (world.reading(faulty, target, face) for face in (1, 2))
    split = math.remainder(one.hz - two.hz - math.pi, math.tau)
    assert split == pytest.approx(20 * ARCSECOND, abs=0.01 * ARCSECOND)
    assert one.zenith + two.zenith - math.tau == pytest.approx(14 * ARCSECOND, abs=1e-12)
    assert one.hz - split / 2 == pytest.approx(true.hz, abs=1e-12)
    assert (one.zenith + math.tau - two.zenith) / 2 == pytest.approx(true.zenith, abs=1e-12)


def test_centring_and_height_errors(world):
    target = Target(world.toward("M26", 0.0, 100.0), SETUP.instrument_height)
    true = world.reading(SETUP, target)
    off = world.reading(
        SETUP._replace(centring=(0.0, 0.003), height_error=0.002),
        target._replace(centring=(0.005, 0.0), height_error=-0.002),
    )
    assert off.slope_distance - true.slope_distance == pytest.approx(-0.003, abs=1e-6)
    assert (off.hz - true.hz, off.zenith - true.zenith) == pytest.approx((5e-5, 4e-5), abs=1e-8)


@pytest.mark.parametrize("origin", [Position(-29.72, -53.7166, 0.0), Position(64.0, 179.999, 0.0)])
def test_a_pole_moves_as_the_operator_sees_it(origin):
    world = World("EPSG:31982", {"M26": origin})
    pole = world.on_line(SETUP, math.radians(90) - SETUP.orientation, 300.0)
    azimuth, _, distance = GEOD.inv(origin.lon, origin.lat, pole.lon, pole.lat)
    assert (azimuth, distance) == pytest.approx((90, 300), abs=1e-5)

    moved = world.moved(SETUP, pole, out=3.0, right=4.0, up=0.5)

    assert world.local("M26", moved)[:2] == pytest.approx((303, -4), abs=1e-4)
    assert moved.h == 0.5


def test_the_field_has_the_papers_distances(world):
    distances = [world.distance("M26", name) for name in (*santa_maria.MARKS, "P7")]
    assert distances == pytest.approx([1738, 1122, 968, 899, 267, 300], abs=1e-4)
