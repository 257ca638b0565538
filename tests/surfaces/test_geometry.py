"""Triangulations, contours and volumes, against formulas, matplotlib and shapely."""

import math

import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure

from collector.design.surfaces.building import build_surface
from collector.design.surfaces.contours import contours, labels_along
from collector.design.surfaces.ground import Ground, GroundLine
from collector.design.surfaces.triangulation import base_of, clipped
from collector.design.surfaces.volumes import GroundScale, earthwork
from collector.errors import UserError
from tests.support.message_ids import raises_with

ORIGIN = np.array([237_000.0, 6_709_000.0, 0.0])
FLAT = GroundScale(ORIGIN, 1.0, np.zeros(3))
SQUARE = [(0, 0), (100, 0), (100, 100), (0, 100)]


def line(name, *vertices):
    return GroundLine(name, np.array([(*vertex, math.nan)[:3] for vertex in vertices], float) + ORIGIN)


def surface(points, **more):
    points = np.array(points, float) + ORIGIN
    names = [f"P{number}" for number in range(len(points))]
    return build_surface(Ground("S", "elevation", names, points, np.zeros(len(points), np.int64), **more))


def scattered(seed, count, height):
    x, y = np.concatenate([SQUARE, np.random.default_rng(seed).uniform(1, 99, (count, 2))]).T
    return np.column_stack([x, y, height(x, y)])


def hills(x, y):
    return 50.01 + 3 * np.sin(x / 15) * np.cos(y / 20) + x / 40


def told(found):
    return [(problem.kind, problem.names) for problem in found.problems]


def test_crossing_planes_on_different_triangles_give_two_wedges():
    upper = surface(scattered(1, 300, lambda x, y: 10 + (x - 30) / 10)).tin
    lower = surface(scattered(2, 90, lambda x, y: 10 + 0 * x)).tin
    expected = 70 * 7 / 2 * 100, 30 * 3 / 2 * 100, 10_000, 7000, 3000, 10_000, 7, 3
    assert earthwork(upper, lower, FLAT) == pytest.approx(expected, abs=1e-4)
    assert earthwork(upper, 10.0, FLAT) == pytest.approx(expected, abs=1e-4)
    assert earthwork(lower, upper, FLAT)[:2] == pytest.approx(expected[1::-1], abs=1e-4)
    assert earthwork(upper, upper, FLAT)[:5] == pytest.approx((0, 0, 10_000, 0, 0), abs=1e-4)


def test_a_pyramid_on_a_slope_is_a_third_of_its_prism_over_its_own_base():
    pile = surface([*((x, y, x / 10) for x, y in SQUARE), (40, 55, 4 + 9)]).tin
    assert earthwork(pile, base_of(pile), FLAT)[:3] == pytest.approx((30_000, 0, 10_000), abs=1e-4)


def test_the_rim_of_a_hole_does_not_lift_the_base():
    top = [(40, 40, 6), (60, 40, 6), (60, 60, 6), (40, 60, 6)]
    pile = surface([*((x, y, 0) for x, y in SQUARE), *top], holes=(line("H", *top, top[0]),)).tin
    frustum = 6 / 3 * (10_000 + 400 + 2000)
    assert earthwork(pile, base_of(pile), FLAT)[:3] == pytest.approx((frustum - 2400, 0, 9600), abs=1e-4)


def test_a_concave_boundary_cuts_through_faces_and_leaves_no_crack():
    tin = surface(scattered(3, 200, lambda x, y: x / 10)).tin
    plan = [(10, 10), (130, 20), (50, 45), (80, 90), (15, 70)]
    inside = shapely.Polygon(plan) & shapely.Polygon(SQUARE)
    cut = clipped(tin, shapely.Polygon(plan + ORIGIN[:2]))
    assert earthwork(cut, 0.0, FLAT)[:3] == pytest.approx(
        (inside.area * inside.centroid.x / 10, 0, inside.area), abs=1e-4
    )
    assert np.hypot(*np.diff(cut.vertices[cut.outline], axis=1)[:, 0, :2].T).sum() == pytest.approx(
        inside.length, abs=1e-5
    )


def test_contours_agree_with_matplotlib_on_the_same_triangles():
    tin = surface(scattered(4, 600, hills), holes=(line("H", (30, 30), (50, 35), (40, 60), (30, 30)),)).tin
    ours = contours(tin, 0.5)
    levels = sorted({contour.level for contour in ours})
    assert levels == list(np.arange(math.ceil(2 * tin.height_range[0]) / 2, tin.height_range[1], 0.5))
    x, y, z = (tin.vertices - ORIGIN).T
    theirs = Figure().add_subplot().tricontour(x, y, tin.faces, z, levels=levels).allsegs
    for level, lines in zip(levels, theirs, strict=True):
        own = shapely.MultiLineString([contour.places - ORIGIN[:2] for contour in ours if contour.level == level])
        assert len(own.geoms) == len(lines)
        assert own.length == pytest.approx(shapely.MultiLineString(lines).length, abs=1e-6)
        assert own.hausdorff_distance(shapely.MultiLineString(lines)) < 1e-6
    assert {contour.level for contour in ours if contour.is_index} == {50, 52.5}
    assert all(abs(label.angle) <= math.pi / 2 for contour in ours for label in labels_along(contour, 0.5))


