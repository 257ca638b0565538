import math

import numpy as np
import pytest

from collector.geodesy.ellipsoid import GRS80
from collector.survey.least_squares import dense
from collector.survey.least_squares.earth import FlatEarth, RoundEarth
from collector.survey.least_squares.network import FREE, HELD, Kind, Network, NetworkObservation, Unsolvable
from collector.survey.least_squares.solver import solve
from tests.support import proj
from tests.support.data import DATA, published
from tests.support.earth import PLACES, assert_same_angle, assert_within

NETWORKS = sorted(path.stem for path in (DATA / "published" / "networks").glob("*.json"))
KNOWN, NEW = (HELD, HELD, HELD), (FREE, FREE, HELD)


def network_of(case):
    points = case["fixed"] | case["approximate"]
    names, observations = list(points), []
    for circle, station in enumerate(case["stations"]):
        for read in station["observations"]:
            unit = 1 if read["type"].endswith("distance") else math.radians(1)
            observations.append(
                NetworkObservation(
                    Kind[read["type"].upper()],
                    names.index(station["at"]),
                    names.index(read["to"]),
                    read["value"] * unit,
                    read["sigma"] * unit,
                    station["instrument_height"],
                    read.get("target_height", 0.0),
                    circle,
                    names.index(read["backsight"]) if "backsight" in read else -1,
                )
            )
    new = NEW if case["dimension"] == 2 else (FREE, FREE, FREE)
    positions = np.array([[point["e"], point["n"], point.get("u", 0.0)] for point in points.values()])
    return Network(names, positions, np.array([KNOWN if n in case["fixed"] else new for n in names]), observations)


def flat(points, *observations):
    positions, sigmas = zip(*points.values(), strict=True)
    return Network(list(points), np.array(positions, dtype=float), np.array(sigmas), observations)


def distance(station, target, value, sigma=0.01):
    return NetworkObservation(Kind.HORIZONTAL_DISTANCE, station, target, value, sigma)


@pytest.mark.parametrize("name", NETWORKS)
def test_published_networks(name):
    case = published(f"networks/{name}")
    network, expected, tolerance = network_of(case), case["expected"], case["tolerance"]
    solution = solve(network, FlatEarth())

    assert solution.equations.degrees_of_freedom == expected["degrees_of_freedom"]
    if "variance_factor" in expected:
        assert_within(solution.variance_factor / expected["variance_factor"], 1, tolerance["variance_factor_relative"])
    scale = solution.variance_factor if expected["sigmas_scaled_by_variance_factor"] else 1
    sigmas = np.sqrt(scale * dense.covariance(solution.equations).diagonal())
    for point, answer in expected["points"].items():
        index = network.names.index(point)
        for axis, key in enumerate("enu"[: case["dimension"]]):
            assert_within(solution.positions[index, axis], answer[key], tolerance["coordinates"])
            assert_within(sigmas[3 * index + axis], answer[f"sigma_{key}"], tolerance["sigmas"])
    circles = [s["at"] for s in case["stations"] if any(o["type"] == "direction" for o in s["observations"])]
    for station, orientation in expected.get("orientations", {}).items():
        found = solution.equations.orientations[circles.index(station)]
        assert_same_angle(found, math.radians(orientation), math.radians(tolerance["orientations"]))


def test_weighted_control_gives_way_in_proportion_to_its_variance():
    points = {"A": ((0, 0, 0), KNOWN), "B": ((100, 0, 0), (0.02, HELD, HELD))}
    solution = solve(flat(points, distance(0, 1, 100.05, sigma=0.01)), FlatEarth())
    assert_within(solution.positions[1], [100.04, 0, 0], 1e-9)
    assert_within(solution.equations.misclosures, [0.01, -0.04], 1e-9)
    assert_within(solution.variance_factor, 5, 1e-6)


def test_a_network_with_nothing_to_solve_still_gives_residuals():
    solution = solve(flat({"A": ((0, 0, 0), KNOWN), "B": ((3, 4, 0), KNOWN)}, distance(0, 1, 5.02)), FlatEarth())
    assert_within(solution.variance_factor, 4, 1e-9)


def test_a_held_height_stays_however_far_the_point_moves():
    place = PLACES["Andes"]
    marks = proj.from_local(GRS80, place, [[0, 0, 0], [3000, 0, 0], [1500, 2000, 0]])
    lat, lon, h = proj.geodetic(GRS80, marks[2])
    start = np.vstack([marks[:2], proj.geocentric(GRS80, lat + 3e-5, lon - 2e-5, h)])
    readings = [NetworkObservation(Kind.SLOPE_DISTANCE, known, 2, 2500, 0.01) for known in (0, 1)]
    solution = solve(Network("ABC", start, np.array([KNOWN, KNOWN, NEW]), readings), RoundEarth(GRS80, 0.13))
    assert_within(solution.positions, marks, 1e-5)
    assert solution.variance_factor is None


def test_the_points_that_are_not_fixed_are_named():
    points = {"A": ((0, 0, 0), KNOWN), "B": ((100, 0, 0), KNOWN), "C": ((50, 50, 0), NEW)}
    points |= {"hinged": ((0, 80, 0), NEW), "unseen": ((9, 9, 0), NEW)}
    network = flat(points, distance(0, 2, 70.7), distance(1, 2, 70.7), distance(2, 3, 58.3))
    with pytest.raises(Unsolvable) as error:
        solve(network, FlatEarth())
    assert error.value.names == ["hinged", "unseen"]


def test_a_reading_between_coincident_points_is_named():
    with pytest.raises(Unsolvable) as error:
        solve(flat({"A": ((0, 0, 0), KNOWN), "B": ((0, 0, 5), NEW)}, distance(0, 1, 10)), FlatEarth())
    assert error.value.message.params == {"station": "A", "target": "B"}


def test_distances_that_cannot_meet_do_not_converge():
    points = {"A": ((0, 0, 0), KNOWN), "B": ((100, 0, 0), KNOWN), "C": ((50, 20, 0), NEW)}
    with pytest.raises(Unsolvable) as error:
        solve(flat(points, distance(0, 2, 30), distance(1, 2, 30)), FlatEarth())
    assert error.value.message.code == "least_squares.diverges"
