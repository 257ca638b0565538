"""Each figure has exact readings and no starting coordinates, so it must come out as it was drawn."""

import pytest

from tests.support.earth import assert_within
from tests.support.networks import adjust_text, plan_gkf
from tests.support.printed import says

PLACES = {"A": (0, 0), "B": (900, 50), "C": (500, 800), "P": (300, 300), "Q": (620, 380), "R": (1400, -700)}


def figure(fixed, new, **readings):
    return plan_gkf({name: PLACES[name] for name in fixed + new}, fixed, **readings)


@pytest.mark.parametrize(
    ("fixed", "new", "readings"),
    [
        pytest.param("AB", "P", {"directions": "AB AP BA BP"}, id="intersection"),
        pytest.param("AB", "P", {"directions": "AB AP PA PB"}, id="sideways intersection"),
        pytest.param("AB", "P", {"azimuths": "PA BP"}, id="two azimuths"),
        pytest.param("ABC", "P", {"directions": "PA PB PC"}, id="resection"),
        pytest.param("ABC", "R", {"directions": "RA RB RC"}, id="resection from outside"),
        pytest.param("AB", "P", {"directions": "PA PB", "distances": "PA PB"}, id="free station"),
        pytest.param("ABC", "PQ", {"distances": "AP BP CP QP QB QC"}, id="trilateration"),
        pytest.param("AB", "PQ", {"directions": "PA PB PQ QA QB QP"}, id="Hansen's problem"),
        pytest.param("AB", "PQ", {"directions": "PA PQ QP QB", "distances": "AP PQ QB"}, id="no backsights"),
        pytest.param(
            "A", "PQ", {"directions": "PA PQ", "distances": "AP PQ", "azimuths": "QP"}, id="azimuth at the far end"
        ),
    ],
)
def test_figures(tmp_path, fixed, new, readings):
    for point in adjust_text(tmp_path, figure(fixed, new, **readings))["points"]:
        assert_within([point["east"], point["north"]], PLACES[point["name"]], 1e-6)


def test_two_distances_fit_two_places_and_neither_is_guessed(tmp_path):
    message = adjust_text(tmp_path, figure("AB", "P", distances="AP BP"), status=1)
    assert says(message, "least_squares.no_start", names="P")


@pytest.mark.parametrize("aside", [-4, 0.5, 4])
def test_a_mirror_image_is_not_guessed_where_a_point_is_nearly_in_line(tmp_path, aside):
    places = {"A": (0, 0), "B": (250, 0), "P": (110, aside), "Q": (150, 90)}
    message = adjust_text(tmp_path, plan_gkf(places, "AB", distances="AP BP AQ BQ PQ"), status=1)
    assert says(message, "least_squares.no_start", names="P, Q")


@pytest.mark.parametrize(
    ("fixed", "new", "readings", "loose"),
    [
        ("AB", "PQR", {"directions": "AB AP AQ", "distances": "AP"}, "Q, R"),
        ("AB", "PQR", {"directions": "AB AP QP QR", "distances": "AP QP QR"}, "Q, R"),
        ("A", "PQ", {"directions": "AP AQ", "distances": "AP AQ PQ"}, "P, Q"),
        ("", "AB", {"distances": "AB"}, "A, B"),
    ],
)
def test_the_points_that_are_not_fixed_are_named_and_no_others(tmp_path, fixed, new, readings, loose):
    if "P" in new and "P" not in loose:
        report = adjust_text(tmp_path, figure(fixed, new, **readings))
        assert ", ".join(point["name"] for point in report["unsolved"]) == loose
        return
    told = adjust_text(tmp_path, figure(fixed, new, **readings), status=1)
    assert says(told, "least_squares.not_fixed", names=loose)


def test_loose_heights_are_told_from_loose_places(tmp_path):
    text = figure("AB", "P", directions="AB AP BA BP").replace('adj="xy"', 'adj="xyz"')
    assert adjust_text(tmp_path, text)["unsolved"] == [{"name": "P", "position": False, "height": True}]
