"""Free networks, against a dense solution with numerical derivatives and explicit constraints."""

import math

import numpy as np
import pytest
from scipy.linalg import null_space

from tests.support.earth import assert_within
from tests.support.networks import adjust_text, gkf
from tests.support.printed import says

TRUE = np.array([(0, 0, 10), (400, 30, 25), (380, 350, 5), (-20, 300, 60), (200, 160, 90)]) + np.array([5e3, 7e3, 0])
LINES = [(one, other) for one in range(5) for other in range(5) if one != other]
GON = math.tau / 400
# Each reading of a line east, north and up, and the unit of its deviation.
READ = {
    "distance": (lambda e, n, u: math.hypot(e, n), 0.001),
    "s-distance": (lambda e, n, u: math.hypot(e, n, u), 0.001),
    "dh": (lambda e, n, u: u, 0.001),
    "direction": (lambda e, n, u: math.atan2(e, n) / GON, 0.0001),
    "z-angle": (lambda e, n, u: math.atan2(math.hypot(e, n), u) / GON, 0.0001),
}


def readings(tags, values):
    """In standard deviations of 3. The values are 15 coordinates, then 5 orientations."""
    places = values[:15].reshape(5, 3)
    return np.array(
        [
            (READ[tag][0](*places[b] - places[a]) - values[15 + a] * (tag == "direction")) / READ[tag][1] / 3
            for tag in tags
            for a, b in LINES
        ]
    )


@pytest.mark.parametrize(
    ("tags", "roles"),
    [
        ("distance", "XY XY XY XY XY"),
        ("direction", "XY XY XY xy xy"),
        ("direction distance", "fix XY xy xy xy"),
        ("dh", "Z z Z z Z"),
        ("direction z-angle s-distance", "XYZ XYz xyZ XYZ xyz"),
        ("s-distance", "XYZ XYZ XYZ XYZ xyz"),
        ("direction dh", "XYZ XYZ XYZ xyz xyz"),
    ],
)
def test_a_free_network_moves_its_datum_points_least(tmp_path, tags, roles):
    tags, roles, random = tags.split(), roles.split(), np.random.default_rng(1)
    observed = readings(tags, np.append(TRUE, np.zeros(5))) + random.normal(size=20 * len(tags))
    given = TRUE + random.normal(0, 0.5, TRUE.shape)
    lines = [
        f'<point id="{n}" x="{x}" y="{y}" z="{z}" ' + ('fix="xy"/>' if role == "fix" else f'adj="{role}"/>')
        for n, ((x, y, z), role) in enumerate(zip(given, roles, strict=True))
    ]
    for tag, values in zip(tags, observed.reshape(-1, 20), strict=True):
        rows = (
            f'<{tag} from="{a}" to="{b}" val="{value * 3 * READ[tag][1]}" stdev="3"/>'
            for (a, b), value in zip(LINES, values, strict=True)
        )
        lines += ["<obs>", *rows, "</obs>"]
    report = adjust_text(tmp_path, gkf("\n".join(lines), parameters='sigma-act="apriori"'))

    is_solved = [role != "fix" and axis in role.lower() for role in roles for axis in "xyz"]
    unknown = np.flatnonzero(is_solved + ["direction" in tags] * 5)
    defining = np.array([axis in role for role in roles for axis in "XYZ"] + [False] * 5)[unknown]
    start = np.append(given, np.zeros(5))
    values = start.copy()
    for _ in range(4):
        nudges = np.eye(20)[unknown] * 0.001
        design = np.array([readings(tags, values + n) - readings(tags, values - n) for n in nudges]).T / 0.002
        free = null_space(design, 1e-9)
        onto_datum = np.eye(len(unknown)) - free @ np.linalg.pinv(free * defining[:, None])
        gain = onto_datum @ np.linalg.pinv(design, 1e-9)
        change = onto_datum @ (values - start)[unknown] + gain @ (observed - readings(tags, values))
        values[unknown] = start[unknown] + change
    for key, expected in (("east north elevation", values[unknown]), ("sigma_east sigma_north sigma_up", None)):
        found = np.array([point.get(axis, 0) for point in report["points"] for axis in key.split()])[is_solved]
        assert_within(found, (np.linalg.norm(gain, axis=1) if expected is None else expected)[: len(found)], 1e-6)
    assert report["degrees_of_freedom"] == len(observed) - len(unknown) + free.shape[1]
    assert says(report["notes"][-1], "adjust.free_network")


TRIANGLE = """<point id="A" x="0" y="0" adj="XY"/><point id="B" x="40" y="0" adj="XY"/>
<point id="C" x="0" y="30.1" adj="XY"/><obs from="A"><distance to="B" val="40"/><distance to="C" val="30"/>
<distance from="B" to="C" val="50"/></obs>"""


def test_capitals_change_nothing_where_the_control_is_enough(tmp_path):
    report = adjust_text(tmp_path, gkf(TRIANGLE.replace('adj="XY"', 'fix="xy"', 2), defaults='distance-stdev="3"'))
    assert_within([report["points"][2][key] for key in ("east", "north")], [0, 30], 1e-9)
    assert not report["notes"]


def test_a_datum_does_not_hide_a_loose_point(tmp_path):
    loose = '<point id="D" x="90" y="0" adj="XY"/><obs><distance from="B" to="D" val="50"/></obs>'
    report = adjust_text(tmp_path, gkf(TRIANGLE + loose, defaults='distance-stdev="3"'))
    assert report["unsolved"] == [{"name": "D", "position": True, "height": False}]
