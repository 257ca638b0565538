"""Parcels to test on, and their areas according to PROJ and shapely."""

import json
import math

import numpy as np
import shapely

from collector.geodesy.ellipsoid import GRS80
from tests.support import proj
from tests.support.daemon import run
from tests.support.data import published

CHAIN, RING = published("sigef-cases")["cases"]
CRS = "EPSG:31982"

SQUARE = [(0, 0), (0, 100), (100, 100), (100, 0)]
ELL = [(0, 0), (0, 200), (100, 200), (100, 100), (200, 100), (200, 0)]
HORSESHOE = [(0, 0), (0, 300), (100, 300), (100, 100), (200, 100), (200, 300), (300, 300), (300, 0)]
# East, north and up from a place 800 m high: concave, hilly, and about 150 ha.
FARM = [(0, 0, 0), (150, 1200, 60), (800, 1350, 110), (700, 700, 35), (1500, 900, -20), (1400, -100, -45)]


def on_earth(local, origin=(-29.72, -53.7166, 800.0), prefix="V"):
    place = (math.radians(origin[0]), math.radians(origin[1]), origin[2])
    lat, lon, h = proj.geodetic(GRS80, proj.from_local(GRS80, place, local))
    rows = zip(np.degrees(lat).tolist(), np.degrees(lon).tolist(), h.tolist(), strict=True)
    return [{"name": f"{prefix}{n}", "lat": a, "lon": b, "h": c} for n, (a, b, c) in enumerate(rows, 1)]


def on_site(corners):
    return [{"name": f"V{n}", "east": east, "north": north} for n, (east, north) in enumerate(corners, 1)]


def geocentric(points):
    lat, lon, h = np.array([(point["lat"], point["lon"], point["h"]) for point in points]).T
    return proj.geocentric(GRS80, np.radians(lat), np.radians(lon), h)


def in_local_system(ring, points=None):
    """East and north by name, about the mean of the ring's geocentric coordinates."""
    points = points or ring
    origin = proj.geodetic(GRS80, geocentric(ring).mean(axis=0))
    flat = proj.to_local(GRS80, origin, geocentric(points))[:, :2]
    return {point["name"]: at for point, at in zip(points, flat, strict=True)}


def local_area(ring):
    return shapely.Polygon(list(in_local_system(ring).values())).area


def write_list(folder, points, name="ring.csv"):
    keys = list(dict.fromkeys(key for point in points for key in point))
    rows = [keys, *([str(point.get(key, "")) for key in keys] for point in points)]
    (folder / name).write_text("".join(",".join(row) + "\n" for row in rows), "utf-8")
    return folder / name


def report(*arguments):
    return json.loads(run(*arguments, "--format", "json").stdout)


def refusal(*arguments, status=1):
    return run(*arguments, status=status).stderr
