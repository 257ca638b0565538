"""Synthetic surveys whose true coordinates PROJ computed from the readings as rounded."""

import pytest

from tests.support.daemon import csv_rows
from tests.support.data import SCENES

SCENE_FILES = {
    "santa-maria": "santa-maria.m5",
    "santa-maria-gsi": "santa-maria-gsi.gsi",
    "andes": "andes.r5",
    "traverse": "traverse.gsi",
}
METRES_PER_DEGREE = 111_700


def assert_matches_scene(rows, scene):
    truth = csv_rows((SCENES / f"{scene}.csv").read_text())
    tolerance = 0.0005 if scene == "traverse" else 0.0001
    assert [(row["shot"], row["name"]) for row in rows] == [(int(true["shot"]), true["name"]) for true in truth]
    for row, true in zip(rows, truth, strict=True):
        for key in true.keys() - {"shot", "name"}:
            scale = METRES_PER_DEGREE if key in ("lat", "lon") else 1
            assert row[key] == pytest.approx(float(true[key]), abs=tolerance / scale), (row["shot"], key)
