import math

import pytest
from pyproj import Geod

from tests.support.drawings import drawing, house
from tests.support.lists import SITE, UTM, codes, points, question, read, refusal

HOUSE = drawing(house)
AS_DRAWN = {"layers": "all", "units": "m", "fit": "none"}
CHOSEN = {"layers": "FUNDAÇÃO,columns", "units": "cm"}
PLAN = {"V1": (9, 6), "V2": (5, 3), "V3": (17, 3), "V4": (21, 7), "V5": (17, 11), "V6": (5, 11)}


def declaration(found):
    return {point.name: (round(point.east, 6), round(point.north, 6)) for point in found.points}


def test_layers_units_and_place_are_asked_in_turn():
    assert question(HOUSE).choices == ["COLUMNS", "FURNITURE", "Fundação", "all"]
    assert question(HOUSE, layers="walls").asked.params["lacking"] == ["walls"]
    units = question(HOUSE, layers="Fundação")
    assert (units.option, units.asked.params["stated"]) == ("units", "mm")
    assert units.asked.params["sizes"][1]["params"] == pytest.approx({"width": 16, "depth": 8, "unit": "cm"}, abs=1e-4)
    assert question(HOUSE, **CHOSEN).option == "fit"


@pytest.mark.parametrize("saved", [{}, {"version": "R2000"}, {"binary": True}], ids=str)
def test_vertices_lines_and_arcs_are_numbered(saved):
    found = read(drawing(house, **saved), SITE, fit="none", **CHOSEN)
    assert declaration(found) == PLAN
    assert {(point.role, point.elevation, point.code) for point in found.points[1:]} == {("design", None, "Fundação")}
    assert [names for _, names in found.reading.figures] == [
        ("V2", "V3"),
        ("V3", "V4", "V5"),
        ("V5", "V6"),
        ("V6", "V2"),
    ]


def test_a_fit_turns_and_shifts_but_never_scales():
    found = read(HOUSE, SITE, fit=["500,300=7000000,200", "V3=7000000;212,02"], **CHOSEN)
    assert declaration(found) == {
        name: (7_000_003 - y, pytest.approx(195.01 + x, abs=1e-6)) for name, (x, y) in PLAN.items()
    }
    fitted = found.reading.notes[0].params
    assert fitted["rotation"] == pytest.approx(270, abs=1e-4)
    assert fitted["misses"][0]["params"]["miss"] == pytest.approx(0.010, abs=0.0005)


def test_a_fit_keeps_lengths_on_the_ground_not_on_the_grid():
    geod, to_ground = Geod(ellps="GRS80"), 1 + 2000 / 6_368_000
    lon, lat, _ = geod.fwd(-53.7, -29.7, 30, 12 / to_ground)
    marks = [{"name": "A", "lat": -29.7, "lon": -53.7, "h": 2000}, {"name": "B", "lat": lat, "lon": lon, "h": 2000}]
    for point in read(HOUSE, {"crs": UTM["crs"], "points": marks}, fit="V2=A V3=B", **CHOSEN).points:
        x, y = PLAN[point.name][0] - 5, PLAN[point.name][1] - 3
        true = geod.fwd(-53.7, -29.7, 30 - math.degrees(math.atan2(y, x)), math.hypot(x, y) / to_ground)
        assert geod.inv(point.lon, point.lat, *true[:2])[2] < 0.00005
        assert point.h is point.elevation is None


@pytest.mark.parametrize(
    ("pairs", "code", "value"),
    [
        (["V2=0,0"], "drawings.too_few_pairs", ""),
        (["V2=0,0", "V3=1.2,0"], "drawings.other_unit", "mm"),
        (["V2=0,0", "V3=12,0", "V6=0,-8"], "drawings.mirrored", ""),
        (["V2=0,0", "V3=12,0", "V5=12,8", "V6=0,9"], "drawings.odd_pair", "V6=0,9"),
        (["V2=0,0", "V3=M99"], "drawings.wrong_pair", "M99"),
        (["V2=0,0", "V33=1,1"], "drawings.not_a_position", "V33"),
        (["V2"], "drawings.not_a_pair", "V2"),
    ],
)
def test_a_bad_fit_says_why(pairs, code, value):
    said = refusal(HOUSE, SITE, fit=pairs, **CHOSEN)
    assert code in codes(said) and value in (said.remedy or said)


