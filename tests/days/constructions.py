"""Coordinate geometry on the day's points, whatever state they are in."""

import math

from tests.days.day import operation, require
from tests.days.evidence import doubts
from tests.days.field import apart


def on_grid(row):
    return complex(row["east"], row["north"])


@operation(weight=0.5, honest=True)
def halve_a_line(day):
    """Its middle is where its ends now are, with their doubts, and undoing takes it away again."""
    before = day.get("points")
    start, end = day.dice.sample([row for row in before if "east" in row], 2)
    if apart(start, end) < 1 or len({row["name"] for row in before}) < len(before):
        return
    body = {"at": start["name"], "towards": end["name"], "parts": 2, "apply": True}
    entry = day.call("POST", "cogo/divide", body)["entry"]
    middle = next(row for row in day.get("points") if row["name"] == "K1")
    off = abs(on_grid(middle) - (on_grid(start) + on_grid(end)) / 2)
    require(off < 0.005, "a constructed point rests on its sources", f"{off:.4f} m")
    way = day.get("inverse", start=start["name"], end="K1")
    require(
        math.isclose(way["grid_distance"], abs(on_grid(middle) - on_grid(start)), abs_tol=1e-4), "an inverse is true"
    )
    lost = (doubts(start) | doubts(end)) - set(middle["flags"])
    require(not lost, "a constructed point has the doubts of its sources", lost)
    day.call("POST", "undo", {"entry": entry})
    require(day.get("points") == before, "undo gives back what was", "a constructed point")
