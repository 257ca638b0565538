import math
import random
from xml.etree import ElementTree

import pytest

from collector.exchange.markup import element
from collector.reports.plans.svg_plan import PlanLine, PlanMark, draw_plan
from collector.reports.printable_page import facts, page, table
from tests.support.printed import worded


def drawn(marks, *lines, **options):
    plan = draw_plan(marks, lines, **options)
    return ElementTree.fromstring(plan.svg), plan.unlabelled


def texts(svg):
    return [text.text for text in svg.iterfind(".//{*}text")]


@pytest.mark.parametrize("size", [0.8, 35, 1200, 90_000])
def test_north_is_up_and_the_scale_bar_measures_the_drawing(size):
    east, north = 237_000, 6_709_000
    corners = [(east, north), (east + size, north), (east, north + size / 2)]
    svg, _ = drawn([], PlanLine(corners))
    start, eastward, northward = (
        [float(value) for value in pair.split(",")] for pair in svg.find("{*}polygon").get("points").split()
    )
    across = eastward[0] - start[0]
    assert start[1] - northward[1] == pytest.approx(across / 2, abs=0.2)
    bar = svg.find("{*}g[@class='scale']")
    length = float(texts(bar)[-1].removesuffix(" m"))
    assert float(bar[0].get("width")) == pytest.approx(length / size * across, abs=0.2)


def test_one_mark_makes_a_plan():
    svg, unlabelled = drawn([PlanMark("<b>&\x07", 0, 0)], north="grid north", north_angle=math.pi)
    assert {"<b>&\\x07", worded("book.grid_north")} <= set(texts(svg))
    assert "rotate(180.0)" in svg.find("{*}g[@class='north']").get("transform")
    assert unlabelled == 0


def test_a_crowd_keeps_the_stations_name_and_counts_those_without_room():
    chance = random.Random(1)
    marks = [PlanMark(f"P{n}", chance.gauss(0, 30), chance.gauss(0, 30)) for n in range(5000)]
    svg, unlabelled = drawn([*marks, PlanMark("BASE", 0, 0, "station")])
    named = [text for text in texts(svg) if text.startswith("P")]
    assert "BASE" in texts(svg)
    assert 20 < len(named) == 5000 - unlabelled < 500


def test_a_page_takes_strings_as_text_and_drops_empty_columns():
    rows = table(["Name", "Code", ">East"], [["<b>", "", "1.0"], [element("strong", "<i>"), "", ""]])
    html = "".join(page("<u>", ["<script>", facts([("Job", "<s>"), ("Geoid", "")]), rows]))
    for tag in ("u", "script", "s", "b", "i"):
        assert f"<{tag}>" not in html
        assert f"&lt;{tag}&gt;" in html
    assert "<strong>" in html
    assert "Code" not in html
    assert "Geoid" not in html
