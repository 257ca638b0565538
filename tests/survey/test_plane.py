import math

import numpy as np
import pytest

from collector.errors import UserError
from collector.survey.plane import MOST_STAKES, Arc, Line, chainages, compass_rule, intersect
from tests.support.data import published
from tests.support.earth import assert_within
from tests.support.message_ids import raises_with

NORTHWARD = Line((10, 0), (10, 100))
SLANTED = Line((100, 200), (130, 240))
# Both leave the origin heading north.
RIGHT_TURN = Arc.with_radius((0, 0), (50, 50), 50)
LEFT_TURN = Arc.with_radius((0, 0), (-50, 50), -50)
QUARTER = 25 * math.pi


def test_a_line_by_chainage_and_offset_even_beyond_its_ends():
    assert SLANTED.length == 50
    points = SLANTED.point_at(np.array([0, 25, -10, 60]), np.array([0, 5, 0, -5]))
    assert_within(points, [(100, 200), (119, 217), (94, 192), (132, 251)], 1e-12)
    assert_within(SLANTED.locate((119, 217)), (25, 5), 1e-12)
    assert_within(SLANTED.locate((90, 195)), (-10, -5), 1e-12)


@pytest.mark.parametrize(("arc", "side"), [(RIGHT_TURN, 1), (LEFT_TURN, -1)])
def test_an_arc_by_chainage_and_offset_even_beyond_its_ends(arc, side):
    assert_within([arc.length, arc.radius, *arc.centre], [QUARTER, 50 * side, 50 * side, 0], 1e-12)
    for chainage, offset, point in [
        (0, 3, (3, 0)),
        (QUARTER, 3, (50 * side, 50 - 3 * side)),
        (2 * QUARTER, 0, (100 * side, 0)),
        (-QUARTER, 0, (50 * side, -50)),
    ]:
        assert_within(arc.point_at(chainage, offset), point, 1e-12)
        assert_within(arc.locate(point), (chainage, offset), 1e-12)
    assert_within(arc.point_at(7, 50 * side), arc.centre, 1e-12)


def test_arcs_through_three_points_of_known_circles_at_grid_coordinates():
    rng = np.random.default_rng(9)
    for _ in range(200):
        centre, radius = rng.uniform([2e5, 6e6], [8e5, 7e6]), rng.choice([-1, 1]) * rng.uniform(5, 2000)
        first, sweep, share = rng.uniform([0, 0.2, 0.2], [math.tau, 6.1, 0.8])
        turned = np.array([0, share, 1]) * sweep
        azimuths = first + np.sign(radius) * turned
        points = centre + abs(radius) * np.column_stack([np.sin(azimuths), np.cos(azimuths)])
        arc, along = Arc.through(*points), abs(radius) * turned
        assert_within([arc.radius, arc.length, *arc.centre], [radius, along[-1], *centre], 1e-5)
        assert_within(arc.point_at(along), points, 1e-5)
        assert_within(arc.locate(arc.point_at(along[1], -2.5)), (along[1], -2.5), 1e-6)
        if sweep < 3:
            assert_within(Arc.with_radius(points[0], points[2], radius).point_at(along[1]), points[1], 1e-6)


def test_a_nearly_straight_arc_keeps_its_precision():
    points = [(237000, 6709000), (237500, 6709000.002), (238000, 6709000)]
    assert_within(Arc.through(*points).point_at(np.array([0, 500, 1000])), points, 1e-6)


def test_a_half_circle_whose_ends_were_rounded():
    assert_within(Arc.with_radius((0, 0), (20.001, 0), 10).point_at(5 * math.pi), (10, 10), 0.001)


@pytest.mark.parametrize(
    ("alignment", "station", "pole", "offset", "move"),
    [
        (NORTHWARD, (0, 0), (3, 4), 0, 35 / 3),
        (NORTHWARD, (0, 0), (3, 4), 2, 15),
        (NORTHWARD, (0, 0), (15, -20), -1, -10),
        (NORTHWARD, (10, -5), (10, 30), 0, 0),
        (NORTHWARD, (10, -5), (10.0003, 30), 0, 0),
        (RIGHT_TURN, (-20, 30), (5, 30), 0, 5),
        (RIGHT_TURN, (-20, 30), (80, 30), 0, 10),
        (RIGHT_TURN, (50, 0), (50, 52), 5, -7),
        (LEFT_TURN, (-50, 0), (-50, 52), 5, 3),
        (RIGHT_TURN, (0, 0), (10, 0), 0, 90),
        (RIGHT_TURN, (0, 50), (20, 50), 0, 30),
    ],
)
def test_the_move_along_the_sight(alignment, station, pole, offset, move):
    assert_within(alignment.along_sight(station, pole, offset), move, 1e-5)