def test_mirrored_nested_and_repeated_blocks():
    def draw(space):
        space.doc.blocks.new("ARC", base_point=(1, 0)).add_arc((1, 0), 1, 0, 180)
        space.doc.blocks.new("PAIR").add_blockref("ARC", (10, 0)).grid(size=(1, 2), spacing=(0, 5))
        space.add_blockref("PAIR", (100, 0), dxfattribs={"xscale": -2, "yscale": 2})
        space.add_blockref("ARC", (0, 0), dxfattribs={"xscale": 3})
        space.add_arc((5, 0), 1, 270, 90, dxfattribs={"extrusion": (0, 0, -1)})
        space.add_spline([(0, 0), (1, 1), (2, 0)])

    found = read(drawing(draw), SITE, **AS_DRAWN)
    arcs = [[declaration(found)[name] for name in names] for _, names in found.reading.figures]
    assert arcs == [[(78, 0), (80, 2), (82, 0)], [(68, 0), (70, 2), (72, 0)], [(-5, -1), (-6, 0), (-5, 1)]]
    (note,) = found.reading.notes
    assert [count["params"] for count in note.params["counts"]] == [
        {"count": 1, "kind": {"code": "drawings.stretched_arc", "params": {}}},
        {"count": 1, "kind": "SPLINE"},
    ]


def test_old_polylines_circles_and_hidden_layers():
    def draw(space):
        space.add_polyline2d([(0, 0, -1), (4, 0, 0)], format="xyb")
        space.add_circle((10, 0), 1)
        space.doc.layers.add("OLD").off()
        space.add_line((50, 50), (60, 60), dxfattribs={"layer": "OLD"})

    found = read(drawing(draw, version="R12", units=0), SITE, **AS_DRAWN)
    assert list(declaration(found).values()) == [(10, 0), (0, 0), (2, 2), (4, 0), (11, 0), (10, 1), (9, 0), (10, -1)]


def test_heights():
    data = drawing(lambda space: space.add_polyline3d([(0, 0, 0), (10, 0, 2.5)]))
    assert [point.get("elevation") for point in points(data, SITE, **AS_DRAWN)] == [None, 2.5]
    assert question(data, SITE, units="m", fit="V1=0,0 V2=0,10").option == "height"


def test_a_survey_on_the_grid_needs_no_answers_and_keeps_its_names():
    def draw(space):
        space.doc.blocks.new("MARK").add_circle((0, 0), 1)
        space.add_blockref("MARK", (237400, 6709100)).add_attrib("PONTO", "007")
        for name, east in (("A", 237410), ("B", 237411)):
            space.add_point((east, 6709120))
            space.add_text(name, dxfattribs={"insert": (east + 0.8, 6709120.2), "layer": "NOMES"})
            space.add_text("99.5", dxfattribs={"insert": (east, 6709120), "layer": "COTA"})

    assert declaration(read(drawing(draw, units=6))) == {
        "007": (237400, 6709100),
        "A": (237410, 6709120),
        "B": (237411, 6709120),
    }


def test_block_bombs_and_damage():
    def bomb(space, inner="B{}"):
        for level in range(10):
            block = space.doc.blocks.new(f"B{level + 1}")
            for _ in range(10):
                block.add_blockref(inner.format(level), (0, 0))
        space.add_blockref("B10", (0, 0))

    assert refusal(drawing(bomb)).code == "drawings.too_many_entities"
    assert refusal(drawing(lambda space: bomb(space, "B10"))).code == "drawings.nested_blocks"
    assert refusal(HOUSE[: HOUSE.index(b"KITCHEN")]).code == "drawings.damaged"
    assert refusal(HOUSE.replace(b"1700.0", b"17x0.0")).code == "drawings.damaged"
    assert refusal(drawing(lambda space: None)).code == "drawings.empty"
