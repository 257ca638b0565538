import numpy as np
import pytest

from collector.errors import UserError
from collector.survey.points.control import Control
from collector.survey.points.given_positions import place
from collector.survey.points.point_table import COORDINATES
from collector.survey.spec import PointSpec, Settings

PLANS = [
    {"east": 237410.25, "north": 6709120.875},
    {"east": 6709120.875, "north": 237410.25},
    {"lat": -29.72, "lon": 306.29},
    {"lat": 29.72, "lon": -53.71},
    {"local_x": 2500, "local_y": -1200},
]
POINTS = [
    PointSpec(name="A", **values)
    for values in (
        *(declaration | height for declaration in PLANS for height in ({}, {"h": 900}, {"elevation": 800})),
        {"local_x": 2500, "local_y": -1200, "local_z": 40},
        {"ecef_x": 3280859.6, "ecef_y": -4468720.9, "ecef_z": -3143535.9},
        {"ecef_x": 328085.9, "ecef_y": -4468720.9, "ecef_z": -3143535.9},
    )
]


@pytest.mark.parametrize("origin", ["O", None])
@pytest.mark.parametrize("settings", [{}, {"crs": "EPSG:31982"}, {"crs": "EPSG:4674", "geoid": 12}], ids=str)
def test_many_at_once_are_placed_or_refused_as_one_is(settings, origin):
    mark = {"lat": -29.7, "lon": -53.7, "h": 90} if settings else {"east": 10, "north": 20, "elevation": 90}
    control = Control(Settings(**settings), {"O": PointSpec(name="O", **mark)}, origin)
    fixes = place(control, {key: np.array([getattr(point, key) for point in POINTS], float) for key in COORDINATES})
    for row, point in enumerate(POINTS):
        try:
            one = control.locate(point)
        except UserError:
            assert fixes.position(row) is None
        else:
            assert (fixes.lat[row], fixes.lon[row]) == pytest.approx((one.lat, one.lon), abs=1e-13)
            assert (fixes.height[row], fixes.kind[row]) == (pytest.approx(one.height, abs=1e-6), one.kind)
