"""A plan's scale bar measures its drawing in the job's unit, whatever the unit of the grid."""

import math
from xml.etree import ElementTree

import pytest

from collector.messages import Audience, addressing
from collector.reports.plans.network_plan import network_plan

FOOT = 0.3048


@pytest.mark.parametrize("on_earth", [{}, {"lat": -29.7, "lon": -53.7}], ids=["site", "map grid"])
@pytest.mark.parametrize(
    ("grid_unit", "job_unit", "symbol", "apart"),
    [(1.0, "feet", "ft", 300 / FOOT), (FOOT, "metres", "m", 300 * FOOT), (FOOT, "feet", "ft", 300)],
)
def test_the_scale_bar_of_an_adjustment_is_in_the_jobs_unit(on_earth, grid_unit, job_unit, symbol, apart):
    points = [{"name": f"P{east}", "role": "fixed", "east": east, "north": 0.0, **on_earth} for east in (0, 300)]
    report = {"points": points, "observations": [{"from": "P0", "to": "P300"}]}
    with addressing(Audience("en", "page", length_unit=job_unit)):
        svg = ElementTree.fromstring(network_plan(report, grid_unit))
    bar = svg.find("{*}g[@class='scale']")
    length, unit = bar.findall("{*}text")[-1].text.split()
    x1, y1, x2, y2 = map(float, svg.find(".//{*}polyline").get("points").replace(",", " ").split())
    assert unit == symbol
    measured = math.hypot(x2 - x1, y2 - y1) / float(bar.find("{*}rect").get("width")) * float(length)
    assert measured == pytest.approx(apart, abs=1)
