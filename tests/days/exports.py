"""Reads each export back, without the product's readers, and holds it against the live rows.

An export opens the job afresh from the disk, so this is also the check of a reopened job after every step.
"""

import csv
import io
import json
import re
from xml.etree import ElementTree

from tests.days.day import require

ROUNDING = {"east": 0.00051, "north": 0.00051, "h": 0.00051, "lat": 1e-9, "lon": 1e-9}
PROMISE = "an export agrees with the live rows"


def from_csv(data, delimiter=","):
    for row in csv.DictReader(io.StringIO(data.decode("utf-8-sig")), delimiter=delimiter):
        numbers = {key: float(row[key].replace(",", ".")) if row[key] else None for key in ROUNDING}
        yield numbers | {"name": row["name"].strip('="'), "code": row["code"], "flags": row["flags"]}


def from_geojson(data):
    for feature in filter(lambda each: each["geometry"]["type"] == "Point", json.loads(data)["features"]):
        place = dict(zip(("lon", "lat", "h"), feature["geometry"]["coordinates"], strict=False))
        yield place | {key: feature["properties"][key] or "" for key in ("name", "code", "flags")}


def from_kml(data):
    for mark in ElementTree.fromstring(data).iterfind(".//{*}Placemark[{*}Point]"):
        lon, lat = map(float, mark.findtext(".//{*}coordinates").split(",")[:2])
        flags = mark.findtext(".//{*}SimpleData[@name='flags']", "")
        yield {"name": mark.findtext("{*}name"), "lat": lat, "lon": lon, "flags": flags}


def from_landxml(data):
    for point in ElementTree.fromstring(data).iterfind(".//{*}CgPoint"):
        place = dict(zip(("north", "east", "h"), map(float, point.text.split()), strict=False))
        yield place | {"name": point.get("name"), "code": point.get("code", "")}


def from_dxf(data):
    lines, rows = data.decode("latin-1").splitlines(), []
    entities = []
    for group, value in zip(map(int, lines[::2]), lines[1::2], strict=True):
        if group == 0:
            entities.append({})
        entities[-1][group] = value
    for entity in entities:
        if entity[0] == "POINT":
            rows.append({"east": float(entity[10]), "north": float(entity[20]), "h": float(entity[30]), "flags": ""})
        elif entity[0] == "TEXT" and entity[8].endswith(("-NAME", "-FLAGS")):
            rows[-1][entity[8].rpartition("-")[2].lower()] = entity[1]
    return rows


def from_gsi(data):
    for line in data.decode().splitlines():
        words = {word[:2]: word[6:] for word in line[1:].split()}
        place = {key: int(words[index]) / 1000 for index, key in (("81", "east"), ("82", "north"), ("83", "h"))}
        yield place | {"name": words["11"][1:].lstrip("0")}


def from_m5(data):
    for name, *place in re.findall(r"PI1 .{15}(.{12})\|Y +(\S+) m +\|X +(\S+) m +\|Z +(\S+) m", data.decode()):
        yield {"name": name.strip()} | dict(zip(("east", "north", "h"), map(float, place), strict=True))


# Each with its reader and how often it is chosen: a drawing costs as much as several steps.
FORMATS = {
    "shots as csv": (from_csv, 12),
    "csv": (from_csv, 4),
    "csv-br": (lambda data: from_csv(data, ";"), 1),
    "geojson": (from_geojson, 1),
    "kml": (from_kml, 1),
    "landxml": (from_landxml, 1),
    "gsi16": (from_gsi, 1),
    "m5": (from_m5, 1),
    "dxf": (from_dxf, 0.3),
}


def check_one(day, shots, points):
    (name,) = day.dice.choices(list(FORMATS), [weight for _, weight in FORMATS.values()])
    day.tally[f"exports of {name}"] += 1
    if name == "shots as csv":
        live, options = shots, {"format": "csv", "rows": "shots"}
    elif name.startswith("csv"):
        live, options = list(points.values()), {"format": name, "rows": "points"}
    else:
        live, options = [row for row in points.values() if "east" in row], {"format": name}
    exported = list(FORMATS[name][0](day.daemon.export(**options)))
    if name != "shots as csv":  # whose rows alone have an order that is promised
        live, exported = (sorted(rows, key=lambda row: row["name"]) for rows in (live, exported))
    require([row["name"] for row in exported] == [row["name"] for row in live], PROMISE, f"the names in {name}")
    for ours, theirs in zip(live, exported, strict=True):
        for key, value in theirs.items():
            require(_agree(key, ours.get(key), value), PROMISE, f"{name}: {key} of {ours['name']} is {value}")


def _agree(key, live, exported):
    if key == "flags":
        return set(re.findall(r"\w+", exported)) == set(live)
    if key in ROUNDING and None not in (live, exported):
        return abs(live - exported) <= ROUNDING[key]
    return (live or None) == (exported or None)
