"""The truth according to PROJ, in radians and metres, with nothing of collector's own geodesy in it."""

import math

import numpy as np
from pyproj import Transformer

ARCSEC = math.radians(1 / 3600)


def _run(step, points, direction="FORWARD"):
    columns = np.moveaxis(np.asarray(points, dtype=float), -1, 0)
    transformer = Transformer.from_pipeline(step)
    return np.stack(transformer.transform(*columns, radians=True, direction=direction), axis=-1)


def _shape(ellipsoid):
    return f"+a={ellipsoid.a!r} +f={ellipsoid.flattening!r}"


def _topocentric(ellipsoid, origin):
    lat, lon, h = math.degrees(origin[0]), math.degrees(origin[1]), float(origin[2])
    return f"+proj=topocentric {_shape(ellipsoid)} +lat_0={lat!r} +lon_0={lon!r} +h_0={h!r}"


def geocentric(ellipsoid, lat, lon, h):
    return _run(f"+proj=cart {_shape(ellipsoid)}", np.stack(np.broadcast_arrays(lon, lat, h), axis=-1))


def geodetic(ellipsoid, xyz):
    lon, lat, h = np.moveaxis(_run(f"+proj=cart {_shape(ellipsoid)}", xyz, "INVERSE"), -1, 0)
    return lat, lon, h


def from_local(ellipsoid, origin, local):
    """East, north, up at the origin (latitude, longitude, height) to X, Y, Z."""
    return _run(_topocentric(ellipsoid, origin), local, "INVERSE")


def to_local(ellipsoid, origin, xyz):
    return _run(_topocentric(ellipsoid, origin), xyz)


def reading(ellipsoid, centre, prism, refraction=0.0, deflection=(0.0, 0.0)):
    """Azimuth, zenith angle and slope distance, as a levelled instrument at `centre` sees them."""
    lat, lon, _ = centre
    xi, eta = deflection
    astronomic = (lat + xi, lon + eta / math.cos(lat), 0.0)
    ends = to_local(ellipsoid, astronomic, [geocentric(ellipsoid, *centre), prism])
    east, north, up = ends[1] - ends[0]
    chord, distance = math.atan2(math.hypot(east, north), up), math.hypot(east, north, up)
    e2 = ellipsoid.flattening * (2 - ellipsoid.flattening)
    radius = ellipsoid.a * math.sqrt(1 - e2) / (1 - e2 * math.sin(lat) ** 2)
    zenith = chord
    for _ in range(4):
        zenith = chord - refraction * distance * math.sin(zenith) / (2 * radius)
    return math.atan2(east, north) % math.tau, zenith, distance
