"""A surface of the marks and details. It must follow whatever is done to the job, and be true if the job is."""

import numpy as np
from pyproj import CRS, Proj
from scipy.spatial import Delaunay

from tests.days.day import operation, require
from tests.days.evidence import RIGHT, doubts
from tests.days.field import CONTROL, apart


def ground(day):
    """List the control marks, and the details that were shot once under their own name."""
    called = [reading.called for reading in day.in_job]
    details = [one.name for one in day.details() if one.called == one.name and called.count(one.name) == 1]
    return [*CONTROL, *details]


def true_net(day, names, level):
    """Give the volume over a level and the area, on the ground, from scipy's triangles and PROJ's scale."""
    places = np.array([[day.true(name)[key] for key in ("east", "north", "h")] for name in names])
    middle = places.mean(axis=0)
    corners = (places - middle)[Delaunay(places[:, :2] - middle[:2]).simplices]
    areas = np.abs(np.linalg.det(corners[:, 1:, :2] - corners[:, :1, :2])) / 2
    grid = Proj(CRS(day.file["crs"]))
    areas *= (1 + 2 * middle[2] / 6.37e6) / grid.get_factors(*grid(*middle[:2], inverse=True)).areal_scale
    return areas @ (corners[..., 2].mean(axis=1) + middle[2] - level), areas.sum()


@operation(weight=0.7)
def measure_a_volume(day):
    if not day.get("surfaces/names")["names"] or day.dice.random() < 0.3:
        day.call("POST", "surfaces", {"name": "GROUND", "points": ",".join(ground(day))}, ahead=True)
    surface = next(row for row in day.get("surfaces") if row["name"] == "GROUND")
    names = surface["definition"]["points"].split(",")
    rows = [row for row in day.get("points") if row["name"] in names and "h" in row]
    if not surface["faces"] or not set(names) <= set(ground(day)):
        return
    for row in rows:
        found = day.get("surfaces/height", name="GROUND", east=row["east"], north=row["north"])["h"]
        require(abs(found - row["h"]) < 0.001, "a surface follows its points", f"{row['name']}: {found}, {row['h']}")
    level = round(day.true(names[0])["h"] - 20, 1)
    report = day.daemon.volume(name="GROUND", level=level)
    flags = {flag for row in rows for flag in doubts(row)}
    require(flags <= set(report["flags"]), "a volume has its points' flags", f"{report['flags']} lacks {flags}")
    right = [row["name"] for row in rows if apart(row, day.true(row["name"])) <= RIGHT]
    if len(right) >= 3:
        day.call("POST", "surfaces", {"name": "RIGHT", "points": ",".join(right)})
        found, (net, area) = day.daemon.volume(name="RIGHT", level=level)["net"], true_net(day, right, level)
        # Each point may be out by RIGHT, in height and along the outline.
        allowed = RIGHT * (area + 4 * np.sqrt(area) * 40)
        require(abs(found - net) < allowed, "a volume of true points is true", f"{found}, not {net}")
        day.tally["volumes held against the truth"] += 1
