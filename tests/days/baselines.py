"""GNSS baselines, brought into the day's job whatever state it is in."""

import math

from tests.days.day import operation, require
from tests.days.field import CONTROL


@operation(weight=0.4, honest=True)
def import_a_baseline(day):
    """It is listed as given, moves no point, and goes again by undo or by removal."""
    before, (base, rover) = day.get("points"), day.dice.sample(CONTROL, 2)
    start, end = (day.world.geocentric(day.places[name]) for name in (base, rover))
    vector = ",".join(f"{there - here:.4f}" for here, there in zip(start, end, strict=True))
    text = f"name,base,rover,dx,dy,dz,sigma\nv1,{base},{rover},{vector},0.005\n"
    day.call("POST", "import/preview", text.encode(), name="baselines.csv")
    require(not day.get("baselines"), "a preview stores nothing", "a baseline")
    entry = day.call("POST", "import", text.encode(), name="baselines.csv")["effect"]["entry"]
    (listed,) = day.get("baselines")
    require(abs(listed["length"] - math.dist(start, end)) < 0.0002, "a baseline is kept as given", listed)
    moved = [row["name"] for row, was in zip(day.get("points"), before, strict=True) if place(row) != place(was)]
    require(not moved, "a baseline moves no point until the job is adjusted", moved)
    if day.dice.random() < 0.5:
        day.call("POST", "undo", {"entry": entry})
    else:
        day.call("DELETE", "baselines/v1")
    require(not day.get("baselines") and day.get("points") == before, "undo gives back what was", "a baseline")


def place(row):
    return [row.get(key) for key in ("east", "north", "h")]