def test_a_contour_through_points_at_its_very_height_is_one_line():
    grid = [(x, y, x / 100 * 3) for x in range(0, 41, 10) for y in range(0, 41, 10)]
    found = contours(surface(grid).tin, 0.3)
    assert [contour.level for contour in found] == [0.3, 0.6, 0.9, 1.2]
    assert [shapely.LineString(contour.places).length for contour in found] == pytest.approx([40] * 4, abs=1e-6)
    with raises_with(UserError, "surfaces.too_many_contours"):
        contours(surface(grid).tin, 1e-5)


def test_a_breakline_holds_the_long_diagonal():
    kite = [(0, 0, 5), (100, 0, 5), (50, 10, 0), (50, -10, 0)]
    assert surface(kite).height_at(ORIGIN[0] + 50, ORIGIN[1] + 0) == pytest.approx(0, abs=1e-6)
    held = surface(kite, breaklines=(line("RIDGE", *kite[:2]),))
    assert held.height_at(ORIGIN[0] + 50, ORIGIN[1] + 0) == pytest.approx(5, abs=1e-6)
    assert held.height_at(ORIGIN[0] + 5, ORIGIN[1] + 9) is None
    both = surface(kite, breaklines=(line("RIDGE", *kite[:2]), line("DITCH", *kite[2:])))
    assert both.height_at(ORIGIN[0] + 50, ORIGIN[1] + 0) == pytest.approx(2.5, abs=1e-6)
    assert told(both) == [("crossing_breaklines", ["RIDGE", "DITCH"])]


def test_the_outline_passes_through_points_that_are_almost_in_a_row():
    grid = np.array([(x, y, 0.0) for x in range(0, 101, 10) for y in range(0, 101, 10)])
    tin = surface(grid + np.random.default_rng(5).uniform(-1e-4, 1e-4, grid.shape)).tin
    assert (len(tin.faces), len(tin.outline)) == (200, 40)


def test_two_heights_a_spike_and_a_stray_are_named_but_a_summit_is_not():
    points = scattered(6, 500, hills)
    assert told(surface(points)) == []
    assert told(surface(scattered(7, 200, lambda x, y: 40 - 0.7 * np.hypot(x - 50, y - 50)))) == []
    middle = int(np.hypot(points[:, 0] - 50, points[:, 1] - 50).argmin())
    points[middle, 2] -= 1
    extra = [points[9] + (0, 0, 0.3), points[10] + (0, 0, 0.001), (400, 50, 60)]
    found = surface([*points, *extra], max_edge=101)
    assert told(found) == [("two_heights", ["P9", "P504"]), ("spike", [f"P{middle}"]), ("unused", ["P506"])]
    assert found.points == 504


@pytest.mark.parametrize(
    ("height", "has_toe", "is_spike"), [(5, True, False), (-5, True, False), (5, False, True), (1, True, True)]
)
def test_the_apex_within_a_toe_is_no_spike_but_a_slight_rise_there_is(height, has_toe, is_spike):
    ring = [(50 + 8 * math.cos(turn), 50 + 8 * math.sin(turn), 10) for turn in np.arange(12) * math.tau / 12]
    yard = [(x, y, 10) for x in range(0, 101, 10) for y in range(0, 101, 10) if (x, y) != (50, 50)]
    toe = (line("TOE", *ring, ring[0]),) if has_toe else ()
    assert told(surface([(50, 50, 10 + height), *ring, *yard], breaklines=toe)) == [("spike", ["P0"])] * is_spike


def test_what_gives_no_surface_is_refused():
    with raises_with(UserError, "surfaces.too_few"):
        surface([(n, 2 * n, n) for n in range(5)])
    with raises_with(UserError, "surfaces.too_few"):
        surface([(1, 1, 1)] * 4)
    flat = [(x, y, 0) for x, y in SQUARE]
    with raises_with(UserError, "surfaces.nothing_left"):
        surface(flat, max_edge=5)
    with raises_with(UserError, "surfaces.ring_crosses_itself"):
        surface(flat, boundaries=(line("B", (0, 0), (9, 9), (9, 0), (0, 9), (0, 0)),))
