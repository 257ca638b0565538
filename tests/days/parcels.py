"""A parcel of three of the day's details. It must follow whatever is done to its points."""

from tests.days.day import operation, require
from tests.days.evidence import doubts
from tests.days.surfaces import ground


@operation(weight=0.4, when=lambda day: len(ground(day)) >= 3)
def keep_a_parcel(day):
    placed = {row["name"]: row for row in day.get("points") if "h" in row and row["name"] in ground(day)}
    if not day.get("parcels"):
        if len(placed) < 3:
            return
        day.call("POST", "parcels", {"name": "LOT", "points": ",".join(day.dice.sample(sorted(placed), 3))})
    ring = [corner["name"] for corner in day.get("parcels")[0]["corners"]]
    if not set(ring) <= set(placed) or not (vertices := day.daemon.parcel_vertices("LOT")):
        return
    for name, (lat, lon, flags) in vertices.items():
        row = placed[name]
        require(abs(lat - row["lat"]) + abs(lon - row["lon"]) < 1e-9, "a parcel follows its points", name)
        require(set(doubts(row)) <= set(flags), "a parcel has its points' flags", f"{name}: {flags}")
