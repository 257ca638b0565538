import math

import numpy as np
import pytest
import shapely

from collector.errors import UserError
from collector.survey.parcels.division import divide
from collector.survey.parcels.parcel import measure
from collector.survey.parcels.request import DivisionSpec
from collector.survey.parcels.vertex import Vertex
from collector.survey.points.control import Control
from collector.survey.spec import PointSpec, Settings
from tests.support.parcels import ELL, HORSESHOE, SQUARE, on_site
from tests.support.printed import says

SITE = Control(Settings(), {})


def vertex(point):
    return Vertex(point["name"], SITE.locate(PointSpec(**point)))


def cut(corners, pivot=None, **spec):
    parcel = measure(SITE.grid, [vertex(point) for point in on_site(corners)])
    if pivot is None:
        return divide(parcel, DivisionSpec(**spec))
    return divide(parcel, DivisionSpec(through="W", **spec), vertex({"name": "W", "east": pivot[0], "north": pivot[1]}))


def shapes(division):
    return [shapely.MultiPolygon([shapely.Polygon(piece.flat) for piece in part.pieces]) for part in division.parts]


def assert_shape(found, *expected):
    assert found.symmetric_difference(shapely.union_all(expected)).area < 0.01


@pytest.mark.parametrize("order", [1, -1], ids=["clockwise", "anticlockwise"])
@pytest.mark.parametrize("ends", [("V2", "V3"), ("V3", "V2")])
def test_the_first_part_lies_along_the_side_that_is_named(order, ends):
    first, second, rest = shapes(cut(SQUARE[::order], areas=[2000, 3000], parallel_to=ends))
    assert_shape(first, shapely.box(0, 80, 100, 100))
    assert_shape(second, shapely.box(0, 50, 100, 80))
    assert_shape(rest, shapely.box(0, 0, 100, 50))


@pytest.mark.parametrize(("azimuth", "box"), [(0, (0, 0, 25, 100)), (180, (75, 0, 100, 100)), (90, (0, 75, 100, 100))])
def test_the_first_part_lies_left_of_an_azimuth(azimuth, box):
    assert_shape(shapes(cut(SQUARE, shares=[1, 3], azimuth=azimuth))[0], shapely.box(*box))


def test_a_line_through_old_vertices_makes_no_new_ones():
    division = cut(SQUARE, shares=[1, 1], through="V1")
    assert division.points == ()
    assert [part.pieces[0].names for part in division.parts] == [["V1", "V2", "V3"], ["V1", "V3", "V4"]]


def test_a_line_that_prolongs_a_side_ends_at_the_inner_corner():
    division = cut(ELL, areas=[20_000], parallel_to=("V6", "V1"))
    assert [{line.start.name, line.end.name} for line in division.lines] == [{"V4", "D1"}]
    assert_shape(shapes(division)[1], shapely.box(0, 100, 100, 200))


def test_one_arm_is_cut_and_not_the_other():
    division = cut(HORSESHOE, areas=[5000], parallel_to=("V6", "V7"))
    assert_shape(shapes(division)[0], shapely.box(200, 250, 300, 300))
    assert division.warnings == ()


def test_a_line_that_keeps_both_parts_whole_is_preferred():
    assert [len(part.pieces) for part in cut(HORSESHOE, areas=[60_000], parallel_to=("V8", "V1")).parts] == [1, 1]


@pytest.mark.parametrize(("area", "level"), [(40_000, 150), (30_000, 100)])
def test_a_part_that_must_fall_into_pieces_is_pointed_out(area, level):
    division = cut(HORSESHOE, areas=[area], parallel_to=("V8", "V1"))
    assert_shape(shapes(division)[1], shapely.box(0, level, 100, 300), shapely.box(200, level, 300, 300))
    assert says(division.warnings[0], "divisions.in_pieces", part=2, pieces=2)


def test_three_parts_meet_at_an_inner_point():
    division = cut(SQUARE, (50, 50), shares=[1, 1, 2])
    assert_shape(shapes(division)[0], shapely.Polygon([(50, 50), (0, 0), (0, 100)]))
    assert [(line.start.name == "W") != (line.end.name == "W") for line in division.lines] == [True] * 3


def test_a_point_just_off_a_side_is_brought_onto_it():
    division = cut(SQUARE, (40, 0.008), shares=[1, 1])
    assert_shape(shapes(division)[0], shapely.Polygon([(40, 0), (0, 0), (0, 100), (60, 100)]))
    said = division.warnings[0]
    assert said.code == "divisions.pivot_off_boundary"
    assert said.params == {"name": "W", "gap": pytest.approx(0.008, rel=0, abs=1e-6)}


