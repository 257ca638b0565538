import math
from xml.etree import ElementTree

import pytest
import shapely
from pyproj import Proj

from tests.support.daemon import run
from tests.support.desk import WORLD, desks
from tests.support.parcels import CRS, FARM, SQUARE, local_area, on_earth, on_site, refusal, report, write_list
from tests.support.printed import says

UTM = Proj(CRS)


@pytest.fixture
def desk(tmp_path):
    yield from desks(tmp_path)


def on_utm(place):
    return UTM(place["lon"], place["lat"])


def test_on_the_demos_job_only_uncorrected_utm_misses(tmp_path):
    run("demo", "--exit", "--listen", "127.0.0.1:0", "--job", tmp_path / "demo.job")
    found = report("compare", tmp_path / "demo.job", "--to", tmp_path / "plot.svg")
    assert found["solution"] == "measured"
    assert max(found["largest"]["puissant"], found["largest"]["utm_corrected"]) < 0.003
    longest = next(row for row in found["shots"] if row["name"] == "M03")
    assert (longest["distance"], longest["utm_uncorrected"]) == pytest.approx((1738, 0.76), rel=0, abs=0.02)
    assert f"{longest['utm_uncorrected'] * 1000:.2f} mm" in run("compare", tmp_path / "demo.job").stderr
    plot = ElementTree.parse(tmp_path / "plot.svg").getroot()
    puissant, _, uncorrected = (
        [float(mark.get("d").split()[1].split("m")[0]) for mark in g] for g in plot.findall("{*}g")
    )
    assert max(uncorrected) < min(puissant)  # y runs downwards


@pytest.mark.parametrize("crs", [CRS, "EPSG:4674"])
def test_uncorrected_utm_misses_by_the_difference_of_grid_and_ground(desk, crs):
    job = desk(crs=crs)
    job.set_up("A", "B")
    job.shoot("B", "C", "D", "F")
    job.shoot("P1", distance=False)
    job.call("PATCH", "shots/4", {"left_out": True})
    rows = report("compare", job.job)["shots"]
    assert [row["name"] for row in rows] == ["B", "C", "D"]
    for row in rows:
        on_grid = math.dist(*(on_utm(WORLD.marks[name]._asdict()) for name in ("A", row["name"])))
        assert row["utm_uncorrected"] == pytest.approx(on_grid - row["distance"], rel=0, abs=0.002)
        assert max(row["puissant"], row["utm_corrected"]) < 0.0002


def test_a_deflection_is_no_difference_between_the_methods(desk):
    job = desk(deflection={"xi_arcsec": 15, "eta_arcsec": -20})
    job.set_up("A", "B")
    job.shoot("B", "D")
    assert report("compare", job.job)["largest"]["puissant"] < 0.0002


def test_a_parcel_and_its_division_in_each_plane(tmp_path):
    ring, page = on_earth(FARM), tmp_path / "report.html"
    arguments = ("compare", write_list(tmp_path, ring), "--crs", CRS, "--area", "30ha", "--azimuth", 90)
    found = report(*arguments, "--to", page)
    methods, true = {row["method"]: row for row in found["methods"]}, local_area(ring)
    on_grid = shapely.Polygon(list(map(on_utm, ring))).area
    assert methods["orthogonal"]["area"] == pytest.approx(true, rel=0, abs=0.001)
    assert methods["orthogonal"]["parts"] == pytest.approx([300_000, true - 300_000], rel=0, abs=0.005)
    assert methods["utm_uncorrected"]["area_difference"] == pytest.approx(on_grid - true, rel=0, abs=0.01)
    assert methods["utm_uncorrected"]["parts"][0] == pytest.approx(300_000 * true / on_grid, rel=0, abs=10)
    assert methods["utm_uncorrected"]["largest_shift"] > 0.1
    for method in ("puissant", "utm_corrected"):
        assert abs(methods[method]["area_difference"]) < abs(on_grid - true) / 100
        assert methods[method]["largest_shift"] < 0.02
    assert found["utm_zone"] == "22S"
    assert f"{on_grid:,.2f} m²" in page.read_text("utf-8")


def test_a_division_that_fails_in_one_plane_only_says_so(tmp_path):
    ring = on_earth(FARM, (-29.72, -51.0, 800))  # on the central meridian, where the grid's area is the smaller
    found = report(
        "compare", write_list(tmp_path, ring), "--crs", CRS, "--area", local_area(ring) - 500, "--azimuth", 0
    )
    assert ["problem" in row for row in found["methods"]] == [False, False, False, True]


def test_what_cannot_be_compared_says_why(tmp_path, desk):
    assert "georeference" in refusal("compare", write_list(tmp_path, on_site(SQUARE)))
    assert says(refusal("compare", desk().job), "compare.no_shots")
