"""Corners that nobody can stand on: their sigmas and heights, against closed forms, and their rows for SIGEF."""

import math

import pytest

from collector.office.parcel_source import open_job
from tests.papers.farm import NAME, keep_farm, papers, unpacked

SIGMA = 0.02
# Two fences that meet square at (0, 0): each is known by posts 100 m and 300 m from there.
POSTS = {"A": (0, 300, 10), "B": (0, 100, 12), "C": (300, 0, 14), "D": (100, 0, 16)}
FENCES = {"name": "K", "first": {"at": "A", "towards": "B"}, "second": {"at": "C", "towards": "D"}, "apply": True}


@pytest.fixture
def site(open_desk):
    points = [{"name": n, "east": e, "north": y, "elevation": z, "sigma": SIGMA} for n, (e, y, z) in POSTS.items()]
    return open_desk(crs=None, points=points)


def vertex(desk, name):
    return open_job(desk.job).vertices([name])[0]


def test_a_corner_beyond_its_posts_has_their_errors_enlarged(site):
    site.call("POST", "cogo/intersect", FENCES | {"takes_mean_height": True})
    corner, across = vertex(site, "K"), SIGMA * math.hypot(1.5, 0.5)
    assert corner.sigmas == pytest.approx((across, across, math.sqrt(5 + SIGMA**2)), abs=2e-4)
    assert (site.point("K")["elevation"], corner.position.rests_on_fixed) == (pytest.approx(13, abs=1e-9), False)


def test_a_point_between_two_is_no_better_than_they_are(site):
    site.call("POST", "cogo/divide", {"at": "A", "towards": "B", "parts": 2, "on_grade": True, "apply": True})
    assert vertex(site, "K1").sigmas == pytest.approx([SIGMA] * 3, abs=2e-4)


def test_errors_pass_along_a_run_and_a_typed_height_has_none(site):
    site.call("POST", "cogo/intersect", FENCES)
    legs = [{"azimuth": 90, "distance": 1}] * 1100
    site.call("POST", "cogo/run", {"at": "K", "legs": legs, "name": "R1", "elevation": 5, "apply": True})
    across = SIGMA * math.hypot(1.5, 0.5)
    assert vertex(site, "R1100").sigmas == pytest.approx((across, across, math.nan), abs=2e-4, nan_ok=True)


def test_a_post_with_no_sigma_or_no_height_gives_the_corner_none(site):
    site.call("POST", "points", {"name": "E", "east": 50, "north": 0})
    fences = FENCES | {"second": {"at": "C", "towards": "E"}}
    refusal = site.call("POST", "cogo/intersect", fences | {"takes_mean_height": True}, 422)
    assert refusal["code"] == "cogo.no_mean_height"
    site.call("POST", "cogo/intersect", fences)
    assert math.isnan(vertex(site, "K").precision)


@pytest.mark.parametrize(
    ("height", "code", "wanting"),
    [
        ({"takes_mean_height": True}, "ABCD-V-0001", []),
        ({"h": 100}, "ABCD-V-0001", ["papers.lacks_height_sigma"]),
        ({"takes_mean_height": True}, "ABCD-M-0099", ["papers.designed", "incra.wrong_method"]),
    ],
)
def test_a_virtual_vertex_leaves_nothing_wanting_in_sigefs_rows(open_desk, height, code, wanting):
    desk = open_desk()
    keep_farm(desk)
    lines = {"first": {"at": "V1", "towards": "V3"}, "second": {"at": "V2", "towards": "V5"}}
    desk.call("POST", "cogo/intersect", {"name": "K", "apply": True} | lines | height)
    sides, corners = [{"start": "K", "end": "K", "boundary": "LA6"}], [{"name": "K", "code": code, "method": "PA2"}]
    desk.call("PATCH", "parcels", {"points": "V1,V2,K", "sides": sides, "corners": corners}, name=NAME)
    outcome = papers(desk)
    (report,) = outcome.report["parcels"]
    assert [said.code for said in report["warnings"]] + [row["code"] for row in report["findings"]] == wanting
    assert "papers.sigmas_carried" in [said.code for said in report["notes"]]
    assert ("sigef.tsv" in unpacked(outcome.document("papers.zip"))) == (not wanting)