def test_a_line_may_point_at_something_outside():
    assert_shape(shapes(cut(SQUARE, (30, -500), areas=[3000]))[0], shapely.box(0, 0, 30, 100))


def test_a_new_vertex_beside_an_old_one_is_pointed_out():
    said = cut(SQUARE, areas=[4999.5], through="V1").warnings[0]
    assert said.code == "divisions.close_to_vertex"
    assert said.params == {"name": "D1", "gap": pytest.approx(0.01, rel=0, abs=5e-5), "vertex": "V3"}


def test_areas_that_add_up_to_the_whole_leave_no_rest():
    assert len(cut(SQUARE, areas=["0,4ha", "6000"], azimuth=0).parts) == 2


@pytest.mark.parametrize(
    ("corners", "spec", "cause", "values"),
    [
        (SQUARE, {"areas": [10_001], "azimuth": 0}, "areas_too_large", {"asked": 10_001, "whole": 10_000}),
        (SQUARE, {"areas": [10_000], "azimuth": 0}, "ask_for_less", {}),
        (SQUARE, {"areas": [5000, 4999.6], "azimuth": 0}, "leave_out_last", {}),
        (SQUARE, {"shares": [1, 1e9], "azimuth": 0}, "share_too_small", {"whole": 10_000}),
        (SQUARE, {"areas": [3000], "pivot": (50, 50)}, "no_line", {"area": 3000, "nearest": [5000]}),
        # The least is the triangle whose base the point halves.
        (SQUARE, {"areas": [1000], "pivot": (30, 30)}, "no_line", {"nearest": [1800]}),
        (HORSESHOE, {"areas": [35_000], "through": "V3"}, "no_line", {"name": "V3"}),
        (SQUARE, {"shares": [1, 1], "through": "X"}, "no_pivot", {"name": "X"}),
        (SQUARE, {"shares": [1, 1], "parallel_to": ("V1", "X")}, "not_a_vertex", {"name": "X"}),
        (SQUARE, {"shares": [1, 1], "parallel_to": ("V1", "V1")}, "same_ends", {"name": "V1"}),
    ],
)
def test_an_impossible_cut_says_why(corners, spec, cause, values):
    with pytest.raises(UserError) as error:
        cut(corners, **spec)
    said = error.value.message
    assert f"divisions.{cause}" in (said.code, said.remedy and said.remedy.code)
    for key, value in values.items():
        assert said.params[key] == (value if isinstance(value, str) else pytest.approx(value, rel=0, abs=0.1))


def random_outline(random, of_squares):
    """Squares make lines run along sides and through corners."""
    if of_squares:
        cells = [shapely.box(x, y, x + 50, y + 50) for x in range(0, 200, 50) for y in range(0, 200, 50)]
        land = shapely.get_parts(shapely.union_all([cell for cell in cells if random.random() < 0.7]))
        return np.array(max(land, key=lambda piece: piece.area).simplify(0).exterior.coords)[:-1]
    count = random.integers(5, 14)
    azimuths = (np.arange(count) + random.uniform(0, 0.8, count)) * math.tau / count
    return np.column_stack([np.sin(azimuths), np.cos(azimuths)]) * random.uniform(300, 2000, (count, 1))


@pytest.mark.parametrize("lines", ["parallel_to", "azimuth", "through", "pivot"])
def test_parts_have_their_areas_and_fill_the_parcel(lines):
    random, made = np.random.default_rng(6), 0
    for trial in range(24):
        corners = random_outline(random, trial % 2)[:: random.choice([1, -1])]
        shares, outline = random.integers(1, 4, random.integers(2, 5)), shapely.Polygon(corners)
        how = {
            "parallel_to": ("V2", "V3"),
            "azimuth": float(random.choice([0, 45, 90, 213.7])),
            "through": "V2",
            "pivot": (random.integers(0, 9, 2) * 25.0).tolist(),
        }[lines]
        try:
            division = cut(corners.tolist(), shares=shares.tolist(), **{lines: how})
        except UserError as error:
            assert lines in ("through", "pivot") and says(str(error), "divisions.no_line")
            continue
        made, parts = made + 1, shapes(division)
        np.testing.assert_allclose(shapely.area(parts), outline.area * shares / shares.sum(), rtol=0, atol=0.005)
        assert all(shapely.is_valid(shapely.get_parts(parts)))
        assert outline.symmetric_difference(shapely.union_all(shapely.buffer(parts, 1e-7))).area < 0.01
        for point in division.points:
            position = point.vertex.position
            assert outline.exterior.distance(shapely.Point(SITE.grid.project(position.lat, position.lon))) < 1e-6
    assert made >= 15
