"""Coded shots at true places, given in metres east and north of the station on the ground."""

import math
from itertools import count

from tests.support.desk import WORLD

CODES = {
    "MF": {"kind": "line", "layer": "KERB", "surface": "breakline", "colour": "red", "aliases": ["20"]},
    "CERCA": {"kind": "line", "layer": "FENCE", "line_type": "dashed", "aliases": ["CE"]},
    "CASA": {"kind": "area", "layer": "BUILDING", "surface": "none"},
    "ARV": {"layer": "TREE", "symbol": "tree", "surface": "none", "attributes": ["diameter"]},
    "LIGHT POLE": {},
}


def place(east, north, h=100.0):
    return WORLD.toward("A", math.atan2(east, north), math.hypot(east, north), h)


class Site:
    def __init__(self, desk):
        self.desk, self._names = desk, map(str, count(2))

    def line(self, code, east, north, h=100.0, name=None, **aim):
        """The instrument's record. Points are named as their shots are numbered, unless a name is given."""
        number = next(self._names)
        return self.desk.reading(place(east, north, h), name=name or number, code=code, **aim)

    def shoot(self, *shots, **aim):
        for shot in shots:
            self.desk.send(self.line(*shot, **aim))

    def lines(self):
        return {line["name"]: line for line in self.desk.get("lines")}

    def points(self):
        """Each line's points, and a `*` if it is closed."""
        return {name: " ".join(line["points"]) + "*" * line["closed"] for name, line in self.lines().items()}

    def mend(self, line, how, status=200, **more):
        return self.desk.call("POST", "lines/mend", {"line": line, "how": how} | more, status)

    def problems(self):
        return [(problem["code"], problem["point"]) for problem in self.desk.get("codes")["problems"]]
