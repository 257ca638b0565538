"""Vectors, observed coordinates and covariance matrices, against generalised least squares written out in full."""

import json

import numpy as np
import pytest

from collector.office.adjust import AdjustRequest, adjust
from tests.support.data import DATA

CASES = [case for case in json.loads((DATA / "cases-of-lists.json").read_text()) if case["format"] == "gkf"]
WAYS = {"e": (1, 0, 0), "w": (-1, 0, 0), "n": (0, 1, 0), "s": (0, -1, 0), "u": (0, 0, 1)}


def adjusted(folder, text):
    (folder / "a.gkf").write_text(text)
    report = adjust(folder / "a.gkf", AdjustRequest()).report
    return report, {point["name"]: point for point in report["points"]}


def matrix(full):
    numbers = " ".join(map(repr, full[np.triu_indices(len(full))].tolist()))
    return f'<cov-mat dim="{len(full)}" band="{len(full) - 1}">{numbers}</cov-mat>'


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_each_listed_network_gives_its_expected_points(tmp_path, case):
    report, points = adjusted(tmp_path, case["input"])
    for expected in case["expect"]:
        assert {key: points[expected["name"]][key] for key in expected} == pytest.approx(expected, abs=1e-4)
    lacking = {"gkf-heights-asked-for-but-not-observed": ["P"], "gkf-point-never-observed": ["Q"]}
    assert [point["name"] for point in report.get("unsolved", ())] == lacking.get(case["id"], [])


@pytest.mark.parametrize("axes", ["ne", "sw", "es", "wn", "en", "nw", "se", "ws"])
def test_correlated_vectors_and_coordinates(tmp_path, axes):
    dice, turn = np.random.default_rng(1), np.array([WAYS[way] for way in axes + "u"], float)
    spread = dice.normal(size=(9, 9))
    covariance = 4 * spread @ spread.T + np.eye(9)
    covariance[:6, 6:] = covariance[6:, :6] = 0
    design = np.kron([[-1, 1], [1, -1], [1, 0]], np.eye(3))
    values = design @ [10, 20, 5, 90, -40, 8] + dice.normal(size=9) / 200
    weights = np.linalg.inv(covariance / 1e6)
    inverse = np.linalg.inv(design.T @ weights @ design)
    solved = inverse @ design.T @ weights @ values
    misses = values - design @ solved
    text = (
        '<gama-local><network axes-xy="{axes}"><parameters sigma-act="apriori"/><points-observations>'
        '<point id="B" adj="xyz"/><vectors><vec from="A" to="B" dx="{}" dy="{}" dz="{}"/>'
        '<vec from="B" to="A" dx="{}" dy="{}" dz="{}"/>{one}</vectors><coordinates>'
        '<point id="A" x="{}" y="{}" z="{}" '
        'adj="xyz"/>{other}</coordinates></points-observations></network></gama-local>'
    ).format(*values, axes=axes, one=matrix(covariance[:6, :6]), other=matrix(covariance[6:, 6:]))
    report, points = adjusted(tmp_path, text)
    assert [points["B"][key] for key in ("east", "north", "elevation")] == pytest.approx(solved[3:] @ turn, abs=1e-7)
    assert points["B"]["covariance_east_north"] == pytest.approx((turn.T @ inverse[3:, 3:] @ turn)[0, 1], abs=1e-12)
    assert report["variance_factor"] == pytest.approx(misses @ weights @ misses / 3, abs=1e-6)
    tests = np.abs(weights @ misses)[:6] / np.sqrt(
        (weights - weights @ design @ inverse @ design.T @ weights).diagonal()[:6]
    )
    assert sorted(abs(row["standardised"]) for row in report["observations"][:6]) == pytest.approx(
        sorted(tests), abs=1e-6
    )


def test_heights_with_no_datum_still_give_the_plan(tmp_path):
    report, points = adjusted(
        tmp_path,
        '<gama-local><network><points-observations><point id="A" x="0" y="0" fix="xy" adj="z"/>'
        '<point id="P" adj="xyz"/><obs from="A"><azimuth to="P" val="100" stdev="9"/>'
        '<z-angle to="P" val="60-00-00" stdev="3"/><s-distance to="P" val="100" stdev="2"/></obs>'
        "</points-observations></network></gama-local>",
    )
    assert points["P"]["east"] == pytest.approx(50 * 3**0.5, abs=1e-6) and "elevation" not in points["P"]
    assert report["notes"][0].code == "unsolved.heights"