@pytest.mark.parametrize(
    ("alignment", "station", "pole"),
    [
        (NORTHWARD, (0, 0), (0, 30)),
        (NORTHWARD, (0, 0), (-3, 4)),
        (NORTHWARD, (10, 0), (13, 4)),
        (RIGHT_TURN, (0, 60), (20, 60)),
        (RIGHT_TURN, (-20, 30), (-25, 30)),
    ],
    ids=["parallel", "line behind", "only at the instrument", "passes the arc", "arc behind"],
)
def test_a_sight_that_never_gets_there(alignment, station, pole):
    assert alignment.along_sight(station, pole) is None


@pytest.mark.parametrize(
    ("length", "interval", "expected"),
    [
        (45, 20, [0, 20, 40, 45]),
        (40, 20, [0, 20, 40]),
        (40.0004, 20, [0, 20, 40.0004]),
        (0.1 * 3, 0.1, [0, 0.1, 0.2, 0.3]),
        (5, 20, [0, 5]),
    ],
)
def test_chainages_have_both_ends_and_no_stake_twice(length, interval, expected):
    assert_within(chainages(length, interval), expected, 1e-12)


def test_the_number_of_stakes_is_capped():
    assert len(chainages(MOST_STAKES - 1, 1)) == MOST_STAKES
    with raises_with(UserError, "plane.too_many_stakes"):
        chainages(MOST_STAKES, 1)


def test_lines_cross_beyond_their_ends():
    assert_within([intersect(NORTHWARD, SLANTED), intersect(SLANTED, NORTHWARD)], [(10, 80)] * 2, 1e-12)


@pytest.mark.parametrize("case", published("transforms")["traverse_closure"], ids=lambda case: case["name"])
def test_published_compass_rule(case):
    azimuths = np.radians([leg["azimuth"] for leg in case["legs"]])
    distances = np.array([[leg["distance"]] for leg in case["legs"]])
    legs = distances * np.column_stack([np.sin(azimuths), np.cos(azimuths)])
    expected = [(leg["de"], leg["dn"]) for leg in case["expected"]["adjusted_legs"]]
    assert_within(legs + compass_rule(legs, legs.sum(axis=0)), expected, case["tolerance"]["m"])


def test_the_compass_rule_shares_heights_by_horizontal_length_and_leaves_unknown_ones_unknown():
    corrections = compass_rule([(100, 0, 80), (0, 300, 0)], (0.04, -0.08, 0.12))
    assert_within(corrections, [(-0.01, 0.02, -0.03), (-0.03, 0.06, -0.09)], 1e-12)
    corrections = compass_rule([(100, 0, math.nan), (0, 300, 0)], (0.04, -0.08, math.nan))
    assert_within(corrections[:, :2], [(-0.01, 0.02), (-0.03, 0.06)], 1e-12)
    assert np.isnan(corrections[:, 2]).all()


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (Line, [(1, 2), (1, 2.0001)], "line_of_no_length"),
        (Line, [(1, 2), (math.nan, 5)], "not_a_point"),
        (Arc.through, [(0, 0), (5, 5), (0, 0)], "arc_of_no_length"),
        (Arc.through, [(0, 0), (5, 5), (9, 9)], "arc_is_straight"),
        (Arc.through, [(0, 0), (0, 0), (9, 9)], "arc_is_straight"),
        (Arc.with_radius, [(0, 0), (30, 40), -24], "radius_too_small"),
        (Arc.with_radius, [(0, 0), (30, 40), 0], "radius_too_small"),
        (Arc.with_radius, [(0, 0), (30, 40), math.inf], "not_finite"),
        (RIGHT_TURN.point_at, [0, 51], "offset_past_centre"),
        (LEFT_TURN.along_sight, [(0, 0), (5, 5), -51], "offset_past_centre"),
        (NORTHWARD.point_at, [math.nan], "not_finite"),
        (NORTHWARD.along_sight, [(3, 3), (3, 3)], "pole_at_station"),
        (intersect, [SLANTED, Line((0, 0), (-3, -4))], "parallel"),
        (chainages, [100, 0], "too_short"),
        (chainages, [100, -5], "too_short"),
        (chainages, [math.nan, 5], "too_short"),
        (compass_rule, [[], (0.1, 0.1)], "leg_without_distance"),
        (compass_rule, [[(10, 0), (math.nan, math.nan)], (0.1, 0.1)], "leg_without_distance"),
    ],
)
def test_degenerate_input_is_refused_with_its_cause(function, arguments, cause):
    with pytest.raises(UserError) as error:
        function(*arguments)
    assert error.value.message.code == f"plane.{cause}"
