"""What must hold after every step, and what must hold once everything has been put right."""

import json
import math
import re
from itertools import combinations

from tests.days import exports, linework
from tests.days.day import require
from tests.days.evidence import RIGHT, WIDE, Evidence, doubts, free_stand, orienting, stands_under
from tests.days.field import FREE, apart


def check(day):
    shots, points = day.get("shots"), {row["name"]: row for row in day.get("points")}
    each_reading_is_there_once(day, shots)
    given_values_are_as_told(day, points)
    follow_events(day, shots)
    same_rows(shots, day.client_rows, "a client that follows the events has the job's rows")
    exports.check_one(day, shots, points)
    linework.lines_are_as_coded(day)
    if not day.honest:
        wrong_positions_are_flagged(day, shots, points)
        if not (day.mistakes() or day.missed() or day.has_questions or day.solution == "adjusted"):
            all_is_right(day, shots, points)


def each_reading_is_there_once(day, shots):
    promise = "each reading that arrived is in the job once"
    numbers = [row["shot"] for row in shots]
    require(numbers == [reading.number for reading in day.in_job], promise, f"{len(shots)} of {len(day.in_job)} shots")
    for reading, row in zip(day.in_job, shots, strict=True):
        misses = [math.remainder(row[key] - value, 360) for key, value in zip(READ, reading.read, strict=True)]
        require(max(map(abs, misses)) < 0.0006, promise, f"shot {row['shot']} is not the reading {reading.read}")
        labels = row["name"], row.get("code", "")
        require(labels == (reading.called, reading.code), "a shot keeps its name and code", f"{row['shot']}: {labels}")


READ = "hz", "zenith", "slope_distance"


def given_values_are_as_told(day, points):
    promise = "a correction changes only what it names"
    for name, told in day.given.items():
        row = points.get(name, {})
        require(apart(row, told) < 0.0002, promise, f"{name} is {apart(row, told):.3f} m from what the job was told")
        require(row.get("code", "") == told["code"], promise, f"{name} has code {row.get('code')}, not {told['code']}")
    tolerances = day.get("settings")["tolerances"]
    require(day.tolerances.items() <= tolerances.items(), promise, f"tolerances {tolerances}, not {day.tolerances}")


def follow_events(day, shots):
    """Keep rows as the manual tells a client to: add each `shot`, and take `shots` again from each `revised`."""
    rows, revised = day.client_rows, []
    for identity, kind, data in re.findall(r"(?:id: (\d+)\n)?event: (shot|revised)\ndata: (.*)", day.daemon.events()):
        event = json.loads(data)
        if kind == "revised":
            revised.append(event["shot"])
        else:
            require(event["shot"] == len(rows) + 1, "each shot is announced once", f"{event['shot']} after {len(rows)}")
            rows.append(event)
            day.last_event = int(identity)
    if revised:
        rows[min(revised) - 1 :] = shots[min(revised) - 1 :]


def same_rows(ours, theirs, promise):
    require(len(ours) == len(theirs), promise, f"{len(theirs)} rows for {len(ours)}")
    for one, other in zip(ours, theirs, strict=True):
        if one != other:
            differences = {k: (one.get(k), other.get(k)) for k in one | other if not _alike(one.get(k), other.get(k))}
            require(not differences, promise, f"{one.get('shot', '')} {one.get('name', '')} differs: {differences}")


def _alike(one, other):
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_alike(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_alike, one, other))
    return abs(one - other) < 1e-7 if isinstance(one, float) and isinstance(other, float) else one == other


def wrong_positions_are_flagged(day, shots, points):
    evidence, by_name = Evidence(day, shots), {}
    for reading, row in zip(day.in_job, shots, strict=True):
        _judge(day, evidence, f"shot {row['shot']}", row, reading.true, [reading])
        if reading.purpose != "trial" and reading.called not in (*day.given, *FREE):
            by_name.setdefault(reading.called, []).append(reading)
    for name, readings in by_name.items():
        readings.sort(key=day.readings.index)
        rows = [shots[reading.number - 1] for reading in readings]
        if name not in points:
            require(all("east" not in row for row in rows), "each name that is placed is a point", name)
        elif readings[0].purpose == "detail" and any(apart(*pair) > WIDE for pair in combinations(rows, 2)):
            require(doubts(points[name]), "a name that was shot in two places is flagged", name)
        else:
            _judge(day, evidence, f"point {name}", points[name], day.true(name), readings)
    for name in FREE.keys() & points.keys():
        _judge(day, evidence, f"point {name}", points[name], day.true(name), orienting(free_stand(day, name)))


def _judge(day, evidence, what, row, true, readings):
    miss = apart(row, true)
    if miss <= RIGHT:
        return
    if doubts(row):
        day.tally["wrong positions seen flagged"] += 1
        return
    require(not math.isnan(miss), "a missing coordinate is flagged", what)
    against = [evidence.against(reading) for reading in readings]
    if None in against:
        day.tally["wrong positions that no reading could reveal"] += 1
        return
    witnesses = list(dict.fromkeys(witness for found in against for witness in found))
    shown = ", ".join(f"shot {witness.number}" for witness in witnesses)
    detail = f"{what} is {miss:.3f} m out, " + (f"as shown by {shown}" if shown else "through no mistake of the crew's")
    under = stands_under(day, readings[0].stand)
    is_later = witnesses and not any(witness.stand in under for witness in witnesses)
    require(False, "a position that a later setup shows wrong is flagged" if is_later else FLAGGED, detail)


FLAGGED = "a wrong position is flagged"


def all_is_right(day, shots, points):
    """With no mistake standing and no question open, every position is true and nothing is flagged."""
    names = {*day.given, *(reading.name for reading in day.in_job if reading.purpose != "trial")}
    names.update(stand.station for stand in day.stands)
    require(points.keys() == names, "a mended job has the day's points", points.keys() ^ names)
    rows = [(f"shot {row['shot']}", row, reading.true) for reading, row in zip(day.in_job, shots, strict=True)]
    rows += [(f"point {name}", row, day.true(name)) for name, row in points.items()]
    for what, row, true in rows:
        miss = apart(row, true)
        require(miss <= RIGHT, "a mended job is right", f"{what} is {miss:.3f} m out, with flags {row['flags']}")
    flagged = [f"{what} has {', '.join(row['flags'])}" for what, row, _ in rows if doubts(row)]
    require(not flagged, "a mended job has no flag", "; ".join(flagged))
