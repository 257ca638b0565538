"""The way from one point to another: directions and distances, on the ground and on the grid."""

import math
from typing import NamedTuple

import numpy as np

from collector.survey.points.fix import Fix, height_difference
from collector.survey.points.ground_plane import GroundPlane
from collector.survey.setups.chain import Survey

NO_DIRECTION = 0.0005  # metres: points closer than this lie in no direction from each other


class Inverse(NamedTuple):
    """The directions and distances between two points, in degrees and metres. What the job cannot give is NaN."""

    azimuth: float
    back_azimuth: float
    grid_azimuth: float
    distance: float  # level, at the first point's height
    grid_distance: float
    slope_distance: float
    height_difference: float


def inverse(survey: Survey, start: Fix, end: Fix) -> Inverse:
    """Work out the way between two positions. On a site, every azimuth is from the site's north."""
    control = survey.control
    east, north = np.diff(control.grid.project(np.array([start.lat, end.lat]), np.array([start.lon, end.lon]))).ravel()
    on_grid = _azimuth(east, north)
    ground = GroundPlane(survey, start)
    azimuths = _azimuth(*ground.flatten(end)), _azimuth(*GroundPlane(survey, end).flatten(start))
    rise = float(height_difference(end.height, end.kind, start.height, start.kind))
    ends = [control.ellipsoid.to_geocentric(point.lat, point.lon, point.height) for point in (start, end)]
    return Inverse(
        *(azimuths if control.grid.on_earth else (on_grid, (on_grid + 180) % 360)),
        on_grid,
        ground.distance_to(end),
        math.hypot(east, north),
        math.dist(*ends) if math.isfinite(rise) else math.nan,
        rise,
    )


def _azimuth(east: float, north: float) -> float:
    return math.degrees(math.atan2(east, north)) % 360 if math.hypot(east, north) > NO_DIRECTION else math.nan
