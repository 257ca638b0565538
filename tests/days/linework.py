"""Field codes: the crew takes up a library and shoots strings, and the job's lines must be the field book's."""

import math
from itertools import pairwise

from tests.days import crew
from tests.days.day import operation, require
from tests.days.evidence import RIGHT

LIBRARY = {"FENCE": {"kind": "line"}, "K": {"kind": "line"}, "WALL": {"kind": "area"}, "TREE": {"symbol": "tree"}}
STRINGS = ("K1", "K1", "K1", "K2", "K2", "K1 B", "K2 E", "K1 K2")


@operation(weight=2, honest=True)
def shoot_strings(day):
    if not day.has_library:
        day.has_library = True
        day.call("PATCH", "settings", {"codes": LIBRARY})
    for _ in range(day.dice.randint(2, 3)):
        day.sight(crew.new_place(day), "detail", faces=crew.some_faces(day), code=day.dice.choice(STRINGS))


def in_the_book(coded):
    """Join points by hand. Each comes as its name and its code, and each line is its code, its points and if closed."""
    lines, unfinished, last, ends = [], {}, {}, {}
    for name, text in coded:
        words = text.split()
        for string in words:
            if (code := string.rstrip("12")) not in ("FENCE", "K", "WALL") or last.get(string) == (name, text):
                continue
            if words == [string] and ends.get(string) == name:  # one more sighting, even of a line that has closed
                continue
            last[string] = name, text
            if string not in unfinished or "B" in words:
                lines.append([code, [], code == "WALL"])
                unfinished[string] = lines[-1]
            line = unfinished[string]
            comes_back = len(line[1]) > 2 and name == line[1][0] != line[1][-1]
            line[1] += [] if comes_back or line[1][-1:] == [name] else [name]
            line[2] |= comes_back
            ends[string] = line[1][-1]
            if comes_back or "E" in words:
                del unfinished[string]
    return [(code, names, closed and len(names) > 2) for code, names, closed in lines if len(names) > 1]


def lines_are_as_coded(day):
    """With no mistake standing, the lines have the book's points in the order taken, and their true lengths."""
    if not day.has_library:
        return
    lines = day.get("lines")
    if day.mistakes() or day.missed() or any("east" not in row for row in day.get("shots")):
        return
    taken = [(reading.name, reading.code) for reading in day.readings if reading.purpose == "detail"]
    control = [(point["name"], day.given[point["name"]]["code"]) for point in day.file["points"]]
    drawn = sorted((line["code"], line["points"], line["closed"]) for line in lines)
    meant = sorted(in_the_book(control) + in_the_book(taken))
    require(drawn == meant, "codes draw the lines that were meant", f"{drawn}, not {meant}")
    for line in lines if not day.honest and day.solution != "adjusted" else ():
        places = [day.places[name] for name in line["points"] + line["points"][: line["closed"]]]
        true = sum(math.hypot(*day.world.local(one, other)[:2]) for one, other in pairwise(places))
        is_right = abs(line["length"] - true) < 2 * RIGHT * len(places)
        require(is_right or line["flags"], "a line has its true length", f"{line}, not {true:.3f}")
        day.tally["lines held against the truth"] += 1
